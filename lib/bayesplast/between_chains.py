"""Quick estimates of the effective sample size and split R-hat, for dozens of chains.

Each chain is cut in two. If the draws were independent, the variance between the means of those
halves would be the total variance divided by their length. The excess measures the autocorrelation,
as in the method of batch means. This is far quicker than ``Chain.ess``, so the fast sampler adapts
by it. Whether a chain has converged is decided in ``diagnostics``.

References: R-hat is from Gelman and Rubin (1992). Stan's reference manual ("Posterior Analysis")
describes it, and its split and folded forms. Unlike Stan, this file does not rank-normalise, and it
folds about the mean. For batch means, see ``batchSE`` in the R package coda, which cites Roberts
(1996), in "Markov Chain Monte Carlo in Practice".
"""

from typing import NamedTuple

import numpy as np

from ._support.arrays import Array

_TINY = 1e-300  # avoids 0 ÷ 0 when a parameter never moves
_LEAST_SHARE_WITHIN = 1e-12  # keeps R-hat finite when every chain is stuck


class QuickEstimates(NamedTuple):
    """The arrays have one value per parameter."""

    ess: Array
    r_hat: Array
    sd_error: Array  # the relative error of the standard deviation
    efficiency: float  # effective samples per draw, for the parameter that has the fewest


def quick_estimates(samples: Array) -> QuickEstimates:
    """The estimates for ``samples`` of shape (chains, draws, d)."""
    deviations = _half_chains(samples)
    _, halves, length = deviations.shape
    # Chains can share a centre and differ in width, which the absolute deviations show.
    signed_and_absolute = np.stack([deviations, np.abs(deviations)])
    total = signed_and_absolute.var(axis=(2, 3)) + _TINY
    between = signed_and_absolute.mean(axis=3).var(axis=2, ddof=1) + _TINY
    within = np.maximum(total - between, _LEAST_SHARE_WITHIN * total) * length / (length - 1)
    ess = (halves * total / between).min(axis=0)
    chains, draws, _ = samples.shape
    return QuickEstimates(
        ess=ess,
        r_hat=np.sqrt(total / within).max(axis=0),
        sd_error=_sd_error(deviations, variance=total[0]),
        efficiency=float(ess.min()) / (chains * draws),
    )


def _half_chains(samples: Array) -> Array:
    """Deviations from the overall mean, with shape (d, 2 × chains, draws ÷ 2)."""
    chains, draws, d = samples.shape
    length = draws // 2
    by_parameter = np.moveaxis(samples[:, : 2 * length], -1, 0)
    x = np.ascontiguousarray(by_parameter).reshape(d, 2 * chains, length)
    return x - x.mean(axis=(1, 2), keepdims=True)


def _sd_error(deviations: Array, variance: Array) -> Array:
    """The relative error of an sd is half that of the variance."""
    _, halves, length = deviations.shape
    sums_of_squares = np.einsum("icn,icn->ic", deviations, deviations)
    relative_variances = sums_of_squares / (length * variance[:, None])
    return relative_variances.std(axis=1) / (2 * np.sqrt(halves))
