"""Excel's binary workbooks since 2007: what must be known before calamine reads one."""

import struct
from collections.abc import Iterator
from pathlib import Path
from zipfile import ZipFile

from .tabs import Book
from .unformatted import read_unformatted

# The kinds of record. Those of filled cells start with the column.
_ROW, _FILLED_CELLS, _FORMAT, _STYLE = 0, range(2, 12), 44, 47
_BUILT_IN = {9: "0%", 10: "0.00%"}
_SHEET_START = b"\x81\x01"


def read_xlsb(path: Path, archive: ZipFile) -> Book:
    area, codes = 0, set()
    for name in archive.namelist():
        content = archive.read(name)
        if content.startswith(_SHEET_START):
            area = max(area, _area(content))
        elif name.lower().endswith("styles.bin"):
            codes = _format_codes(content)
    return read_unformatted(path, area, codes)


def _area(sheet: bytes) -> int:
    """The number of cells from A1 to the last filled row and column."""
    line = height = width = 0
    for kind, record in _records(sheet):
        if kind == _ROW:
            line = struct.unpack_from("<I", record)[0] + 1
        elif kind in _FILLED_CELLS:
            height, width = (
                max(height, line, 1),
                max(width, struct.unpack_from("<I", record)[0] + 1),
            )
    return height * width


def _format_codes(styles: bytes) -> set[str]:
    codes, used = dict(_BUILT_IN), set()
    for kind, record in _records(styles):
        if kind == _FORMAT:
            key, length = struct.unpack_from("<HI", record)
            codes[key] = record[6 : 6 + 2 * length].decode("utf-16-le")
        elif kind == _STYLE:
            parent, key = struct.unpack_from("<HH", record)
            if parent != 0xFFFF:  # a style without a parent is a named style, not that of a cell
                used.add(key)
    return {codes[key] for key in used & codes.keys()}


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    position = 0
    while position < len(part):
        kind, position = _integer(part, position)
        size, position = _integer(part, position)
        if position + size > len(part):
            raise ValueError("a record is cut short")
        yield kind, part[position : position + size]
        position += size


def _integer(part: bytes, position: int) -> tuple[int, int]:
    """A number of up to four bytes, each with seven bits and a flag that another follows."""
    value = 0
    for i in range(4):
        value |= (part[position + i] & 0x7F) << 7 * i
        if part[position + i] < 0x80:
            break
    return value, position + i + 1
