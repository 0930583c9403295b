"""Find how a test ends, by fracture or by unloading, and recognise cyclic tests."""

import numpy as np

from ..._support.arrays import Array
from .record import BEYOND_NOISE, noise_sd, runs

# Shares of the highest stress.
_PULLING = 0.1  # above any preload, so idle rows are not counted as part of the pull
# Necking never lowers the stress to the first share, and a load cycle crosses both.
_UNLOADED, _LOADED = 0.3, 0.7
_NEAR_MAXIMUM = 0.98  # once the stress has been this high, a loss of force is not a false start
_LEAST_FALL = 0.02  # a smaller one may be a serration
_DEEPEST_YIELD_DROP = 1 / 3
_CLEARLY_UNLOADED = 0.05  # in a smaller fall, creep hides the elastic strain that is recovered

_SUDDEN = 5  # a break falls this many times as fast as the force did just before
# At fracture, the force drops by at least _LEAST_FALL within these shares of the test's strain or
# crosshead displacement. Necking takes longer.
STRAIN_WINDOW = 1 / 150
# This share is smaller because the frame, a long specimen or a pause adds to the total.
DISPLACEMENT_WINDOW = 1 / 400
# At fracture the fall continues for this many such intervals, or to the end of the record. In a
# serration it does not.
_WINDOWS = 5
# Two strains that differ by less than this share count as the same point on the curve.
_SAME_STRAIN = 0.2
_FEW = 3  # the least number of rows or cycles that shows a pattern


def first_loading(strain: Array, stress: Array) -> int:
    """The number of rows before fracture or the final unloading removes most of the force."""
    highest = np.maximum.accumulate(stress)
    max_strain = np.fmax.accumulate(strain)
    loaded = np.flatnonzero(stress > 2 * _UNLOADED * highest)
    for row, _ in runs((stress < _UNLOADED * highest) & (highest > _NEAR_MAXIMUM * highest[-1])):
        # Reloading resumes at the strain where unloading began. A second test or a rebound does
        # not.
        again = loaded[np.searchsorted(loaded, row) :]
        if not again.size or not strain[again[0]] > (1 - _SAME_STRAIN) * max_strain[row - 1]:
            return int(row)
    return len(stress)


def is_usable_clock(clock: Array, stress: Array, window: float) -> bool:
    """Whether a channel can serve as a clock.

    Its noise must be below a share ``window`` of its range, and it must not decrease during
    necking.
    """
    late, noise = clock[stress.argmax() :], noise_sd(clock)
    back = (np.maximum.accumulate(late) - late).max()
    return bool(noise < window * np.ptp(clock) and back <= 2 * BEYOND_NOISE * noise)


def before_break(clock: Array, stress: Array, window: float) -> int:
    """The number of rows before the force collapses, suddenly and permanently.

    ``clock`` is any channel that increases during the test. Falls are measured over ``window``,
    which is a share of the whole test, so that the logging rate does not matter.
    """
    top = stress.max()
    time = _progress(clock, stress)
    least = _LEAST_FALL * top + BEYOND_NOISE * noise_sd(stress)
    span = np.maximum(window, np.diff(time, append=1))  # at least to the next row
    ahead = stress - np.interp(time + span, time, stress)
    behind = np.interp(time - span, time, stress) - stress
    sudden = ahead > np.maximum(least, _SUDDEN * behind)

    later_maximum = np.maximum.accumulate(stress[::-1])[::-1]
    permanent = np.interp(time + span, time, later_maximum) < stress - ahead / 2
    slope = _LEAST_FALL * top / window
    continues = _falls_at(slope, time, stress, _WINDOWS * window)
    continues &= _falls_at(slope, time, stress, 1)
    deep = ahead > _DEEPEST_YIELD_DROP * top
    found = np.flatnonzero(permanent & (deep | (sudden & continues)))
    if not found.size:
        return len(stress)
    # The fracture begins within that interval, at the row that lies furthest above a line with half
    # the slope of the fall.
    first = found[0]
    within = slice(first, np.searchsorted(time, time[first] + window, "right"))
    tilted = stress[within] + ahead[first] / span[first] / 2 * time[within]
    return int(first + tilted.argmax()) + 1


def _falls_at(slope: float, time: Array, stress: Array, span: float) -> np.ndarray:
    """Whether the stress falls faster than ``slope`` over the ``span`` after each row."""
    until = np.minimum(time + span, 1)
    return stress - np.interp(until, time, stress) > slope * (until - time)


def _progress(clock: Array, stress: Array) -> Array:
    """The test's progress from 0 to 1, which increases very slightly even in idle rows."""
    top, end = stress.max(), len(stress) - 1
    start = np.flatnonzero(stress[: stress.argmax()] < _PULLING * top).max(initial=0)
    if stress[-1] < (1 - _DEEPEST_YIELD_DROP) * top:  # a steady force above this may be a plateau
        is_above = stress > stress[-1] + BEYOND_NOISE * noise_sd(stress)
        end = np.flatnonzero(is_above).max(initial=start) + 1
    run = np.maximum.accumulate(clock[np.arange(len(clock)).clip(start, end)]) - clock[start]
    return run / (run[-1] or 1) + np.linspace(-1e-9, 0, len(run))


def is_unloading(strain: Array, stress: Array, modulus: float) -> bool:
    """Whether elastic strain is recovered during the last fall of the stress."""
    top = stress.max()
    turn = int(np.argmax(np.where((stress > top / 2) & ~np.isnan(strain), strain, -np.inf)))
    lost, back = stress[turn] - stress[turn:], strain[turn] - strain[turn:]
    falling = (lost > _CLEARLY_UNLOADED * top) & (stress[turn:] > _UNLOADED * top)
    recovered = back[falling] * modulus / lost[falling]
    about_elastic = (recovered > 1 / 2) & (recovered < 2)
    return bool(about_elastic.sum() >= max(_FEW, falling.sum() / 2))


def is_cyclic(strain: Array, stress: Array) -> bool:
    """Whether the load is reversed, or cycles repeatedly while the strain hardly grows."""
    top = stress.max()
    is_reversed = any(end - start >= _FEW for start, end in runs(stress < -_UNLOADED * top))
    extremes = np.flatnonzero((stress > _LOADED * top) | (stress < _UNLOADED * top))
    rises = extremes[1:][np.diff((stress[extremes] > top / 2).astype(int)) > 0]
    max_strain = np.fmax.accumulate(strain)
    is_cycled = len(rises) > _FEW and not max_strain[-1] > (1 + _SAME_STRAIN) * max_strain[rises[1]]
    return bool(top > 0 and (is_reversed or is_cycled))
