"""The normal prior, cut off below zero (Eq. 43, 51, 54, 64)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtri_exp

from ._arrays import LOG_2PI, Array, Seed, batch, finite, vector, whole_number

_LEAST_CORRELATED_MASS = 1e-4


class NormalPrior:
    """A normal distribution, cut off where any parameter is negative (Eq. 43, 51, 54, 64).

    ``mean``, ``cov`` and ``sd`` describe the normal before the cut. ``cov`` is a matrix, or
    the variance if there is one parameter; :meth:`from_sd` takes standard deviations.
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
        self.sd, correlation, self._cholesky = _factorise(self.cov)
        self._independent = np.allclose(correlation, np.eye(size), rtol=0, atol=1e-14)
        self._whiten = np.linalg.inv(self._cholesky) / self.sd
        self._log_mass = self._log_mass_above_zero(correlation)
        log_volume = np.log(self.sd * np.diag(self._cholesky)).sum()
        self._log_constant = -size * LOG_2PI / 2 - log_volume - self._log_mass

    @classmethod
    def from_sd(cls, mean: ArrayLike, sd: ArrayLike) -> "NormalPrior":
        """Independent parameters, each with its mean and standard deviation."""
        mean, sd = vector("The prior's mean", mean), vector("The prior's sd", sd)
        if sd.shape != mean.shape or (sd <= 0).any():
            raise ValueError(
                f"The prior's sd is {sd.tolist()}: give one value above zero "
                f"for each of the {len(mean)} means."
            )
        return cls(mean, np.diag(sd**2))

    def log_density(self, x: ArrayLike) -> Array:
        """The normalised log density, (..., d) → (...); −inf outside the prior."""
        x = batch(x, len(self.mean))
        by_parameter = np.ascontiguousarray(x.reshape(-1, x.shape[-1]).T)
        with np.errstate(invalid="ignore", over="ignore"):
            z = self._whiten @ (by_parameter - self.mean[:, None])
            value = self._log_constant - np.einsum("ij,ij->j", z, z) / 2
        inside = (by_parameter.min(axis=0) >= 0) & (value > -np.inf)
        return np.where(inside, value, -np.inf).reshape(x.shape[:-1])[()]

    def draw(self, size: int, seed: Seed = None) -> Array:
        """Independent draws, with shape (size, d)."""
        size, d = whole_number("size", size, 1), len(self.mean)
        rng = np.random.default_rng(seed)
        if self._independent:
            log_upper_tail = log_ndtr(self.mean / self.sd) - rng.standard_exponential((size, d))
            return np.maximum(self.mean - self.sd * ndtri_exp(log_upper_tail), 0)
        kept = np.empty((0, d))
        tries = min(int(1.1 * size / np.exp(self._log_mass)) + 10, 1_000_000)
        while len(kept) < size:
            x = self.mean + self.sd * (rng.standard_normal((tries, d)) @ self._cholesky.T)
            kept = np.vstack([kept, x[(x >= 0).all(axis=1)]])
        return kept[:size]

    def _log_mass_above_zero(self, correlation: Array) -> float:
        margins = self.mean / self.sd
        if self._independent or margins.min() > 8:
            return float(log_ndtr(margins).sum())
        from scipy.stats import multivariate_normal  # slow to import, and seldom needed

        mass = multivariate_normal(cov=correlation, seed=0, abseps=1e-7).cdf(margins)
        if mass < _LEAST_CORRELATED_MASS:
            raise ValueError(
                f"The prior with mean {self.mean.tolist()} lies almost wholly below zero, "
                "where it is cut off: move its mean to plausible, positive values."
            )
        return float(np.log(mass))

    def __repr__(self) -> str:
        return f"NormalPrior(mean={self.mean.tolist()}, cov={self.cov.tolist()})"


def _factorise(cov: Array) -> tuple[Array, Array, Array]:
    """Standard deviations, correlations and the latter's Cholesky factor.

    In pascals a covariance spans 24 powers of ten, so only correlations can be checked.
    """
    not_definite = ValueError(
        f"The prior's covariance {cov.tolist()} is not positive definite: "
        "give variances above zero, and correlations further from ±1."
    )
    if (np.diag(cov) <= 0).any():
        raise not_definite
    sd = np.sqrt(np.diag(cov))
    correlation = cov / np.outer(sd, sd)
    if not np.allclose(correlation, correlation.T, rtol=0, atol=1e-8):
        raise ValueError(
            f"The prior's covariance {cov.tolist()} is not symmetric: "
            "give a symmetric, positive definite matrix."
        )
    if np.linalg.eigvalsh(correlation).min() < 1e-9:
        raise not_definite
    return sd, correlation, np.linalg.cholesky(correlation)
