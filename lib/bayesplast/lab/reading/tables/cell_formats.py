"""A column's unit, as the formats of its cells state it. The cells keep their stored values."""

from collections.abc import Iterable
from dataclasses import replace
from math import isclose

from ...errors import printable
from ..labels.columns import Column
from ..labels.units import Unit, parse_unit, split_unit
from ..sheets.numerals import PLAIN, NumberFormat, format_of, number

AS_SHOWN = " as shown"  # follows the symbol of a unit that holds only after the format's scaling


def formats_in(cells: Iterable[str]) -> set[NumberFormat]:
    """The formats of the cells. Zeros are skipped, because zero is the same in every unit."""
    return {form for cell in cells if (form := format_of(cell)) != PLAIN and number(cell)}


def with_unit_of_formats(column: Column, cells: Iterable[str]) -> Column:
    """The column with the unit that its cells' formats state, unless the header disagrees.

    If the formats conflict with each other, the unit is unknown, and its symbol lists them.
    """
    header = column.unit
    formats = [form for form in sorted(formats_in(cells)) if not header or _agrees(header, form)]
    units = [unit for form in formats if (unit := _stored_unit(form, column.unit))]
    if not units:
        if formats and not column.unit and formats[0].text:
            return replace(column, unit=Unit("unknown", 1, formats[0].text))
        return column
    if all(_same(unit, units[0]) for unit in units):
        return replace(column, unit=units[0])
    symbols = dict.fromkeys(unit.symbol for unit in units)
    return replace(column, unit=Unit("unknown", 1, " or ".join(symbols)))


def unapplied(column: Column, formats: set[NumberFormat]) -> list[str]:
    """A warning for the formats that the column's unit does not account for."""
    left = sorted(str(form) for form in formats if not _is_applied(form, column.unit))
    if not left:
        return []
    quoted = printable(", ".join(f'"{text}"' for text in left), 60)
    return [f"Column {column} has cells formatted with {quoted}, which was not applied to them."]


def _is_applied(form: NumberFormat, unit: Unit | None) -> bool:
    if unit and not form.text:
        return unit.symbol.endswith(AS_SHOWN)
    stored = _stored_unit(form, unit)
    return bool(unit and stored and _same(stored, unit))


def _shown_unit(form: NumberFormat, header: Unit | None) -> Unit | None:
    """The unit of the displayed value. If the format only scales, it is the header's unit."""
    return parse_unit(form.text) or split_unit(form.text)[1] if form.text else header


def _stored_unit(form: NumberFormat, header: Unit | None) -> Unit | None:
    shown = _shown_unit(form, header)
    if not (shown and form.power):
        return shown
    return Unit(shown.kind, shown.factor * 10.0**form.power, shown.symbol + AS_SHOWN)


def _agrees(header: Unit, form: NumberFormat) -> bool:
    """Whether the header's unit is the displayed or the stored one.

    A percent format also agrees with a header that states a plain ratio.
    """
    shown, stored = _shown_unit(form, header), _stored_unit(form, header)
    if not (shown and stored):
        return True
    ratio = form.text == "%" and header.kind == "strain" and header.factor == 1
    return ratio or _same(header, shown) or _same(header, stored)


def _same(a: Unit, b: Unit) -> bool:
    return a.kind == b.kind and isclose(a.factor, b.factor)
