"""The numbers of a table, read in blocks so that its text is never all in memory at once."""

import re
import sys
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...._support.arrays import Array
from ...errors import FileError
from ..labels.columns import Column
from ..sheets.numerals import (
    FORMAT_MARK,
    NumberFormat,
    is_blank,
    is_error,
    is_number,
    is_text,
    number,
)
from ..sheets.sheet import Row
from .cell_formats import formats_in, unapplied
from .interruptions import Break, Interruptions
from .layout import Layout

_Numbers = tuple[Array, np.ndarray]  # a block's wanted columns, and the rows that they come from

# The number of rows in a block. A line of text slows down only its own block.
_BLOCK = 500
_PLAIN = {mark: re.compile(rf"[-+0-9eE{mark} \n]*") for mark in ".,"}
_COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[!?])|//|```)")


class Body(NamedTuple):
    values: dict[int, Array]  # by column; NaN for an empty cell
    lines: np.ndarray  # the line of each row of numbers
    labels: dict[Column, list[str]]  # the cells that may name each row's specimen
    breaks: list[Break]
    next_table: int  # the line from which another table follows, or zero
    footer: list[Row]
    warnings: list[str]


def read_body(layout: Layout, wanted: list[int]) -> Body:
    # A label such as "Mean" in the first column marks a row as no measurement.
    reader = _Reader(layout, sorted({*wanted, layout.columns[0].index}))
    rows, line = islice(layout.sheet.rows(), layout.start, None), layout.start + 1
    while not reader.interruptions.next_table and (block := list(islice(rows, _BLOCK))):
        reader.add(block, line)
        line += len(block)
    return reader.finish()


class _Reader:
    def __init__(self, layout: Layout, wanted: list[int]) -> None:
        self.layout, self.wanted = layout, wanted
        self.marks = [layout.marks[j] for j in wanted]
        header = [layout.head[i] for i in layout.header.lines]
        self.width = max([layout.columns[-1].index + 1, *map(len, header)])
        self.interruptions = Interruptions(header, wanted)
        self.parts: list[Array] = [np.empty((len(wanted), 0))]
        self.lines: list[np.ndarray] = [np.empty(0, dtype=int)]
        self.labels: dict[Column, list[str]] = {column: [] for column in layout.label_columns()}
        self.formats: dict[int, set[NumberFormat]] = {j: set() for j in wanted}
        self.count = self.errors = 0

    def add(self, block: list[Row], first_line: int) -> None:
        part, rows = self._all_at_once(block) or self._row_by_row(block, first_line)
        if len(rows) < len(block) or np.isnan(part).any():
            self.errors += sum(is_error(r[j]) for r in block for j in self.wanted if j < len(r))
        for column, cells in self.labels.items():
            names = (cell.partition(FORMAT_MARK)[0] for cell in _column(block, rows, column.index))
            cells += (sys.intern(name.strip()) for name in names)
        if self.layout.sheet.formatted:
            for j, formats in self.formats.items():
                formats |= formats_in(_column(block, rows, j))
        self.parts.append(part)
        self.lines.append(first_line + rows)
        self.count += len(rows)

    def finish(self) -> Body:
        values = dict(zip(self.wanted, np.concatenate(self.parts, axis=1), strict=True))
        text = self.interruptions
        lines, footer = np.concatenate(self.lines), [row for _, row in text.rows]
        return Body(
            values, lines, self.labels, text.breaks, text.next_table, footer, self._warnings()
        )

    def _warnings(self) -> list[str]:
        warnings = [*self.layout.sheet.warnings, *self.interruptions.footer_warning()]
        if self.errors:
            warnings.append(
                f"{self.errors:,} cells hold an error, such as #DIV/0!, and were taken as empty."
            )
        for column in self.layout.columns:
            warnings += unapplied(column, self.formats.get(column.index, set()))
        return warnings

    def _all_at_once(self, block: list[Row]) -> _Numbers | None:
        """The fast path, for a block that has only numbers and empty cells."""
        filled = list(filter(any, block))
        if self.interruptions.pending or not self._fits(filled):
            return None
        columns = [
            _numbers([row[j] for row in filled], mark)
            for j, mark in zip(self.wanted, self.marks, strict=True)
        ]
        if any(column is None for column in columns):
            return None
        part = np.array(columns, dtype=float)
        if np.isinf(part).any():
            return None
        whole = len(filled) == len(block)
        rows = np.arange(len(block)) if whole else np.flatnonzero(list(map(any, block)))
        numeric = ~np.isnan(part).all(axis=0)
        return part[:, numeric], rows[numeric]

    def _fits(self, rows: list[Row]) -> bool:
        """Whether each row reaches the last wanted column, and none holds more than the table."""
        lengths = set(map(len, rows))
        if min(lengths, default=0) <= self.wanted[-1]:
            return False
        return max(lengths) <= self.width or not any("".join(r[self.width :]).strip() for r in rows)

    def _row_by_row(self, block: list[Row], first_line: int) -> _Numbers:
        kept: list[list[float | None]] = []
        rows = []
        for line, row in enumerate(block, first_line):
            if (values := self._measurement(line, row)) is None:
                continue
            if not self.interruptions.resume(self.count + len(kept)):
                break
            if len(row) > self.width and is_number(row[self.width]):
                raise FileError(
                    f"line {line} has more numbers than the table has columns: "
                    "fix or delete that line."
                )
            kept.append(values)
            rows.append(line - first_line)
        return np.array(kept, dtype=float).reshape(-1, len(self.wanted)).T, np.array(rows, int)

    def _measurement(self, line: int, row: Row) -> list[float | None] | None:
        """The wanted numbers of a row. A comment or a text is set aside, and gives None."""
        if all(map(is_blank, row)):
            return None
        if _COMMENT.match(row[0]) and is_text(row[0]):
            self.interruptions.add_comment(line, row)
            return None
        cells = [row[j] if j < len(row) else "" for j in self.wanted]
        values = list(map(number, cells, self.marks))
        if None not in values and any(map(is_number, cells)):
            return values
        if None in values or any(map(is_text, row)):
            self.interruptions.add_text(line, row)
        return None


def _column(block: list[Row], rows: np.ndarray, j: int) -> Iterator[str]:
    return (block[i][j] if j < len(block[i]) else "" for i in rows)


def _numbers(cells: list[str], mark: str) -> list[float] | None:
    joined = "\n".join(cells)
    if _PLAIN[mark or "."].fullmatch(joined) and joined.count("\n") == len(cells) - 1:
        try:
            return [float(cell or "nan") for cell in joined.replace(",", ".").split("\n")]
        except ValueError:
            pass
    values = [number(cell, mark) for cell in cells]
    return None if None in values else [value for value in values if value is not None]
