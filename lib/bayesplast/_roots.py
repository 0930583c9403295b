"""Root finders for whole arrays. SciPy's cost more per call than a likelihood may."""

from collections.abc import Callable

import numpy as np

from ._arrays import Array

_MAX_ITERATIONS = 100


def log_root_of_power_sum(c: Array, n: Array, total: Array) -> Array:
    """log α such that α + c αⁿ = total; −inf where total ≤ 0.

    In α, the slope at zero is infinite for n < 1 and Newton's method overshoots. In log α,
    the logarithm of the left side is convex, so from above the root it cannot.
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


def increasing_root(f: Callable[[Array], Array], upper: Array) -> Array:
    """The root in [0, upper] of a function whose slope is at least one.

    False position, with the Anderson-Björck correction for an end that does not move.
    """
    a, b = np.zeros_like(upper), upper
    f_a, f_b = f(a), f(b)
    tolerance = 1e-14 * upper + 1e-18
    with np.errstate(divide="ignore", invalid="ignore"):
        for _ in range(_MAX_ITERATIONS):
            pending = np.minimum(np.abs(f_b), np.abs(b - a)) > tolerance
            if not pending.any():
                break
            new = np.where(pending, np.clip(b - f_b * (b - a) / (f_b - f_a), 0, upper), b)
            f_new = f(new)
            crossed = f_new * f_b < 0
            shrink = 1 - f_new / f_b
            a = np.where(crossed, b, a)
            f_a = np.where(crossed, f_b, f_a * np.where(shrink > 0, shrink, 0.5))
            b, f_b = new, f_new
    return b
