"""A first, robust estimate of the elastic line, from the median slope of chords.

It is used to classify the rows. The modulus is measured afterwards.
"""

from typing import NamedTuple

import numpy as np

from ..._support.arrays import Array

PROOF_STRAIN = 0.002
_LEVELS = 200
_STIFFEST = 5e5  # MPa; a steeper first step means that the strain was zeroed under load
# A row counts as unloading if it lies further than this share of ``top`` below the highest stress
# so far.
_NOISE = 0.02
# Shares of the highest stress.
_HIGH_START = 0.25  # a record that starts lower has an elastic part, or a mere preload
_HIGHEST_START = 0.8  # a record that starts higher has no usable elastic rise
# The starts and the height of trial chords. For any metal, at least one lies below yield.
_CHORD_STARTS, _CHORD = np.linspace(0.03, 0.6, 20), 0.15
_STRAIGHT = (0.15, 0.65)  # of the yield stress: above most toes, and below most knees
# The number of stress levels, and how many of them a chord spans. Each chord covers only a quarter
# of the range, so that a strain jump affects few chords.
_MARKS, _LAG = 25, 6
_ROUNDS = 6  # the line and the yield stress settle in three or four
_KNEE = 4  # past yield, the slope is below the secant from zero by more than this factor
_NO_STRAIN = 1e-7  # less than any gauge resolves


class Line(NamedTuple):
    modulus: float
    origin: float  # the strain at which the line has no stress
    top: float  # about Rp0.2, or the highest stress if the curve does not get that far

    @property
    def yield_strain(self) -> float:
        return self.top / self.modulus

    def plastic_strain(self, strain: Array, stress: Array) -> Array:
        return strain - self.origin - stress / self.modulus


def rise(strain: Array, stress: Array, top: float) -> tuple[Array, Array]:
    """Mean strain and stress on each level of stress, as the test first reaches it.

    All levels have equal weight, however long the machine stayed on them.
    """
    highest = np.maximum.accumulate(stress)
    first = (stress > highest - _NOISE * top) & (highest <= top)
    level = (_LEVELS * np.maximum(highest[first], 0) / top).astype(int)
    counts = np.bincount(level)
    x, y = (np.bincount(level, v[first])[counts > 0] / counts[counts > 0] for v in (strain, stress))
    rises = y > np.r_[-np.inf, np.maximum.accumulate(y)[:-1]]
    return x[rises], y[rises]


def starts_past_yield(strain: Array, stress: Array) -> bool:
    """Whether the secant from the origin to the first row is far steeper than the later curve."""
    x, y = rise(strain, stress, stress.max())
    if len(y) < 3 or y[0] < _HIGH_START * y[-1]:
        return False
    return bool(_KNEE * (_steepest_chord(x, y) or 0) * x[0] < y[0] < _STIFFEST * x[0])


def rough_line(strain: Array, stress: Array, given: tuple[float, float] | None) -> Line:
    """Start from the steepest chord, then take medians below the yield stress that it implies."""
    x, y = rise(strain, stress, max(stress.max(), 1e-300))
    slope = _steepest_chord(x, y) if len(y) > 2 and y[0] < _HIGHEST_START * y[-1] else None
    if not slope:
        raise ValueError("the curve has no elastic rise: check the columns that were read.")
    line = Line(slope, float(np.quantile(x - y / slope, 0.1)), float(stress.max()))
    for _ in range(_ROUNDS):
        top = _proof_stress(line, strain, stress)
        low, high = given or (_STRAIGHT[0] * top, _STRAIGHT[1] * top)
        levels = np.linspace(max(low, y[0]), max(high, y[1]), _MARKS)
        at = np.interp(levels, y, x)
        compliance = np.median(at[_LAG:] - at[:-_LAG]) / (levels[_LAG] - levels[0] or np.inf)
        if compliance * top > _NO_STRAIN:
            line = Line(1 / compliance, float(np.median(at - compliance * levels)), top)
    return line._replace(top=_proof_stress(line, strain, stress))


def _steepest_chord(x: Array, y: Array) -> float | None:
    low = np.maximum(_CHORD_STARTS * y[-1], y[0])
    high = np.minimum(np.maximum(low + _CHORD * y[-1], y[1]), y[-1])
    run = np.interp(high, y, x) - np.interp(low, y, x)
    slopes = (high - low)[run > _NO_STRAIN] / run[run > _NO_STRAIN]
    return float(slopes.max()) if slopes.size else None


def _proof_stress(line: Line, strain: Array, stress: Array) -> float:
    below = np.flatnonzero(line.plastic_strain(strain, stress) < PROOF_STRAIN)
    return float(stress[: below.max(initial=1) + 2].max())
