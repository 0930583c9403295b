"""Delimited text: find the separator, then split lines into cells."""

import csv
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path

from ...errors import FileError
from .numerals import is_blank, is_number
from .sheet import HEAD_ROWS, Row, Sheet

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", " ": "spaces", ",": "commas"}
_LONGEST_LINE = 100_000
_BLOCK = 1 << 17  # characters read at a time
_LINES_IN_A_LABEL = 4  # a quote that stays open for more lines is taken to be unmatched
_LINES_IN_A_HEADER = 8 * _LINES_IN_A_LABEL  # several labels of one row may be wrapped
# A sample of lines is enough to find the separator. The last lines are always included, because
# they may be the only ones with numbers.
_SAMPLE_LINES, _SAMPLE_WIDTH, _LAST_LINES = 300, 2000, 5
# A separator that splits fewer lines into numbers belongs to the notes, not to the table.
_LEAST_SHARE, _FEWEST_ROWS = 0.1, 3


def open_text(path: Path, encoding: str) -> Sheet:
    lines = (line for block in _blocks(path, encoding) for line in block)
    head = [line[:_SAMPLE_WIDTH] for line in islice(lines, HEAD_ROWS) if line.strip()]
    if not head:
        raise FileError("it is empty: export the test again.")
    separator = _find_separator(head[:: 1 + len(head) // _SAMPLE_LINES] + head[-_LAST_LINES:])
    description = f"text ({encoding}), separated by {_SEPARATORS[separator]}"
    return Sheet(description, partial(_rows, path, encoding, separator), spaced=separator == " ")


def _blocks(path: Path, encoding: str) -> Iterator[list[str]]:
    with path.open(encoding=encoding, errors="replace") as file:
        while text := file.read(_BLOCK):
            text += file.readline(_LONGEST_LINE + 1)
            lines = text.replace("\0", "").removesuffix("\n").split("\n")
            if max(map(len, lines)) > _LONGEST_LINE:
                raise FileError(
                    f"it has a line of over {_LONGEST_LINE:,} characters: "
                    "save the test with one measurement on each line."
                )
            yield lines


def _find_separator(lines: list[str]) -> str:
    """Choose the separator. Spaces and commas come last, because they also occur in numbers."""
    shares = {separator: _numeric_shares(lines, separator) for separator in _SEPARATORS}
    most = max(map(len, shares.values()))
    for separator in "\t;|":
        rows = len(shares[separator])
        if rows > _LEAST_SHARE * most and rows >= min(most, _FEWEST_ROWS):
            return separator
    return "," if sum(shares[","]) > sum(shares[" "]) else " "


def _numeric_shares(lines: list[str], separator: str) -> list[float]:
    """For each line that splits into several numbers, their share of its filled cells."""
    shares = []
    for line in lines:
        cells = line.split() if separator == " " else _split(line, separator)
        numeric = [is_number(cell.strip('"')) for cell in cells if not is_blank(cell)]
        if sum(numeric) > 1:
            shares.append(sum(numeric) / len(numeric))
    return shares


def _rows(path: Path, encoding: str, separator: str) -> Iterator[Row]:
    if separator == " ":
        yield from _spaced_rows(line for block in _blocks(path, encoding) for line in block)
        return
    for lines in _blocks(path, encoding):
        if not any('"' in line for line in lines):
            yield from (line.split(separator) for line in lines)
        elif all(line.count('"') % 2 == 0 for line in lines):
            yield from _balanced_rows(lines, separator)
        else:
            yield from (_split(line, separator) for line in _join_wrapped_labels(lines))


def _balanced_rows(lines: list[str], separator: str) -> list[Row]:
    try:
        rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    except csv.Error:
        rows = []
    return rows if len(rows) == len(lines) else [_split(line, separator) for line in lines]


def _split(line: str, separator: str) -> Row:
    """Split one line by itself, so that an unmatched quote cannot absorb the lines after it."""
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _join_wrapped_labels(lines: list[str]) -> list[str]:
    """Put a quoted label with line breaks on one line, and keep the numbering of the rest."""
    for i in range(len(lines)):
        for j in range(i + 1, min(i + _LINES_IN_A_HEADER, len(lines))):
            if lines[i].count('"') % 2 == 0 or not re.search(r"[^\W\deE]|%", lines[j]):
                break
            if not any('"' in line for line in lines[j : j + _LINES_IN_A_LABEL]):
                break
            lines[i], lines[j] = f"{lines[i]} {lines[j]}", ""
    return lines


def _spaced_rows(lines: Iterator[str]) -> Iterator[Row]:
    """Split lines at spaces, but keep a line of text in one cell.

    If a row has a missing value, its cells are aligned with those of the last complete row.
    """
    full, width = "", 0
    for line in lines:
        cells = line.replace('"', " ").split()
        if not (_starts_with_a_number(cells) or _is_mostly_numbers(cells)):
            full, width = "", 0
            yield [line]
        elif len(cells) >= width:
            full, width = line, len(cells)
            yield cells
        else:
            yield _fill_gaps(line, full, width)


def _starts_with_a_number(cells: Row) -> bool:
    return bool(cells) and cells[0][-1].isdigit() and cells[0][0] in "0123456789+-."


def _is_mostly_numbers(cells: Row) -> bool:
    return 2 * sum(map(is_number, cells)) > len(cells) - sum(map(is_blank, cells))


def _fill_gaps(line: str, full: str, width: int) -> Row:
    if len(line.split(" ")) == len(full.split(" ")) == width:
        return line.split(" ")
    row, spans = [""] * width, [cell.span() for cell in re.finditer(r"\S+", full)]
    for cell in re.finditer(r"\S+", line):
        under = [i for i, (a, b) in enumerate(spans) if a < cell.end() and cell.start() < b]
        if "  " not in full or len(under) != 1 or row[under[0]]:
            return [f"{line.strip()} (a value is missing)"]
        row[under[0]] = cell[0]
    return row
