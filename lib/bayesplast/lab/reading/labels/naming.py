"""What the tests of a series are called, by their notes or by their columns."""

import re

from ..sheets.numerals import is_number
from ..sheets.sheet import Row
from .columns import Column
from .vocabulary import meanings

_CONDITIONS = {"°C", "°F", "K", "1/s"}
_KEY, _TITLE, _CONDITION = range(3)  # what can name a test, best first


def names_in_notes(notes: list[list[Row]]) -> list[str] | None:
    """Names for the tests, from the first kind of note that differs between all of them.

    A key such as "Specimen" is tried first, then a title, and then a temperature or rate.
    """
    entries = [_entries(rows) for rows in notes]
    for key in sorted(entries[0], key=lambda key: key[0]):
        if len({own[key] for own in entries if key in own}) == len(notes):
            return [own[key] for own in entries]
    return None


def stated_name(rows: list[Row]) -> str:
    """The values of all keys such as "Specimen", joined into one name."""
    return " ".join(name for (rank, _), name in _entries(rows).items() if rank == _KEY)


def names_in_header(groups: list[list[Column]]) -> list[str]:
    """The words that a test's columns have and not all others do, as in "Stress C2"."""
    words = [
        dict.fromkeys(w for column in group for w in re.split(r"[\s_:]+", column.name))
        for group in groups
    ]
    common = set.intersection(*map(set, words))
    names = [[word for word in own if word not in common] for own in words]
    return [" ".join(w for w in own if not meanings(w) & {"stress", "force"}) for own in names]


def is_name_key(cell: str) -> bool:
    return meanings(cell) == {"specimen"}


def _entries(rows: list[Row]) -> dict[tuple[int, str], str]:
    """Possible names, by their rank and key."""
    found = {}
    for i, row in enumerate(rows):
        cells = _key_and_values(row)
        if len(cells) == 1:
            found[_TITLE, ""] = cells[0]
        elif cells and is_name_key(cells[0]):
            heads_a_table = len(cells) > 2 and meanings(cells[1]) - {"specimen"}
            found[_KEY, cells[0]] = _name_under(rows, i) if heads_a_table else cells[1]
        elif cells and _CONDITIONS.intersection(cells[-1].split()[-1:]):
            found[_CONDITION, cells[0]] = " ".join(cells[1:])
    return found


def _key_and_values(row: Row) -> Row:
    """A row's distinct cells. A single cell such as "Specimen: A2" is split into key and value."""
    cells = list(dict.fromkeys(cell.strip(" #\t") for cell in row if cell.strip(" #\t")))
    return re.split(r"\s*[:=]\s*", cells[0], maxsplit=1) if len(cells) == 1 else cells


def _name_under(rows: list[Row], head: int) -> str:
    """The name below a header: in the next row, or in the one after a row of units."""
    return next((r[0].strip() for r in rows[head + 1 : head + 3] if any(map(is_number, r))), "")
