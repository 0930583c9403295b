"""Numbers as they are written in files: either decimal mark, with or without grouping."""

import re
from collections.abc import Iterable
from math import isfinite, nan
from typing import NamedTuple

# In a workbook's cell, the stored number is followed by its format's text and power of ten.
FORMAT_MARK = "\x1e"
_FORMATTED = re.compile(rf"{FORMAT_MARK}(.*){FORMAT_MARK}(-?[0-9]{{1,2}})$")
_BLANKS = {"", "nan", "na", "n/a", "n.a.", "#n/a", "#nv", "null", "none", "<na>", "\x1a"}
_TIDY = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:[0-9]+(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?"
        rf"|[1-9][0-9]{{0,2}}(?:[{group} '][0-9]{{3}})+(?:[{mark}][0-9]*)?)"
    )
    for mark, group in (".,", ",.")
}
_USUAL = re.compile(r"-?[0-9]+(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]+)?")
_TO_PYTHON = {
    ".": str.maketrans("", "", ", '"),
    ",": str.maketrans(",", ".", ". '"),
}


class NumberFormat(NamedTuple):
    """What a number's format says of its unit. A percent format is ``NumberFormat("%", 2)``."""

    text: str = ""  # shown beside the number
    power: int = 0  # the number shown is the stored one times ten to this power

    def __str__(self) -> str:
        return f"{self.text} ×1e{self.power}".strip() if self.power else self.text


PLAIN = NumberFormat()


def format_of(cell: str) -> NumberFormat:
    """The format of a number. In text, a trailing % is the only one."""
    if found := _FORMATTED.search(cell):
        return NumberFormat(found[1], int(found[2]))
    return NumberFormat("%") if "%" in cell else PLAIN


def is_blank(cell: str) -> bool:
    """Whether a cell is empty, or a usual mark for no value."""
    return cell.strip().strip("-–—").lower() in _BLANKS or is_error(cell)


def is_error(cell: str) -> bool:
    """Whether a cell is a spreadsheet's error, such as #DIV/0!."""
    return "#" in cell and bool(
        re.fullmatch(r"#(?!UNSAVED)(N/A|NV|[A-ZА-Я/0_¡¿]+[!?])", cell.strip())
    )


def number(cell: str, mark: str = "") -> float | None:
    """A cell's value: NaN if it is blank, and None if it is text.

    ``mark`` is the decimal mark to assume for an ambiguous number such as "1,234".
    """
    text, mark = _tidy(cell), mark or ("," if "," in cell else ".")
    for decimal in (mark, "," if mark == "." else "."):
        if _NUMBER[decimal].fullmatch(text):
            value = float(text.translate(_TO_PYTHON[decimal]))
            return value if isfinite(value) else None
    return nan if is_blank(cell) else None


def is_number(cell: str) -> bool:
    if _USUAL.fullmatch(cell):
        return True
    text = _tidy(cell)
    return bool(_NUMBER["."].fullmatch(text) or _NUMBER[","].fullmatch(text))


def is_text(cell: str) -> bool:
    return not (is_number(cell) or is_blank(cell))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of the majority of the unambiguous cells, or None if there are none."""
    votes = {".": 0, ",": 0}
    for text in map(_tidy, cells):
        fits = [mark for mark in votes if _NUMBER[mark].fullmatch(text)]
        if len(fits) == 1 and not text.endswith("e0"):  # a workbook's own numbers have no locale
            votes[fits[0]] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def _tidy(cell: str) -> str:
    text = cell if cell.isascii() else cell.translate(_TIDY).strip("\u200b\ufeff")
    if FORMAT_MARK in text:
        text = _FORMATTED.sub("", text)
    return text.strip().removeprefix("'").removesuffix("%").rstrip()
