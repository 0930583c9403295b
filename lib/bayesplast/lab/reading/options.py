"""What a user can tell the reader, checked before any file is opened."""

from dataclasses import dataclass
from math import inf

from .columns import DEFORMATION, LOAD
from .units import Unit, parse_unit


@dataclass(frozen=True)
class Options:
    area: float | None = None
    gauge_length: float | None = None
    strain_column: str | int | None = None
    stress_column: str | int | None = None
    strain_unit: str | None = None
    stress_unit: str | None = None
    sheet: str | int | None = None

    def __post_init__(self) -> None:
        for name, unit in (("area", "mm²"), ("gauge_length", "mm")):
            size = getattr(self, name)
            if size is not None and (isinstance(size, str) or not 0 < size < inf):
                raise ValueError(f"{name} is {size!r}: give a number above zero, in {unit}.")
        self.unit("strain")
        self.unit("stress")

    def unit(self, axis: str) -> Unit | None:
        """The unit given for the ``"strain"`` or ``"stress"`` column."""
        text = getattr(self, f"{axis}_unit")
        unit = None if text is None else parse_unit(str(text))
        if text is not None and (not unit or unit.kind not in FAMILIES[axis]):
            raise ValueError(f"{axis}_unit is {text!r}: give a unit such as {EXAMPLES[axis]}.")
        return unit


FAMILIES = {"strain": DEFORMATION, "stress": LOAD}
EXAMPLES = {
    "strain": "1, %, microstrain, mm, m or in",
    "stress": "MPa, GPa, Pa, ksi, psi, N, kN or lbf",
}
