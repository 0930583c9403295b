"""A normal distribution fitted to a density's gradients, which are also called its scores.

Among many parameters, the particles' own covariance is too noisy to propose from, and a
direction in which it is too narrow stays too narrow. A normal density with covariance Σ has the
gradient −Σ⁻¹(u − mean), so Σ cov(gradients) Σ = cov(points), wherever the points lie. Solving
this for Σ gives a normal posterior exactly, even from particles that have not yet spread over it.

This is score matching for a Gaussian: it minimises the Fisher divergence, a mean squared difference
of gradients. The estimate is that of Seyboldt, Carlson and Carpenter (2026, arXiv:2603.18845), as
described in the documentation of ``blackjax.adaptation.low_rank_adaptation``, but at full rank.
"""

import numpy as np

from .._support.arrays import Array
from .target import Evaluate

_STEP = 1e-4  # of a finite difference, in standard deviations: well above rounding errors
# The fit is regularised towards the previous fit with this weight. In directions that the points
# do not span, the previous covariance is therefore kept.
_PREVIOUS_WEIGHT = 0.02
_LEAST_POINTS = 2  # for a covariance
# Points are left out if the log density changes by more than this per standard deviation. Such a
# gradient indicates a discontinuity, and would spoil the numerical precision of the fit.
_LARGEST_GRADIENT = 1e4


def match_scores(log_density: Evaluate, u: Array, mean: Array, root: Array) -> tuple[Array, Array]:
    """Improve a normal's mean (d, 1) and Cholesky factor (d, d), from distinct points u (d, N)."""
    gradients = _gradients(log_density, u, root)
    usable = (np.abs(gradients) < _LARGEST_GRADIENT).all(axis=0)
    if np.count_nonzero(usable) < _LEAST_POINTS:
        return u.mean(axis=1, keepdims=True), root
    u, gradients = u[:, usable], gradients[:, usable]

    # All three matrices are in units of the previous fit, whose own covariance is the identity.
    previous = _PREVIOUS_WEIGHT * np.eye(len(u))
    of_points = np.cov(np.linalg.solve(root, u - mean)) + previous
    of_gradients = np.linalg.cholesky(np.cov(gradients) + previous)
    inverse = np.linalg.inv(of_gradients)
    covariance = inverse.T @ _square_root(of_gradients.T @ of_points @ of_gradients) @ inverse

    newton_step = root @ covariance @ gradients.mean(axis=1, keepdims=True)
    return u.mean(axis=1, keepdims=True) + newton_step, root @ np.linalg.cholesky(covariance)


def _gradients(log_density: Evaluate, u: Array, root: Array) -> Array:
    """Forward differences along the columns of ``root``, from one call: (d, N)."""
    d, size = u.shape
    shifts = np.hstack([np.zeros((d, 1)), _STEP * root])
    values = log_density((u[:, None, :] + shifts[:, :, None]).reshape(d, -1)).reshape(d + 1, size)
    return (values[1:] - values[0]) / _STEP


def _square_root(matrix: Array) -> Array:
    """The symmetric square root, with eigenvalues clipped to their theoretical lower bound."""
    values, vectors = np.linalg.eigh(matrix)
    return vectors * np.sqrt(values.clip(_PREVIOUS_WEIGHT**2)) @ vectors.T
