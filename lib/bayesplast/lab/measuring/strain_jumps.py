"""Find strain jumps with a running median of the strain increments.

A strain jump is a change in the reading that has no physical cause. It may be sudden or gradual. It
shows as a bump: a run of increments that depart from their running median. That median follows a
toe or a knee, but not a bump. If the force or the crosshead displacement has the same bump, the
specimen really moved.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from ..._support.arrays import Array
from .outline import PROOF_STRAIN, Line, rise
from .record import noise_sd, runs

_ROWS, _LEVELS = 11, 21  # the widths of the running medians; a bump may fill half of one
# The numbers of levels of stress and of crosshead displacement. With these, a gradual jump may span
# a quarter of the elastic range, or an eighth of the displacement.
_LEVELS_TO_YIELD, _LEVELS_OF_DISPLACEMENT = 40, 80
_LEAST = 0.01  # of the yield strain; a smaller jump changes E by less than its usual error
_OVER_NOISE = 12  # standard deviations of the noise, which has heavy tails in real gauges
_JUMP_OVER_STEP = 3  # uneven logging may treble an increment, but never reverses its sign
_SEATED = 0.05  # of the yield stress; a jump below this stress only moves the origin
_SIDE = 3  # the number of rows or levels needed to show the curve on each side of a jump
# The smallest drop in stress that a burst of real strain causes, as a share of the yield stress.
_LEAST_STRESS_DROP = 0.005
# If the strain is real, at least this share of a bump shows in another channel.
_ACCOMPANYING_SHARE = 1 / 4
_HARDENING = 1.04  # times the yield stress, which is above the fluctuations on a yield plateau
# As shares of the usual increment: the excess at which a gradual jump ends, and its smallest peak.
_GRADUAL_EDGE, _GRADUAL_PEAK = 0.15, 0.4
# An increment below this share of the usual one means that the gauge has stuck, since no material
# stiffens so much.
_STUCK = 0.1
_ELASTIC_LEVELS = 15  # fewer levels cannot show a line on both sides of a gradual jump


class StrainJump(NamedTuple):
    first: int  # the last good row before it
    last: int  # the first good row after it
    size: float


def sudden_jumps(
    strain: Array, stress: Array, displacement: Array | None, line: Line
) -> Iterator[StrainJump]:
    """Sudden jumps, within one row or a few, anywhere in the test."""
    extra, usual = _bumps(strain, _ROWS)
    extra_stress, stress_noise = _bumps(stress, _ROWS)[0], _OVER_NOISE / 2 * noise_sd(stress)
    least = max(_OVER_NOISE * noise_sd(strain), _LEAST * line.yield_strain)
    is_ahead = extra > np.maximum(least, _JUMP_OVER_STEP * np.abs(usual))
    for first, last in runs(is_ahead | (extra < -least - np.abs(usual))):
        size = float(extra[first:last].sum())
        is_inner = first >= _SIDE and last + _SIDE < len(strain)
        if not is_inner or stress[first] < _SEATED * line.top or abs(size) < least:
            continue
        # If the strain is real, the stress changes too: a forward burst unloads the frame, and a
        # backward step can only be elastic unloading.
        elastic = _ACCOMPANYING_SHARE * abs(size) * line.modulus
        threshold = max(
            stress_noise, min(elastic, _LEAST_STRESS_DROP * line.top) if size > 0 else elastic
        )
        if np.abs(extra_stress[first - 1 : last + 1]).max() > threshold:
            continue
        steps = abs(size) / (np.abs(usual[first:last]).max() + least / _OVER_NOISE)
        # A gap in the logging appears as a forward jump in every channel.
        other = stress if displacement is None and size > 0 else displacement
        if other is None or not _jumps_too(other[max(first - _ROWS, 0) : last + _ROWS], steps):
            yield StrainJump(int(first), int(last), size)


def _jumps_too(values: Array, steps: float) -> bool:
    """Whether another channel also shows a jump that is ``steps`` usual increments in size."""
    extra, usual = _bumps(values, _ROWS)
    return bool(np.abs(extra).max() >= _ACCOMPANYING_SHARE * steps * np.abs(usual).max())


def stuck_gauge_jumps(
    strain: Array, stress: Array, displacement: Array | None, line: Line
) -> Iterator[StrainJump]:
    """Stretches of the elastic range over which the gauge sticks, however long they are."""
    x, y = rise(strain, stress, line.top)
    if len(y) < _ELASTIC_LEVELS:
        return
    levels = np.linspace(y[0], y[-1], _LEVELS_TO_YIELD)
    rows = np.searchsorted(np.maximum.accumulate(stress), levels)
    steps = np.diff(np.interp(levels, y, x))
    for low, high in runs(np.abs(steps) < _STUCK * median_step(steps)):
        if min(low, high - low) > _SIDE:
            # Include two more levels at each end, because sparse rows blur where the gauge sticks.
            first, last = low - 2, min(high + 2, len(steps))
            lost = (steps[first:last] - median_step(steps[:first])).sum()
            if -lost > _LEAST * line.yield_strain:
                yield StrainJump(max(int(rows[first]) - 1, 0), int(rows[last]), float(lost))


def median_step(steps: Array) -> float:
    """The median of the steps in which the gauge moves."""
    moving = steps[np.abs(steps) >= _STUCK * np.abs(steps).mean()]
    return float(np.median(moving))


def gradual_elastic_jumps(
    strain: Array, stress: Array, displacement: Array | None, line: Line
) -> Iterator[StrainJump]:
    """Gradual jumps in the elastic range, after which the line continues with its old slope."""
    top = min(2 * line.top, stress.max())  # the rough line may mistake a large jump for yield
    height = line.top / _LEVELS_TO_YIELD
    x, y = rise(strain, stress, top)
    if (y < line.top).sum() < _ELASTIC_LEVELS or np.ptp(y.clip(0)) < _LEVELS * height:
        return
    levels = np.arange(max(y[0], 0), y[-1], height)
    rows = np.searchsorted(np.maximum.accumulate(stress), levels)
    at, elastic = np.interp(levels, y, x), height / line.modulus
    noise = noise_sd(at[:_LEVELS_TO_YIELD])
    for low, high, size, step in _isolated_bumps(at, noise, _LEAST * line.yield_strain):
        if displacement is not None:
            extra, usual = _bumps(np.interp(levels, y, rise(displacement, stress, top)[0]), _LEVELS)
            accompanying = (
                extra[low:high].sum() / (usual[low:high].mean() or np.inf) / (size / elastic)
            )
            if accompanying > 2 * _ACCOMPANYING_SHARE:
                continue
        if step < 2 * elastic:
            yield StrainJump(max(int(rows[low]) - 1, 0), int(rows[high]), size)


def gradual_plastic_jumps(
    strain: Array, stress: Array, displacement: Array | None, line: Line
) -> Iterator[StrainJump]:
    """Gradual jumps during hardening, where the strain should follow the crosshead."""
    past_yield_point = line.plastic_strain(strain, stress) > 5 * PROOF_STRAIN
    peak = np.where(past_yield_point, stress, 0).argmax()
    start = np.flatnonzero(stress[:peak] < _HARDENING * line.top).max(initial=0)
    if displacement is None or not peak or len(strain) - start < 2 * _LEVELS_OF_DISPLACEMENT:
        return
    displacement = np.maximum.accumulate(displacement[start:])
    levels = np.linspace(displacement[0], displacement[-1], _LEVELS_OF_DISPLACEMENT)
    at = np.interp(levels, displacement, np.maximum.accumulate(strain[start:]))
    # Bands of serrated flow come and go in the gauge length, so they make many bumps.
    noise = float(np.quantile(np.abs(_bumps(at, _LEVELS)[0]), 0.75))
    rows = start + np.searchsorted(displacement, levels)
    for low, high, size, _ in _isolated_bumps(at, noise, PROOF_STRAIN):
        yield StrainJump(int(rows[low]), int(rows[high]), size)


def _isolated_bumps(
    at: Array, noise: float, least: float
) -> Iterator[tuple[int, int, float, float]]:
    """Bumps with similar slopes on both sides: their ends, size and larger adjacent increment."""
    extra, usual = _bumps(at, _LEVELS)
    for low, high in runs(np.abs(extra) > np.maximum(_GRADUAL_EDGE * np.abs(usual), 2 * noise)):
        if low + 1 < _SIDE or high + _SIDE > len(at):
            continue
        before = np.diff(at[low + 1 - _SIDE : low + 1]).mean()
        after = np.diff(at[high : high + _SIDE]).mean()
        size = float(at[high] - at[low] - (high - low) * (before + after) / 2)
        is_sharp = np.abs(extra[low:high]).max() > _GRADUAL_PEAK * usual[low]
        bend = 2 * (high - low) * abs(after - before)
        if is_sharp and abs(size) > max(_OVER_NOISE * noise, least, bend):
            yield low, high, size, max(before, after)


def _bumps(values: Array, width: int) -> tuple[Array, Array]:
    """Each step's excess over the running median of steps, and that median."""
    steps = np.diff(values)
    usual = median_filter(steps, width, mode="mirror")
    return steps - usual, usual


def remove_jumps(found: list[StrainJump], strain: Array) -> Array:
    """The strain with the jumps removed, and interpolated linearly across each of them."""
    shifts = np.zeros(len(strain))
    for _, last, size in found:
        shifts[last] += size
    corrected = strain - shifts.cumsum()
    for first, last, _ in found:
        corrected[first : last + 1] = np.linspace(
            corrected[first], corrected[last], last + 1 - first
        )
    return corrected
