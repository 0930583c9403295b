"""Workbooks that only python-calamine reads. It gives the cells' values, but not their formats."""

from collections.abc import Collection, Iterable
from pathlib import Path

from openpyxl.styles import is_date_format
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ....errors import FileError, printable
from ..numerals import PLAIN
from ..sheet import Row
from .cells import is_date, number_format, numeral, text
from .tabs import MAX_CELLS, Book, Tab, place, too_large


def read_unformatted(path: Path, area: int, codes: Collection[str]) -> Book:
    """``area`` is the largest sheet's, in cells, and ``codes`` are the workbook's formats."""
    if area > MAX_CELLS:  # calamine sets memory aside for each, filled or not
        raise too_large(f"{MAX_CELLS:,} cells")
    for code in codes:
        refuse_false_date(code)
    try:
        book = _read(path)
    except BaseException as error:
        if type(error).__name__ == "PanicException":  # a Rust panic, whose class cannot be imported
            raise ValueError("calamine gave up") from error
        raise
    book.warnings = _lost_formats(codes)
    return book


def refuse_false_date(code: str) -> None:
    """Refuse a format such as 0.0 MPa, which the libraries mistake for a date, losing numbers."""
    if is_date_format(code) and not is_date(code):
        raise FileError(
            f'its cell format "{printable(code, 40)}" cannot be read: put the unit in quotation '
            "marks, or save the sheet as CSV."
        )


def _read(path: Path) -> Book:
    book = Book()
    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as source:
        for sheet in source.sheets_metadata:
            tab = Tab(book)
            if sheet.typ == SheetTypeEnum.WorkSheet:
                rows = source.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                for i, values in enumerate(rows):
                    tab.put(i, _row(values))
            book.add(tab, sheet.name, sheet.visible == SheetVisibleEnum.Visible)
    return book


def _row(values: Iterable[object]) -> Row:
    row: Row = []
    for j, value in enumerate(values):
        if isinstance(value, int | float) and not isinstance(value, bool):
            place(row, j, numeral(float(value)))
        elif value != "":
            place(row, j, text(str(value)))
    return row


def _lost_formats(codes: Iterable[str]) -> tuple[str, ...]:
    informative = sorted(
        code for code in codes if not is_date(code) and number_format(code) != PLAIN
    )
    if not informative:
        return ()
    return (
        f"The cell formats {printable(', '.join(informative), 80)} could not be applied, so the "
        "stored numbers were used: check the units, or save the workbook as xlsx from Excel.",
    )
