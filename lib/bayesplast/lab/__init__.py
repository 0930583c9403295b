"""Real tests: from a machine's file to parameters, a report and a material card."""

from pathlib import Path

from .errors import FileError
from .fitting.identify import fit
from .fitting.laws import LogNormal
from .fitting.results import Estimate, Fit
from .output.folder import save
from .reading import read
from .series import Series, combine
from .specimen import Specimen

EXAMPLE = Path(__file__).with_name("example.csv")
"""A simulated export, to try things on."""

__all__ = [
    "EXAMPLE",
    "Estimate",
    "FileError",
    "Fit",
    "LogNormal",
    "Series",
    "Specimen",
    "combine",
    "fit",
    "read",
    "save",
]
