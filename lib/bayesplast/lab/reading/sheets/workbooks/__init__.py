"""Read the visible sheets and cells of every kind of workbook.

Each reader is imported only when it is needed.
"""

import re
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from ....errors import FileError
from ..sheet import MAX_MEGABYTES, Sheet
from .tabs import Book

_XLS = re.compile(rb"\xd0\xcf\x11\xe0|\x09[\x00\x02\x04\x08][\x04\x06\x08\x10]\x00")


def open_workbook(path: Path, head: bytes, encoding: str | None) -> list[Sheet] | None:
    """The sheets of a zipped workbook or an xls; None if a file that starts so is neither."""
    if head.startswith(b"PK\x03\x04"):
        return _sheets(partial(_read_archive, path))
    if _XLS.match(head):
        from .xls import read_xls

        return _sheets(partial(read_xls, path, encoding))
    return None


def open_markup(path: Path, head: str, encoding: str) -> list[Sheet] | None:
    """The sheets of HTML or Excel 2003 XML; None if text that starts with ``head`` is neither."""
    if not re.match(r"\s*<", head):
        return None
    if re.search(r"<(\w+:)?Workbook\b[^<>]*office:spreadsheet", head):
        from .xml2003 import read_xml2003

        return _sheets(partial(read_xml2003, path, encoding))
    if re.search(r"(?i)<frameset\b", head):
        raise FileError("it is a web page whose sheets lie in other files: save it as xlsx or CSV.")
    if re.search(r"(?i)<t[dh][\s>]", head):
        from .html import read_html

        return _sheets(partial(read_html, path, encoding))
    return None


def _sheets(read: Callable[[], Book]) -> list[Sheet]:
    try:
        book = read()
    except (FileError, MemoryError, ImportError):
        raise
    except Exception as error:  # the libraries raise all kinds of error for a damaged file
        raise FileError(
            "it is an archive, or a damaged or locked workbook: save the test as CSV or xlsx."
        ) from error
    return book.sheets()


def _read_archive(path: Path) -> Book:
    with zipfile.ZipFile(path) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_MEGABYTES * 1e6:
            raise FileError(f"it unpacks to over {MAX_MEGABYTES} MB: save the test's sheet as CSV.")
        names = [name.lower() for name in archive.namelist()]
        if "content.xml" in names:
            from .ods import read_ods

            return read_ods(archive)
        if any(name.endswith("workbook.bin") for name in names):
            from .xlsb import read_xlsb

            return read_xlsb(path, archive)
        from .xlsx import read_xlsx

        return read_xlsx(path, archive)
