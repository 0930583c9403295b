"""The posterior of a population, if each specimen's likelihood were normal.

A specimen is then an estimate y with covariance V, its own parameters integrate out, and
y ~ N(μ, Σ + V). Arrays hold their parameter axes first, then specimens, then chains.
"""

from typing import NamedTuple

import numpy as np

from ._arrays import Array
from .priors import NormalPrior


class Estimates(NamedTuple):
    """Each specimen's estimate (J, d), and its covariance (J, d, d)."""

    values: Array
    cov: Array


class HyperPrior(NamedTuple):
    mean: NormalPrior
    scatter: Array  # the scales of the half-normal priors
    lkj: float


class Hyper(NamedTuple):
    mean: Array  # (d, C)
    scatter: Array  # (d, C)
    root: Array  # (d, d, C), the Cholesky factor of the correlations


class NormalPopulation:
    """A density in free coordinates: the mean's standard score, log scatter, atanh correlation."""

    def __init__(self, estimates: Estimates, prior: HyperPrior) -> None:
        self.prior = prior
        self.count, self.d = count, d = estimates.values.shape
        self.size = 2 * d + d * (d - 1) // 2
        self._y = estimates.values.T[..., None]
        self._cov = np.moveaxis(estimates.cov, 0, -1)[..., None]
        self._root = _cholesky(self._cov)
        self._variance = np.einsum("iijc->ijc", self._cov)
        self._scores = _solve(self._root, self._y)
        spread = np.maximum(estimates.values.var(axis=0), self._variance.min(axis=(1, 2)) / count)
        self._typical_scatter = np.minimum(np.sqrt(spread), prior.scatter)[:, None]

    def unpack(self, u: Array) -> tuple[Hyper, Array]:
        """The population at coordinates (size, C), and its log prior with the Jacobian."""
        d, prior = self.d, self.prior
        scatter = self._typical_scatter * np.exp(u[d : 2 * d].clip(-30, 30))
        # The mean is known about as well as the scatter allows, so measure it in that unit.
        weights, own = 1 / (scatter[:, None] ** 2 + self._variance), prior.mean.sd[:, None] ** -2.0
        precision = weights.sum(axis=1) + own
        centre = ((weights * self._y).sum(axis=1) + own * prior.mean.mean[:, None]) / precision
        mean = centre + u[:d] / np.sqrt(precision)
        terms = u[d : 2 * d] - (scatter / prior.scatter[:, None]) ** 2 / 2 - np.log(precision) / 2
        log_prior = prior.mean.log_density(mean.T) + terms.sum(axis=0)

        # LKJ, through partial correlations, which are independent and beta-distributed.
        root, partials = np.zeros((d, d, u.shape[1])), iter(np.tanh(u[2 * d :].clip(-15, 15)))
        for i in range(d):
            left = np.ones(u.shape[1])
            for k in range(i):
                partial = next(partials)
                root[i, k], left = partial * np.sqrt(left), left * (1 - partial**2)
                log_prior += (prior.lkj + (d - 2 - k) / 2) * np.log1p(-(partial**2))
            root[i, i] = np.sqrt(left)
        return Hyper(mean, scatter, root), np.where(
            (u[2 * d :] ** 2 < 225).all(0), log_prior, -np.inf
        )

    def log_density(self, u: Array) -> Array:
        hyper, log_prior = self.unpack(u)
        root = _cholesky(_covariance(hyper)[:, :, None] + self._cov)
        scores = _solve(root, self._y - hyper.mean[:, None])
        terms = scores * scores / 2 + np.log(np.einsum("iijc->ijc", root))
        return np.fmax(log_prior - terms.sum(axis=(0, 1)), -np.inf)

    def specimens(self, u: Array, z: Array) -> Array:
        """Each specimen's parameters (d, J, C), from standard normal ``z`` (2, d, J, C).

        A draw from the population is moved by the gap between the estimate and a simulated one.
        That has the right distribution, and stays finite at zero scatter.
        """
        hyper = self.unpack(u)[0]
        cov = _covariance(hyper)[:, :, None]
        drawn = hyper.mean[:, None] + hyper.scatter[:, None] * _times(hyper.root[:, :, None], z[0])
        root = _cholesky(cov + self._cov)
        gap = _solve(root, self._y - drawn - _times(self._root, z[1]))
        backwards = _solve(root.swapaxes(0, 1)[::-1, ::-1], gap[::-1])[::-1]
        return drawn + _times(cov, backwards)

    def log_likelihoods(self, x: Array) -> Array:
        """The normal stand-ins (J, C), up to a constant."""
        return -((_solve(self._root, x) - self._scores) ** 2).sum(axis=0) / 2


def _covariance(hyper: Hyper) -> Array:
    root = hyper.scatter[:, None] * hyper.root
    return np.einsum("ikc,jkc->ijc", root, root)


# For thousands of tiny matrices, loops over the entries beat numpy.linalg by far.
def _cholesky(matrix: Array) -> Array:
    root = np.zeros_like(matrix)
    for j in range(len(matrix)):
        column = matrix[j:, j] - (root[j:, :j] * root[j, :j]).sum(axis=1)
        root[j:, j] = column / np.sqrt(column[0])
    return root


def _solve(lower: Array, right: Array) -> Array:
    x = np.empty(np.broadcast_shapes(lower.shape[1:], right.shape))
    for i in range(len(x)):
        x[i] = (right[i] - (lower[i, :i] * x[:i]).sum(axis=0)) / lower[i, i]
    return x


def _times(matrix: Array, vectors: Array) -> Array:
    return (matrix * vectors).sum(axis=1)
