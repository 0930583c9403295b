"""The paper's examples: its printed results, and stand-ins for its measurements."""

from .cases import (
    BOTH_NOISES,
    EXAMPLES,
    LE,
    LH,
    NH,
    NH_PRINTED_PRIOR,
    ONE_POINT,
    PP,
    STRESS_NOISE,
    eight_cases,
)
from .printed import PRINTED

__all__ = [
    "BOTH_NOISES",
    "EXAMPLES",
    "LE",
    "LH",
    "NH",
    "NH_PRINTED_PRIOR",
    "ONE_POINT",
    "PP",
    "PRINTED",
    "STRESS_NOISE",
    "eight_cases",
]
