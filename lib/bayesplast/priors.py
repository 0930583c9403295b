"""Priors: the paper's normal, cut off below zero (Eq. 43, 51, 54, 64), and any of SciPy's."""

import warnings
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtri, ndtri_exp

from ._support.arrays import LOG_2PI, Array, Seed, batch, factorise, finite, vector, whole_number
from ._support.distributions import describe, distribution

_SUMMARY_DRAWS = 2000  # these estimate ``mean`` and ``sd`` to a few per cent, which is enough
_TRIMMED = _SUMMARY_DRAWS // 20  # from each end, so that a heavy tail cannot carry the mean away
# To find out whether a parameter may be negative, it is set just below zero in this many draws, and
# the density is evaluated there.
_PROBES = 200
# The value tried is minus this share of the drawn magnitude. That is close enough to zero to lie
# inside any support that extends appreciably below zero.
_JUST_BELOW_ZERO = 1e-3
_LARGEST_DROP = 1e6  # in log density; it keeps a score finite where the density is zero

_NO_CORRELATION = 1e-14  # rounding error
_FAR_ABOVE_ZERO = 8  # if the mean is this many sds above zero, the truncated mass is negligible
# The tolerance for computing the probability above zero. It is a thousandth of the limit below.
_MASS_ERROR = 1e-7
_LEAST_CORRELATED_MASS = 1e-4  # with less, drawing by rejection takes too long
_SPARE_SHARE, _SPARE_TRIES = 1.1, 10  # more tries than expected, so that one round is enough
_MOST_TRIES = 1_000_000  # in one round, to bound the memory


class ModelWarning(UserWarning):
    """The model, the noise, the prior and the measurements cannot all be right."""


class Prior(ABC):
    """The distribution of the parameters before any measurement: π(x) in Eq. 3.

    A prior of your own is a subclass with two methods, ``draw`` and ``log_density``.
    """

    @abstractmethod
    def draw(self, size: int, seed: Seed = None) -> Array:
        """Draw independent parameter vectors from the prior.

        Parameters
        ----------
        size : int
        seed : int or Generator, optional
            The same seed gives the same result.

        Returns
        -------
        array of shape (size, d)
        """

    @abstractmethod
    def log_density(self, x: ArrayLike) -> Array:
        """The logarithm of the prior's density, normalised as the evidence (Eq. 4) requires.

        Parameters
        ----------
        x : array of shape (..., d)
            One or more parameter vectors.

        Returns
        -------
        array of shape (...)
            It is −inf outside the prior's support.
        """

    @cached_property
    def mean(self) -> Array:
        """A typical value of each parameter: the mean of the middle 90%, which always exists."""
        ordered = np.sort(self.draw(_SUMMARY_DRAWS, seed=0), axis=0)
        return ordered[_TRIMMED:-_TRIMMED].mean(axis=0)

    @cached_property
    def sd(self) -> Array:
        """The spread of each parameter: half the width of the middle 68%."""
        low, high = np.quantile(self.draw(_SUMMARY_DRAWS, seed=0), [0.16, 0.84], axis=0)
        return (high - low) / 2

    @cached_property
    def support(self) -> Array:
        """Each parameter's bounds, (d, 2): zero to inf, or −inf to inf if it may be negative."""
        draws = self.draw(_PROBES, seed=0)
        bounds = []
        for i in range(draws.shape[1]):
            mirrored = draws.copy()
            mirrored[:, i] = -_JUST_BELOW_ZERO * np.abs(draws[:, i])
            signed = (draws[:, i] < 0).any() or (self.log_density(mirrored) > -np.inf).any()
            bounds.append((-np.inf if signed else 0.0, np.inf))
        return np.array(bounds)

    def scores(self, x: Array) -> Array:
        """How far each value lies from the prior's centre, as an equivalent normal z-score.

        Parameters
        ----------
        x : array of shape (..., d)

        Returns
        -------
        array of shape (..., d)
            All zero for a prior of your own that does not define this method.
        """
        return np.zeros_like(x)


class Priors(Prior):
    """A SciPy distribution for each parameter, by name. A number fixes a parameter.

    Parameters
    ----------
    **priors : distribution or float
        One for each of the model's parameters, in any order. They are independent.

    Examples
    --------
    >>> from scipy import stats
    >>> Priors(E=stats.lognorm(0.1, scale=200), H=stats.norm(0, 30), sigma_y0=0.25).fixed
    {'sigma_y0': 0.25}
    """

    def __init__(self, **priors: Any) -> None:
        self.fixed: dict[str, float] = {}
        self.free: dict[str, Any] = {}
        for name, value in priors.items():
            if np.isscalar(value):
                self.fixed[name] = float(finite(name, value))
            else:
                self.free[name] = distribution(name, value)

    def draw(self, size: int, seed: Seed = None) -> Array:
        size = whole_number("size", size, 1)
        x = np.random.default_rng(seed).random((len(self.free), size))
        for i, prior in enumerate(self.free.values()):
            x[i] = prior.ppf(x[i])
        return np.ascontiguousarray(x.T)

    def log_density(self, x: ArrayLike) -> Array:
        x = batch(x, len(self.free), tuple(self.free))
        total = np.zeros(x.shape[:-1])
        with np.errstate(all="ignore"):
            for i, prior in enumerate(self.free.values()):
                total += prior.logpdf(x[..., i])
        # An infinite density, which occurs only at single points, is treated as zero. So is NaN.
        return np.where(total < np.inf, total, -np.inf)[()]

    @cached_property
    def support(self) -> Array:
        return np.array([prior.support() for prior in self.free.values()], dtype=float)

    def scores(self, x: Array) -> Array:
        scores = np.empty(x.shape)
        for i, prior in enumerate(self.free.values()):
            # Near the edge of a flat prior the tail probability is small, although the value is not
            # surprising. So the z-score is capped by using the drop in log density from the median
            # to the value. In a normal distribution, that drop is z² / 2.
            drop = prior.logpdf(prior.ppf(0.5)) - prior.logpdf(x[..., i])
            most = np.sqrt(2 * drop.clip(0, _LARGEST_DROP))
            scores[..., i] = ndtri(prior.cdf(x[..., i])).clip(-most, most)
        return scores

    def __repr__(self) -> str:
        shown = {name: describe(prior) for name, prior in self.free.items()} | self.fixed
        return f"Priors({', '.join(f'{name}={text}' for name, text in shown.items())})"


class Joint(Prior):
    """Two independent priors as one: the model's parameters, then those of the noise."""

    def __init__(self, first: Prior, second: Prior) -> None:
        self.first, self.second, self.split = first, second, len(first.support)
        self.support = np.vstack([first.support.reshape(-1, 2), second.support])

    def draw(self, size: int, seed: Seed = None) -> Array:
        rng = np.random.default_rng(seed)
        return np.hstack([self.first.draw(size, rng), self.second.draw(size, rng)])

    def log_density(self, x: ArrayLike) -> Array:
        first, second = np.split(np.asarray(x, dtype=float), [self.split], axis=-1)
        return self.first.log_density(first) + self.second.log_density(second)

    def scores(self, x: Array) -> Array:
        first, second = np.split(x, [self.split], axis=-1)
        return np.hstack([self.first.scores(first), self.second.scores(second)])


class NormalPrior(Prior):
    """A normal distribution, cut off where any parameter is negative (Eq. 43, 51, 54, 64).

    The attributes ``mean``, ``cov`` and ``sd`` describe the normal distribution before it is cut
    off. :meth:`from_sd` takes standard deviations in place of a covariance.

    Parameters
    ----------
    mean : float or array of shape (d,)
    cov : float or array of shape (d, d)
        The covariance matrix, or the variance if there is one parameter.
    """

    def __init__(self, mean: ArrayLike, cov: ArrayLike) -> None:
        self.mean = vector("The prior's mean", mean)
        self.cov = np.atleast_2d(finite("The prior's covariance", cov))
        size = len(self.mean)
        if self.cov.shape != (size, size):
            raise ValueError(
                f"The prior's covariance has shape {np.shape(cov)}, but its mean has size {size}: "
                f"give a {size} × {size} matrix, or use NormalPrior.from_sd(mean, sd)."
            )
        self.sd, correlation, self._cholesky = factorise("The prior's covariance", self.cov)
        self._independent = np.allclose(correlation, np.eye(size), rtol=0, atol=_NO_CORRELATION)
        self._whiten = np.linalg.inv(self._cholesky) / self.sd
        self._log_mass = self._log_mass_above_zero(correlation)
        log_volume = np.log(self.sd * np.diag(self._cholesky)).sum()
        self._log_constant = -size * LOG_2PI / 2 - log_volume - self._log_mass
        if (self.mean < -self.sd).any():
            warnings.warn(
                f"The prior with mean {self.mean.tolist()} lies mostly below zero, where it is cut "
                "off. For a parameter that may be negative, use Priors with stats.norm.",
                ModelWarning,
                stacklevel=2,
            )

    @cached_property
    def support(self) -> Array:
        return np.tile([0, np.inf], (len(self.mean), 1))

    def scores(self, x: Array) -> Array:
        return (x - np.maximum(self.mean, 0)) / self.sd

    @classmethod
    def from_sd(cls, mean: ArrayLike, sd: ArrayLike) -> "NormalPrior":
        """A normal prior with independent parameters, such as that of Eq. 99.

        Parameters
        ----------
        mean, sd : float or array of shape (d,)
            Each parameter's mean and standard deviation, before the cut at zero.

        Returns
        -------
        NormalPrior
        """
        mean, sd = vector("The prior's mean", mean), vector("The prior's sd", sd)
        if sd.shape != mean.shape or (sd <= 0).any():
            raise ValueError(
                f"The prior's sd is {sd.tolist()}: give one value above zero "
                f"for each of the {len(mean)} means."
            )
        return cls(mean, np.diag(sd**2))

    def log_density(self, x: ArrayLike) -> Array:
        x = batch(x, len(self.mean))
        by_parameter = np.ascontiguousarray(x.reshape(-1, x.shape[-1]).T)
        with np.errstate(invalid="ignore", over="ignore"):
            z = self._whiten @ (by_parameter - self.mean[:, None])
            value = self._log_constant - np.einsum("ij,ij->j", z, z) / 2
        inside = (by_parameter.min(axis=0) >= 0) & (value > -np.inf)
        return np.where(inside, value, -np.inf).reshape(x.shape[:-1])[()]

    def draw(self, size: int, seed: Seed = None) -> Array:
        size, rng = whole_number("size", size, 1), np.random.default_rng(seed)
        if self._independent:
            return self._draw_by_inversion(size, rng)
        return self._draw_by_rejection(size, rng)

    def _draw_by_inversion(self, size: int, rng: np.random.Generator) -> Array:
        log_uniform = -rng.standard_exponential((size, len(self.mean)))
        log_upper_tail = log_ndtr(self.mean / self.sd) + log_uniform
        return np.maximum(self.mean - self.sd * ndtri_exp(log_upper_tail), 0)

    def _draw_by_rejection(self, size: int, rng: np.random.Generator) -> Array:
        d = len(self.mean)
        kept = np.empty((0, d))
        tries = min(int(_SPARE_SHARE * size / np.exp(self._log_mass)) + _SPARE_TRIES, _MOST_TRIES)
        while len(kept) < size:
            x = self.mean + self.sd * (rng.standard_normal((tries, d)) @ self._cholesky.T)
            kept = np.vstack([kept, x[(x >= 0).all(axis=1)]])
        return kept[:size]

    def _log_mass_above_zero(self, correlation: Array) -> float:
        margins = self.mean / self.sd
        if self._independent or margins.min() > _FAR_ABOVE_ZERO:
            return float(log_ndtr(margins).sum())
        from scipy.stats import multivariate_normal  # slow to import, and seldom needed

        mass = multivariate_normal(cov=correlation, seed=0, abseps=_MASS_ERROR).cdf(margins)
        if mass < _LEAST_CORRELATED_MASS:
            raise ValueError(
                f"The prior with mean {self.mean.tolist()} lies almost wholly below zero, "
                "where it is cut off: move its mean to plausible, positive values."
            )
        return float(np.log(mass))

    def __repr__(self) -> str:
        return f"NormalPrior(mean={self.mean.tolist()}, cov={self.cov.tolist()})"
