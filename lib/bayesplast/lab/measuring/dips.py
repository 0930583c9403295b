"""Classify the dips of the force. A dip is a fall from which the force recovers.

If the specimen stands still in it and is then reloaded, the machine made the dip: it is a pause
or an unloading loop, perhaps to remove the extensometer, and its rows are left out. If the
specimen flows on, the dip is the material's, as a yield drop or a serration is, and it stays.
A fall without recovery is the end of the test, which ``ending`` finds.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._support.arrays import Array
from .outline import PROOF_STRAIN, Line
from .record import BEYOND_NOISE, noise_sd, runs

# The strain is divided into cells of this width. Reloading is complete within this many cells.
_CELL, _DIP_CELLS = 0.0005, 5
# As a share of the highest stress. A shallower dip does not distort the curve, so it is ignored.
_LEAST_DIP = 0.01
_OVER_SERRATIONS = 2.5  # a dip must be this many times the upper quartile of the cells' depths
_EDGE = 1 / 3  # a dip begins and ends where its depth is this share of the threshold
# The largest compliance of the frame, relative to the specimen's. A relaxing frame adds this much
# strain during a pause.
_MAX_FRAME_COMPLIANCE = 7
_ROWS_FOR_RATE = 5  # enough rows to estimate the strain increment per row despite the noise
# If the whole fall occurs in one strain increment this many times the usual size, it is a pause
# that was not logged.
_GAP = 10
_AGEING = 0.01  # the strain within which an overshoot has passed
# As a share of the stress. A smaller overshoot would lie within the flow curve's band.
_LEAST_OVERSHOOT = 0.002
_DECAYED = 0.1  # an overshoot is over once it has decayed to this share of its height


def interruptions(strain: Array, stress: Array, line: Line) -> np.ndarray:
    """The rows of each pause or loop, and of the overshoot that may follow it.

    ``stress`` may go on beyond ``strain``, after the extensometer's last reading.
    """
    readings = len(strain)
    strain = np.pad(strain, (0, len(stress) - readings), "edge")
    found = np.zeros(len(stress), dtype=bool)
    max_strain, noise = np.maximum.accumulate(strain), noise_sd(stress)
    for start, end in _dips(max_strain, stress):
        if start >= readings or not (
            end >= readings or _is_a_pause(strain, stress, start, end, line)
        ):
            continue
        found[start:end] = True
        # Before yield, the peak that follows is the upper yield point.
        if line.plastic_strain(strain[start], stress[start]) > PROOF_STRAIN:
            after = slice(end, np.searchsorted(max_strain, max_strain[end] + _AGEING, "right"))
            count = _overshoot(max_strain[after], stress[after], stress[start - 1], noise)
            found[end : end + count] = True
    return found[:readings]


def _dips(max_strain: Array, stress: Array) -> list[tuple[int, int]]:
    """Stretches far below the stress just before and just after them.

    If most of the curve has such dips, they are serrations. They raise the threshold, and so are
    not reported.
    """
    cell = np.r_[0, np.cumsum(np.diff(np.floor(max_strain / _CELL)) > 0)]
    after = _recent_maximum(cell[-1] - cell[::-1], stress[::-1])[::-1]
    depth = np.minimum(_recent_maximum(cell, stress), after) - stress
    serrations = _OVER_SERRATIONS * np.quantile(_highest_in_cells(cell, depth), 0.75)
    threshold = max(_LEAST_DIP * stress.max(), BEYOND_NOISE * noise_sd(stress), serrations)
    inner = np.r_[False, depth[1:-1] > _EDGE * threshold, False]
    return [(start, end) for start, end in runs(inner) if depth[start:end].max() > threshold]


def _recent_maximum(cell: np.ndarray, stress: Array) -> Array:
    """The highest stress so far in each row's cell, and in the few cells before it."""
    padded = np.r_[np.full(_DIP_CELLS, -np.inf), _highest_in_cells(cell, stress)[:-1]]
    lift = 2 * np.ptp(stress) * cell
    within = np.maximum.accumulate(stress + lift) - lift
    return np.maximum(within, sliding_window_view(padded, _DIP_CELLS).max(axis=1)[cell])


def _highest_in_cells(cell: np.ndarray, values: Array) -> Array:
    return np.maximum.reduceat(values, np.searchsorted(cell, np.arange(cell[-1] + 1)))


def _is_a_pause(strain: Array, stress: Array, start: int, end: int, line: Line) -> bool:
    """Whether a dip is a pause or an unloading loop, and not plastic flow.

    The reloading must be elastic. In addition, the strain gained in the fall must be no more than
    the relaxing frame can add, or the strain rate must halve, or the logging must have a gap.
    """
    before, lowest = start - 1, start + int(stress[start:end].argmin())
    depth = min(stress[before], stress[end]) - stress[lowest]
    reloading = lowest + int(np.argmax(stress[lowest : end + 1] >= stress[lowest] + depth / 2)) - 1
    flow = strain[reloading] - strain[lowest] - depth / line.modulus
    if flow > max(PROOF_STRAIN / 2, BEYOND_NOISE * noise_sd(strain)):
        return False
    from_frame = _MAX_FRAME_COMPLIANCE * (stress[before] - stress[lowest]) / line.modulus
    if strain[lowest] - strain[before] < from_frame:
        return True
    earlier = max(before - max(end - start, _ROWS_FOR_RATE), 0)
    usual = (strain[before] - strain[earlier]) / max(before - earlier, 1)
    rates = [(strain[row] - strain[before]) / (row - before) for row in (lowest, end)]
    is_unlogged = lowest == start and rates[0] > _GAP * usual
    return bool(min(rates) < usual / 2 or is_unlogged)


def _overshoot(max_strain: Array, stress: Array, level: float, noise: float) -> int:
    """The number of rows in a brief peak above ``level``, the stress before the dip."""
    excess = stress - np.interp(max_strain, max_strain[[0, -1]], [level, stress[-1]])
    peak = int(excess.argmax())
    back = peak + int(np.argmax(excess[peak:] <= _DECAYED * excess[peak]))
    height = stress[peak] - max(level, stress[peak : back + 1].min())
    is_early = max_strain[peak] - max_strain[0] < _AGEING / 3
    return back if is_early and height > _LEAST_OVERSHOOT * level + BEYOND_NOISE / 2 * noise else 0
