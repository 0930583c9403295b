"""Type names and input checks that the modules share."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.floating[Any]]
Columns = tuple[Array, ...]
LogDensity = Callable[[Array], ArrayLike]
Seed = int | np.random.SeedSequence | np.random.Generator | None

LOG_2PI = float(np.log(2 * np.pi))
TINY = 1e-100  # stands in for a zero divisor; the quotient can still be squared
_ZERO_SINGULAR_VALUE = 1e-14  # as a share of the largest; a smaller one is a rounding error
_ZERO_COMPONENT = 1e-6  # of a unit vector; a smaller one is a rounding error


def finite(name: str, values: ArrayLike) -> Array:
    """A read-only copy of ``values`` as floats, all of them finite."""
    if np.ma.is_masked(values):
        raise ValueError(
            f"{name} has masked values: leave those rows out of every array, as in x[~y.mask]."
        )
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold numbers only ({error}).") from None
    bad = np.flatnonzero(~np.isfinite(array))
    if bad.size:
        value = str(array.flat[bad[0]]).replace("nan", "NaN")
        where = f" at index {bad[0]}" if array.ndim else ""
        raise ValueError(f"{name} is {value}{where}: give finite numbers only.")
    array.flags.writeable = False
    return array


def vector(name: str, values: ArrayLike) -> Array:
    """Like :func:`finite`, for one number or a flat list of them."""
    array = np.atleast_1d(finite(name, values))
    if array.ndim != 1 or not array.size:
        raise ValueError(
            f"{name} has shape {array.shape}: give a flat list of at least one number."
        )
    return array


def batch(x: ArrayLike, size: int, names: tuple[str, ...] = ()) -> Array:
    """Parameter vectors as an array of shape (..., size)."""
    array = np.atleast_1d(np.asarray(x, dtype=float))
    if array.shape[-1] != size:
        listed = f" ({', '.join(names)})" if names else ""
        raise ValueError(
            f"x has shape {array.shape}: its last axis must have length {size}, "
            f"one entry for each of the parameters{listed}."
        )
    return array


def numbered(size: int) -> tuple[str, ...]:
    """Names for parameters that have none."""
    return tuple(f"x{i + 1}" for i in range(size))


def whole_number(name: str, value: int, least: int) -> int:
    """``value`` as an int of at least ``least``; 1e4 counts as whole."""
    if not (np.isfinite(value) and value == int(value) and value >= least):
        raise ValueError(f"{name} is {value}: give a whole number of at least {least}.")
    return int(value)


def tail_probabilities(level: float) -> Array:
    """The two quantiles that bound a central interval."""
    if not 0 < level < 1:
        raise ValueError(f"level is {level}: give a probability between 0 and 1, such as 0.95.")
    return np.array([1 - level, 1 + level]) / 2


def factorise(name: str, cov: Array) -> tuple[Array, Array, Array]:
    """Standard deviations, correlations and the latter's Cholesky factor.

    With stresses in pascals, the entries of a covariance matrix span 24 powers of ten. So symmetry
    and positive definiteness are checked on the correlation matrix instead.
    """
    not_definite = ValueError(
        f"{name} {cov.tolist()} is not positive definite: "
        "give variances above zero, and correlations further from ±1."
    )
    if (np.diag(cov) <= 0).any():
        raise not_definite
    sd = np.sqrt(np.diag(cov))
    correlation = cov / np.outer(sd, sd)
    if not np.allclose(correlation, correlation.T, rtol=0, atol=1e-8):
        raise ValueError(
            f"{name} {cov.tolist()} is not symmetric: give a symmetric, positive definite matrix."
        )
    if np.linalg.eigvalsh(correlation).min() < 1e-9:
        raise not_definite
    return sd, correlation, np.linalg.cholesky(correlation)


def inverse_diagonal(matrix: Array) -> Array:
    """The diagonal of a symmetric matrix's inverse.

    An entry is NaN if a vector in the matrix's null space has a component along that coordinate.
    """
    _, singular, directions = np.linalg.svd(matrix)
    nonzero = singular > _ZERO_SINGULAR_VALUE * singular[0]
    diagonal = (directions[nonzero] ** 2).T @ (1 / singular[nonzero])
    diagonal[(np.abs(directions[~nonzero]) > _ZERO_COMPONENT).any(axis=0)] = np.nan
    return diagonal


def log_densities(values: ArrayLike, x: Array) -> Array:
    """Return the log densities at the vectors ``x``, (..., d), but raise if any is NaN or +inf."""
    array = np.array(values, dtype=float)
    if not (fine := array < np.inf).all():
        value = str(array[~fine][0]).replace("nan", "NaN")
        raise ValueError(
            f"The log density is {value} at x = {x[~fine][0].tolist()}: "
            "make it return a number, or -inf where the probability is zero."
        )
    return array


def widths(name: str, value: ArrayLike, n: int) -> Array:
    """An array of ``n`` numbers above zero, from either one such number or ``n`` of them."""
    sizes = vector(name, value)
    if len(sizes) not in (1, n) or (sizes <= 0).any():
        raise ValueError(
            f"{name} is {sizes.tolist()}: give one number above zero, "
            f"or one for each of the {n} parameters."
        )
    return np.broadcast_to(sizes, n)
