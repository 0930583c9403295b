"""One stage of tempered sequential Monte Carlo: raise the exponent β, and resample.

The tempering is adaptive: the effective sample size of the weights sets each rise in β, as in
``blackjax.smc.adaptive_tempered`` and the reference in ``smc``. The resampling is systematic:
Doucet and Johansen (2011, The Oxford Handbook of Nonlinear Filtering), as cited in the
documentation of TensorFlow Probability's ``resample_systematic``.
"""

import numpy as np

from .._support.arrays import Array

MAX_STAGES = 200  # the last one jumps to β = 1, so that the warm-up always ends
# Candidate increments of β, as shares of 1 − β. A vague prior needs very small ones at first.
_RISES = np.geomspace(1e-12, 1, 56)
_LEAST_LOG_WEIGHT = -100  # a lower weight counts for nothing, and its square could underflow


def check_not_zero(log_post: Array) -> None:
    """Raise an error if the posterior density is zero at all of the initial particles."""
    if not np.isfinite(log_post).any():
        raise ValueError(
            "The posterior is zero wherever the prior has mass: check that the prior, "
            "the noise and the measurements are in the same units."
        )


def raise_beta(
    beta: float, gain: Array, kept_share: float, all_the_way: bool, rng: np.random.Generator
) -> tuple[float, np.ndarray]:
    """The new β, and the indices of the resampled particles.

    ``gain`` is each particle's log density at β = 1 minus that at β = 0. β is raised as far as
    possible while the effective sample size stays at least ``kept_share`` of the particles.
    """
    gain = gain - gain.max()
    remaining = 1 - beta
    rise = remaining if all_the_way else _largest_safe_rise(gain, remaining, kept_share)
    return 1.0 if rise == remaining else beta + rise, _resample(np.exp(rise * gain), rng)


def _largest_safe_rise(gain: Array, remaining: float, kept_share: float) -> float:
    """The largest rise in β that leaves enough effective particles, or else the smallest."""
    gain = gain[gain > -np.inf]
    rises = remaining * _RISES
    weights = np.exp(np.maximum(np.outer(rises, gain), _LEAST_LOG_WEIGHT))
    effective = weights.sum(axis=1) ** 2 / np.einsum("ij,ij->i", weights, weights)
    safe = rises[effective >= kept_share * len(gain)]
    return float(safe.max(initial=rises[0]))


def _resample(weights: Array, rng: np.random.Generator) -> np.ndarray:
    """Systematic resampling: evenly spaced marks along the summed weights."""
    summed = weights.cumsum()
    spacing = summed[-1] / len(weights)
    marks = (np.arange(len(weights)) + rng.random()) * spacing
    return np.searchsorted(summed, marks)
