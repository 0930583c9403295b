"""Find the straight part of a curve. It sorts the rows; the modulus comes from the fit."""

from typing import NamedTuple

import numpy as np

from ..._arrays import Array

PROOF_STRAIN = 0.002
_LEVELS = 200
_STIFFEST = 5e5  # MPa; a steeper first step means that the strain was zeroed under load
_CORE = (0.25, 0.6)  # in shares of the yield stress: above most toes and below most knees
_LOWEST, _LONGEST_TOE = 0.08, 0.35
LEAST_SPAN = 0.25
_STRAIGHT = 0.015  # how far a straight part may stray, as a share of the yield strain


class ElasticRange(NamedTuple):
    modulus: float
    zero: float  # the strain at which the line has no stress
    yield_stress: float  # at 0.2% plastic strain, or the highest stress if that is not reached
    low: float = 0.0  # the stresses between which the curve is straight
    high: float = np.inf

    @property
    def yield_strain(self) -> float:
        return self.yield_stress / self.modulus

    def plastic_strain(self, strain: Array, stress: Array) -> Array:
        return strain - self.zero - stress / self.modulus


def find_elastic_range(strain: Array, stress: Array) -> ElasticRange | None:
    """Start from the steepest chord, then refit below the yield stress that it implies."""
    x, y = _rising_outline(strain, stress)
    if len(y) < 3 or y[-1] <= 0:
        return None
    line = _steepest_chord(x, y)
    slope = line.modulus if line else 0
    if y[0] > _CORE[0] * y[-1] and 4 * slope * x[0] < y[0] < _STIFFEST * x[0]:
        x, y = np.r_[0, x], np.r_[0, y]  # the record starts past yield, so trust its zero
        line = _steepest_chord(x, y)
    if not line or y[0] > 0.8 * y[-1]:
        return None
    for _ in range(8):
        top = _proof_stress(line, strain, stress)
        line = _line(x, y, _CORE[0] * top, _CORE[1] * top) or line
    top = _proof_stress(line, strain, stress)
    line = line._replace(yield_stress=top)

    low = _LOWEST * top
    for _ in range(3):  # a long toe tilts the line, and so hides part of itself
        stray = line.plastic_strain(x, y)
        core = (y > max(low, _CORE[0] * top)) & (y < _CORE[1] * top)
        scatter = 2 * stray[core].std() if core.sum() > 2 else 0
        tolerance = _STRAIGHT * line.yield_strain + scatter
        slack = y[(y < _LONGEST_TOE * top) & (stray < -tolerance / 2)]
        low = max(low, 1.5 * slack.max(initial=0), _stuck_until(x, y, line))
        if low > _CORE[0] * top:
            line = (_line(x, y, low, low + 0.3 * top) or line)._replace(yield_stress=top)
    # Where a curve bends from the start, only this lowest stretch is near to elastic.
    high = low + LEAST_SPAN * top
    if (_line(x, y, low, high) or line).modulus < 1.06 * line.modulus:
        straight = y[(y < 0.95 * top) & (line.plastic_strain(x, y) < tolerance)]
        high = max(high, 0.92 * straight.max(initial=0))
    return line._replace(low=low, high=high)


def _steepest_chord(x: Array, y: Array) -> ElasticRange | None:
    chords = (_line(x, y, s, s + 0.12 * y[-1]) for s in np.linspace(0.03, 0.6, 20) * y[-1])
    return max(filter(None, chords), key=lambda chord: chord.modulus, default=None)


def _stuck_until(x: Array, y: Array, line: ElasticRange) -> float:
    """The stress below which the extensometer hardly moved."""
    levels = np.linspace(0, _CORE[0] * line.yield_stress, 6)
    stuck = np.diff(np.interp(levels, y, x)) < 0.4 * levels[1] / line.modulus
    return float(levels[1] + levels[1:][stuck & (levels[:-1] >= y[0])].max(initial=0))


def _rising_outline(strain: Array, stress: Array) -> tuple[Array, Array]:
    """Mean strain and stress on each level of stress, as the test first reaches it."""
    highest = np.maximum.accumulate(stress)
    level = np.floor(_LEVELS * np.maximum(highest, 0) / max(highest[-1], 1e-300)).astype(int)
    counts = np.bincount(level)
    x, y = (np.bincount(level, v)[counts > 0] / counts[counts > 0] for v in (strain, stress))
    rises = np.r_[True, y[1:] > np.maximum.accumulate(y)[:-1]]
    return x[rises], y[rises]


def _line(x: Array, y: Array, low: float, high: float) -> ElasticRange | None:
    # A record that starts under load says nothing below its first row.
    low, high = max(low, y[0]), max(high, y[1])
    levels = np.linspace(low, high, 40)
    compliance, zero = np.polyfit(levels, np.interp(levels, y, x), 1) if high > low else (0, 0)
    return ElasticRange(1 / compliance, zero, y[-1]) if compliance * y[-1] > 1e-7 else None


def _proof_stress(line: ElasticRange, strain: Array, stress: Array) -> float:
    below = np.flatnonzero(line.plastic_strain(strain, stress) < PROOF_STRAIN)
    return float(stress[: below.max(initial=1) + 2].max())
