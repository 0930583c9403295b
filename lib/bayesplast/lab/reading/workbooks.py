"""Excel and OpenDocument workbooks, through calamine."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from ..errors import FileError
from .sheets import MAX_MEGABYTES, Row, Sheet

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MAX_CELLS = 20_000_000


def open_workbook(path: Path) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    with _damage_reported():
        if zipfile.is_zipfile(path):
            _check_unpacked_size(path)
        with path.open("rb") as file:  # by content, because the extension may be any
            book = CalamineWorkbook.from_filelike(file)
        contents = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
    return [
        Sheet(f'workbook, sheet "{name}"', partial(_rows, content), name)
        for name, content in contents.items()
        if content.start
    ]


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (FileError, KeyboardInterrupt):
        raise
    except BaseException as error:  # calamine's panics are no Exception
        raise FileError(
            "it is an archive, or a damaged or locked workbook: save the test as CSV or xlsx."
        ) from error


def _check_unpacked_size(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_MEGABYTES * 1e6:
            raise FileError(f"it unpacks to over {MAX_MEGABYTES} MB: save the test's sheet as CSV.")
        sheets = (name for name in archive.namelist() if "worksheets/" in name)
        if sum(_cells_spanned(archive.read(name)) for name in sheets) > _MAX_CELLS:
            raise FileError(
                f"its sheets span over {_MAX_CELLS:,} cells: delete stray cells far from the table."
            )


def _cells_spanned(xml: bytes) -> int:
    """Calamine fills the whole rectangle, so one far-off cell could take all memory."""
    columns = set(re.findall(rb' r="([A-Z]{1,3})\d', xml)) or {b"A"}
    width = max(sum((c - 64) * 26**i for i, c in enumerate(name[::-1])) for name in columns)
    last = re.match(rb' r="[A-Z]*(\d{1,10})', xml[xml.rfind(b' r="') :])
    return width * int(last[1]) if last else 0


def _rows(content: Any) -> Iterator[Row]:
    margin = [""] * content.start[1]
    with _damage_reported():
        rows = content.iter_rows()
    for row in rows:
        yield margin + [cell if type(cell) is str else _text(cell) for cell in row]


def _text(cell: object) -> str:
    """An exponent keeps 1.234 from ever being taken for a grouped 1234."""
    text = str(cell)
    if type(cell) is not float or "e" in text:
        return text
    return text[:-2] if text.endswith(".0") else text + "e0"
