"""What a user can tell the reader, checked before any file is opened."""

from dataclasses import dataclass
from math import inf

from ..labels.columns import DEFORMATION, LOAD
from ..labels.units import Unit, parse_unit
from ..sheets.opening import check_encoding


@dataclass(frozen=True)
class Options:
    area: float | None = None
    gauge_length: float | None = None
    strain_column: str | int | None = None
    stress_column: str | int | None = None
    strain_unit: str | None = None
    stress_unit: str | None = None
    sheet: str | int | None = None
    specimen: str | int | None = None
    encoding: str | None = None
    strain_kind: str | None = None
    stress_kind: str | None = None

    def __post_init__(self) -> None:
        sizes = ("area", self.area, "mm²"), ("gauge_length", self.gauge_length, "mm")
        for name, size, unit in sizes:
            if size is not None and (isinstance(size, str) or not 0 < size < inf):
                raise ValueError(f"{name} is {size!r}: give a number above zero, in {unit}.")
        for axis, kind in (("strain", self.strain_kind), ("stress", self.stress_kind)):
            self.unit(axis)
            if kind not in (None, *KINDS[axis]):
                raise ValueError(f"{axis}_kind is {kind!r}: give one of {', '.join(KINDS[axis])}.")
        if self.encoding is not None:
            check_encoding(self.encoding)

    def column(self, axis: str) -> str | int | None:
        """The column named for the ``"strain"`` or the ``"stress"``."""
        return self.strain_column if axis == "strain" else self.stress_column

    def unit(self, axis: str) -> Unit | None:
        """The unit given for the ``"strain"`` or ``"stress"`` column."""
        text = self.strain_unit if axis == "strain" else self.stress_unit
        unit = None if text is None else parse_unit(str(text))
        if text is not None and (not unit or unit.kind not in FAMILIES[axis]):
            raise ValueError(f"{axis}_unit is {text!r}: give a unit such as {EXAMPLES[axis]}.")
        return unit and unit._replace(alternatives=())


KINDS = {"strain": ("engineering", "true", "plastic"), "stress": ("engineering", "true")}
FAMILIES = {"strain": DEFORMATION, "stress": LOAD}
EXAMPLES = {
    "strain": "1, %, microstrain, mm, m or in",
    "stress": "MPa, GPa, Pa, ksi, psi, N, kN or lbf",
}
