"""Excel's binary workbooks up to 2003, through xlrd, which hides chart tabs and formulas."""

import io
import struct
from collections.abc import Iterator
from pathlib import Path

import xlrd
from xlrd.biffh import unpack_string, unpack_unicode

from ..sheet import UNSAVED, Row
from .cells import Writer, excel_format, numeral, text
from .tabs import Book, Tab, place

_FORMULA, _END, _TAB, _START = 0x06, 0x0A, 0x85, 0x809
_WORKSHEET, _MACROS_MODULE = 0, 6
_EXCEL_5, _EXCEL_97 = 50, 80  # the versions that brought tabs, and Unicode
_HIDDEN, _CALCULATE_ON_OPENING = 0b11, 0b10
_NO_TEXT, _ZERO = b"\x03\0\0\0\0\0\xff\xff", bytes(8)


def read_xls(path: Path, encoding: str | None) -> Book:
    source = xlrd.open_workbook(
        file_contents=path.read_bytes(),
        logfile=io.StringIO(),
        encoding_override=encoding,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,  # otherwise xlrd refuses the normal output of some writers
    )
    codes = {key: entry.format_str for key, entry in source.format_map.items()}
    formats = {
        i: excel_format(codes.get(style.format_key), style.format_key, bool(source.datemode))
        for i, style in enumerate(source.xf_list)
    }
    book, worksheets = Book(), iter(range(source.nsheets))
    for name, shown, kind, start in _tabs(source):
        tab = Tab(book)
        if kind == _WORKSHEET:
            sheet = source.sheet_by_index(next(worksheets))
            _fill(tab, sheet, formats, _unsaved(source, start))
            source.unload_sheet(sheet.number)
        if kind != _MACROS_MODULE:
            book.add(tab, name, shown)
    return book


def _fill(
    tab: Tab, sheet: xlrd.sheet.Sheet, formats: dict[int, Writer], unsaved: dict[int, list[int]]
) -> None:
    for i in range(sheet.nrows):
        row = _row(sheet, i, formats)
        for j in unsaved.get(i, ()):
            place(row, j, UNSAVED)
        tab.put(i, row)


def _row(sheet: xlrd.sheet.Sheet, i: int, formats: dict[int, Writer]) -> Row:
    row: Row = []
    kinds = bytes(sheet.row_types(i)).rstrip(bytes([xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK]))
    for j, (kind, value) in enumerate(zip(kinds, sheet.row_values(i), strict=False)):
        if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            place(row, j, formats.get(sheet.cell_xf_index(i, j), numeral)(float(value)))
        elif kind == xlrd.XL_CELL_ERROR:
            place(row, j, xlrd.error_text_from_code.get(value, "#VALUE!"))
        elif kind == xlrd.XL_CELL_BOOLEAN:
            place(row, j, str(bool(value)))
        elif value:
            place(row, j, text(value))
    return row


def _tabs(source: xlrd.Book) -> Iterator[tuple[str, bool, int, int | None]]:
    """Each tab's name, whether it is shown, its kind, and where its records start."""
    if source.biff_version < _EXCEL_5:
        yield from ((name, True, _WORKSHEET, None) for name in source.sheet_names())
        return
    for record in _records(source, 0, _TAB):
        start, state, kind = struct.unpack_from("<iBB", record)
        if source.biff_version < _EXCEL_97:
            name = unpack_string(record, 6, source.encoding, lenlen=1)
        else:
            name = unpack_unicode(record, 6, lenlen=1)
        yield name, not state & _HIDDEN, kind, start


def _unsaved(source: xlrd.Book, start: int | None) -> dict[int, list[int]]:
    """The columns of the formulas in each row, if all their results are placeholders."""
    columns: dict[int, list[int]] = {}
    for record in _records(source, start, _FORMULA) if start is not None else ():
        i, j, _, result, flags = struct.unpack_from("<3H8sH", record)
        tokens = record[22:]
        # A formula with "" in it, or a shared one, may truly give no text.
        no_text = result == _NO_TEXT and b"\x17\0\0" not in tokens and tokens[:1] != b"\x01"
        if not (no_text or (result == _ZERO and flags & _CALCULATE_ON_OPENING)):
            return {}
        columns.setdefault(i, []).append(j)
    return columns


def _records(source: xlrd.Book, start: int, wanted: int) -> Iterator[bytes]:
    """Records of one kind, up to the end of the part at ``start``, in which charts may nest."""
    position, depth = source.base + start, 0
    while True:
        kind, size = struct.unpack_from("<HH", source.mem, position)
        position += 4 + size
        if kind == wanted:
            yield source.mem[position - size : position]
        depth += (kind == _START) - (kind == _END)
        if depth <= 0:
            return
