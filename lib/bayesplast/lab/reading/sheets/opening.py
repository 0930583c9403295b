"""Open a file according to its content, not its extension, and return its visible sheets."""

from collections.abc import Callable
from pathlib import Path

from ...errors import FileError
from .delimited import open_text
from .encodings import check_encoding, detect_encoding
from .sheet import MAX_MEGABYTES, Sheet
from .workbooks import open_markup, open_workbook

__all__ = ["check_encoding", "open_file"]

_HEAD_BYTES = 1 << 20  # enough to hold the names of the columns, after any notes


def open_file(path: Path, encoding: str | None, familiarity: Callable[[str], int]) -> list[Sheet]:
    """A sheet for each tab that is shown, in order. Text or HTML is one sheet without a name.

    ``familiarity`` scores a label by what is known in it, and so chooses between code pages.
    """
    size = path.stat().st_size
    if not path.is_file():
        raise FileError("it is a folder or a device, not a file: name the test files themselves.")
    if size > MAX_MEGABYTES * 1e6:
        raise FileError(
            f"it is over the limit of {MAX_MEGABYTES} MB: export fewer rows or columns."
        )
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if (sheets := open_workbook(path, head, encoding)) is not None:
        return sheets
    encoding = detect_encoding(head, encoding, familiarity)
    sheets = open_markup(path, head.decode(encoding, errors="replace"), encoding)
    return [open_text(path, encoding)] if sheets is None else sheets
