"""Many integrals at once, in logarithms, each over its own window."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre
from scipy.special import log_ndtr

from .arrays import Array

NEGLIGIBLE = 16.0  # parts of an integrand this far below its peak, in logarithms, are left out
_ORDER = 32
_MAX_ZOOMS = 12
_CHUNK = 500  # windows at a time, so that their nodes stay in the processor's cache


def _rule() -> tuple[Array, Array]:
    """Gauss-Legendre nodes on (0, 1), and a matrix for integrals of the form ∫ f dg.

    The matrix times the values of g at the nodes gives the quadrature weights for f.
    """
    nodes, weights = legendre.leggauss(_ORDER)
    slopes = legendre.legval(nodes, legendre.legder(np.eye(_ORDER))).T
    derivative = slopes @ np.linalg.inv(legendre.legvander(nodes, _ORDER - 1))
    return (nodes[:, None] + 1) / 2, weights[:, None] * derivative


NODES, INCREMENTS = _rule()
_EDGES = np.r_[0, NODES[:, 0], 1]


def zoom(integrate: Callable[[Array], Array], rows: Array) -> Array:
    """Integrate over each window, and repeat on a shorter one if the integrand fills too little.

    Each column of ``rows`` is a window's two ends, then its arguments. ``integrate`` returns the
    integral, and the two fractions of the window outside which the integrand is negligible.
    """
    result = np.empty(rows.shape[1])
    pending = np.arange(len(result))
    for _ in range(_MAX_ZOOMS):
        if not pending.size:
            break
        chunks = [rows[:, i : i + _CHUNK] for i in range(0, len(pending), _CHUNK)]
        parts = [integrate(chunk) for chunk in chunks]
        result[pending], start, end = np.concatenate(parts, axis=1)
        width = rows[1] - rows[0]
        rows[:2] = rows[0] + start * width, rows[0] + end * width
        again = end - start < 0.65
        rows, pending = rows[:, again], pending[again]
    return result


def log_sum(squares: Array, increments: Array) -> Array:
    """The log integral of exp(−squares / 2), and the two fractions that ``zoom`` needs.

    ``increments`` are the quadrature weights. This function overwrites ``squares``.
    """
    least = squares.min(axis=0)
    squares -= least
    significant = squares < 2 * NEGLIGIBLE
    squares *= -0.5
    total = np.einsum("ij,ij->j", np.exp(np.maximum(squares, -200)), increments)
    start, end = _EDGES[significant.argmax(axis=0)], _EDGES[-1 - significant[::-1].argmax(axis=0)]
    return np.array([np.log(np.maximum(total, 1e-300)) - least / 2, start, end])


def log_normal_mass(lower: Array, upper: Array) -> Array:
    """log(Φ(upper) − Φ(lower)), computed by symmetry in the left tail to avoid cancellation."""
    larger = log_ndtr(np.minimum(upper, -lower))
    smaller = log_ndtr(np.minimum(lower, -upper))
    with np.errstate(divide="ignore", invalid="ignore"):
        return larger + np.log(-np.expm1(np.fmin(smaller - larger, 0)))


def log_add(a: Array, b: Array) -> Array:
    """``numpy.logaddexp``, several times faster."""
    with np.errstate(invalid="ignore"):
        return np.maximum(a, b) + np.log1p(np.exp(np.fmax(-np.abs(a - b), -50)))
