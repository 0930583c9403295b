"""Adaptive piecewise-linear approximation of curves v(u), for the integrals of ``strain_noise``.

Both axes are in units of their noise, and the measurement lies at the origin. So the chords must
follow a curve most closely where it passes the origin. Many curves are treated at once.

Always bisecting the piece with the largest error is globally adaptive subdivision, the strategy of
QUADPACK (Piessens et al., 1983), which the documentation of ``scipy.integrate.quad`` describes.
"""

from collections.abc import Callable

import numpy as np

from ._support.arrays import Array

_FIRST_PIECES = 6  # of equal length; they only have to show where the curve matters
_SPLITS = 20  # a fixed number, so that all the curves fit into one array
_FIELDS = 6  # of a piece: its ends in u, v at its start, middle and end, and its priority
_TINY = 1e-300  # keeps a division or a logarithm away from zero


def chords(
    v: Callable[[Array], Array], low: Array, high: Array
) -> tuple[Array, Array, Array, Array]:
    """Approximate the curves v(u) between ``low`` and ``high`` by straight pieces.

    The four results are u at the start and at the end of each piece, and then v at the start and at
    the end. Each has a new first axis, which runs over the pieces.

    The piece with the largest estimated error is bisected repeatedly, which locates any corner.
    """
    fractions = np.linspace(0, 1, 2 * _FIRST_PIECES + 1).reshape(-1, *[1] * low.ndim)
    u = low + (high - low) * fractions
    values = v(u)
    starts, middles, ends = slice(0, -2, 2), slice(1, None, 2), slice(2, None, 2)
    pieces = np.empty((_FIELDS, _FIRST_PIECES + _SPLITS, *values.shape[1:]))
    pieces[:, :_FIRST_PIECES] = _piece(
        u[starts], u[ends], values[starts], values[middles], values[ends]
    )

    for count in range(_FIRST_PIECES, _FIRST_PIECES + _SPLITS):
        priorities = pieces[-1:, :count]
        worst = priorities.argmax(axis=1, keepdims=True)
        a, b, at_a, at_middle, at_b, _ = np.take_along_axis(pieces, worst, axis=1)
        middle = (a + b) / 2
        quarters = np.concatenate([3 * a + b, a + 3 * b]) / 4
        left, right = v(quarters)[:, None]
        # The left half takes the piece's place, and the right half is appended.
        np.put_along_axis(pieces, worst, _piece(a, middle, at_a, left, at_middle), axis=1)
        pieces[:, count : count + 1] = _piece(middle, b, at_middle, right, at_b)

    a, b, at_a, at_middle, at_b, _ = pieces
    lift = (2 * at_middle - at_a - at_b) / 3  # a parabola's mean height above its chord
    return a, b, at_a + lift, at_b + lift


def _piece(a: Array, b: Array, at_a: Array, at_middle: Array, at_b: Array) -> Array:
    """The fields of a piece. Its priority is the logarithm of its likely error in the integral."""
    run, rise = b - a, at_b - at_a
    bulge = np.abs(at_middle - (at_a + at_b) / 2)
    nearest = np.clip(-(a * run + at_a * rise) / (run * run + rise * rise + _TINY), 0, 1)
    to_chord = np.hypot(a + nearest * run, at_a + nearest * rise)
    to_curve = np.maximum(to_chord - 2 * bulge, 0)
    priority = np.fmax(np.log(bulge * run + _TINY) - to_curve**2 / 2, -np.inf)
    # A curve may be undefined on one side, like a square root below zero. Bisection then finds
    # where it ends.
    has_end = np.isnan(at_a) != np.isnan(at_b)
    priority = np.where(has_end, 2 * np.log(run) - (a + b) ** 2 / 8, priority)
    return np.array(np.broadcast_arrays(a, b, at_a, at_middle, at_b, priority))
