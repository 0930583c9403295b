"""What happened during a test: pauses, the extensometer's end, the maximum, unloading."""

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from ..._arrays import Array

_FALL = 0.005  # the least fall, as a share of the highest stress, that makes it a maximum


def jitter(values: Array) -> float:
    """The size of the noise from row to row. A few rows are taken to have none."""
    values = values[~np.isnan(values)]
    if len(values) < 8:
        return 0.0
    return float(np.median(np.abs(np.diff(values, 2)))) / (0.6745 * np.sqrt(6))


def spikes(values: Array) -> np.ndarray:
    """Single rows far from two neighbours that agree with each other."""
    before, own, after = values[:-2], values[1:-1], values[2:]
    away = np.minimum(np.abs(own - before), np.abs(own - after))
    least = np.maximum(5 * np.abs(after - before) + 8 * jitter(values), 0.1 * np.abs(before))
    return np.r_[False, (away > least) & (len(values) > 30), False]


def smoothed(values: Array) -> Array:
    width = 1 + 2 * (len(values) // 300)
    return uniform_filter1d(
        median_filter(values, min(width, 5), mode="nearest"), width, mode="nearest"
    )


def first_loading(strain: Array, stress: Array) -> int:
    """The number of rows up to fracture, or to the last unloading."""
    highest = np.maximum.accumulate(stress)
    broken = (stress < 0.3 * highest) & (highest > 0.98 * highest[-1])
    for row in np.flatnonzero(broken[1:] & ~broken[:-1]) + 1:
        # Reloading takes up the curve where it left off. Another test, or a bounce, does not.
        later = strain[row:][stress[row:] > 0.8 * highest[row]]
        if not later.size or not later[0] > 0.8 * np.nanmax(strain[:row], initial=0):
            return int(row)
    return len(stress)


def last_reading(strain: Array, stress: Array) -> int:
    """The last row before the strain stops, falls back or jumps for good."""
    tolerance = 3 * jitter(strain)
    end = int(np.argmax(strain >= strain.max() - tolerance))
    if end > 20:
        steps = np.diff(strain[end - 20 : end + 1])
        usual = np.abs(steps[:15]).max() + tolerance + 0.002 * np.ptp(strain[: end - 5])
        jumps = np.flatnonzero(steps > 10 * usual)
        if jumps.size and np.ptp(stress[end - 20 :]) > 0:
            return end - 20 + int(jumps[0])
    return end


def pauses(strain: Array, stress: Array, span: float) -> np.ndarray:
    """Rows in which the stress dips and recovers while the strain gains less than ``span``."""
    highest = np.maximum.accumulate(stress)
    low = stress < highest - np.maximum(0.02 * highest, 7 * jitter(stress))
    edges = np.flatnonzero(np.diff(np.r_[False, low, False])).reshape(-1, 2)
    for start, end in edges:
        low[start:end] = end < len(low) and strain[start:end].max() - strain[start] < span
    return low


def reaches_a_maximum(strain: Array, stress: Array, modulus: float, yield_strain: float) -> bool:
    """Whether the stress fell from its peak by necking or fracture, and not by unloading."""
    peak, smooth = int(stress.argmax()), smoothed(stress)
    top, noise = stress[peak], jitter(stress)
    strain, after = strain[peak:], stress[peak:]
    lost = top - after
    if lost.max() < _FALL * top + 6 * noise:
        return False
    if not strain[0] > yield_strain / 2:  # the extensometer is off, so the force must tell
        return True
    # Unloading gives elastic strain back row by row. Necking adds strain, and fracture is sudden.
    turn = int(np.nanargmax(np.where(lost < 0.5 * top, strain, -np.inf)))
    falling = (lost > lost[turn] + 0.05 * top) & (lost < 0.7 * top) & (np.arange(len(lost)) > turn)
    recovered = (strain[turn] - strain[falling]) * modulus / (lost[falling] - lost[turn])
    unloaded = ((recovered > 0.5) & (recovered < 2)).sum() >= max(3, falling.sum() / 2)
    if not unloaded and lost.max() > 0.2 * top:
        return True
    # Neither an upper yield point nor relaxation at the end of a test is a maximum.
    flowing = (strain > yield_strain + 0.003) & (strain < strain[turn] - 0.0005)
    past = smooth[peak : peak + turn + 1][flowing[: turn + 1]]
    return bool(past.size and past.max() - past[-1] > _FALL * top + 3 * noise)
