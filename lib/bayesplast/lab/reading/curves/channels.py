"""Which columns could give the strain and the stress, judging by their names or by the flags."""

from ...errors import FileError, printable
from ..labels.columns import Column
from ..labels.units import split_unit
from ..labels.vocabulary import fold
from .options import FAMILIES, Options

_MOST_LISTED = 20  # columns, in a message of one line


def listing(columns: list[Column]) -> str:
    more = ", …" if len(columns) > _MOST_LISTED else ""
    return f"The columns of numbers are {', '.join(map(str, columns[:_MOST_LISTED]))}{more}."


def candidates(columns: list[Column], axis: str, options: Options) -> list[Column]:
    """The column that the user named for an axis, or all whose labels suit it."""
    requested = options.column(axis)
    if requested is None:
        return [column for column in columns if set(column.kinds) & set(FAMILIES[axis])]
    found = called(columns, requested)
    if len(found) != 1:
        count = "several columns: give its number" if found else "no column of numbers"
        shown = printable(str(requested).strip())
        raise FileError(f'--{axis}-column "{shown}" names {count}. {listing(columns)}')
    return found


def called(columns: list[Column], requested: str | int | None) -> list[Column]:
    """The columns with that number or name."""
    if requested is None:
        return []
    text = str(requested).strip()
    name, unit = split_unit(text)
    named = [c for c in columns if _plain(c.name) == _plain(text)] or [
        c
        for c in columns
        if _plain(c.name) == _plain(name) and unit and c.unit and c.unit[:2] == unit[:2]
    ]
    return [c for c in columns if str(c.number) == text] or named


def _plain(name: str) -> str:
    return "".join(fold(name).split())


def load_rank(column: Column, options: Options) -> tuple[bool, ...]:
    """A sort key for load columns: first agreement with the flags, then ease of conversion."""
    is_force, unit = column.kinds == ("force",), options.unit("stress")
    return (
        bool(unit and unit.kind not in column.kinds),
        ("true" in column.words) != (options.stress_kind == "true"),
        bool(options.area) and not is_force,
        not unit and (not column.unit or column.unit.kind == "unknown"),
        is_force,
        not column.words & {"stress", "force"},
    )
