"""What a column's label says that it holds."""

import re
from dataclasses import dataclass

from ...errors import printable
from .factors import is_factor
from .units import Unit, split_unit, unknown_unit, with_factor_of
from .vocabulary import meanings, normalise

_LONGEST_SHOWN = 60  # characters of a name in a message
LOAD, DEFORMATION = ("stress", "force"), ("strain", "length")
_KINDS_BY_WORD: dict[str, tuple[str, ...]] = {
    "stress": ("stress",),
    "force": ("force",),
    "strain": ("strain",),
    "strain_or_extension": DEFORMATION,
    "extension": ("length",),
    "displacement": ("length",),
    "extensometer": DEFORMATION,
    "crosshead": ("length",),
}
_DIMENSIONS = {"area", "diameter", "width", "thickness", "length", "gauge_length"}


@dataclass(frozen=True)
class Column:
    index: int
    name: str = ""
    unit: Unit | None = None
    place: int | None = None  # the index in the file, if this table is a part of a wider one
    is_true_form: bool = False  # its values are the true form of another column's
    bare_factor: str = ""  # text in the name that would be a factor, if there were a unit

    @classmethod
    def from_labels(cls, index: int, labels: list[str]) -> "Column":
        """Build a column from the header's cells above it, given from top to bottom."""
        name, units = _name_and_units([normalise(label).strip() for label in labels])
        unit = with_factor_of(name, _lowest(units))
        if unit and not units and not _may_be_strain(name, unit):
            return cls(index, name, bare_factor=unit.symbol)
        if unit and not unit.warning and (unused := _unused(name, units)):
            unit = unit._replace(warning=f'"{unused}" in its label was not applied.')
        return cls(index, name, unit)

    @property
    def number(self) -> int:
        """The column's number in the file, counted from 1."""
        return 1 + (self.index if self.place is None else self.place)

    @property
    def words(self) -> frozenset[str]:
        return meanings(self.name) | ({"true"} if self.is_true_form else set())

    @property
    def kinds(self) -> tuple[str, ...]:
        """Which of stress, force, strain and length the column may hold."""
        if _is_no_channel(self.words):
            return ()
        if not self.unit or self.unit.kind == "unknown":
            return _named_kinds(self.name)
        family = LOAD if self.unit.kind in LOAD else DEFORMATION
        named = {kind for word in self.words for kind in _KINDS_BY_WORD.get(word, ())}
        agrees = bool(named & {*family}) if named else not self.unit.is_filler
        return (self.unit.kind,) if self.unit.kind in family and agrees else ()

    def __str__(self) -> str:
        unit = f" ({self.unit.symbol})" if self.unit else ""
        label = (printable(self.name, _LONGEST_SHOWN) + printable(unit)).strip()
        return f'{self.number} "{label}"' if label else f"{self.number}"


def holds_a_curve(columns: list[Column]) -> bool:
    kinds = {kind for column in columns for kind in column.kinds}
    return bool(kinds & {*LOAD} and kinds & {*DEFORMATION})


def _named_kinds(name: str) -> tuple[str, ...]:
    return next((kinds for word, kinds in _KINDS_BY_WORD.items() if word in meanings(name)), ())


def _may_be_strain(name: str, factor: Unit) -> bool:
    """Whether a factor without a unit may scale a strain, the only dimensionless quantity."""
    named = _named_kinds(name)
    return "strain" in named if named else min(factor.alternatives, default=1) < 1


def _is_no_channel(words: frozenset[str]) -> bool:
    """Whether a name is that of another quantity, of a result or of a size."""
    return bool(
        words & {"other", "result"}
        or ("plastic" in words and not words & {"strain", "strain_or_extension"})
        or (words & _DIMENSIONS and not words & {*LOAD, "strain", "extension"})
    )


def _name_and_units(labels: list[str]) -> tuple[str, list[Unit]]:
    """The words of all the cells as one name, and each cell's unit."""
    names: list[str] = []
    units: list[Unit] = []
    for i, label in enumerate(labels):
        name, unit = split_unit(label)
        if i == 0 and labels[1:] and len(label) == 1 and label not in "%N":
            name, unit = label, None  # a lone "F" or "s" on the first row is a name
        elif names and (is_factor(label) or (units and unit and _is_a_bare_number(label))):
            name, unit = f"({label.strip('()[]')})", None
        elif names and not (unit or units) and (unit := unknown_unit(label)):
            name = ""
        names += [name] if label else []
        units += [unit] if unit else []
    name = " ".join(filter(None, names))
    bracket = re.search(r"[(\[]([^()\[\]]+)[)\]]$", name)
    if not units and bracket and not is_factor(bracket[1]) and (unit := unknown_unit(bracket[1])):
        return name[: bracket.start()].strip(), [unit]
    return name, units


def _is_a_bare_number(label: str) -> bool:
    """Whether a label is a number such as 1*10, which below a unit is not a second unit."""
    return bool(re.fullmatch(r"[\W_\d]*\d\d[\W_\d]*", label)) and "%" not in label


def _lowest(units: list[Unit]) -> Unit | None:
    """The unit nearest to the numbers, skipping placeholders such as a dash."""
    stated = [unit for unit in units if not unit.is_filler] or units
    return stated[-1] if stated else None


def _unused(name: str, units: list[Unit]) -> str:
    """Other text in a label that could set the scale, such as a second unit."""
    used = _lowest(units)
    for unit in filter(None, [*units, split_unit(name)[1]]):
        if used and unit.kind == used.kind and unit.factor != used.factor and not unit.is_filler:
            return unit.symbol
    left = re.search(r"[(\[]([^()\[\]]+)$", name)  # as of "(25 mm)"
    return left[1] if left and not meanings(left[1]) else ""
