"""Text among a table's numbers: a comment, a repeated header, another table, or damage."""

from typing import NamedTuple

from ...errors import FileError, printable
from ..labels.units import split_unit
from ..labels.vocabulary import meanings
from ..sheets.numerals import is_number, number
from ..sheets.sheet import HEAD_ROWS, Row

_LONGEST = HEAD_ROWS  # as much text may stand between two tests as before the first
_MOST_BREAKS = 3000  # no series has more tests, so the text is damage


class Break(NamedTuple):
    """Text between rows of numbers."""

    row: int  # the index of the first row of numbers after the text
    text: list[Row]
    error: FileError | None  # to be raised unless a new test starts there


class Interruptions:
    """Holds the lines since the last row of numbers, until later rows show how to treat them."""

    def __init__(self, header: list[Row], wanted: list[int]) -> None:
        self.header, self.wanted = list(map(_filled, header)), wanted
        self.rows: list[tuple[int, Row]] = []
        self.comments: list[tuple[int, Row]] = []
        self.breaks: list[Break] = []
        self.next_table = 0  # the line from which another table follows

    @property
    def pending(self) -> bool:
        return bool(self.rows or self.comments)

    def add_comment(self, line: int, row: Row) -> None:
        if len(self.comments) < _LONGEST:
            self.comments.append((line, row))

    def add_text(self, line: int, row: Row) -> None:
        self.rows.append((line, row))
        if len(self.rows) > _LONGEST:
            raise self._error()

    def resume(self, count: int) -> bool:
        """Whether the numbers that follow ``count`` others still belong to this table."""
        if not self.pending:
            return True
        lines = sorted(self.rows + self.comments)
        if self._names_other_columns():
            self.next_table = lines[0][0]
            return False
        self.breaks.append(Break(count, [row for _, row in lines], self._deferred_error()))
        self.rows, self.comments = [], []
        return True

    def footer_warning(self) -> list[str]:
        if self.next_table or not self.rows:
            return []
        line, row = self.rows[0]
        return [f'The table ends before line {line} ("{printable(" ".join(row).strip(), 40)}").']

    def _repeats_header(self) -> bool:
        between = [_filled(row) for _, row in self.rows]
        return bool(self.header) and all(row in between for row in self.header)

    def _names_other_columns(self) -> bool:
        return not self._repeats_header() and any(_is_header(_filled(r)) for _, r in self.rows)

    def _is_damaged_row(self, row: Row) -> bool:
        """Whether a row is as wide as the table and has several numbers."""
        as_wide = bool(self.header) and len(_filled(row)) == len(self.header[-1])
        return as_wide and sum(map(is_number, row)) > 1

    def _deferred_error(self) -> FileError | None:
        """The error to raise for this text, unless a new test turns out to start after it."""
        if not self.rows:
            return None
        damaged = self._is_damaged_row(self.rows[0][1])
        if self._repeats_header() and not damaged:
            return None
        if damaged or len(self.breaks) > _MOST_BREAKS:
            raise next((earlier.error for earlier in self.breaks if earlier.error), self._error())
        return self._error()

    def _error(self) -> FileError:
        line, row = self.rows[0]
        cells = [row[j] for j in self.wanted if j < len(row)] + row
        text = next((cell for cell in cells if number(cell) is None), "")
        return FileError(
            f'line {line} has the text "{printable(text.strip(), 50)}" among the numbers: '
            "fix or delete that line."
        )


def _filled(row: Row) -> Row:
    return [" ".join(cell.strip("\ufeff").split()) for cell in row if cell.strip()]


def _is_header(row: Row) -> bool:
    names = sum(bool(meanings(cell) or split_unit(cell)[1]) for cell in row)
    return names > 1 and not any(map(is_number, row))
