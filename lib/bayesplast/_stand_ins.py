"""Normal stand-ins for a specimen's likelihood, each as an estimate and its covariance."""

import warnings
from collections.abc import Callable, Iterable

import numpy as np

from ._arrays import Array
from ._hyper import Estimates
from .posterior import Posterior
from .sampler import ConvergenceWarning, sample


def gather(stand_ins: Iterable[tuple[Array, Array]]) -> Estimates:
    return Estimates(*map(np.array, zip(*stand_ins, strict=True)))


def from_posterior(post: Posterior, rng: np.random.Generator) -> tuple[Array, Array]:
    """The posterior's moments, with the prior divided out."""
    with warnings.catch_warnings():  # a poor stand-in costs speed, not accuracy
        warnings.simplefilter("ignore", ConvergenceWarning)
        x = sample(post, 2048, rng).flat
    white, root = _whitened(x, post.prior.mean, post.prior.cov)
    precision = np.linalg.inv(np.atleast_2d(np.cov(white.T)))
    information, slope = precision - np.eye(len(root)), precision @ white.mean(axis=0)
    return _normal(post.prior.mean, root, slope, information, least=0.02)


def from_regression(log_likelihood: Callable[[Array], Array], x: Array) -> tuple[Array, Array]:
    """The quadratic that is nearest to the log-likelihood at the points ``x``."""
    x, d = np.abs(x), x.shape[1]
    white, root = _whitened(x, x.mean(axis=0), np.atleast_2d(np.cov(x.T)))
    products = (white[:, :, None] * white[:, None]).reshape(len(x), -1)
    design = np.column_stack([np.ones(len(x)), white, -products / 2])
    fitted = np.linalg.lstsq(design, log_likelihood(x))[0]
    return _normal(x.mean(axis=0), root, fitted[1 : d + 1], fitted[d + 1 :].reshape(d, d), 1e-3)


def _whitened(x: Array, mean: Array, cov: Array) -> tuple[Array, Array]:
    sd = np.sqrt(np.diag(cov))
    root = np.linalg.cholesky(cov / np.outer(sd, sd))
    return np.linalg.solve(root, ((x - mean) / sd).T).T, sd[:, None] * root


def _normal(
    centre: Array, root: Array, slope: Array, information: Array, least: float
) -> tuple[Array, Array]:
    """From a quadratic in whitened coordinates, which is made to curve down everywhere."""
    curvatures, axes = np.linalg.eigh(information)
    scaled = root @ axes / np.maximum(curvatures, least)
    return centre + scaled @ (axes.T @ slope), scaled @ (root @ axes).T
