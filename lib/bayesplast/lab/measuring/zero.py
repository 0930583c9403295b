"""The zero error of the load cell, which shows after fracture, when the true force is zero."""

import numpy as np

from ..._support.arrays import Array
from .record import BEYOND_NOISE, noise_sd

_ROWS_AT_REST = 5  # a load cell that is still oscillating is not steady for this many rows
_HARMLESS = 0.005  # of the range of stress; half the permitted error of a class 1 machine
_AGREEMENT = 1 / 4  # two readings of one error differ by less than this share of it


def confirmed_zero(stress: Array) -> float:
    """The zero error, if the first row and the steady final rows agree on it; otherwise 0."""
    rest = _at_rest(stress)
    if rest is None or abs(rest) <= _least(stress):
        return 0.0
    agrees = abs(stress[0] - rest) < _AGREEMENT * abs(rest) + BEYOND_NOISE / 2 * noise_sd(stress)
    return rest if agrees else 0.0


def suspected_zero(stress: Array, broke: bool) -> float:
    """The zero error that only one end of the record suggests; otherwise 0.

    A positive first reading does not count, because it may be a preload.
    """
    rest = _at_rest(stress) if broke else None
    reading = min(float(stress[0]), 0.0) if rest is None else rest
    return reading if abs(reading) > 2 * _least(stress) else 0.0


def _at_rest(stress: Array) -> float | None:
    """The steady reading of the last rows, if it is below half of the highest stress."""
    last = stress[-_ROWS_AT_REST:]
    is_steady = np.ptp(last) <= _least(stress)
    return float(last.mean()) if is_steady and last.mean() < stress.max() / 2 else None


def _least(stress: Array) -> float:
    return float(_HARMLESS * np.ptp(stress) + BEYOND_NOISE / 2 * noise_sd(stress))
