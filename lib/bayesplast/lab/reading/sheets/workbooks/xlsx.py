"""Office Open XML workbooks, through openpyxl, which gives each cell's format."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from itertools import repeat
from pathlib import Path
from typing import IO, Any
from zipfile import ZipFile

import openpyxl
from openpyxl.cell.read_only import EMPTY_CELL
from openpyxl.chartsheet import Chartsheet
from openpyxl.styles import is_date_format
from openpyxl.utils.datetime import MAC_EPOCH, to_excel
from openpyxl.utils.escape import unescape
from openpyxl.xml.constants import REL_NS, SHEET_MAIN_NS

from ....errors import FileError
from ..sheet import UNSAVED, Row
from .cells import excel_format, text
from .survey import Survey, survey
from .tabs import MAX_CELLS, Book, Tab, place, too_large
from .unformatted import read_unformatted, refuse_false_date

# openpyxl fills a row up to its last cell, even an empty one. Such filling is cheap, but not free.
_MOST_FILLING = 10 * MAX_CELLS
_STRICT_NAMES = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": SHEET_MAIN_NS.encode(),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": REL_NS.encode(),
    b' conformance="strict"': b"",
    b' dateCompatibility="0"': b"",
}


def read_xlsx(path: Path, archive: ZipFile) -> Book:
    found = survey(archive)
    try:
        with _as_transitional(archive) if found.strict else path.open("rb") as file, _quiet():
            return _read(file, found)
    except (FileError, MemoryError):
        raise
    except Exception:  # openpyxl objects to much that instruments write and Excel accepts
        return read_unformatted(path, found.area, found.codes)


def _as_transitional(archive: ZipFile) -> IO[bytes]:
    """Strict OOXML has the same cells and formats under other namespaces."""
    file = io.BytesIO()
    with ZipFile(file, "w") as copy:
        for name in archive.namelist():
            content = archive.read(name)
            for strict, usual in _STRICT_NAMES.items():
                content = content.replace(strict, usual)
            copy.writestr(name, content)
    return file


@contextmanager
def _quiet() -> Iterator[None]:
    """Silence openpyxl, which prints some errors and warns of features that it cannot save."""
    with warnings.catch_warnings(action="ignore"), redirect_stdout(io.StringIO()):
        yield


def _read(file: IO[bytes], found: Survey) -> Book:
    saved = _load(file, data_only=True)
    formulas = _load(file, data_only=False) if found.has_unsaved else None
    # openpyxl mistakes even the format 0.0 MPa for a date. With the 1904 epoch, such dates can be
    # converted back to the original numbers.
    from_1904, saved.epoch = saved.epoch == MAC_EPOCH, MAC_EPOCH
    book, values, filling = Book(), 0, 0
    for name in saved.sheetnames:
        tab, written = Tab(book), _rows(formulas[name]) if formulas else repeat(())
        for i, (cells, sources) in enumerate(zip(_rows(saved[name]), written, strict=False)):
            filled = [c for c in cells if c is not EMPTY_CELL and c.value is not None]
            row = _row(filled, from_1904)
            for j in _unsaved(cells, sources, found):
                place(row, j, UNSAVED)
            tab.put(i, row)
            values, filling = values + len(filled), filling + len(cells)
            if filling > _MOST_FILLING:
                raise too_large(f"{_MOST_FILLING:,} empty cells")
        book.add(tab, name, saved[name].sheet_state == "visible")
    if values != found.values or not book.tabs:
        raise ValueError("openpyxl passes over sheets and cells that are out of their place")
    return book


def _load(file: IO[bytes], data_only: bool) -> Any:
    return openpyxl.load_workbook(file, read_only=True, data_only=data_only, keep_links=False)


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    if not isinstance(sheet, Chartsheet):
        sheet.reset_dimensions()  # or one far-away cell would widen every row
        yield from sheet.iter_rows()


def _row(cells: list[Any], from_1904: bool) -> Row:
    row: Row = []
    for cell in cells:
        place(row, cell.column - 1, _cell(cell, from_1904))
    return row


def _cell(cell: Any, from_1904: bool) -> str:
    value = cell.value
    if value == "#VALUE!":  # what openpyxl makes of a number that is too large for a date
        refuse_false_date(cell.number_format)
    if cell.data_type not in ("n", "d"):
        return text(unescape(str(value)))
    if cell.data_type == "d":
        if not is_date_format(cell.number_format):  # written as a date, not as a count of days
            return str(value)
        value = to_excel(value, MAC_EPOCH)
    return excel_format(cell.number_format, cell.style_array.numFmtId, from_1904)(float(value))


def _unsaved(cells: tuple[Any, ...], sources: tuple[Any, ...], found: Survey) -> Iterator[int]:
    """The columns of the formulas whose results the file does not hold."""
    for j, (cell, source) in enumerate(zip(cells, sources, strict=False)):
        if source.data_type != "f" or (cell.data_type == "str" and "empty text" in found.results):
            continue
        if cell.value is None or found.has_placeholders:
            yield j
