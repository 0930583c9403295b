"""Draws from a predictive distribution: a model's stress plus its noise (Eq. 7, 70)."""

import warnings
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from ._support.arrays import Array, Seed, batch, finite, vector
from .likelihoods import Likelihood
from .measurements import Measurements
from .models import stress_along
from .noise import Noise
from .parameters import Part, Selection
from .priors import ModelWarning

_BLOCK = 500_000  # stresses that are simulated at a time, to bound the memory


@runtime_checkable
class _NamedDraws(Protocol):
    """A ``Chain``, which cannot be imported here because it builds on the posterior."""

    parameters: tuple[str, ...]
    samples: Array


def simulate_test(part: Part, draws: Any, strain: ArrayLike | None, seed: Seed) -> Array:
    """``Posterior.predict`` for one test."""
    test, rng = part.likelihood, np.random.default_rng(seed)
    x, strain = _parameters_of(part, draws), _strains(test, strain)
    vectors = x.reshape(-1, x.shape[-1])
    allowed = np.flatnonzero(test.allows(vectors))
    stress = np.full((len(vectors), len(strain)), np.nan)
    size = 1 + _BLOCK // len(strain)
    for start in range(0, len(allowed), size):
        rows = allowed[start : start + size]
        stress[rows] = _simulate(test, vectors[rows], strain, rng)
    _warn_of_missing_rows(test, vectors, stress)
    return stress.reshape(*x.shape[:-1], len(strain))


def _simulate(test: Likelihood, x: Array, strain: Array, rng: np.random.Generator) -> Array:
    """(N, d) → (N, k)."""
    noise, model = test.noise_at(x), test.model
    p = model.columns(x[:, : len(model.parameters)])
    true_strain = _true_strains(strain, noise, len(x), rng) if noise.in_strain else strain
    try:
        with np.errstate(all="ignore"):  # a wide prior draws absurd parameters
            stress = stress_along(model, true_strain, p, test.data.in_order)
            stress = np.broadcast_to(stress, (len(x), len(strain)))
    except ValueError as error:
        raise ValueError(
            f"{type(model).__name__} fails at these {len(strain)} strains: {str(error).strip()} "
            "(A model with a second input for each measurement can only predict at the test's "
            "own strains. For others, make a posterior whose model has the new inputs.)"
        ) from error
    points = Measurements(strain, np.zeros_like(strain), test.data.in_order)
    return stress + noise.stress * noise.draw(len(x), points, rng)


def _true_strains(measured: Array, noise: Noise, count: int, rng: np.random.Generator) -> Array:
    """Eq. 70 takes them to be normal around the measured ones, between zero and ``max_strain``."""
    from scipy.stats import truncnorm  # slow to import

    lowest = 0.0 if noise.even_strains else -np.inf
    low, high = (lowest - measured) / noise.strain, (noise.max_strain - measured) / noise.strain
    errors = truncnorm.rvs(low, high, size=(count, len(measured)), random_state=rng)
    return measured + noise.strain * errors


def _parameters_of(part: Part, draws: Any) -> Array:
    """The test's own parameters, from a chain by name or from an array by position."""
    select = part.select
    if isinstance(draws, _NamedDraws):
        names = tuple(draws.parameters)
        x = draws.samples.reshape(-1, len(names))
    else:
        names = select.sampled
        x = batch(finite("draws", draws), len(names), names)
    if missing := [name for name in select.wanted if name not in (*names, *select.fixed)]:
        raise ValueError(
            f"The draws have no {', '.join(missing)}, which this test needs; they have {names}. "
            "Rename the test's parameters, or fix what is missing in the prior."
        )
    return Selection(select.wanted, names, select.fixed)(x)


def _strains(test: Likelihood, strain: ArrayLike | None) -> Array:
    if strain is None:
        return test.data.strain
    strain = vector("strain", strain)
    if test.noise.varies and not np.array_equal(strain, test.data.strain):
        raise ValueError(
            "The noise is given for each measurement, so it is unknown at other strains: leave "
            "strain out, or make a posterior whose noise has a value for each new strain."
        )
    return strain


def _warn_of_missing_rows(test: Likelihood, x: Array, stress: Array) -> None:
    missing = np.isnan(stress).any(axis=1)
    if missing.any():
        example = dict(zip(test.parameters, x[missing][0].tolist(), strict=True))
        warnings.warn(
            f"The model has no stress for {missing.sum()} of the {len(x)} draws, such as "
            f"{example}, so their rows have NaN. Check the strains, or rule such values out in "
            "the prior.",
            ModelWarning,
            stacklevel=4,
        )
