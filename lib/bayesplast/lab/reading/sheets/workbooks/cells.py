"""The text that stands for a cell: its stored value, and what its format says of the unit."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import lru_cache, partial

from ..numerals import FORMAT_MARK, PLAIN, NumberFormat, is_number, number
from .tabs import SEPARATOR

Writer = Callable[[float], str]

PERCENT = NumberFormat("%", 2)
_LONGEST_TEXT = 2000  # no label is longer
_BUILT_IN = dict.fromkeys([9, 10], "0%")
_BUILT_IN |= dict.fromkeys([*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)], "d")
_DAYS_TO_1904 = 1462
# Quoted and escaped text, padding, and colours, conditions or locales.
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[(?![hms]+\])[^\[\]]*\]', re.IGNORECASE)
_SECTION = re.compile(r'(?:"[^"]*"|[\\_*].|[^;])+')
_DIGITS = re.compile(r"general|standard|[0#?][0#?.,]*(?:e[-+][0#]+)?", re.IGNORECASE)
_SHOWN = re.compile(r"(.*?)([.,]?\d(?:[\d.,'’]|\s(?=\d{3}))*(?:[eE][-+]?\d+)?)(.*)", re.DOTALL)


def text(value: str) -> str:
    return value[:_LONGEST_TEXT].replace(SEPARATOR, " ").replace(FORMAT_MARK, " ")


def numeral(value: float) -> str:
    """A number as text. "e0" is appended so that 1.234 cannot be read as a grouped 1234."""
    digits = repr(value)
    if "e" in digits or "n" in digits:  # nan and inf
        return digits
    return digits[:-2] if digits[-2:] == ".0" else digits + "e0"


def formatted(form: NumberFormat, value: float) -> str:
    if form == PLAIN:
        return numeral(value)
    return FORMAT_MARK.join([numeral(value), form.text, str(form.power)])


def as_shown(value: float, shown: str) -> str:
    """A number as text, with its format inferred from the rounded text that the cell shows."""
    if is_number(shown) and "%" not in shown:  # a shortcut for the great majority of cells
        return numeral(value)
    return formatted(shown_format(value, shown) or PLAIN, value)


def shown_format(value: float, shown: str) -> NumberFormat | None:
    """The format that shows ``value`` so, or None if there is none."""
    if not (parts := _SHOWN.fullmatch(shown[:_LONGEST_TEXT])):
        return None
    before, digits, after = parts.groups()
    words, interpretations = _words(f"{before} {after}"), [number(digits, mark) for mark in ".,"]
    if 0 in interpretations:
        return PLAIN  # a value shown as zero does not reveal the power of ten
    for power in (0, 2) if "%" in words else (0, -3, -6) if words else (0,):
        scaled = abs(value) * 10.0**power
        # Rounding to anything but zero changes a number by no more than half of the result.
        if any(seen and abs(scaled - seen) <= seen / 2 for seen in interpretations):
            return NumberFormat(words, power)
    return None


@lru_cache(1024)
def excel_format(code: str | None, index: int = 0, from_1904: bool = False) -> Writer:
    """A function that writes a number in this format. A built-in format may have no code."""
    code = _BUILT_IN.get(index, "") if code in (None, "General") else code or ""
    if is_date(code):
        return partial(_date, _DAYS_TO_1904 if from_1904 else 0)
    return partial(formatted, number_format(code))


def is_date(code: str) -> bool:
    """Whether a format code has date or time letters, and no digits but a second's decimals."""
    symbols = re.sub(r"(s\]?)[.,]0+", r"\1", _LITERAL.sub("", _main_section(code)).lower())
    return bool(re.search("[dmyhs]", symbols)) and not _DIGITS.search(symbols)


def number_format(code: str) -> NumberFormat:
    """Parse a format code. A % multiplies by 100, and each trailing comma divides by 1,000."""
    section = _main_section(code)
    symbols = _LITERAL.sub(" ", section)
    commas = re.search(r"[0#?]\.?(,+)(?![0#?,])", symbols)
    power = 2 * symbols.count("%") - 3 * len(commas[1] if commas else "")
    # Splitting on the literals puts their two groups after each stretch of symbols.
    pieces = [piece or "" for piece in _LITERAL.split(section)]
    pieces[::3] = [_DIGITS.sub(" ", piece) for piece in pieces[::3]]
    return NumberFormat(_words("".join(pieces)), power)


def _main_section(code: str) -> str:
    """The first section that shows anything. Later ones are for negative numbers, zero and text."""
    sections = _SECTION.findall(code)
    return next((section for section in sections if _LITERAL.sub("", section).strip()), "")


def _words(beside: str) -> str:
    """The text shown beside a number, unless it is only signs, brackets or currency symbols."""
    words = " ".join(text(beside).split()).strip("-−+ ")
    return words if re.search(r'[^\W\d]|[%‰"]|10\S', words) else ""


def _date(epoch_days: int, days: float) -> str:
    """A date as text, so that a 1.5 which Excel turned into 1 May is not read as 45413."""
    try:
        moment = datetime(1899, 12, 30) + timedelta(days + epoch_days, microseconds=500)
    except (OverflowError, ValueError):
        return "#VALUE!"
    written = moment.isoformat(" ", "milliseconds").removesuffix(".000")
    day, _, time = written.partition(" ")
    return time if 0 <= days < 1 else day if time == "00:00:00" else written
