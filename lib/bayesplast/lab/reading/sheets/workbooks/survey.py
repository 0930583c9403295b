"""Check the size and contents of an xlsx first, because no library limits its own memory use."""

import re
from dataclasses import dataclass, field
from typing import IO
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils import coordinate_to_tuple

from .markup import BLOCK, check_length, children, elements, local, open_part
from .tabs import MAX_CELLS, MAX_COLUMNS, too_large

_MOST_ITEMS = 4_000_000  # rows or strings; each costs memory, even if it is empty
_MOST_STYLES = 1 << 17  # in any one list; twice what Excel allows itself
_STYLE_LISTS = {
    "numFmts",
    "fonts",
    "fills",
    "borders",
    "cellStyleXfs",
    "cellXfs",
    "cellStyles",
    "dxfs",
}
_READ_WHOLE = re.compile(r"(?i)\.rels$|^docProps/|content_types")
_ROOT = re.compile(r"<(?:[\w.-]+:)?(worksheet|sst|styleSheet|workbook)[\s>][^<]*")
_STRICT = "http://purl.oclc.org/ooxml/"


@dataclass
class Survey:
    strict: bool = False
    cells: int = 0  # all stored cells, including those that have only a style
    values: int = 0  # the cells that hold a value
    area: int = 0  # of the largest sheet, from A1 to its last filled row and column
    codes: set[str] = field(default_factory=set)  # the number formats of the cells' styles
    results: set[str] = field(default_factory=set)  # the kinds of result that its formulas have
    asks_to_calculate: bool = False

    @property
    def has_placeholders(self) -> bool:
        """Whether all formula results are placeholders.

        A program that cannot calculate writes 0 for every formula, and asks Excel to recalculate.
        """
        return self.asks_to_calculate and self.results & {"zero", "other"} == {"zero"}

    @property
    def has_unsaved(self) -> bool:
        return self.has_placeholders or "missing" in self.results


def survey(archive: ZipFile) -> Survey:
    found = Survey()
    readers = {"worksheet": _sheet, "sst": _strings, "styleSheet": _styles, "workbook": _settings}
    for name in archive.namelist():
        if _READ_WHOLE.search(name):
            check_length(archive.getinfo(name).file_size)
        elif name.lower().endswith(".xml"):
            with open_part(archive, name) as part:
                root = _ROOT.search(part.read(BLOCK))
            if root:
                found.strict |= _STRICT in root[0]
                readers[root[1]](open_part(archive, name), found)
    return found


def _sheet(file: IO[str], found: Survey) -> None:
    line = height = width = 0
    for count, (_, row) in enumerate(elements(file, {"row"})):
        line, column = int(float(row.get("r", line + 1))), 0
        _check_count(max(count, line))
        found.cells += len(row)
        if found.cells > MAX_CELLS:
            raise too_large(f"{MAX_CELLS:,} cells")
        for cell in row:
            place = cell.get("r", "").replace("$", "")
            own_line, column = coordinate_to_tuple(place) if place else (line, column + 1)
            if column > MAX_COLUMNS:
                raise too_large(f"{MAX_COLUMNS:,} columns")
            if len(cell):
                height, width = max(height, own_line), max(width, column)
                _note_cell(cell, found)
    found.area = max(found.area, height * width)


def _note_cell(cell: Element, found: Survey) -> None:
    parts = {local(part.tag): part.text or "" for part in cell}
    value = parts.get("v")
    found.values += bool(value) or "is" in parts
    if "f" in parts and value:
        found.results.add("zero" if value == "0" else "other")
    elif "f" in parts and value == "" and cell.get("t") == "str":
        found.results.add("empty text")
    elif "f" in parts:
        found.results.add("missing")


def _strings(file: IO[str], _: Survey) -> None:
    for count, _item in enumerate(elements(file, {"si"})):
        _check_count(count)


def _styles(file: IO[str], found: Survey) -> None:
    codes = dict(BUILTIN_FORMATS)
    for name, element in elements(file, _STYLE_LISTS):
        if len(element) > _MOST_STYLES:
            raise too_large(f"{_MOST_STYLES:,} styles")
        if name == "numFmts":
            codes |= {int(f.get("numFmtId", 0)): f.get("formatCode", "") for f in element}
        elif name == "cellXfs":
            used = {int(style.get("numFmtId", 0)) for style in children(element, "xf")}
            found.codes = {codes.get(key, "") for key in used}


def _settings(file: IO[str], found: Survey) -> None:
    for _, element in elements(file, {"calcPr"}):
        found.asks_to_calculate = element.get("fullCalcOnLoad") in ("1", "true")


def _check_count(count: int) -> None:
    if count > _MOST_ITEMS:
        raise too_large(f"{_MOST_ITEMS:,} rows or different texts")
