"""Score how much of a label is recognised, in order to choose between text encodings."""

from .units import split_unit
from .vocabulary import meanings


def familiarity(label: str) -> int:
    name, unit = split_unit(label)
    return bool(meanings(name)) + bool(unit)
