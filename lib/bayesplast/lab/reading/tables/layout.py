"""Where in a sheet the curve's table is, judging by its first rows."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

from ...errors import FileError
from ..labels.columns import Column, holds_a_curve
from ..labels.units import resolve_factor
from ..labels.vocabulary import meanings
from ..sheets.numerals import decimal_mark, is_blank, is_number, is_text, number
from ..sheets.sheet import HEAD_ROWS, Row, Sheet
from .cell_formats import with_unit_of_formats
from .header import Header, find_header

LONGEST_NOTES = 2000  # rows; a longer sheet is data, not a list of sizes
ROWS_OF_A_TEST = 20  # a shorter table with a curve's names may be a summary
_ROWS_WITH_NOTES = 30  # notes beside a table stand at its top
_MOST_LABEL_COLUMNS = 5  # each is kept as text, which costs memory
_FIRST_ROWS, _SPREAD_ROWS = 20, 200  # the sample that shows what each column holds
_MOST_DAMAGED_ROWS = 3  # more rows of text under a header are a table of their own
_ISOLATED_ROWS = 2  # this many rows of numbers may be only notes, such as a date and a size


@dataclass(frozen=True)
class Layout:
    sheet: Sheet
    head: list[Row]
    start: int  # the first row of numbers, from zero
    header: Header
    marks: dict[int, str]  # each column's decimal mark
    size: int  # rows of numbers in the head

    @property
    def columns(self) -> list[Column]:
        return self.header.columns

    @property
    def top(self) -> int:
        """The first row of the header."""
        return min(self.header.lines, default=self.start)

    def above(self) -> list[Row]:
        """The rows before the first numbers, other than the header."""
        rows = [row for i, row in enumerate(self.head[: self.start]) if i not in self.header.lines]
        if self.sheet.spaced:
            return [re.split(r"\s{2,}|\t", " ".join(row).strip()) for row in rows]
        return rows

    def label_columns(self) -> list[Column]:
        """Columns that may name a specimen, judging by text in their first row or by a header."""
        first, names = self.head[self.start], [self.head[i] for i in self.header.lines]
        labels = [Column(j, " ".join(r[j] for r in names if j < len(r))) for j in range(len(first))]
        labels = [c for c in labels if is_text(first[c.index]) or c.words == {"specimen"}]
        return labels[:_MOST_LABEL_COLUMNS]

    def notes(self) -> list[Row]:
        """What may state a dimension: rows above the table, notes beside it, constant columns."""
        return [*self.above(), *self._beside(), *self._constant_columns()]

    def _beside(self) -> Iterator[Row]:
        edge = max((c.index for c in self.columns if c.kinds), default=0) + 1
        for row in (row[edge:] for row in self.head[self.top : self.start + _ROWS_WITH_NOTES]):
            is_name = any(meanings(cell) == {"specimen"} for cell in row[:2])
            if any(map(is_text, row)) and (is_name or any(map(is_number, row))):
                yield row

    def _constant_columns(self) -> Iterator[Row]:
        rows = self.head[self.start : self.start + _ROWS_WITH_NOTES]
        for column in self.columns:
            values = {row[column.index] for row in rows if column.index < len(row)} - {""}
            if len(values) == 1 and column.name and not column.kinds:
                yield []
                yield [column.name, *values, column.unit.symbol if column.unit else ""]


def find_layout(sheet: Sheet, length: int = HEAD_ROWS) -> Layout:
    head = [row or [""] for row in islice(sheet.rows(), length)]
    runs = _runs(head)
    if not runs:
        raise _no_table(head)
    tables = [table for run in sorted(runs, key=len) if (table := _table(sheet, head, run))]
    if not tables:
        raise FileError("it has no two columns of numbers: export both strain and stress.")
    layout = _first_test(tables)
    columns = [_with_resolved_factor(column, layout) for column in layout.columns]
    return replace(layout, header=layout.header._replace(columns=columns))


def _no_table(head: list[Row]) -> FileError:
    numeric = sum(any(map(is_number, row)) and not any(map(is_text, row)) for row in head)
    if numeric > _ISOLATED_ROWS:
        return FileError("it has only one column of numbers: export both strain and stress.")
    return FileError(
        f"no table of numbers starts in its first {HEAD_ROWS:,} lines: "
        "export the measured curve, with a column each for strain and stress."
    )


def _first_test(tables: list[Layout]) -> Layout:
    """The table in which the first test starts.

    Text or a repeated header may split a table, so the test can start before the longest part.
    """
    longest = max(tables, key=lambda table: table.size)
    earlier = sorted((t for t in tables if t.start <= longest.start), key=lambda t: t.start)
    first = next(table for table in earlier if _leads_to(table, longest) or _is_a_test(table))
    if not _leads_to(first, longest):
        return first
    return replace(first, marks={j: longest.marks.get(j) or m for j, m in first.marks.items()})


def _with_resolved_factor(column: Column, layout: Layout) -> Column:
    """Where the factor in a label can be read in several ways, the column's numbers decide."""
    if not (column.unit and column.unit.alternatives and column.kinds):
        return column
    j, rows = column.index, islice(layout.sheet.rows(), layout.start, None)
    values = (number(row[j], layout.marks[j]) for row in rows if j < len(row) and is_number(row[j]))
    highest = max((abs(value) for value in values if value), default=0)
    return replace(column, unit=resolve_factor(column.unit, highest))


def _is_a_test(table: Layout) -> bool:
    return holds_a_curve(table.columns) and table.size >= ROWS_OF_A_TEST


def _leads_to(table: Layout, longest: Layout) -> bool:
    if holds_a_curve(longest.columns):
        names = [column.name for column in longest.columns]
        return [c.name for c in table.columns if c.name in names] == names
    same = table.marks.keys() == longest.marks.keys()
    return (
        holds_a_curve(table.columns) or table is longest or (same and table.size > _ISOLATED_ROWS)
    )


def _runs(head: list[Row]) -> list[list[int]]:
    """Stretches of rows of numbers. Gaps do not end one, but a line of text does."""
    runs: list[list[int]] = [[]]
    counts = [len(list(islice(filter(is_number, row), 2))) for row in head]
    for i, (row, count) in enumerate(zip(head, counts, strict=True)):
        if count > 1 or (count and not any(map(is_text, row))):
            runs[-1].append(i)
        elif runs[-1] and not all(map(is_blank, row)):
            runs.append([])
    return [run for run in runs if any(counts[i] > 1 for i in run)]


def _table(sheet: Sheet, head: list[Row], run: list[int]) -> Layout | None:
    spread = run[_FIRST_ROWS :: 1 + len(run) // _SPREAD_ROWS]
    sample = [head[i] for i in run[:_FIRST_ROWS] + spread]
    main, numeric, filled = _columns_in(sample)
    clean = [i for i in run if not any(is_text(head[i][j]) for j in main if j < len(head[i]))]
    if len(numeric) < 2 or not clean:
        return None
    start, header = clean[0], find_header(head, clean[0], filled, sheet.spaced)
    # Retry without the sparse columns on the right, which may be isolated cells.
    if header.mismatched_line is not None:
        filled = [j for j in filled if j <= max(main, default=0)]
        header = find_header(head, start, filled, sheet.spaced)
    if not header.lines and header.mismatched_line is None:
        start, header = _past_damaged_rows(sheet, head, start, filled, header)

    cells = {j: [row[j] for row in sample if j < len(row)] for j in numeric}
    overall = decimal_mark(cell for column in cells.values() for cell in column)
    marks = {j: decimal_mark(column) or overall or "" for j, column in cells.items()}
    columns = [with_unit_of_formats(c, cells[c.index]) for c in header.columns if c.index in cells]
    return Layout(sheet, head, start, header._replace(columns=columns), marks, len(clean))


def _columns_in(sample: list[Row]) -> tuple[list[int], list[int], list[int]]:
    """Three nested sets of columns: mostly numeric, at least sparsely numeric, and filled."""
    numbers = Counter(j for row in sample for j, cell in enumerate(row) if is_number(cell))
    texts = Counter(j for row in sample for j, cell in enumerate(row) if is_text(cell))
    main = [j for j in numbers if 2 * numbers[j] > len(sample)]
    # A few numbers, each after a label, are notes beside the table.
    sparse = [j for j in numbers if numbers[j] > max(texts[j], texts[j - 1])]
    worded = [j for j in texts if 2 * texts[j] > len(sample)]
    return main, sorted({*main, *sparse}), sorted({*main, *sparse, *worded})


def _past_damaged_rows(
    sheet: Sheet, head: list[Row], start: int, filled: list[int], header: Header
) -> tuple[int, Header]:
    """Look for the header above damaged first rows, so that the damage is reported as such."""
    for earlier in range(start - 1, max(start - 1 - _MOST_DAMAGED_ROWS, 0), -1):
        found = find_header(head, earlier, filled, sheet.spaced)
        if holds_a_curve(found.columns) and found.lines[-1] == earlier - 1:
            return earlier, found
    return start, header
