"""The population of one quantity, from a normal estimate of it in each specimen.

Given the scatter τ, everything else is normal. So the mean can be integrated out, τ drawn from a
grid, and then the mean and the specimens for each τ. The draws are independent, and need no chain.

This is the normal-normal hierarchical model, also known as random-effects meta-analysis. The
documentation of the R package bayesmeta describes the model and this factorisation, and cites Röver
(2017, arXiv:1711.08683).
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtri_exp

from .._support.arrays import Array, Seed, vector
from ..chain import Chain
from .hierarchy import SCATTER_SHARE, Population
from .joint import CHAINS

_SHAPE = (CHAINS, 256)  # chains and draws, as the samplers give them
# Points evenly spaced in log τ. Even with a thousand specimens, the spacing is a fifth of τ's
# uncertainty.
_GRID = 4000
_LEAST_SCATTER = 1e-4  # times the smallest error of a specimen; a smaller scatter acts like zero
_MOST_SCATTER = 6  # times the prior's scale or the values' range; the mass beyond is negligible


def from_estimates(
    name: str,
    mean: ArrayLike,
    sd: ArrayLike,
    scatter_share: float = SCATTER_SHARE,
    seed: Seed = None,
) -> Population:
    """The population of one positive quantity, from a normal estimate of it in each specimen.

    Use it when the specimens have been fitted one by one. The population's mean has a vague prior.

    Parameters
    ----------
    name : str
        The quantity's name in the result.
    mean, sd : array
        Each specimen's estimate, and its standard deviation.
    scatter_share : float, default 0.2
        The scale of the scatter's half-normal prior, as a share of the mean.
    seed : int or Generator, optional
        The same seed gives the same result.

    Returns
    -------
    Population
    """
    y, error = vector("mean", mean), vector("sd", sd)
    if len(y) != len(error) or len(y) < 2 or min(y.min(), error.min()) <= 0:
        raise ValueError("give a mean and an sd above zero, for each of two specimens or more.")
    if not 0 < scatter_share < np.inf:
        raise ValueError(f"scatter_share is {scatter_share}: give a share above zero, such as 0.2.")
    rng, scale = np.random.default_rng(seed), scatter_share * y.mean()

    least = _LEAST_SCATTER * min(error.min(), scale)
    grid = np.geomspace(least, _MOST_SCATTER * max(scale, np.ptp(y)), _GRID)
    centre, width, log_evidence = _mean_given(grid, y, error)
    log_density = log_evidence - (grid / scale) ** 2 / 2
    mass = grid * np.exp(log_density - log_density.max())  # a cell's width grows with τ
    cells = rng.choice(_GRID, np.prod(_SHAPE), p=mass / mass.sum())

    scatter = grid[cells]
    mu = _above_zero(centre[cells], width[cells], rng)
    samples = np.stack([mu, scatter], axis=-1).reshape(*_SHAPE, 2)
    # A chain also holds each draw's log density: that of τ, plus that of the mean given τ.
    z = (mu - centre[cells]) / width[cells]
    of_mean = -(z**2) / 2 - np.log(width[cells]) - log_ndtr(centre[cells] / width[cells])
    joint = (log_density[cells] + of_mean).reshape(_SHAPE)
    return Population(
        mean=mu[:, None],
        scatter=scatter[:, None],
        correlation=np.ones((len(mu), 1, 1)),
        specimens=_specimens(mu[:, None], scatter[:, None], y, error, rng)[..., None],
        next_specimen=_above_zero(mu, scatter, rng)[:, None],
        chain=Chain(samples, joint, 1.0, (f"mean {name}", f"scatter {name}")),
    )


def _mean_given(scatter: Array, y: Array, error: Array) -> tuple[Array, Array, Array]:
    """For each scatter: the centre and sd of the mean, and the logarithm of the evidence.

    The mean's prior is normal, and both its centre and its sd equal the average of the estimates.
    It therefore enters the sums like one more estimate.
    """
    values = np.r_[y, y.mean()]
    variances = np.c_[scatter[:, None] ** 2 + error**2, np.full(len(scatter), y.mean() ** 2)]
    width = (1 / variances).sum(axis=1) ** -0.5
    centre = width**2 * (values / variances).sum(axis=1)
    misfit = (values - centre[:, None]) ** 2 / variances + np.log(variances)
    return centre, width, np.log(width) + log_ndtr(centre / width) - misfit.sum(axis=1) / 2


def _specimens(
    mu: Array, scatter: Array, y: Array, error: Array, rng: np.random.Generator
) -> Array:
    """Draw each specimen's value, shrunk from its estimate towards the population's mean."""
    own_share = scatter**2 / (scatter**2 + error**2)
    return rng.normal(mu + own_share * (y - mu), np.sqrt(own_share) * error)


def _above_zero(centre: Array, sd: Array, rng: np.random.Generator) -> Array:
    """A draw from each normal distribution, cut off at zero."""
    log_upper_tail = log_ndtr(centre / sd) - rng.standard_exponential(len(centre))
    return centre - sd * ndtri_exp(log_upper_tail)
