"""Units, as factors to N, mm, MPa and a plain fraction."""

import re
from functools import lru_cache
from math import isclose
from typing import NamedTuple

from ..sheets.numerals import is_blank
from .factors import Factor, factor_in_name, is_factor, split_factor
from .vocabulary import CACHED_LABELS, LONGEST_LABEL, fold, meanings, normalise

_LONGEST_UNIT = 30  # characters, as in "thousandths of an inch"
_LONGEST_UNKNOWN_UNIT = 14  # longer text in a unit's place is a remark
# Where the highest value of a test, or a specimen's size, can lie.
_PLAUSIBLE = {
    "strain": (5e-4, 10),  # from a ceramic to a rubber
    "stress": (1, 1e4),  # from a rubber to a carbon fibre
    "force": (0.5, 3e6),  # from a yarn to the largest frames
    "length": (0.01, 2e3),  # from a foil to a frame's stroke
    "area": (0.01, 1e4),  # from a thin wire to the thickest bar
}


class Unit(NamedTuple):
    kind: str  # force, stress, length, strain or area; else "other" (of no use here) or "unknown"
    factor: float
    symbol: str
    alternatives: tuple[float, ...] = ()  # other factors that the label could mean
    warning: str = ""  # how an ambiguous label was interpreted
    is_plain: bool = False  # whether ``factor`` treats text such as "x10" as part of the name

    @property
    def is_filler(self) -> bool:
        """Whether it is a dash, a 1 or "none", which may only be a placeholder in an empty cell."""
        return self.symbol.lower() in ("1", "-", "–", "—", "/", "none")


def _spellings(factors: dict[str, float]) -> dict[str, float]:
    return {name: factor for names, factor in factors.items() for name in fold(names).split()}


INCH = 25.4  # in mm, by definition
POUND_FORCE, _KILOGRAM = 4.4482216152605, 9.80665  # in N, by definition
_FORCES = _spellings({
    "n newton newtons н": 1, "dan": 10, "kn кн": 1e3, "cn": 0.01,
    "lbf lb lbs pound pounds": POUND_FORCE, "kip kips klbf": 1e3 * POUND_FORCE,
    "kgf kg kp кгс": _KILOGRAM, "gf": _KILOGRAM / 1e3, "tf": 1e3 * _KILOGRAM,
})  # fmt: skip
_LENGTHS = _spellings({
    "mm мм": 1, "cm": 10,
    "m meter meters metre metres": 1e3, "µm um micron microns": 1e-3,
    'in inch inches " zoll pouce pouces pulg pulgadas pollici': INCH,
    "mil mils thou": 0.0254, "ft": 304.8, "yd": 914.4, "µin uin": 25.4e-6,
})  # fmt: skip
_STRESSES = _spellings({
    "mpa мпа": 1, "gpa": 1e3, "kpa": 1e-3, "pa pascal pascals": 1e-6,
    "psi": POUND_FORCE / INCH**2, "ksi kpsi": 1e3 * POUND_FORCE / INCH**2,
})  # fmt: skip
_STRAINS = _spellings({
    "1 - – — / fraction ratio unitless dimensionless none abs": 1,
    "% percent pct perc prozent %strain": 0.01, "‰ permille promille millistrain mε": 1e-3,
    "microstrain microstrains µε µe ue uε µstrain ustrain µeps ppm": 1e-6,
})  # fmt: skip
_OTHERS = fold("s sec secs seconds ms min h hz °c °f c k v mv volt volts j nm deg rad 1/s").split()
_PREFIXES = {"mega": 1e6, "kilo": 1e3, "milli": 1e-3, "micro": 1e-6}
_BASE_UNITS = {"strain": "", "stress": "MPa", "force": "N", "length": "mm", "area": "mm²"}
# In "Strain 1" or "Load C" the last word tells channels apart.
_CHANNEL_TAGS = ("1", "c", "k", "h", "j", "abs")
_FLAGS = ("raw", "yes", "no", "ok")  # these are short enough to be mistaken for units


@lru_cache(CACHED_LABELS)
def parse_unit(text: str) -> Unit | None:
    """The unit that the whole of ``text`` spells, with any factor; None if anything is left."""
    symbol = _unbracketed(normalise(text))
    if len(symbol) > _LONGEST_UNIT:
        return None
    spelled = re.sub(r"\b([Mm])N\b", lambda m: "megaN" if m[1] == "M" else "milliN", symbol)
    if found := _compound(fold(spelled)):
        return Unit(*found, symbol)
    factor, rest = split_factor(spelled)
    if not factor or not (found := _compound(rest or "1")) or found[0] == "other":
        return None
    warning = f'"{factor.text}" was applied as a factor.' if factor.is_plain_number else ""
    return _scaled(Unit(*found, symbol, warning=warning), factor)


def unknown_unit(text: str) -> Unit | None:
    """Text in a unit's place that looks like a unit, so that a refusal can quote it."""
    symbol = _unbracketed(text)
    if meanings(symbol) or is_blank(symbol) or symbol.lower() in _FLAGS:
        return None
    looks_like_one = re.search(r"[/^*×]|10", symbol) or re.fullmatch(r"[^\W\d]{1,3}", symbol)
    is_short = len(symbol) <= _LONGEST_UNKNOWN_UNIT
    return Unit("unknown", 1, symbol) if looks_like_one and is_short else None


@lru_cache(CACHED_LABELS)
def split_unit(label: str) -> tuple[str, Unit | None]:
    """A label's name and unit: "Load (kN)", "Load [kN]", "Load / kN", "Load in kN", "load_kN"."""
    label = normalise(label.strip()[:LONGEST_LABEL])
    for split in (_unit_in_brackets, _per_cent_anywhere, _unit_at_end):
        if found := split(label):
            name, unit = found
            return re.sub(r" (in|en|em)$", "", " ".join(name.split())), unit
    return label, None


def with_factor_of(name: str, unit: Unit | None) -> Unit | None:
    """The unit with any factor that is left in the name, as in "Strain × 1000 (in/in)"."""
    factor = factor_in_name(name, has_unit=bool(unit))
    if not factor:
        return unit
    if not unit:
        return _scaled(Unit("strain", 1, factor.text), factor)
    return _scaled(unit._replace(symbol=f"{unit.symbol}, {factor.text}"), factor)


def resolve_factor(unit: Unit, highest: float) -> Unit:
    """Keep only those interpretations of a unit's factor that make ``highest`` plausible."""
    if not unit.alternatives or unit.kind not in _PLAUSIBLE:
        return unit
    low, high = _PLAUSIBLE[unit.kind]
    fitting = [f for f in (unit.factor, *unit.alternatives) if low <= f * highest <= high]
    if not fitting:
        return Unit("unknown", 1, unit.symbol)
    if fitting[1:]:
        is_plain = unit.is_plain and fitting[0] == unit.factor
        return unit._replace(factor=fitting[0], alternatives=tuple(fitting[1:]), is_plain=is_plain)
    value = f"{highest * fitting[0]:.4g} {_BASE_UNITS[unit.kind]}".strip()
    warning = (
        f'the factor in "{unit.symbol}" can be read in several ways. '
        f"Only one is plausible, in which {highest:.4g} stands for {value}."
    )
    return Unit(unit.kind, fitting[0], unit.symbol, warning=warning)


def _scaled(unit: Unit, factor: Factor) -> Unit:
    interpretations = factor.interpretations
    if (
        len(interpretations) > 1
        and isclose(unit.factor * interpretations[-2], 1)
        and unit.kind == "strain"
    ):
        # As in "Strain × 100 (%)".
        return unit._replace(warning=f'"{factor.text}" was taken to explain the unit.')
    if len(interpretations) > 1 and any(isclose(unit.factor, r) for r in interpretations):
        interpretations = (*interpretations, 1)
    first, *alternatives = dict.fromkeys(
        f * r for f in (unit.factor, *unit.alternatives) for r in interpretations
    )
    return unit._replace(
        factor=first, alternatives=tuple(alternatives), is_plain=interpretations[0] == 1
    )


def _unbracketed(text: str) -> str:
    return text.strip().strip("()[]{}<> ")


def _compound(folded: str) -> tuple[str, float] | None:
    """The kind and factor of a unit, or of one unit over another."""
    plain = re.sub(r"[\s^]|\*\*|\.(?!\d)", "", folded.replace("−", "-"))
    plain = re.sub(r"\bsq(?:uare)?(\w+)$", r"\g<1>2", plain)
    plain = re.sub(r"[*·]?(mm|cm|m)-2$", r"/\g<1>2", plain)
    plain = re.sub(r"^(mm|cm|m|in)[*·]\1$", r"\g<1>2", plain)
    if simple := _simple(plain):
        return simple
    above, _, below = plain.partition("/")
    top, bottom = _simple(above), _simple(below)
    if not (top and bottom):
        return None
    kinds = {("force", "area"): "stress", ("length", "length"): "strain"}
    return kinds.get((top[0], bottom[0]), "other"), top[1] / bottom[1]


def _simple(plain: str) -> tuple[str, float] | None:
    tables = {"force": _FORCES, "length": _LENGTHS, "stress": _STRESSES, "strain": _STRAINS}
    for kind, table in tables.items():
        if plain in table:
            return kind, table[plain]
    if plain.endswith("2") and (side := _simple(plain[:-1])) and side[0] == "length":
        return "area", side[1] ** 2
    for prefix, factor in _PREFIXES.items():
        if plain.startswith(prefix) and (unit := _simple(plain.removeprefix(prefix))):
            return unit[0], factor * unit[1]
    return ("other", 1) if plain in _OTHERS else None


def _unit_in_brackets(label: str) -> tuple[str, Unit] | None:
    """The last bracket that holds a unit. One with a factor alone stays in the name."""
    found = [
        ((label[: bracket.start()] + label[bracket.end() :]).strip(), unit)
        for bracket in re.finditer(r"[(\[{<](?:in (?![x×*·/]))?([^()\[\]{}<>]+)[)\]}>]", label)
        if not is_factor(bracket[1]) and (unit := parse_unit(bracket[1]))
    ]
    # In "Stress (MPa) (0.1 mm)" the bracket that starts with a number is a remark.
    plain = [(name, unit) for name, unit in found if not re.match(r"\d[\d.,]", unit.symbol)]
    return (plain or found)[-1] if found else None


def _per_cent_anywhere(label: str) -> tuple[str, Unit] | None:
    if label.count("%") != 1 or re.search(r"%.*/(?!\s*\d)", label):  # "%/min" is a rate
        return None
    return label.replace("%", "").strip(" /,_"), Unit("strain", _STRAINS["%"], "%")


def _unit_at_end(label: str) -> tuple[str, Unit] | None:
    for gap in re.finditer(r"^|[\s_/,:.-]+|(?<=[a-z]{4})(?=[A-Z])", label):
        name, rest = label[: gap.start()], label[gap.end() :]
        unit = parse_unit(re.sub(r"[_ ]per[_ ]|_", "/", rest))
        if not unit or (name and (rest.lower() in _CHANNEL_TAGS or is_factor(rest))):
            continue
        if cut := re.search(r"[(\[]([^()\[\]]+/|[^\W\d] |'?000 )$", label[: gap.end()]):
            whole = _unbracketed(label[cut.start() :])  # the end of "(t/in²)" is not its unit
            return label[: cut.start()], Unit("unknown", 1, whole)
        return name, unit
    return None
