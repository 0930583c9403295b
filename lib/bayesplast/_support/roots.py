"""Root finders for whole arrays. SciPy's have too much overhead for use inside a likelihood."""

from collections.abc import Callable

import numpy as np

from .arrays import Array

_MAX_ITERATIONS, _DOUBLINGS = 100, 12
# Leaving out the converged elements means copying every array, so it is done only when no more
# than this share is still pending.
_PENDING_SHARE = 0.6


def log_root_of_power_sum(c: Array, n: Array, total: Array) -> Array:
    """log α such that α + c αⁿ = total; −inf where total ≤ 0.

    In α, the slope at zero is infinite for n < 1 and Newton's method overshoots. In log α,
    the logarithm of the left side is convex, so Newton's method cannot overshoot if it starts above
    the root.
    """
    solvable = total > 0
    log_total = np.log(np.where(solvable, total, 1.0))
    # With α = total · eᵘ the equation is eᵘ + e^(offset + nu) = 1.
    offset = np.log(np.maximum(c, 1e-300)) + (n - 1) * log_total
    u = np.minimum(0, -offset / n)
    for _ in range(_MAX_ITERATIONS):
        linear, power = np.exp(u), np.exp(offset + n * u)
        both = linear + power
        error = np.log(both)
        u -= np.maximum(error, 0) * both / (linear + n * power)
        if not (error > 1e-9).any():  # the step just taken has squared this error
            break
    return np.where(solvable, u + log_total, -np.inf)


def increasing_root(
    f: Callable[..., Array], upper: Array, *arguments: Array, whole: bool = False
) -> Array:
    """The root of ``f(x, *arguments)``, which is in [0, upper] if the slope is at least one.

    False position, with the Anderson-Björck correction for an end that does not move.
    Elements that have converged are left out of later iterations. Set ``whole`` to prevent this,
    if ``f`` works only on arrays of the full shape.
    """
    shape = np.broadcast_shapes(upper.shape, *map(np.shape, arguments))
    root = np.broadcast_to(upper, shape).flatten()
    index, pending_threshold = np.flatnonzero(root), _PENDING_SHARE
    if whole:
        index, pending_threshold = np.arange(root.size), 0
        f, arguments = _flat(f, shape, arguments), ()
    b, given = root[index], [np.broadcast_to(x, shape).ravel()[index] for x in arguments]
    f_b, tolerance = f(b, *given), 1e-14 * b + 1e-18
    a = np.maximum(b - f_b, 0)  # this is below the root if the slope is at least one
    for _ in range(_DOUBLINGS):  # a gentler slope, as in softening, puts the root higher
        if not (short := f_b < -100 * tolerance).any():
            break
        a, b = np.where(short, b, a), np.where(short, 2 * b, b)
        f_b = f(b, *given)
    f_a = f(a, *given)
    with np.errstate(divide="ignore", invalid="ignore"):
        for _ in range(_MAX_ITERATIONS):
            pending = np.minimum(np.abs(f_b), np.abs(b - a)) > tolerance
            if np.count_nonzero(pending) <= pending_threshold * len(index):
                root[index] = b
                keep = np.flatnonzero(pending)
                if not keep.size:
                    break
                index, pending = index[keep], pending[keep]
                a, b, f_a, f_b, tolerance, *given = (
                    x[keep] for x in (a, b, f_a, f_b, tolerance, *given)
                )
            new = np.where(pending, np.fmax(b - f_b * (b - a) / (f_b - f_a), 0), b)
            f_new = f(new, *given)
            crossed = f_new * f_b < 0
            shrink = 1 - f_new / f_b
            a = np.where(crossed, b, a)
            f_a = np.where(crossed, f_b, f_a * np.where(shrink > 0, shrink, 0.5))
            b, f_b = new, f_new
    root[index] = b
    return root.reshape(shape)


def _flat(
    f: Callable[..., Array], shape: tuple[int, ...], arguments: tuple[Array, ...]
) -> Callable[..., Array]:
    return lambda x: f(x.reshape(shape), *arguments).ravel()
