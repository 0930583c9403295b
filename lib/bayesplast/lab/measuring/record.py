"""One channel of a record: its noise, its spikes, and where its readings end.

The noise is estimated from the median absolute second difference, and reduced by a running mean.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..._support.arrays import Array

# The median absolute second difference of standard normal noise.
_MEDIAN_SECOND_DIFFERENCE = 0.6745 * np.sqrt(6)
_ROWS_FOR_NOISE = 8  # with fewer rows, the curve's own curvature would be mistaken for noise
_TARGET_NOISE = 0.0005  # the noise that `denoised` may leave, as a share of the highest value
_WIDEST_MEAN = 1 / 40  # of the rows; a wider one would flatten the maximum itself
# In standard deviations of the noise (see `noise_sd`). Noise alone practically never makes two rows
# differ by this much, however long the record is.
BEYOND_NOISE = 8
_WITHIN_NOISE = 6  # standard deviations; about the range of a thousand rows of pure noise
_ROWS_FOR_SPIKES = 30  # in a shorter table, one row may be the whole of a yield point
# A spike stands out by this many times the difference between its two neighbours. A corner of the
# curve does not.
_SPIKE_OVER_STEP = 5
_LEAST_SPIKE = 0.02  # of the value; less may be a serration
_HANDLING_ROWS = 10  # taking a gauge off disturbs about so many rows before its highest reading
# An increment this many times the usual one is a jump. No change of test speed so near the end is
# that large.
_JUMP_OVER_STEP = 10
# The least value of the usual increment, as a share of the strain so far. It matters during a
# pause, when the increments are zero.
_LEAST_STEP = 0.0005


def noise_sd(values: Array) -> float:
    """A robust estimate of the noise's standard deviation; zero if there are too few rows."""
    values = values[~np.isnan(values)]
    if len(values) < _ROWS_FOR_NOISE:
        return 0.0
    return float(np.median(np.abs(np.diff(values, 2))) / _MEDIAN_SECOND_DIFFERENCE)


def denoised(stress: Array) -> Array:
    """A running mean just wide enough that noise does not raise the maximum.

    A record with little noise is returned unchanged.
    """
    needed = (noise_sd(stress) / (_TARGET_NOISE * (stress.max() or np.inf))) ** 2
    width = 1 + 2 * int(min(needed, _WIDEST_MEAN * len(stress)) / 2)
    return uniform_filter1d(stress, width, mode="nearest") if width > 1 else stress


def runs(which: np.ndarray) -> np.ndarray:
    """The start and the end of each stretch of true values."""
    return np.flatnonzero(np.diff(np.r_[False, which, False])).reshape(-1, 2)


def spikes(values: Array) -> np.ndarray:
    """Single rows far from two neighbours that agree with each other."""
    if len(values) <= _ROWS_FOR_SPIKES:
        return np.zeros(len(values), dtype=bool)
    before, own, after = values[:-2], values[1:-1], values[2:]
    away = np.minimum(np.abs(own - before), np.abs(own - after))
    explained = _SPIKE_OVER_STEP * np.abs(after - before) + BEYOND_NOISE * noise_sd(values)
    return np.r_[False, away > np.maximum(explained, _LEAST_SPIKE * np.abs(before)), False]


def last_reading(strain: Array) -> int:
    """The last row before the strain stops, falls back or jumps permanently."""
    noise = _WITHIN_NOISE * noise_sd(strain)
    end = int(np.argmax(strain >= strain.max() - noise))
    start = end - 2 * _HANDLING_ROWS
    if start <= 0:
        return end
    steps = np.diff(strain[start : end + 1])
    least = noise / 2 + _LEAST_STEP * np.ptp(strain[: end - _HANDLING_ROWS])
    usual = np.abs(steps[:_HANDLING_ROWS]).max() + least
    jumps = np.flatnonzero(steps > _JUMP_OVER_STEP * usual)
    return start + int(jumps[0]) if jumps.size else end
