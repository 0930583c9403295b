"""Remove transient overshoots of the stress, by comparing it with its running median.

Strain ageing causes such an overshoot after a pause.
"""

import numpy as np
from scipy.ndimage import median_filter

from ..._support.arrays import Array
from .record import runs
from .yielding import LEAST_FALL, mean_stress

_STEP = 0.0005  # of plastic strain; an overshoot rises within two such cells
_DURATION = 20  # an overshoot is over within this many cells
_MOST_CELLS = 4000  # beyond a strain of 2, the cells grow instead
# A jump must be this many times the 80th percentile of all jumps, which measures serrations and
# noise.
_UNUSUAL = 4


def without_overshoots(plastic: Array, stress: Array, start: float) -> Array:
    """The stress, cut off wherever it jumps up after ``start`` and soon comes down again.

    A lasting rise is kept, because the running median follows it. The maximum of a hardening curve
    is kept too, because no sudden rise precedes it.
    """
    grid = np.arange(start, plastic[-1], max(_STEP, plastic[-1] / _MOST_CELLS))
    if len(grid) < _DURATION:
        return stress
    curve = mean_stress(plastic, stress, grid)
    excess = curve - median_filter(curve, 2 * _DURATION + 1, mode="nearest")
    rise = curve[2:] - curve[:-2]
    jump = np.r_[np.zeros(4), rise[2:] - np.maximum(rise[:-2], 0)]
    usual = np.quantile(np.abs(rise[2:] - rise[:-2]), 0.8)
    least = max(LEAST_FALL * curve.max(), _UNUSUAL * usual)
    sudden = jump > least
    kept = stress.copy()
    for first, last in runs(excess > 0):
        if sudden[first:last].any() and excess[first:last].max() > least / 2:
            feet = [first + np.argmax(sudden[first:last]) - 3, last]
            rows = slice(*np.searchsorted(plastic, grid[feet]))
            kept[rows] = np.minimum(kept[rows], np.interp(plastic[rows], grid[feet], curve[feet]))
    return kept
