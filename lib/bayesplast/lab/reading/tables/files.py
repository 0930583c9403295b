"""Which sheets of a file hold curves, and what the others say about the specimens."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import NamedTuple

from ...errors import FileError
from ..labels.columns import holds_a_curve
from ..sheets.sheet import UNSAVED, Row, Sheet
from .layout import LONGEST_NOTES, ROWS_OF_A_TEST, Layout, find_layout

_SHARE_OF_A_CURVE = 0.1  # the tests of a series differ less than tenfold in their rows
UNSAVED_ADVICE = "it has formulas with no saved value: open the workbook, save it, and try again."


class Choice(NamedTuple):
    layouts: list[Layout]  # of the sheets with a curve, or of the one that was requested
    notes: list[Row]  # the rows of the sheets without a curve
    curves: list[str]  # the names of all sheets with a curve


def choose_sheets(sheets: list[Sheet], requested: str | int | None) -> Choice:
    layouts, failures = _layouts(sheets)
    curves = [i for i in layouts if holds_a_curve(layouts[i].columns)]
    chosen = curves or list(layouts)
    if requested is not None and sheets and sheets[0].name:
        chosen = _requested_sheets(sheets, str(requested))
    if not chosen or chosen[0] in failures:
        filled = chosen or [i for i in failures if _has_contents(sheets[i])]
        raise failures[filled[-1]] if filled else FileError("it is empty: export the test again.")
    longest = max((layouts[i] for i in chosen), key=lambda layout: layout.size)
    chosen = [i for i in chosen if not _is_table_of_results(layouts[i], longest)]
    others = [sheet for i, sheet in enumerate(sheets) if i not in curves and i not in chosen]
    notes = [row for sheet in others for row in _notes(sheet)]
    used = [layouts[i] for i in (chosen if curves else chosen[:1])]
    return Choice(used, notes, [sheets[i].name for i in curves])


@contextmanager
def unsaved_formulas_named(sheet: Sheet) -> Iterator[None]:
    """If a sheet has formulas without saved values, report them as the cause of any failure."""
    try:
        yield
    except FileError:
        if sheet.name and any(UNSAVED in row for row in sheet.rows()):
            raise FileError(UNSAVED_ADVICE) from None
        raise


def _layouts(sheets: list[Sheet]) -> tuple[dict[int, Layout], dict[int, FileError]]:
    """By each sheet's index, its layout or why it has none."""
    layouts, failures = {}, {}
    for i, sheet in enumerate(sheets):
        try:
            with unsaved_formulas_named(sheet):
                layouts[i] = find_layout(sheet)
        except FileError as error:
            failures[i] = error
    return layouts, failures


def _requested_sheets(sheets: list[Sheet], requested: str) -> list[int]:
    """The sheets that ``--sheet`` selects, by name or else by number."""
    named = [i for i, sheet in enumerate(sheets) if sheet.name == requested]
    named = named or [i for i in range(len(sheets)) if str(i + 1) == requested]
    if not named or not _has_contents(sheets[named[0]]):
        names = ", ".join(f'{i} "{sheet.name}"' for i, sheet in enumerate(sheets, 1))
        raise FileError(f'--sheet "{requested}" names no sheet with contents. They are {names}.')
    return named


def _is_table_of_results(layout: Layout, longest: Layout) -> bool:
    """Whether a table is far shorter than the longest curve, and has other column names."""
    is_short = layout.size < min(_SHARE_OF_A_CURVE * longest.size, ROWS_OF_A_TEST)
    return is_short and layout.columns != longest.columns


def _has_contents(sheet: Sheet) -> bool:
    return any(map(any, sheet.rows()))


def _notes(sheet: Sheet) -> list[Row]:
    """A sheet's rows as notes, or nothing if it is too long to be a list of sizes."""
    rows = list(islice(sheet.rows(), LONGEST_NOTES + 1))
    return [] if len(rows) > LONGEST_NOTES else [*rows, []]
