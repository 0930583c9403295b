"""Discontinuous yielding: the upper yield point, and the plateau after it (ISO 6892-1).

Hardening and necking bend a curve downwards. Only a yield drop and the end of a plateau bend it
upwards, so a running mean of the curve is searched for that. The strengths are then read from the
rows themselves.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..._support.arrays import Array
from .outline import PROOF_STRAIN
from .record import denoised, runs

LEAST_FALL = 0.005  # of the stress; the machine itself may cause a smaller rise or fall
# The share of the stress that an abrupt yield drop loses within the shortest plateau. Hot metals
# soften by less than half of this.
_ABRUPT_FALL = 0.015
_DEVIATIONS = 3  # the standard deviations that noise may add to a rise or a fall
_MEDIAN_SIZE = 0.6745  # the median absolute value of a standard normal variable
# Plastic strains.
_STEP = 0.00025  # the curve is averaged on a grid this fine, which still shows a yield drop
_SHORTEST = 0.003  # a shorter plateau cannot be told from a serration
_LATEST_PEAK = 0.01  # a later peak is the tensile strength, or a serration
_LATEST_END = 0.08  # Lüders bands have crossed a specimen by then
# Thresholds on the slope divided by the stress, tried in turn. A plateau stays below the threshold,
# and hardening exceeds it.
_FLAT = (0.5, 1.5)
_LEAST_ROWS = 2  # with fewer rows, an apparent plateau is only the chord between two rows
_TRANSIENT = 0.25  # an undershoot that outlasts this share of the plateau is part of the plateau


class Yielding(NamedTuple):
    ReH: float
    ReL: float | None  # None if the stress keeps falling, so that there is no lower yield point
    level: float  # the stress on the plateau, once the drop is over
    settled: float  # the plastic strain at which the drop is over
    end: float | None  # the plastic strain at which hardening begins, if it does


class _Averaged(NamedTuple):
    """The curve on an even grid of plastic strain."""

    grid: Array
    stress: Array
    scatter: float  # the standard deviation of noise and serrations in the rows
    grid_scatter: float  # the same after averaging on the grid

    def median(self, start: float, end: float) -> float:
        return float(np.median(np.interp(np.linspace(start, end, 100), self.grid, self.stress)))


def find_yielding(plastic: Array, stress: Array) -> Yielding | None:
    """Find a yield drop or a plateau, if there is one.

    The rows must begin in the elastic range, and ``plastic`` must be non-decreasing.
    """
    grid = np.arange(max(_STEP, plastic[0]), min(plastic[-1], 2 * _LATEST_END), _STEP)
    if len(grid) < 1.5 * _SHORTEST / _STEP:
        return None
    curve = _averaged(plastic, stress, grid)
    drop = _yield_drop(plastic, stress, curve)
    start, levelled = drop or (PROOF_STRAIN, PROOF_STRAIN)
    end = _end_of_plateau(curve, start) or (_trough(curve, start) if drop else None)
    on_plateau = np.searchsorted(plastic, end or start) - np.searchsorted(plastic, start)
    if not drop and on_plateau < _LEAST_ROWS:
        return None
    if not end and not _is_abrupt(plastic, stress, curve, start):
        return None  # a smooth maximum, which is the tensile strength
    level = curve.median(start, end or levelled)
    rows = slice(np.searchsorted(plastic, end or plastic[-1], "right"))
    plastic, raw, smoothed = plastic[rows], stress[rows], denoised(stress)[rows]
    peak = _first_peak(plastic, raw, curve.scatter)
    if peak is None:  # the plateau begins where the stress first reaches it
        reached = int(np.argmax(smoothed >= level - min(curve.scatter, LEAST_FALL * level)))
        return Yielding(float(smoothed.max()), float(smoothed[reached:].min()), level, 0.0, end)
    highest = max(peak, int(np.argmax(raw[plastic <= max(start, plastic[peak])]))) if drop else peak
    settled = highest + int(np.argmax(smoothed[highest:] <= level + curve.scatter))
    steady = peak + _transient(plastic[peak:], smoothed[peak:], level, curve.scatter)
    keeps_falling = not end and curve.stress[-1] < level - 2 * _least_change(level, curve.scatter)
    ReL = None if keeps_falling else float(smoothed[steady:].min())
    return Yielding(float(raw[peak]), ReL, level, float(plastic[settled]), end)


def mean_stress(plastic: Array, stress: Array, grid: Array) -> Array:
    """The stress averaged over strain in each cell of an even grid, however dense the rows are."""
    step = grid[1] - grid[0]
    edges = np.r_[grid - step / 2, grid[-1] + step / 2]
    x, y = np.r_[plastic, edges], np.r_[stress, np.interp(edges, plastic, stress)]
    order = np.argsort(x, kind="stable")
    x, y = x[order], y[order]
    area = np.r_[0, np.cumsum(np.diff(x) * (y[1:] + y[:-1]) / 2)]
    return np.diff(np.interp(edges, x, area)) / step


def _averaged(plastic: Array, stress: Array, grid: Array) -> _Averaged:
    cells, lag = mean_stress(plastic, stress, grid), round(_SHORTEST / _STEP)
    curve = uniform_filter1d(cells, lag // 2 + 1, mode="nearest")
    broad = uniform_filter1d(cells, 3 * lag // 2 + 1, mode="nearest")
    # Noise and serrations are estimated beyond any yield drop, so that they are not mistaken for
    # one.
    late = (plastic > min(_LATEST_PEAK, plastic[-1] / 2)) & (plastic < grid[-1])
    scatter = _robust_sd(stress[late] - np.interp(plastic[late], grid, broad))
    grid_scatter = _robust_sd((curve - broad)[grid > min(_LATEST_PEAK, grid[-1] / 2)])
    return _Averaged(grid, curve, scatter, grid_scatter)


def _yield_drop(plastic: Array, stress: Array, curve: _Averaged) -> tuple[float, float] | None:
    """The plastic strains at which a yield drop starts and, unlike necking, levels off."""
    grid, mean = curve.grid, curve.stress
    rows = np.searchsorted(plastic, grid, "right")
    fall = np.maximum.accumulate(stress)[rows - 1] - mean
    for i in np.flatnonzero(fall > LEAST_FALL * mean + _DEVIATIONS * curve.scatter):
        start = plastic[stress[: rows[i]].argmax()]
        onward = grid[i] + max(_SHORTEST, grid[i] - start)
        if start > _LATEST_PEAK or onward > grid[-1]:
            break
        change = np.interp(onward, grid, mean) - mean[i]
        if grid[i] > start + _SHORTEST / 2 and -fall[i] / 2 < change < fall[i]:
            return float(start), float(onward)
    return None


def _is_abrupt(plastic: Array, stress: Array, curve: _Averaged, start: float) -> bool:
    peak, after = stress[plastic <= start].max(), curve.median(start, start + 2 * _SHORTEST)
    return bool(peak - after > _ABRUPT_FALL * peak + _DEVIATIONS * curve.scatter)


def _end_of_plateau(curve: _Averaged, start: float) -> float | None:
    """The plastic strain at which a plateau that began at yield ends and hardening begins."""
    grid, lag = curve.grid, round(_SHORTEST / _STEP)
    grid_scatter = curve.grid_scatter / curve.stress.max()
    least_rise = 2 * max(LEAST_FALL, _DEVIATIONS * grid_scatter)
    for slope in _FLAT:
        tilted = np.log(np.maximum(curve.stress, 1e-9)) - slope * grid
        later_rise = np.maximum.accumulate(tilted[::-1])[::-1] - tilted
        flat = np.r_[np.zeros(lag, dtype=bool), tilted[lag:] < tilted[:-lag]]
        # The end must lie further below the start than the trough of a serration would.
        at_start = tilted[grid <= max(start + PROOF_STRAIN, grid[0])].max()
        flat &= tilted < at_start - 2 * _DEVIATIONS * grid_scatter
        ends = np.flatnonzero(flat & (later_rise > least_rise) & (grid < _LATEST_END))
        if not ends.size:
            continue
        # Take the last candidate that is not merely a dip during hardening.
        end = ends[tilted[ends] < tilted[ends].min() + least_rise / 2][-1]
        # Hardening continues past the end, whereas a change of speed or an overshoot raises the
        # stress only once.
        if end + lag >= len(grid) or later_rise[end + lag] > least_rise / 4:
            return float(grid[end])
    return None


def _trough(curve: _Averaged, start: float) -> float | None:
    """Where the greatest rise after a yield drop begins, if the stress does rise again."""
    after = curve.grid > start + _SHORTEST / 2
    grid, stress = curve.grid[after], curve.stress[after]
    rise = stress - np.minimum.accumulate(stress)
    if rise.max() < 2 * _least_change(stress[0], curve.grid_scatter):
        return None
    return float(grid[stress[: rise.argmax()].argmin()])


def _first_peak(plastic: Array, stress: Array, scatter: float) -> int | None:
    """The row before the first clear fall of the force, or else before the deepest slight one.

    A fall counts only if the plastic strain grows during it. Otherwise a grip is merely settling.
    """
    fall = np.maximum.accumulate(stress) - stress
    starts, ends = runs(fall > 0).T
    flows = plastic[ends - 1] - plastic[starts - 1] > _STEP
    peaks, depths = starts[flows] - 1, np.maximum.reduceat(fall, starts)[flows]
    clear = peaks[depths > _least_change(stress[peaks], scatter)]
    if clear.size:
        return int(clear[0])
    return int(peaks[depths.argmax()]) if (depths > _DEVIATIONS * scatter).any() else None


def _transient(plastic: Array, stress: Array, level: float, scatter: float) -> int:
    """How many rows after the peak belong to an undershoot, which ReL ignores.

    An undershoot continues the fall from the peak, and is soon over. Any other dip counts.
    """
    below = stress < level - 2 * scatter
    arrives, leaves = np.argmax(stress <= level + scatter), np.argmax(below)
    back = int(leaves + np.argmax(stress[leaves:] >= level - scatter))
    since = plastic - plastic[0]
    continues = stress[0] > (1 + LEAST_FALL) * level and since[leaves] <= 2 * since[arrives]
    return back if below.any() and continues and since[back] < _TRANSIENT * since[-1] else 0


def _least_change(stress: Array | float, noise: float) -> Array | float:
    return LEAST_FALL * stress + _DEVIATIONS * noise


def _robust_sd(values: Array) -> float:
    return float(np.median(np.abs(values))) / _MEDIAN_SIZE if values.size else 0.0
