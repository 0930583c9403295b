"""A workbook's rows, stored compactly so that the empty space around a distant cell is cheap."""

from collections.abc import Iterator
from itertools import islice

from ....errors import FileError, printable
from ..numerals import is_number
from ..sheet import HEAD_ROWS, MAX_MEGABYTES, UNSAVED, Row, Sheet

MAX_CELLS = 20_000_000  # each row counts up to its last filled cell, and an empty row as one
MAX_COLUMNS = 16_384
SEPARATOR = "\x1f"
_MARGIN = 16  # a row this many cells wider than the mean has a cell outside the table
_TEXT_MEGABYTES = 2 * MAX_MEGABYTES  # a number can be longer as text than it was in the file
_FEWEST_ROWS = 3  # a sheet with fewer rows of numbers is only a cover sheet


class Tab:
    """The rows of one sheet, which must come from top to bottom."""

    def __init__(self, book: "Book") -> None:
        self.book, self.name, self.shown = book, "", True
        self.runs: list[str | int] = []  # a row, or a number of empty ones
        self.height = self.filled = self.cells = 0
        self.widths = {1}

    def put(self, index: int, row: Row, times: int = 1) -> None:
        """Set the row at ``index``, from zero. No cell may hold the separator."""
        if not row:
            return
        gap, line = index - self.height, SEPARATOR.join(row)
        if gap < 0:
            raise ValueError("rows out of order")
        self.book.count_towards_limits(gap + len(row) * times, len(line) * times)
        if gap:
            self.runs.append(gap)
        self.runs += [line] * times
        self.height = index + times
        self.filled += times
        self.cells += len(row) * times
        self.widths.add(len(row))

    def rows(self) -> Iterator[Row]:
        """Rows as wide as the table, so that a blank in its last column is a cell too."""
        ordinary = self.cells / (self.filled or 1) + _MARGIN
        blanks = [""] * max(width for width in self.widths if width <= ordinary)
        for run in self.runs:
            if isinstance(run, str):
                row = run.split(SEPARATOR)
                yield row if len(row) >= len(blanks) else row + blanks[len(row) :]
            else:
                yield from ([""] for _ in range(run))

    def holds_data(self) -> bool:
        rows = (row for row in islice(self.rows(), HEAD_ROWS) if len(row) > 1)
        numeric = (row for row in rows if sum(map(is_number, row)) + row.count(UNSAVED) > 1)
        return len(list(islice(numeric, _FEWEST_ROWS))) == _FEWEST_ROWS


class Book:
    """A workbook's tabs, which share the limits on size."""

    def __init__(self, kind: str = "workbook") -> None:
        self.kind = kind
        self.tabs: list[Tab] = []
        self.warnings: tuple[str, ...] = ()
        self.cells = self.characters = 0

    def count_towards_limits(self, cells: int, characters: int) -> None:
        self.cells += cells
        self.characters += characters
        if self.cells > MAX_CELLS or self.characters > _TEXT_MEGABYTES * 1e6:
            raise too_large(f"{MAX_CELLS:,} cells or {_TEXT_MEGABYTES} MB of text")

    def add(self, tab: Tab, name: str, shown: bool = True) -> None:
        tab.name, tab.shown = name, shown
        self.tabs.append(tab)

    def sheets(self) -> list[Sheet]:
        shown = [tab for tab in self.tabs if tab.shown]
        hidden = [tab.name for tab in self.tabs if not tab.shown and tab.holds_data()]
        if hidden and not any(tab.holds_data() for tab in shown):
            names = printable(", ".join(f'"{name}"' for name in hidden), 100)
            raise FileError(
                f"only hidden sheets hold data ({names}): unhide the test's sheet, and save again."
            )
        return [self._sheet(tab) for tab in shown]

    def _sheet(self, tab: Tab) -> Sheet:
        description = f'{self.kind}, sheet "{tab.name}"' if tab.name else self.kind
        return Sheet(description, tab.rows, tab.name, formatted=True, warnings=self.warnings)


def place(row: Row, column: int, text: str, times: int = 1) -> None:
    """Put text into a row. Empty text is skipped, so that it does not lengthen the row."""
    if text:
        if column + times > MAX_COLUMNS:
            raise too_large(f"{MAX_COLUMNS:,} columns")
        row += [""] * (column - len(row))
        row[column : column + times] = [text] * times


def too_large(limit: str) -> FileError:
    return FileError(
        f"it is over the limit of {limit}: "
        "delete stray cells far from the table, or save the test's sheet as CSV."
    )
