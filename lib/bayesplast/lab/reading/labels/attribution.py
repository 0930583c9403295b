"""Which rows and columns of a list of sizes belong to which test."""

import re
from collections.abc import Collection, Iterator
from functools import lru_cache

from ..sheets.numerals import is_number
from ..sheets.sheet import Row
from .geometry import is_size
from .naming import is_name_key
from .vocabulary import CACHED_LABELS, LONGEST_LABEL


def notes_about(notes: list[Row], own: Collection[str], everyone: Collection[str]) -> list[Row]:
    """The notes, without those about other tests. Names must be normalised by :func:`plain`."""
    subjects = list(_subjects_by_row(notes, everyone))
    listed = {
        _shape(row)
        for row, named in zip(notes, subjects, strict=True)
        if len(named) == 1 and not is_name_key(row[0])
    }
    kept: list[Row] = []
    foreign: set[int] = set()
    under_another = False
    for row, named in zip(notes, subjects, strict=True):
        mine = any(name in own for name in named.values())
        # From this row on, each column belongs to the test that is named above it.
        if len({*named.values()}) > 1:
            foreign = {j for j in range(min(named), len(row)) if _owner(j, named) not in own} - {0}
            under_another = False
        # From this row on, the rows belong to the test that it names.
        elif named and not _shape(row[max(named) :]):
            under_another = not mine
        elif mine or not (named or under_another or _is_listed(row, listed)):
            kept.append([cell for j, cell in enumerate(row) if j not in foreign])
    return kept


def name_column(row: Row) -> int | None:
    """The column of the specimens' names, if the row is the header of a list of their sizes."""
    keys = [j for j, cell in enumerate(row) if is_name_key(cell)]
    once = keys and len({row[j] for j in keys}) == len(keys)
    return keys[0] if once and any(map(is_size, row)) and not any(map(is_number, row)) else None


@lru_cache(CACHED_LABELS)
def plain(name: str) -> str:
    """Normalise a name, so that the sheet "Specimen 01" matches the row "1"."""
    words = re.findall(r"[^\W\d_]+|\d+", name[:LONGEST_LABEL].casefold())
    return " ".join(w.lstrip("0") or "0" for w in words if not is_name_key(w))


def _subjects_by_row(notes: list[Row], everyone: Collection[str]) -> Iterator[dict[int, str]]:
    column = None
    for row in notes:
        yield _subjects(row, everyone, column)
        if (heading := name_column(row)) is not None:
            column = heading


def _subjects(row: Row, everyone: Collection[str], column: int | None) -> dict[int, str]:
    """The tests' names in a row, by column. A number counts only where a name is expected."""
    cells = {j: cell for j, cell in enumerate(row) if cell.strip()}
    first = min(cells, default=0)
    usual = first if column is None else column
    may_head_columns = (first and column is None) or (cells and is_name_key(cells[first]))
    all_names = may_head_columns and all(
        is_name_key(cell) or plain(cell) in everyone for cell in cells.values()
    )
    return {
        j: plain(cell)
        for j, cell in cells.items()
        if (j == usual or all_names or not is_number(cell)) and plain(cell) in everyone
    }


def _owner(column: int, named: dict[int, str]) -> str:
    return named.get(column) or named[max(j for j in named if j < column)]


def _shape(row: Row) -> tuple[int, ...]:
    """Where a row has numbers, after its first cell."""
    return tuple(j for j, cell in enumerate(row) if j and is_number(cell))


def _is_listed(row: Row, shapes: set[tuple[int, ...]]) -> bool:
    """Whether a row has the layout of a test's row, and so is another specimen's or a mean."""
    return bool(shapes) and _shape(row) in shapes - {()} and not any(map(is_size, row))
