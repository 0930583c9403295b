"""A label with a number in the notes: "Width: 3/4 in", or the same over several cells."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import dropwhile, takewhile
from typing import NamedTuple

from ..sheets.numerals import FORMAT_MARK, decimal_mark, format_of, is_number, number
from ..sheets.sheet import Row
from .factors import is_factor
from .units import Unit, parse_unit, split_unit, unknown_unit
from .vocabulary import meanings, normalise

_WIDEST_NOTES = 60  # cells; a wider row is data
_LONGEST_NOTE = 300  # characters of a cell; the rest is prose
_LONGEST_LIST = 50  # rows under a label
_FRACTION = r"(?:(?P<whole>\d+)[ -]+)?(?P<above>\d+) ?/ ?(?P<below>2|4|8|16|32|64|10+)(?![\d/.,])"
_DECIMAL = r"(?:\d+(?:[.,]\d+)*|\.\d+)(?:[eE][-+]?\d+)?"
_AMOUNT = rf"(?P<amount>{_FRACTION}|{_DECIMAL})(?: ?(?:±|\+/?-) ?{_DECIMAL}(?: ?%)?)?"
_LABELLED = re.compile(
    rf"(?P<label>[^\W\d][^:=;,\t|]*?)\s*(?:[:=;\t]\s*|\s)(?>{_AMOUNT})(?! ?[:=])"
)
_POWER_OF_TEN = re.compile(r"10[\^⁻³⁶]|1[eE]")
_NEXT_KEY = re.compile(r"\s*[^\W\d]\w*\s*[:=]")


class Statement(NamedTuple):
    label: str
    text: str  # of the value, as written
    value: float | None  # None if the text is not understood
    unit: Unit | None
    remark: str  # text in the unit's place that is not a unit


def statements(notes: list[Row], mark: str) -> Iterator[Statement]:
    """Each value that stands beside its label, in the label's own cell, or under it."""
    mark = mark or decimal_mark(cell for row in notes for cell in row) or "."
    for i, row in enumerate(notes):
        for j, label in enumerate(row):
            if is_number(label) or not meanings(label):
                continue
            ways = [
                _beside(label, [cell for cell in row[j + 1 :] if cell.strip()], mark),
                _within(label, row[j + 1] if row[j + 1 :] else "", mark),
                [] if any(map(is_number, row)) else _under(notes, i, j, mark),
            ]
            understood = [way for way in ways if any(found.value is not None for found in way)]
            yield from next(filter(None, understood + ways), [])


def tidy(notes: list[Row]) -> list[Row]:
    """Truncate the notes for a quick search, normalise them, and write 1½ as 1 1/2."""
    return [[_tidy_cell(cell[:_LONGEST_NOTE]) for cell in row[:_WIDEST_NOTES]] for row in notes]


def _tidy_cell(cell: str) -> str:
    return normalise(re.sub("[¼-¾⅐-⅞]", lambda s: " " + unicodedata.normalize("NFKC", s[0]), cell))


def _beside(label: str, cells: Row, mark: str) -> list[Statement]:
    """The statement in the cells after a label: a number and a unit, in either order or joined."""
    if re.search(r"[:=]\s*\.?\d", label):
        return []  # it has its value already
    first, second, third = [*cells, "", "", ""][:3]
    if not _starts_with_number(first) and _unit_in(first):
        first, second = second, first
    elif not _unit_in(second) and (split_unit(label)[1] or not _is_strange_unit(second, third)):
        second = ""
    return [_in_cell(label, first, second, mark)] if _starts_with_number(first) else []


def _within(text: str, next_cell: str, mark: str) -> list[Statement]:
    """The statements within one cell, which may hold several, as in "d0 = 5 mm, L0 = 25 mm"."""
    found = []
    while match := _LABELLED.search(text):
        tail = re.split(r"[,;|\t]", text[match.end() :].lstrip(";\t"))[0]
        unit, rest = _leading_unit(tail)
        value = _value(match, mark) if _is_remark(rest, unit) else None
        written = (match["amount"] + tail).strip()
        found.append(
            Statement(
                match["label"], written, value, unit or _unit_in(next_cell), _ignored(rest, unit)
            )
        )
        text = text[match.end() :].lstrip(";\t")[len(tail) - len(rest) :]
    return found


def _under(notes: list[Row], i: int, j: int, mark: str) -> list[Statement]:
    label = notes[i][j]
    rows = notes[i + 1 : i + _LONGEST_LIST]
    unit = "".join(rows[0][j : j + 1]) if rows else ""
    if is_number(unit) or not parse_unit(unit):
        unit = ""
    else:  # an empty row may set the values off from the units
        rows = list(dropwhile(lambda row: not "".join(row).strip(), rows[1:]))
    cells = ["".join(row[j : j + 1]) for row in rows]
    # In a list of keys and values, what lies under a text is the next key's value.
    heads_a_table = unit or split_unit(label)[1] or sum(bool(meanings(c)) for c in notes[i]) > 2
    values = takewhile(_starts_with_number, cells) if heads_a_table else ()
    return [_in_cell(label, cell, unit, mark) for cell in values]


def _in_cell(label: str, cell: str, unit_cell: str, mark: str) -> Statement:
    """The statement in a cell that starts with a number. ``unit_cell`` may hold its unit."""
    shown = format_of(cell).text
    unit_cell = shown if parse_unit(shown) or unknown_unit(shown) else unit_cell
    written = f"{cell.partition(FORMAT_MARK)[0].strip()} {unit_cell}".strip()
    match = re.match(rf"\s*{_AMOUNT}", cell)
    if match and not is_number(cell):
        unit, rest = _leading_unit(cell[match.end() :])
        value = _value(match, mark) if _is_remark(rest, unit) else None
    else:
        unit, rest, value = None, "", _decimal(cell, mark)
    if is_factor(unit_cell) or not parse_unit(unit_cell):
        rest = f"{rest} {unit_cell}"
    return Statement(label, written, value, unit or _unit_in(unit_cell), _ignored(rest, unit))


def _starts_with_number(cell: str) -> bool:
    return is_number(cell) or bool(re.match(r"\s*\.?\d", cell))


def _unit_in(text: str) -> Unit | None:
    """The unit in a cell beside a size. "0.1 mm" is a tolerance or another size, and gives None."""
    unit = parse_unit(text)
    is_another_value = is_factor(text) or re.match(r"\s*(?!10[\^⁻³⁶]|1[eE])[\d.]", text)
    return None if not unit or unit.is_filler or is_another_value else unit


def _is_strange_unit(cell: str, following: str) -> bool:
    """Whether the cell after a number is an unknown unit, and not a value, label or flag."""
    if _starts_with_number(cell) or is_number(following) or cell.istitle() or cell.isupper():
        return False
    return bool(unknown_unit(cell)) or is_factor(cell)


def _leading_unit(text: str) -> tuple[Unit | None, str]:
    """The longest unit with which ``text`` starts, and what follows it."""
    ends = [] if _NEXT_KEY.match(text) else [word.end() for word in re.finditer(r"[^\s)]+", text)]
    for end in reversed(ends):
        unit = _unit_in(text[:end])
        if unit and text.lstrip().startswith(("x", "×", "*", "·")):
            # This factor belongs to the number, as in 20 × 10^-6 m², so it is not ambiguous.
            return unit._replace(alternatives=()), text[end:]
        if unit and (not unit.alternatives or _POWER_OF_TEN.search(text[:end])):  # not "5 mm × 100"
            return unit, text[end:]
    return None, text


def _is_remark(rest: str, unit: Unit | None) -> bool:
    """Whether the text after a number leaves its value alone, unlike "1 ft 6 in" or "50-60 mm"."""
    if unit:
        return not (unit.symbol == "ft" and re.match(r"\s*\d", rest))
    goes_on = re.match(r"\s*(\d*\s*/\s*\d|[x×*·]?\s*(sqrt|√))", rest)
    second = re.match(r"\s*[-–x×*]\s*[\d.]+", rest)
    return not goes_on and not (second and _leading_unit(rest[second.end() :])[0])


def _ignored(rest: str, unit: Unit | None) -> str:
    """The text after a number, if it could be a unit or a part of the number and is not used."""
    following = _LABELLED.match(rest.lstrip(" .-"))
    is_label = following and (meanings(following["label"]) or _NEXT_KEY.match(rest))
    return "" if unit or is_label or not rest.strip(" .)-") else rest.strip()


def _value(match: re.Match[str], mark: str) -> float | None:
    if not match["below"]:
        return _decimal(match["amount"], mark)
    share = int(match["above"]) / int(match["below"])
    return int(match["whole"] or 0) + share if share < 1 else None


def _decimal(text: str, mark: str) -> float | None:
    """Parse a size. No specimen measures thousands of millimetres, so 5,003 is read as 5.003."""
    marks = {*text} & {".", ","}
    return number(text, marks.pop() if len(marks) == 1 else mark)
