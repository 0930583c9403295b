"""Material cards, a file for each solver."""

from .abaqus import ABAQUS
from .ansys import ANSYS
from .layout import CardFormat
from .ls_dyna import LS_DYNA
from .units import DEFAULT_SYSTEM, SYSTEMS

FORMATS: dict[str, CardFormat] = {"abaqus": ABAQUS, "ansys": ANSYS, "ls-dyna": LS_DYNA}

__all__ = ["DEFAULT_SYSTEM", "FORMATS", "SYSTEMS", "Format"]
