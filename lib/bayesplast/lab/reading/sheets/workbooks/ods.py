"""OpenDocument spreadsheets, in which one row or cell may stand for a million."""

import re
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from ..numerals import NumberFormat
from ..sheet import UNSAVED, Row
from .cells import PERCENT, as_shown, formatted, text
from .markup import attributes, children, elements, local, open_part
from .tabs import Book, Tab, place

_OFFICE, _TABLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table")
)


def read_ods(archive: ZipFile) -> Book:
    book = Book()
    hidden, tab, index = set(), Tab(book), 0
    names = {"style", "table-row", "table", "dde-link"}
    for name, element in elements(open_part(archive, "content.xml"), names):
        if name == "table-row":
            times = _repeats(element, "rows")
            tab.put(index, _row(element), times)
            index += times
        elif name == "table":
            stated = attributes(element)
            book.add(tab, stated.get("name", ""), stated.get("style-name") not in hidden)
            tab, index = Tab(book), 0
        elif name == "dde-link":  # its table is a copy of another program's data, and no tab
            book.tabs.pop()
        elif any(part.get(_TABLE + "display") == "false" for part in element):
            hidden.add(attributes(element)["name"])
    return book


def _repeats(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}-repeated", 1)), 1)


def _row(element: Element) -> Row:
    row: Row = []
    column = 0
    for cell in element:
        times = _repeats(cell, "columns")
        if local(cell.tag) == "table-cell":  # the others lie covered under a merged one
            place(row, column, _cell(cell), times)
        column += times
    return row


def _cell(cell: Element) -> str:
    kind, paragraphs = cell.get(_OFFICE + "value-type"), children(cell, "p")
    shown, value = "\n".join(map(_words, paragraphs)), cell.get(_OFFICE + "value")
    if cell.get(_TABLE + "formula"):
        if re.match(r"#[A-Z]|Err:\d", shown):  # some versions give an error the value 0
            return text(shown) if shown[0] == "#" else "#VALUE!"
        if not (paragraphs or any(local(key).endswith("value") for key in cell.attrib)):
            return UNSAVED
    if value and kind == "percentage":
        return formatted(PERCENT, float(value))
    if value and kind == "float" and re.fullmatch(r"-?[0.,]+\s*%", shown):
        # When zero is shown, only the cell's type reveals that the % does not scale the value.
        return formatted(NumberFormat("%"), float(value))
    if value and kind in ("float", "currency"):
        return as_shown(float(value), shown)
    if kind in ("date", "time"):  # as shown, "1.5" could be the first of May
        return text(cell.get(f"{_OFFICE}{kind}-value", "").replace("T", " ", kind == "date"))
    return text(shown or cell.get(_OFFICE + "string-value", ""))


def _words(element: Element) -> str:
    if local(element.tag) in ("s", "tab", "line-break"):
        return " "
    words = element.text or ""
    return words + "".join(_words(e) + (e.tail or "") for e in element) if len(element) else words
