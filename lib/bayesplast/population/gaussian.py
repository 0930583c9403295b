"""Gaussian approximations for a specimen's likelihood, each as an estimate and its covariance.

One method is moment matching, and the other is a quadratic response surface, fitted by least
squares. Both work in whitened coordinates, in which a reference distribution has zero mean and unit
covariance. A likelihood with a curvature of one there is as informative as that reference.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .._support.arrays import Array
from ..priors import NormalPrior
from .hyperpriors import Estimates

_LEAST_SAMPLED_CURVATURE = 0.02  # less is lost in the sampling error of a covariance
_LEAST_FITTED_CURVATURE = 1e-3  # almost flat, but still with a finite covariance
# Points this far below the median log-likelihood are left out, because one of them would distort
# the whole fit.
_CLIFF = 10
# The largest rise in log-likelihood that the fit may predict along a nearly flat direction.
_LARGEST_GAIN = 2


class GaussianApproximation(NamedTuple):
    estimate: Array  # (d,)
    cov: Array  # (d, d)


def as_estimates(approximations: Sequence[GaussianApproximation]) -> Estimates:
    """The approximations of all specimens, stacked."""
    return Estimates(
        values=np.array([approximation.estimate for approximation in approximations]),
        cov=np.array([approximation.cov for approximation in approximations]),
    )


def from_posterior(x: Array, prior: NormalPrior) -> GaussianApproximation:
    """The moments of draws from the specimen's own posterior, with the prior divided out."""
    white, root = _whitened(x, prior.mean, prior.cov)
    precision = np.linalg.inv(_covariance(white))
    return _normal(
        centre=prior.mean,
        root=root,
        slope=precision @ white.mean(axis=0),
        information=precision - np.eye(len(root)),
        least_curvature=_LEAST_SAMPLED_CURVATURE,
    )


def from_regression(log_likelihood: Callable[[Array], Array], x: Array) -> GaussianApproximation:
    """The quadratic that is nearest to the log-likelihood at the points ``x``."""
    values = log_likelihood(x)
    kept = values > np.median(values) - _CLIFF
    x = x[kept]
    centre = x.mean(axis=0)
    white, root = _whitened(x, centre, _covariance(x))
    slope, information = _fit_quadratic(white, values[kept])
    return _normal(
        centre=centre,
        root=root,
        slope=slope,
        information=information,
        least_curvature=_LEAST_FITTED_CURVATURE,
    )


def _covariance(x: Array) -> Array:
    return np.atleast_2d(np.cov(x.T))


def _whitened(x: Array, mean: Array, cov: Array) -> tuple[Array, Array]:
    """The whitened points, and the Cholesky factor of ``cov``, which undoes the whitening."""
    sd = np.sqrt(np.diag(cov))
    correlation_root = np.linalg.cholesky(cov / np.outer(sd, sd))
    scores = (x - mean) / sd
    white = np.linalg.solve(correlation_root, scores.T).T
    return white, sd[:, None] * correlation_root


def _fit_quadratic(w: Array, values: Array) -> tuple[Array, Array]:
    """The slope b and the information A of c + bᵀw − wᵀAw / 2, by least squares."""
    size, d = w.shape
    products = (w[:, :, None] * w[:, None]).reshape(size, d * d)
    design = np.column_stack([np.ones(size), w, -products / 2])
    coefficients = np.linalg.lstsq(design, values)[0]
    slope = coefficients[1 : d + 1]
    information = coefficients[d + 1 :].reshape(d, d)
    return slope, information


def _normal(
    centre: Array, root: Array, slope: Array, information: Array, least_curvature: float
) -> GaussianApproximation:
    """The Gaussian for a quadratic in whitened coordinates, after making that strictly concave."""
    curvatures, axes = np.linalg.eigh(information)
    slopes = axes.T @ slope
    # A slope without curvature would predict an unbounded rise in the log-likelihood, which is
    # impossible. The predicted rise is slope² ÷ (2 × curvature).
    needed = np.minimum(slopes**2 / (2 * _LARGEST_GAIN), 1)
    curvatures = np.maximum(curvatures, np.maximum(needed, least_curvature))
    directions = root @ axes
    scaled = directions / curvatures
    return GaussianApproximation(estimate=centre + scaled @ slopes, cov=scaled @ directions.T)
