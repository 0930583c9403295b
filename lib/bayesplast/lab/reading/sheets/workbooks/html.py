"""A web page as one sheet: its tables under each other, and its other lines between them."""

import re
from contextlib import suppress
from html.parser import HTMLParser
from pathlib import Path

from ..sheet import UNSAVED, Row
from .cells import as_shown, shown_format, text
from .markup import BLOCK, check_length
from .tabs import MAX_COLUMNS, Book, Tab, place

_UNSEEN = {"script", "style", "title", "xml", "comment"}
_BREAKS = {"br", "p", "div", "li", "caption", "h1", "h2", "h3", "h4", "h5", "h6"}
_ROW_GROUPS = {"table", "thead", "tbody", "tfoot"}  # no cell reaches beyond its own
_STRUCTURE = {*_ROW_GROUPS, "tr", "td", "th"}


def read_html(path: Path, encoding: str) -> Book:
    book = Book(f"HTML table ({encoding})")
    page = _Page(Tab(book))
    with path.open(encoding=encoding, errors="replace") as file:
        while block := file.read(max(BLOCK, len(page.rawdata))):
            page.feed(block)
            check_length(len(page.rawdata))
    page.feed("</table>")
    book.add(page.tab, "")
    return book


class _Page(HTMLParser):
    """Collects a page's rows. End tags are optional, so a new cell or row closes the open one."""

    def __init__(self, tab: Tab) -> None:
        super().__init__()
        self.tab, self.index, self.column, self.unseen = tab, 0, 0, False
        self.in_row = False  # a row counts even if it has no cells
        self.row: Row = []
        self.words: list[str] = []
        self.cell: dict[str, str | None] | None = None  # the open cell's attributes
        self.spans: dict[int, tuple[int, int]] = {}  # column: the row and column after a tall cell

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.handle_endtag(tag)
        self.unseen |= tag in _UNSEEN
        self.in_row |= tag == "tr"
        if tag in ("td", "th"):
            self.cell = dict(attrs)

    def handle_startendtag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.handle_starttag(tag, attrs)
        self.unseen = False

    def handle_endtag(self, tag: str) -> None:
        self.unseen &= tag not in _UNSEEN and tag not in _STRUCTURE
        if tag in _BREAKS and self.cell is not None:
            self.words.append(" ")
        elif tag in _STRUCTURE or tag in _BREAKS:
            self._end_cell()
        if tag == "tr" or tag in _ROW_GROUPS:
            self._end_row()
        if tag in _ROW_GROUPS:
            self.spans.clear()

    def handle_data(self, data: str) -> None:
        if not self.unseen:
            self.words.append(data)

    def _end_cell(self) -> None:
        shown, cell = " ".join("".join(self.words).split()), self.cell
        self.words, self.cell = [], None
        if cell is None:
            if shown and not self.column:
                self.row, self.column = [text(shown)], 1
                self._end_row()
            return
        while (span := self.spans.get(self.column)) and span[0] > self.index:
            self.column = span[1]
        place(self.row, self.column, _value(shown, cell))
        after = self.column + _count(cell.get("colspan"))
        if (height := _count(cell.get("rowspan"))) > 1 and self.column < MAX_COLUMNS:
            self.spans[self.column] = self.index + height, after
        self.column = after

    def _end_row(self) -> None:
        if self.column or self.in_row:
            self.tab.put(self.index, self.row)
            self.in_row = False
            self.row, self.index, self.column = [], self.index + 1, 0


def _count(span: str | None) -> int:
    return max(int(span), 1) if span and span.strip().isdecimal() else 1


def _value(shown: str, cell: dict[str, str | None]) -> str:
    """A cell's text. Excel and LibreOffice store the full precision in an attribute."""
    with suppress(ValueError):
        value = float(cell.get("x:num") or cell.get("sdval") or "")
        if shown_format(value, shown) is not None:  # the date 1.5 is not 45413
            return as_shown(value, shown)
    if re.match(r"=[($A-Z]", shown) or ("x:fmla" in cell and "x:str" not in cell and not shown):
        return UNSAVED
    return "#VALUE!" if re.fullmatch(r"Err:\d+", shown) else text(shown)
