"""The specimen's original section and gauge length, from the notes around a table."""

import re
from collections.abc import Iterable
from math import isclose, pi
from typing import NamedTuple

from ...errors import FileError, printable
from ..sheets.sheet import Row
from .statements import Statement, statements, tidy
from .units import INCH, Unit, resolve_factor, split_unit, with_factor_of
from .vocabulary import meanings

_SECTION = ("area", "diameter", "width", "thickness")
_NOT_A_SIZE = {"not_original", "other", "stress", "force", "extension", "strain_or_extension"}
_OF_EXTENSOMETER = re.compile(r"\bl_?e\b|e[xs]tens|geräte", re.IGNORECASE)
_SHAPES = {"round", "flat"}
_SAME_SIZE = 0.005  # two statements of one size differ by its rounding to three digits
_MOST_WORDS = 5  # a longer label without a unit is a sentence
_LONGEST_SHOWN = 40  # characters of a label in a message


class Size(NamedTuple):
    value: float  # mm or mm²
    origin: str
    warnings: tuple[str, ...] = ()
    unit_assumed: bool = False
    in_inches: bool = False


class Geometry:
    """Every dimension that the notes state. A conflict is an error only if that size is needed."""

    def __init__(self, notes: list[Row], mark: str) -> None:
        self.sizes: dict[str, list[Size]] = {}
        self.unread: dict[str, str] = {}  # by kind, a statement that was not understood
        notes = tidy(notes)
        self.words = {w for row in notes for cell in row for w in meanings(cell) & _SHAPES}
        for statement in statements(notes, mark):
            self._add(statement)

    def complete_from(self, other: "Geometry", warning: str = "") -> None:
        """Add the sizes that only ``other`` states, without altering a complete cross-section."""
        for kind in other.sizes.keys() - self.sizes.keys() - self._complete_kinds():
            self.sizes[kind] = [
                size._replace(warnings=(*size.warnings, f"{size.origin} {warning}"))
                if warning
                else size
                for size in other.sizes[kind]
            ]
        self.words = self.words or other.words
        self.unread = other.unread | self.unread

    def area(self) -> Size | None:
        if stated := self._only_size("area", "--area"):
            return stated
        shapes = {}
        if d := self._only_size("diameter", "--area"):
            shapes["round"] = d._replace(value=pi / 4 * d.value * d.value)
        if (b := self._only_size("width", "--area")) and (
            a := self._only_size("thickness", "--area")
        ):
            origin, assumed = f"{b.origin} × {a.origin}", a.unit_assumed or b.unit_assumed
            shapes["flat"] = Size(a.value * b.value, origin, b.warnings + a.warnings, assumed)
        if not shapes:
            self._refuse_unread(_SECTION, "--area, in mm²")
        if len(shapes) == 2 and len(self.words) != 1:
            raise FileError(
                "it states both a diameter and a width and thickness: give the section with --area."
            )
        return shapes[min(self.words)] if len(shapes) == 2 else next(iter(shapes.values()), None)

    def gauge_length(self, of_extensometer: bool) -> Size | None:
        gauges = ["extensometer_length", "gauge_length"][:: 1 if of_extensometer else -1]
        for kind in gauges:
            if size := self._only_size(kind, "--gauge-length"):
                return size
        self._refuse_unread(gauges, "--gauge-length, in mm")
        others = ["length"] if of_extensometer else ["free_length", "length"]
        for kind in others:
            if size := self._only_size(kind, "--gauge-length"):
                warning = (
                    f"{size.origin} was taken as the gauge length: --gauge-length overrides it."
                )
                return size._replace(warnings=(*size.warnings, warning))
        self._refuse_unread(others, "--gauge-length, in mm")
        return None

    def _add(self, statement: Statement) -> None:
        label, text, value, unit, remark = statement
        name, unit_in_label = split_unit(label.strip(" :="))
        unit = unit or unit_in_label
        kind = _dimension(name, unit)
        if not kind or (value is not None and not value > 0):  # an unused field holds a zero
            return
        quoted = f'"{printable(name, _LONGEST_SHOWN)}"'
        unit = with_factor_of(name, unit)
        unit = resolve_factor(unit, value) if unit and value else unit
        remark = printable(remark, _LONGEST_SHOWN)
        ignored = (f'For {quoted}, "{remark}" was ignored.',) if remark else ()
        if value is None or (unit and (unit.alternatives or unit.kind not in ("length", "area"))):
            whole = f"{label.strip(' :=')}: {text}"
            self.unread.setdefault(kind, printable(whole, 2 * _LONGEST_SHOWN))
        elif unit:
            shown = f"{quoted} = {value:g} {unit.symbol}"
            warnings: tuple[str, ...] = (f"For {quoted}, {unit.warning}",) if unit.warning else ()
            size = Size(
                value * unit.factor, shown, warnings + ignored, in_inches=unit.factor == INCH
            )
            self.sizes.setdefault(kind, []).append(size)
        else:
            shown = f"{quoted} = {value:g}"
            warnings = (f"{shown} has no unit: millimetres were assumed.", *ignored)
            self.sizes.setdefault(kind, []).append(Size(value, shown, warnings, unit_assumed=True))

    def _complete_kinds(self) -> set[str]:
        """The sizes that other notes may not add. A lone width or thickness may be completed."""
        own, sides = self.sizes.keys() & _SECTION, {"width", "thickness"}
        if not own:
            return set()
        return {*_SECTION} - sides if own < sides else {*_SECTION}

    def _refuse_unread(self, kinds: Iterable[str], flag: str) -> None:
        for kind in kinds:
            if kind in self.unread:
                raise FileError(f'the size "{self.unread[kind]}" is not understood: give {flag}.')

    def _only_size(self, kind: str, flag: str) -> Size | None:
        sizes = self.sizes.get(kind, [])
        sizes = [size for size in sizes if not size.unit_assumed] or sizes
        for other in sizes[1:]:
            if not isclose(other.value, sizes[0].value, rel_tol=_SAME_SIZE):
                raise FileError(
                    f"it states both {sizes[0].origin} and {other.origin}: "
                    f"give the right size with {flag}."
                )
        return sizes[0] if sizes else None


def is_size(label: str) -> bool:
    return bool(meanings(label) and _dimension(*split_unit(label.strip(" :="))))


def _dimension(name: str, unit: Unit | None) -> str | None:
    """Which size a label names, if any."""
    words = meanings(name)
    if words & _NOT_A_SIZE or (unit and unit.kind not in ("length", "area")):
        return None
    if not unit and len(name.split()) > _MOST_WORDS:
        return None
    if unit and unit.kind == "area":
        return "area" if "area" in words or name.lower() in ("a", "a0", "ao", "s") else None
    if not unit and ("area" in words or re.fullmatch(r"A_?[0o]", name)):
        return "area"  # a0 is a thickness
    for kind in ("diameter", "width", "thickness", "free_length"):
        if kind in words:
            return kind
    if "gauge_length" in words or ("gauge" in words and ("length" in words or unit)):
        return "extensometer_length" if _OF_EXTENSOMETER.search(name) else "gauge_length"
    return "length" if "length" in words else None
