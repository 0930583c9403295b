"""Open a file, and choose the sheet that holds its curve."""

from contextlib import suppress
from itertools import islice
from pathlib import Path

from ..errors import FileError, printable
from .columns import holds_a_curve
from .delimited import open_text
from .layout import Layout, find_layout
from .sheets import MAX_MEGABYTES, Row, Sheet
from .workbooks import SIGNATURES, open_workbook

_LONGEST_NOTES = 200


def open_file(path: Path) -> list[Sheet]:
    size = path.stat().st_size
    if not path.is_file():
        raise FileError("it is a folder or a device, not a file: name the test files themselves.")
    if size > MAX_MEGABYTES * 1e6:
        raise FileError(
            f"it is over the limit of {MAX_MEGABYTES} MB: export fewer rows or columns."
        )
    with path.open("rb") as file:
        return open_workbook(path) if file.read(4) in SIGNATURES else [open_text(path)]


def choose_sheet(
    sheets: list[Sheet], wish: str | int | None
) -> tuple[Layout, list[Row], list[str]]:
    """The first sheet with a curve, the rows of the sheets without one, and any warning."""
    everything = sheets
    names = ", ".join(f'{i} "{sheet.name}"' for i, sheet in enumerate(sheets, 1))
    if wish is not None and sheets and sheets[0].name:
        numbered = [sheet for i, sheet in enumerate(sheets, 1) if str(i) == str(wish)]
        sheets = [sheet for sheet in sheets if sheet.name == str(wish)] or numbered
        if not sheets:
            raise FileError(f'--sheet "{wish}" names no sheet with contents. They are {names}.')
    layouts, failure = [], FileError("it is empty: export the test again.")
    for sheet in sheets:
        try:
            layouts.append(find_layout(sheet))
        except FileError as error:
            failure = error
    if not layouts:
        raise failure
    layouts = [layout for layout in layouts if holds_a_curve(layout.columns)] or layouts
    longest = max(layout.size for layout in layouts)
    first, *others = (layout for layout in layouts if 10 * layout.size >= longest)
    note = f'Sheet "{first.sheet.name}" was read. Choose another with --sheet: {names}.'
    elsewhere = [row for sheet in everything if sheet is not first.sheet for row in _notes(sheet)]
    return first, elsewhere, [printable(note)] if others else []


def _notes(sheet: Sheet) -> list[Row]:
    """Another curve's sheet describes another specimen, and a long sheet is no list of sizes."""
    rows = list(islice(sheet.rows(), _LONGEST_NOTES + 1))
    with suppress(FileError):
        if len(rows) > _LONGEST_NOTES or holds_a_curve(find_layout(sheet).columns):
            return []
    return [*rows, []]
