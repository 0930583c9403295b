"""Factors in labels, such as 10^3, ×1000, /100 or "thousands", and what each may mean."""

import re
from typing import NamedTuple

from .vocabulary import fold

_WORDS = {
    word: value
    for words, value in {
        "thousand thousands tausend milliers miles migliaia milhares тыс": 1e3,
        "million millions millionen millones milioni млн": 1e6,
        "hundredths hundertstel centiemes": 1e-2,
        "thousandths tausendstel milliemes milesimas millesimi": 1e-3,
        "millionths": 1e-6,
    }.items()
    for word in words.split()
}
_NUMBER = r"\d+(?:[.,]\d+)?"
_EXPONENT = r"(?:[({][-+]?\d\d?[)}]|[-+]?\d\d?)"
_POWER = rf"10 ?\^ ?{_EXPONENT}|1(?:0|[.,]0+)?e[-+]?\d\d?"
_ROUND = r"1(?:[, ]?000)+|0?[.,]0*1"  # 10 and 100 are more often a load cell's range or a gauge
_WORD = rf"(?:in )?(?:{'|'.join(_WORDS)})\b\.?(?: (?:of|de|di)\b(?: an?\b)?)?"
_SCALE = rf"(?:1/10+|{_POWER}|10-\d|e-0?\d|{_ROUND}|{_WORD})(?![\d.,])"
_SIGN = r"(?P<sign>[x×*·/÷])"
_END = r"(?![^\W_]|[.,]\d| ?(?:1?/ ?s|s\^?-1)\b)"  # neither part of a word nor a rate

_BEFORE_UNIT = re.compile(rf"{_SIGN}? ?(?P<number>{_SCALE}) ?[x×*·]?")
_AFTER_UNIT = re.compile(rf"(?:{_SIGN} ?|[ ,(\[]+(?={_SCALE}$))(?P<number>{_SCALE}|{_NUMBER})$")
_IN_BRACKETS = re.compile(rf"(?<=[(\[]){_SIGN}? ?(?P<number>{_SCALE})(?=[)\]])")
_SIGNED = re.compile(rf"(?<!\d)(?!\Bx){_SIGN} ?(?P<number>{_SCALE}|100?){_END}")
_UNSIGNED = re.compile(
    rf"(?<![^\s_])(?P<number>10\^{_EXPONENT}|1e[-+]\d+|(?:1e|e\+)0?[369]|1000+(?= ?[x×*])){_END}"
)
_AS_UNIT = re.compile(r"\b(?P<number>(?:10|e)-0?[2-6])$")  # a raised exponent, typed on the line
_IN_WORDS = re.compile(rf"\b(?P<number>{_WORD})")


class Factor(NamedTuple):
    """The multiplier for each way in which the text of a factor can be interpreted."""

    interpretations: tuple[float, ...]
    text: str

    @property
    def is_plain_number(self) -> bool:
        """Whether it is a bare number as in "(1000 N)", which might be a load cell's range."""
        return bool(re.fullmatch(_ROUND, self.text))


def split_factor(unit: str) -> tuple[Factor | None, str]:
    """The factor at either end of a unit's text, and the rest of that text."""
    text = _spelled_out(unit)
    if match := _BEFORE_UNIT.match(text):
        rest = text[match.end() :].strip()
        # "10^3 psi" is a unit of its own, like ksi.
        return _factor(match, either_way=bool(match["sign"]) or not rest), rest
    if match := _AFTER_UNIT.search(text):
        return _factor(match), text[: match.start()].strip(" ,([")
    return None, text


def is_factor(text: str) -> bool:
    """Whether ``text`` is a factor and nothing else."""
    factor, rest = split_factor(text.strip("()[] "))
    return bool(factor) and not rest


def factor_in_name(name: str, has_unit: bool) -> Factor | None:
    """A possible factor in a name, outside its unit.

    One of its interpretations is always 1, because X10 can be a steel grade and 1e-3 a strain rate.
    """
    text = _spelled_out(name)
    match = _SIGNED.search(text) or _IN_WORDS.search(text) or _IN_BRACKETS.search(text)
    match = match or (None if has_unit else _AS_UNIT.search(text)) or _UNSIGNED.search(text)
    factor = _factor(match) if match else None
    return factor and factor._replace(interpretations=(1, *factor.interpretations))


def _factor(match: re.Match[str], either_way: bool = True) -> Factor | None:
    """The factor that a match spells.

    With ``either_way``, its reciprocal is a second interpretation, because both "strain × 10³" and
    "strain × 10⁻³" are used for thousandths.
    """
    value = _value(match["number"])
    if value in (0, 1):
        return None
    value = 1 / value if match[0].startswith(("/", "÷")) else value
    return Factor((value, 1 / value) if either_way else (value,), match[0].strip())


def _value(text: str) -> float:
    if words := [word for word in re.findall(r"\w+", text) if word in _WORDS]:
        return _WORDS[words[0]]
    if power := re.search(r"(?:[e^] ?[({]?|(?=-))([-+]?\d+)", text):
        return 10.0 ** int(power[1])
    if text.startswith("1/"):
        return 1 / int(text[2:])
    if re.fullmatch(r"1([, ]000)+", text):
        return float(re.sub(r"\D", "", text))
    return float(text.replace(",", "."))


def _spelled_out(text: str) -> str:
    """The text in lower case without accents, and with every power written with ^."""
    return fold(re.sub(r"\*\*|(?=[⁺⁻⁰¹²³⁴-⁹])(?<![⁺⁻⁰¹²³⁴-⁹])", "^", text)).replace("−", "-")
