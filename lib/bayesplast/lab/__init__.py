"""Real tests: from a machine's file to parameters, a report and a material card."""

from .errors import FileError
from .reading import read
from .specimen import Specimen

__all__ = ["FileError", "Specimen", "read"]
