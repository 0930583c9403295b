"""The coordinates z of a proposal: log x for some positive parameters, and x for the rest.

Taking logarithms reduces skewness and straightens curved ridges, such as that between H and n.

A greedy search raises the Box-Cox likelihood of all parameters together, with each exponent either
0 (the logarithm) or 1. For one variable, see ``scipy.stats.boxcox``, which cites Box and Cox
(1964), "An Analysis of Transformations".
"""

import numpy as np

from .._support.arrays import Array

SMALLEST_POSITIVE = 1e-300  # stands in for zero, which has no logarithm
LARGEST_EXPONENT = 200  # exp of this can still be squared without overflow
_JITTER = 1e-30  # keeps a determinant above zero when all points are alike
# Box-Cox log-likelihoods are compared to this many decimals, so that rounding errors do not decide
# between two equally good choices.
_TIE_DECIMALS = 6


def to_logarithms(x: Array, logged: np.ndarray) -> Array:
    """The coordinates z of points x."""
    z = x.copy()
    z[logged] = np.log(np.maximum(x[logged], SMALLEST_POSITIVE))
    return z


def from_logarithms(z: Array, logged: np.ndarray) -> Array:
    """The points x at coordinates z."""
    x = z.copy(order="K")
    x[logged] = np.exp(z[logged].clip(-LARGEST_EXPONENT, LARGEST_EXPONENT))
    return x


def choose_logarithms(x: Array, positive: np.ndarray) -> np.ndarray:
    """Which of the ``positive`` parameters make the points more like a normal when logged."""
    logged = positive.copy()
    if positive.any():
        logged[positive] = _greedy_choice(x[positive])
    return logged


def _greedy_choice(x: Array) -> np.ndarray:
    """Start with every logarithm, and make the best single change for as long as one helps."""
    d = len(x)
    log_x = np.log(x)
    mean = x.mean(axis=1)
    cov = np.cov(np.vstack([x / mean[:, None], log_x])) + _JITTER * np.eye(2 * d)
    log_jacobians = np.log(mean) - log_x.mean(axis=1)

    logged = np.ones(d, dtype=bool)
    for _ in range(d):
        with_one_changed = np.where(np.eye(d, dtype=bool), ~logged, logged)
        options = np.vstack([logged, with_one_changed])
        best = np.argmax(_normal_fit(options, cov, log_jacobians).round(_TIE_DECIMALS))
        if best == 0:
            break
        logged = options[best]
    return logged


def _normal_fit(options: np.ndarray, cov: Array, log_jacobians: Array) -> Array:
    """The points' mean log density under a fitted normal, up to a constant, for each option.

    ``cov`` is the covariance of the d parameters, followed by their d logarithms.
    """
    d = len(log_jacobians)
    rows = np.where(options, np.arange(d, 2 * d), np.arange(d))
    covariances = cov[rows[:, :, None], rows[:, None, :]]
    _, log_determinants = np.linalg.slogdet(covariances)
    return np.where(options, log_jacobians, 0).sum(axis=1) - log_determinants / 2
