"""The posterior predictive check: could this model have produced these measurements?"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ._support.arrays import Array, Seed
from .chain import Chain
from .likelihoods import Likelihood
from .measurements import Measurements
from .parameters import Part, find_part
from .posterior import Posterior, parts

_DRAWS = 2000  # a p-value of 0.05 then has a Monte Carlo error of about 0.005
# The draws are split into one more block for every 50 measurements, so that a block's residuals fit
# into the processor's cache.
_ROWS_PER_BLOCK = 50


class PredictiveCheck(NamedTuple):
    """A statistic of the real residuals and of simulated ones, for each posterior draw.

    Attributes
    ----------
    observed : array of shape (N,)
        The statistic of the measurements' residuals from each draw's curve.
    simulated : array of shape (N,)
        The statistic of errors that were drawn from the noise.
    """

    observed: Array
    simulated: Array

    @property
    def p_value(self) -> float:
        """How often the simulated statistic is the larger. Near zero, the model is at fault."""
        return float(np.mean(self.simulated >= self.observed))

    def __repr__(self) -> str:
        return f"<a predictive check of {len(self.observed):,} draws: p = {self.p_value:.3g}>"


def predictive_check(
    post: Posterior,
    chain: Chain,
    statistic: Callable[[Array], float] | None = None,
    seed: Seed = None,
    *,
    test: int | Likelihood | Measurements | None = None,
) -> PredictiveCheck:
    """Compare the residuals with those of measurements simulated from the posterior (Eq. 7).

    Parameters
    ----------
    post : Posterior
    chain : Chain
        Draws from ``post``.
    statistic : callable, optional
        It takes one residual for each measurement, in units of the stress noise, and should be
        large for a bad fit. The default is their sum of squares.
    seed : int or Generator, optional
        The same seed gives the same result.
    test : int, Likelihood or Measurements, optional
        One of several tests, as in :meth:`Chain.for_test`. By default all are checked together,
        with their residuals one after another.

    Returns
    -------
    PredictiveCheck
    """
    checked = parts(post) if test is None else (find_part(parts(post), test),)
    if not post.is_stated or any(part.likelihood.noise.in_strain for part in checked):
        raise ValueError(
            "This check needs a model and exact strains, not strain noise or a likelihood of "
            "your own: use a posterior with stress noise only."
        )
    rng = np.random.default_rng(seed)
    statistic = statistic or _sum_of_squares
    rows = sum(len(part.likelihood.data) for part in checked)
    observed, simulated = [], []
    for x in np.array_split(
        rng.choice(chain.flat, _DRAWS), min(1 + rows // _ROWS_PER_BLOCK, _DRAWS)
    ):
        real = np.hstack([_residuals(part, x) for part in checked])
        made_up = np.hstack([_errors(part, x, rng) for part in checked])
        observed += [statistic(residuals) for residuals in real]
        simulated += [statistic(residuals) for residuals in made_up]
    return PredictiveCheck(observed=np.array(observed), simulated=np.array(simulated))


def _residuals(part: Part, x: Array) -> Array:
    data = part.likelihood.data
    return (data.stress - part.model.stress(data.strain, x)) / part.noise_at(x).stress


def _errors(part: Part, x: Array, rng: np.random.Generator) -> Array:
    return part.noise_at(x).draw(len(x), part.likelihood.data, rng)


def _sum_of_squares(residuals: Array) -> float:
    return float(residuals @ residuals)
