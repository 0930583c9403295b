"""The posterior of a population, if each specimen's likelihood were normal.

A specimen is then an estimate y with covariance V, its own parameters integrate out, and
y ~ N(μ, Σ + V). Arrays hold their axes of d parameters first, then J specimens, then C chains.

Σ is split into standard deviations, with half-normal priors, and a correlation matrix. That has the
LKJ prior, and is parametrised by the atanh of its canonical partial correlations. Both are from
Lewandowski, Kurowicka and Joe (2009, Journal of Multivariate Analysis 100). Stan's reference manual
describes the parametrisation, under "Constraint Transforms".
"""

from typing import NamedTuple

import numpy as np

from .._support.arrays import Array
from ..priors import NormalPrior
from .matrices import cholesky, diagonal, solve_lower, solve_upper, times, transposed

_LOG_SCATTER_LIMIT = 30  # far outside any posterior, and well short of overflow
_ATANH_LIMIT = 15  # a little beyond this, tanh rounds to 1 and the correlations become singular


class Estimates(NamedTuple):
    """Each specimen's estimate (J, d), and its covariance (J, d, d)."""

    values: Array
    cov: Array


class HyperPrior(NamedTuple):
    """The prior of a population's mean, scatter and correlations."""

    mean: NormalPrior
    scatter: Array  # the scales of the half-normal priors
    lkj: float


class Hyper(NamedTuple):
    """One population in each chain."""

    mean: Array  # (d, C)
    scatter: Array  # (d, C)
    root: Array  # (d, d, C), the Cholesky factor of the correlations

    @property
    def cov_root(self) -> Array:
        """The Cholesky factor of Σ."""
        return self.scatter[:, None] * self.root

    @property
    def cov(self) -> Array:
        root = self.cov_root
        return np.einsum("ikc,jkc->ijc", root, root)


class Conditional(NamedTuple):
    """A map between specimens' parameters and standard normal scores, both (d, J, C)."""

    mean: Array  # of the population
    spread: Array  # the Cholesky factor of the population's covariance
    root: Array  # the Cholesky factor of each specimen's precision, after whitening by ``spread``
    shift: Array  # each specimen's conditional mean minus the population's mean, as a z-score

    def parameters(self, z: Array) -> Array:
        white = solve_upper(transposed(self.root), z + self.shift)
        return self.mean + times(self.spread, white)

    def scores(self, x: Array) -> Array:
        white = solve_lower(self.spread, x - self.mean)
        return times(transposed(self.root), white) - self.shift


class NormalPopulation:
    """A density in coordinates u, which have no bounds.

    They are the d standard scores of the mean, then the d logarithms of the scatter, then
    the atanh of a partial correlation for each pair of parameters.
    """

    def __init__(self, estimates: Estimates, prior: HyperPrior) -> None:
        self.prior = prior
        self.count, self.d = estimates.values.shape
        pairs = self.d * (self.d - 1) // 2
        self.size = 2 * self.d + pairs
        self._y = estimates.values.T[..., None]
        self._cov = np.moveaxis(estimates.cov, 0, -1)[..., None]
        self._root = cholesky(self._cov)
        self._variance = diagonal(self._cov)
        self._scores = solve_lower(self._root, self._y)
        self._lkj_shapes = _lkj_shapes(self.d, prior.lkj)[:, None]
        self._prior_weight = prior.mean.sd[:, None] ** -2.0
        self._weighted_prior_mean = self._prior_weight * prior.mean.mean[:, None]

        least_variance = self._variance.min(axis=(1, 2)) / self.count
        variance = np.maximum(estimates.values.var(axis=0), least_variance)
        self._typical_scatter = np.minimum(np.sqrt(variance), prior.scatter)[:, None]

    def unpack(self, u: Array) -> tuple[Hyper, Array]:
        """The population at coordinates (size, C), and its log prior with the Jacobian."""
        d = self.d
        mean_score = u[:d]
        log_scatter = u[d : 2 * d]
        atanh_partials = u[2 * d :]

        factor = np.exp(log_scatter.clip(-_LOG_SCATTER_LIMIT, _LOG_SCATTER_LIMIT))
        scatter = self._typical_scatter * factor
        # The uncertainty of the mean depends on the scatter, so the mean is standardised given the
        # scatter (a non-centred parameterisation).
        centre, precision = self._mean_given(scatter)
        mean = centre + mean_score / np.sqrt(precision)
        partials = np.tanh(atanh_partials.clip(-_ATANH_LIMIT, _ATANH_LIMIT))
        hyper = Hyper(mean=mean, scatter=scatter, root=_correlation_root(partials, d))

        log_half_normal = -((scatter / self.prior.scatter[:, None]) ** 2) / 2
        # The first and last terms are the Jacobians of the scatter and of the mean.
        terms = log_scatter + log_half_normal - np.log(precision) / 2
        log_prior = self.prior.mean.log_density(mean.T) + terms.sum(axis=0)
        lkj_terms = self._lkj_shapes * np.log1p(-(partials**2))
        for term in lkj_terms:
            log_prior += term
        within_limits = (np.abs(atanh_partials) < _ATANH_LIMIT).all(axis=0)
        return hyper, np.where(within_limits, log_prior, -np.inf)

    def log_density(self, u: Array) -> Array:
        """The population's density, with the specimens integrated out: y ~ N(μ, Σ + V)."""
        hyper, log_prior = self.unpack(u)
        root = cholesky(hyper.cov[:, :, None] + self._cov)
        return log_prior + _log_normal(root, self._y - hyper.mean[:, None])

    def log_density_given(self, x: Array, u: Array) -> Array:
        """The population's exact density, if the specimens' parameters were ``x`` (d, J, C)."""
        hyper, log_prior = self.unpack(u)
        root = hyper.cov_root[:, :, None]
        return log_prior + _log_normal(root, x - hyper.mean[:, None])

    def conditional(self, u: Array) -> Conditional:
        """Each specimen's distribution, given the population and its own estimate."""
        hyper, _ = self.unpack(u)
        mean = hyper.mean[:, None]
        spread = hyper.cov_root[:, :, None]
        # Work in coordinates that are whitened by ``spread``. There the population's precision is
        # the identity, so no matrix becomes singular as the scatter goes to zero.
        relative_spread = np.stack([solve_lower(self._root, spread[:, k]) for k in range(self.d)])
        from_population = np.eye(self.d)[:, :, None, None]
        from_estimate = np.einsum("ikjc,lkjc->iljc", relative_spread, relative_spread)
        root = cholesky(from_population + from_estimate)
        residuals = solve_lower(self._root, self._y - mean)
        shift = solve_lower(root, times(relative_spread, residuals))
        return Conditional(mean=mean, spread=spread, root=root, shift=shift)

    def log_likelihoods(self, x: Array) -> Array:
        """The Gaussian approximations (J, C), up to a constant."""
        residuals = solve_lower(self._root, x) - self._scores
        return -(residuals**2).sum(axis=0) / 2

    def _mean_given(self, scatter: Array) -> tuple[Array, Array]:
        """The centre and precision of the population's mean, if nothing were correlated."""
        weights = 1 / (scatter[:, None] ** 2 + self._variance)
        precision = weights.sum(axis=1) + self._prior_weight
        weighted_sum = (weights * self._y).sum(axis=1) + self._weighted_prior_mean
        return weighted_sum / precision, precision


def _pairs(d: int) -> list[tuple[int, int]]:
    """The row and column of each partial correlation, in the order of the coordinates."""
    return [(row, column) for row in range(d) for column in range(row)]


def _correlation_root(partials: Array, d: int) -> Array:
    """The Cholesky factor of the correlation matrix, from the partial correlations.

    Each row has unit length. From left to right, each entry is a partial correlation times the
    length that remains in its row, and the diagonal entry takes the rest.
    """
    chains = partials.shape[1]
    root = np.zeros((d, d, chains))
    left = np.ones((d, chains))  # the squared length that remains in each row
    shares_left = 1 - partials**2
    for k, (row, column) in enumerate(_pairs(d)):
        root[row, column] = partials[k] * np.sqrt(left[row])
        left[row] *= shares_left[k]
    for row in range(d):
        root[row, row] = np.sqrt(left[row])
    return root


def _lkj_shapes(d: int, lkj: float) -> Array:
    """Under the LKJ prior, partial correlations are independent betas with these shapes."""
    return np.array([lkj + (d - 2 - column) / 2 for _, column in _pairs(d)])


def _log_normal(root: Array, deviations: Array) -> Array:
    """The normal log density of all specimens together, up to a constant."""
    terms = solve_lower(root, deviations) ** 2 / 2 + np.log(diagonal(root))
    return np.fmax(-terms.sum(axis=(0, 1)), -np.inf)  # a singular root's NaN becomes −inf
