"""Decide which strain jumps are slips of the extensometer. A slip is rare and permanent.

Bands of localised yielding and recurring faults of a gauge cause jumps too, but those repeat, or
are reversed in the neighbouring rows. A straighter curve after removing a jump is no sign of a
slip.
"""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from ..._support.arrays import Array
from . import strain_jumps
from .outline import Line, rough_line
from .strain_jumps import StrainJump

_SIMILAR = 4  # jumps with the same cause differ in size by less than this factor
# Up to the first number, similar jumps may be slips. From the second, they count as recurring. In
# between, either interpretation is credible.
_RARE, _RECURRING = 2, 5
# A jump counts as reversed if less than the first share of it remains, and as permanent if more
# than the second does. In between, either interpretation is credible.
_REVERSED, _PERMANENT = 1 / 3, 2 / 3
_ELASTIC = 0.9  # of the yield stress; up to here the strain is proportional to the stress
# Below this share of the yield stress, a rounded knee adds too little strain to be mistaken for the
# reversal of a jump.
_STRAIGHT = 0.75
# This share of the yield stress after a jump is always examined, because the gauge may catch up
# there.
_JUST_AFTER = 0.05
# Distances on either side of a jump, in multiples of its size. A gauge that stands still reverses
# the jump within a distance of one.
_NEAR, _LONG_RUN = (0.5, 1, 1.5), 6
_PIECES = 12  # the long window is split into pieces that are each as long as the jump


class ClassifiedJumps(NamedTuple):
    slips: list[StrainJump]
    ambiguous: list[StrainJump]
    recurring: list[StrainJump]


def classify_jumps(
    strain: Array, stress: Array, displacement: Array | None, line: Line
) -> ClassifiedJumps:
    """Classify the strain jumps. The crosshead's ``displacement`` must be signed to increase."""
    found, top = _all_jumps(strain, stress, displacement, line)
    highest = np.maximum.accumulate(stress)
    knee = int(np.searchsorted(highest, _ELASTIC * top))
    steady = np.arange(len(strain), dtype=float) if displacement is None else displacement

    def share_left(jump: StrainJump) -> float:
        if jump.first <= knee:
            until = max(_STRAIGHT * top, stress[jump.last] + _JUST_AFTER * top)
            return _share_left(jump, strain, stress, slice(np.searchsorted(highest, until) + 1))
        return _share_left(jump, strain, steady, slice(knee + 1, None))

    by_size = sorted(found, key=lambda jump: jump.size)
    classified = ClassifiedJumps([], [], [])
    for jump in sorted(found):
        # Without a crosshead displacement, a gap in the logging or a burst of plastic flow cannot
        # be told from a forward slip.
        has_reference = jump.first <= knee or jump.size < 0 or displacement is not None
        similar = _similar(jump, by_size)
        if len(similar) == _RECURRING:
            if has_reference:
                classified.recurring.append(jump)
            continue
        # Similar jumps probably share a cause, so the most reversed one decides for all.
        left = min(map(share_left, similar))
        if left > _PERMANENT and len(similar) <= _RARE and has_reference:
            classified.slips.append(jump)
        elif left > _REVERSED:
            classified.ambiguous.append(jump)
    return classified


def _similar(jump: StrainJump, by_size: list[StrainJump]) -> list[StrainJump]:
    """Up to ``_RECURRING`` jumps of the same sign and a similar size, this one included."""
    low, high = sorted([jump.size / _SIMILAR, jump.size * _SIMILAR])
    first = bisect_left(by_size, low, key=lambda other: other.size)
    return [other for other in by_size[first : first + _RECURRING] if other.size <= high]


def _all_jumps(
    strain: Array, stress: Array, displacement: Array | None, line: Line
) -> tuple[list[StrainJump], float]:
    """Find each kind of jump after removing the earlier kinds. Also return the yield stress."""
    found: list[StrainJump] = []
    for find in (
        strain_jumps.sudden_jumps,
        strain_jumps.stuck_gauge_jumps,
        strain_jumps.gradual_elastic_jumps,
        strain_jumps.gradual_plastic_jumps,
    ):
        more = list(find(strain, stress, displacement, line))
        found += more
        strain = strain_jumps.remove_jumps(more, strain)
        if 0 < len(more) < _RECURRING:
            line = rough_line(strain, stress, None)
    return found, line.top


def _share_left(jump: StrainJump, strain: Array, driver: Array, rows: slice) -> float:
    """The share of a jump that remains after the neighbouring rows have made up for it.

    Their strain is compared with the long-run trend of the strain against ``driver``.
    """
    driven = np.maximum.accumulate(driver[rows])
    is_new = np.diff(driven, prepend=-np.inf) > 0  # not in a pause or a loop
    driven, recorded = driven[is_new], strain[rows][is_new]
    corrected = strain_jumps.remove_jumps([jump], strain)[rows][is_new]

    def around(distance: float) -> Array:
        """The driver's values at ``distance`` on either side."""
        ends = np.array([driver[jump.first] - distance, driver[jump.last] + distance])
        return np.sort(ends.clip(driven[0], driven[-1]))

    def slope(distance: float) -> float:
        low, high = around(distance)
        gains = np.diff(np.interp(np.linspace(low, high, _PIECES + 1), driven, recorded))
        return float(strain_jumps.median_step(gains) * _PIECES / (high - low or np.inf))

    overall = slope(np.inf)
    usual = slope(_LONG_RUN * abs(jump.size) / overall) if overall > 0 else 0
    if usual <= 0:
        return 0.0  # the strain advances only by such jumps
    beside = np.array([around(near * abs(jump.size) / usual) for near in _NEAR])
    gained = np.diff(np.interp(beside, driven, corrected) - usual * beside)
    return float(np.min(1 + gained / jump.size))
