"""The rows above a table, as a name and a unit for each of its columns."""

import re
from typing import NamedTuple

from ..labels.columns import DEFORMATION, LOAD, Column, holds_a_curve
from ..labels.geometry import is_size
from ..labels.units import parse_unit, split_unit
from ..labels.vocabulary import meanings, normalise
from ..sheets.numerals import is_blank, is_number
from ..sheets.sheet import Row

_MOST_ROWS = 6  # a group, a name over two rows, a channel, a flag and a unit
_LONGEST_QUALIFIER = 2  # words, as in "True values"; more make a title
# Negative numbers as accountants write them. They are not parsed, but they are not labels either.
# "(0.001)" is excluded, because it may be a factor.
_ACCOUNTANTS_NEGATIVE = re.compile(r"\s*(\((?!0[.,]0*1\))\d+[.,]\d+\)|\d+[.,]\d+-)\s*")
_QUALIFIERS = {"true", "engineering", "extensometer", "crosshead"}
_QUANTITIES = {*LOAD, "strain", "strain_or_extension", "extension", "displacement", "other"}


class Header(NamedTuple):
    columns: list[Column]
    lines: list[int]  # the rows that it is made of, from zero
    mismatched_line: int | None = None  # a row of names that does not match the columns under it


def find_header(rows: list[Row], start: int, filled: list[int], spaced: bool) -> Header:
    """Read upwards from row ``start`` until the names are known."""
    labels: dict[int, Row] = {}
    best = Header([Column(i) for i in filled], [])
    above = [i for i in range(start - 1, -1, -1) if not all(map(_is_rule, rows[i]))]
    named = False
    for i in above[:_MOST_ROWS]:
        row = [normalise(cell) for cell in rows[i]]
        cells = _labels(row, filled, spaced)
        if cells is None:
            if not named and _names_a_curve(row, spaced) and not any(map(is_number, row)):
                return best._replace(mismatched_line=i)
            if spaced and not named and _are_units(row[0].split()):
                labels[i] = row[0].split()
            continue
        if _holds_numbers(cells):
            break
        if named and holds_a_curve(best.columns) and not _adds_to(best, cells):
            if _has_known_names(best):
                break
            continue
        if not (_are_units(cells) or _is_full(cells) or (named and _qualifies(cells))):
            continue
        labels[i] = _spread(cells) if holds_a_curve(best.columns) and _qualifies(cells) else cells
        header = Header(_columns(labels, filled), sorted(labels))
        if not named or holds_a_curve(header.columns):
            best = header
        named = named or not _are_units(cells)
    return best


def _are_units(cells: Row) -> bool:
    return all(parse_unit(cell) for cell in cells if cell.strip())


def _holds_numbers(cells: Row) -> bool:
    """Whether a row holds numbers. A 1 in a row of units is the unit of a strain instead."""
    numbers = {c.strip() for c in cells if is_number(c) or _ACCOUNTANTS_NEGATIVE.fullmatch(c)}
    return bool(numbers) and not (numbers == {"1"} and _are_units(cells))


def _is_full(cells: Row) -> bool:
    """Whether a row has several filled cells. A row with only one is a title."""
    return sum(not is_blank(cell) for cell in cells) > 1


def _adds_to(header: Header, cells: Row) -> bool:
    """Whether a row belongs to the header under it, which already describes a curve."""
    if _are_units(cells):
        return any(unit and not unit.is_filler for unit in map(parse_unit, cells))
    # What was taken for names may be flags, types or channel numbers, with the names above them.
    return _qualifies(cells) or (not _has_known_names(header) and _name_quantities(cells))


def _has_known_names(header: Header) -> bool:
    return any(column.words & _QUANTITIES for column in header.columns)


def _name_quantities(cells: Row) -> bool:
    """Whether several cells name quantities. A single one may be a note, such as "Load cell"."""
    return sum(bool(meanings(cell) & (_QUANTITIES | _QUALIFIERS)) for cell in cells) > 1


def _columns(labels: dict[int, Row], filled: list[int]) -> list[Column]:
    lines = [labels[i] for i in sorted(labels)]
    lines = [line if len(line) == len(filled) else _place_units(line, lines[0]) for line in lines]
    lines = [line for line in lines if len(line) == len(filled)]
    return [Column.from_labels(j, [line[k] for line in lines]) for k, j in enumerate(filled)]


def _labels(row: Row, filled: list[int], spaced: bool) -> Row | None:
    """One label for each filled column, or None if the row does not line up with them."""
    row = [re.sub(r"^\s*(#+|//|!)\s*", "", row[0]), *row[1:]]
    if spaced and len(row) == 1:
        uncommented = row[0].removeprefix("% ")
        return _split_labels(row[0], len(filled)) or _split_labels(uncommented, len(filled))
    given = [cell for cell in row if cell.strip()]
    # Names that were typed by hand may have another separator than the numbers.
    typed = _split_labels(given[0], len(filled)) if len(given) == 1 else None
    if typed and _names_a_curve(typed, spaced=False):
        return typed
    under = [row[j] if j < len(row) else "" for j in filled]
    is_shifted = len(given) == len(filled) and not all(map(str.strip, under))
    if is_shifted and (len(row) <= filled[-1] or _names_a_curve(given, spaced=False)):
        return given
    short = len(row) <= filled[-1] and not _are_units(given)
    return under if not short or _qualifies(given) else None


def _split_labels(line: str, count: int) -> Row | None:
    """Split a line into ``count`` labels. Labels may contain spaces, so several ways are tried."""
    wide = re.split(r"\s{2,}|\s*[\t,;]\s*", line.strip())
    words = _words_with_units(line)
    return next((way for way in (wide, words, _phrases(words)) if len(way) == count), None)


def _words_with_units(line: str) -> Row:
    """Each word or quotation, with the bracket or unit that follows it."""
    labels: Row = []
    for quoted in re.findall(r'"[^"]*"|[(\[][^()\[\]]*[)\]]|[^\s(\[]+', line):
        word = quoted.strip('"')
        if labels and (word[:1] in "([/" or parse_unit(word)) and split_unit(labels[-1])[0]:
            labels[-1] += f" {word}"
        else:
            labels.append(word)
    return labels


def _phrases(words: Row) -> Row:
    """Join words into labels, each of which ends at a quantity or a unit, as "True strain" does."""
    labels: Row = []
    for word in words:
        if labels and not (meanings(labels[-1]) & _QUANTITIES or split_unit(labels[-1])[1]):
            labels[-1] += f" {word}"
        else:
            labels.append(word)
    return labels


def _place_units(units: Row, names: Row) -> Row:
    """Give each unit to the next name that it suits.

    This is needed when cells are separated by spaces, because a missing unit then leaves no gap.
    """
    pending, placed = list(units), []
    for name in names:
        kinds, unit = Column(0, name).kinds, parse_unit(pending[0]) if pending else None
        suits = unit and (not kinds or unit.kind in kinds or kinds == DEFORMATION)
        placed.append(pending.pop(0) if suits else "")
    return ["(?/?)"] * len(names) if pending else placed


def _names_a_curve(row: Row, spaced: bool) -> bool:
    cells = row[0].split() if spaced else [part for c in row for part in re.split(r"[;,\t]", c)]
    if spaced and not any(split_unit(cell)[1] for cell in cells):
        return False  # a title
    return holds_a_curve([Column.from_labels(0, [cell]) for cell in cells])


def _qualifies(cells: Row) -> bool:
    """Whether a row only groups the columns under it, as "Engineering" and "True" do."""
    given = [cell for cell in cells if cell.strip()]
    return bool(given) and all(
        len(cell.split()) <= _LONGEST_QUALIFIER
        and meanings(cell) & _QUALIFIERS
        and not is_size(cell)
        for cell in given
    )


def _spread(cells: Row) -> Row:
    """Fill empty cells from the left, because a merged cell is saved in its first column only."""
    spread = cells[:1]
    for cell in cells[1:]:
        spread.append(cell if cell.strip() else spread[-1])
    return spread


def _is_rule(cell: str) -> bool:
    return not cell.strip("-=_*:`#+ \t")
