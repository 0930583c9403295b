"""Signs that a posterior, however well it was sampled, cannot be right.

The thresholds are set so that a sound problem passes in all but a few of a million cases.
"""

from collections.abc import Iterator

import numpy as np

from ._support.arrays import Array
from .chain import Chain
from .likelihoods import Likelihood
from .noise import Noise
from .parameters import Part, Selection
from .posterior import Posterior, parts

# Warn if the residuals' log density is this many standard deviations below what the noise would
# give.
_MISFIT_DEVIATIONS = 5
# This margin is added because, with few measurements, that log density has a long tail.
_MISFIT_MARGIN = 8
_SIMULATIONS = 100  # simulated sets of non-normal noise: enough for a mean and a standard deviation
# The most that one point may lower the log density, since a non-normal noise may be meant to allow
# outliers.
_MOST_BY_AN_OUTLIER = 5
# The curve's slope is measured over this many sds of the strain noise, on each side of a
# measurement. The steeper slope is used, because the true strain may lie across a corner.
_CORNER_REACH = 3

_CONFLICT = 4.5  # standard deviations between posterior and prior that indicate a conflict
# A floor on the relative change from prior to posterior variance. A smaller change is lost in Monte
# Carlo error.
_LEAST_VARIANCE_CHANGE = 0.1
_DRAWS_FOR_SCORES = 500  # enough to estimate a mean z-score to about 0.05

_TOUCHES = 2  # a posterior touches a bound if its mean is within this many sds of it
# Trial distances in standard deviations, doubling until they would cover a mistake in units.
_STEPS_BEYOND = np.geomspace(1, 1e4, 14)
_GAIN_BEYOND = 12  # a gain in log-likelihood that almost never arises by chance
_DRAWS_FOR_AXES = 200  # enough to estimate the direction in which to step beyond a bound

# The number of probes, each a step of about half a standard deviation from a posterior draw.
_PROBES, _PROBE_STEP = 400, 0.4
# Warn if this many probes give NaN, which happens if the undefined region is within about 2.5
# standard deviations.
_LEAST_UNDEFINED = 2


def model_warnings(post: Posterior, chain: Chain) -> Iterator[str]:
    if post.is_stated:
        yield from _misfits(post, chain.map)
        yield from _undefined_stresses(post, chain)
        yield from _pressed_against_a_bound(post, chain)
    yield from _conflict_with_the_prior(post, chain)


def _misfits(post: Posterior, best: Array) -> Iterator[str]:
    tests = parts(post)
    for i, (likelihood, select) in enumerate(tests):
        for message in misfit(likelihood, select(best)):
            yield message if len(tests) == 1 else f"Test {i} (counting from 0): {message}"


def _undefined_stresses(post: Posterior, chain: Chain) -> Iterator[str]:
    """Warn if the stress is NaN close to the draws, since NaN counts as zero probability."""
    x = _thinned(chain, _PROBES)
    probes = x + _PROBE_STEP * (np.roll(x, len(x) // 3, axis=0) - np.roll(x, len(x) // 2, axis=0))
    probes = probes[post.joint_prior.log_density(probes) > -np.inf]
    undefined = np.zeros(len(probes), dtype=bool)
    for likelihood, select in parts(post):
        undefined |= likelihood.has_no_stress(select(probes))
    if np.count_nonzero(undefined) >= _LEAST_UNDEFINED:
        values = zip(post.parameters, probes[undefined][0], strict=True)
        yield (
            f"The model's stress is NaN at {', '.join(f'{name} = {v:.6g}' for name, v in values)}, "
            "which lies beside the posterior's draws. That counts as zero probability, so part of "
            "the posterior may be lost. Fix the model there, or rule such values out in the prior."
        )


def _conflict_with_the_prior(post: Posterior, chain: Chain) -> Iterator[str]:
    """Box's check for prior-data conflict: the shift of the mean, relative to its expected size."""
    scores = post.joint_prior.scores(_thinned(chain, _DRAWS_FOR_SCORES))
    variance_change = np.maximum(np.abs(1 - scores.var(axis=0)), _LEAST_VARIANCE_CHANGE)
    conflict = np.abs(scores.mean(axis=0)) / np.sqrt(variance_change)
    worst = conflict.argmax()
    if conflict[worst] > _CONFLICT:
        yield (
            f"The prior and the data contradict each other about {post.parameters[worst]}: the "
            f"prior expects about {post.joint_prior.mean[worst]:.3g}, and the data pull it to "
            f"{chain.flat[:, worst].mean():.3g}. Check that both are in the same units, or widen "
            "the prior."
        )


def _pressed_against_a_bound(post: Posterior, chain: Chain) -> Iterator[str]:
    """Warn if the posterior touches a prior bound beyond which the likelihood is far higher."""
    x = _thinned(chain, _DRAWS_FOR_AXES)
    mean, sd = x.mean(axis=0), x.std(axis=0)
    bounds = post.joint_prior.support
    touched = np.abs(bounds - mean[:, None]) < _TOUCHES * sd[:, None]
    for i, side in np.argwhere(touched):
        bound, outwards = bounds[i, side], (-1, 1)[side]
        # How all parameters move, on average, when this one moves one sd towards its bound.
        axis = outwards * (x - mean).T @ (x[:, i] - mean[i]) / (len(x) * sd[i])
        along = mean + _STEPS_BEYOND[:, None] * axis
        beyond = along[outwards * (along[:, i] - bound) > 0]
        gain = post.log_likelihood(beyond).max() - post.log_likelihood(x).max()
        if gain > _GAIN_BEYOND + len(mean):
            yield (
                f"The prior and the data contradict each other about {post.parameters[i]}: the "
                f"prior ends at {bound:.3g}, and the data press far beyond that. Check that both "
                "are in the same units, or widen the prior; Priors allows values below zero."
            )


def _thinned(chain: Chain, about: int) -> Array:
    return chain.flat[:: 1 + len(chain.flat) // about]


def misfit(likelihood: Likelihood, best: Array) -> Iterator[str]:
    """Compare the density of the residuals at the best point with that of simulated noise."""
    noise = likelihood.noise_at(best[None])
    z = _residuals(likelihood, noise, best)
    if noise.is_normal:
        # Up to a constant, the log density is −χ²/2, whose mean and variance are known.
        excess, spread = (np.sum(z * z) - z.size) / 2, np.sqrt(z.size / 2)
    else:
        draws = noise.draw(_SIMULATIONS, likelihood.data, np.random.default_rng(0))
        densities = noise.log_density(np.vstack([z, draws]), likelihood.data)
        floor = densities[1:].mean(axis=0) - _MOST_BY_AN_OUTLIER
        totals = np.maximum(densities, floor).sum(axis=1)
        real, simulated = totals[0], totals[1:]
        excess, spread = simulated.mean() - real, simulated.std()
    if excess > _MISFIT_DEVIATIONS * spread + _MISFIT_MARGIN:
        yield (
            f"Even the best parameters miss the measurements by {np.sqrt(np.mean(z * z)):.3g} "
            "times the noise, which that noise cannot explain, so the result is not to be "
            "trusted. Check the units of data, noise and prior; whether the test has unloading "
            "(use in_order=True); whether the model is wrong; and whether the noise is set too "
            "small or has outliers."
        )


def _residuals(likelihood: Likelihood, noise: Noise, best: Array) -> Array:
    """The standardised residuals. Strain noise enters through the curve's slope, as in Eq. 76."""
    data, names = likelihood.data, likelihood.parameters
    model = Part(likelihood, Selection(wanted=names, sampled=names, fixed={})).model
    p = model.columns(best[None])
    stress, size = model.curve(data.strain, p), noise.stress
    if noise.in_strain:
        reach = _CORNER_REACH * noise.strain
        with np.errstate(all="ignore"):
            below = np.abs(model.curve(data.strain - reach, p) - stress)
            above = np.abs(model.curve(data.strain + reach, p) - stress)
        size = np.hypot(size, np.fmax(below, above) / _CORNER_REACH)
    return (data.stress - stress) / size
