"""Fit one hardening law to a flow curve (Eq. 9), with the core's posterior and sampler."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..._support.arrays import Array, Columns
from ...chain import Chain
from ...diagnostics import converged, run_longer, warn_about_the_model, warn_unless_converged
from ...likelihoods import Likelihood
from ...measurements import Measurements
from ...models import Elastoplastic, Model
from ...noise import StudentNoise
from ...posterior import Posterior
from ...priors import Priors
from ...sampler.chains import CHAINS
from ...sampler.sampling import Run, explore
from ..measuring.flow import FlowCurve
from ..measuring.likelihood import compared_rows
from ..measuring.measured import Measured
from ..measuring.values import DRAWS
from .laws import as_priors

_SHAPE = CHAINS, DRAWS // CHAINS
_FIRST_SAMPLES = 4 * DRAWS  # they are thinned, so that the kept ones are nearly independent
_LONGER = (2, 4)  # times as many samples, if the chains have not converged
# Few laws follow a knee, so at first yield they are usually off by this share of the stress,
# and often by far more. Hence the heavy tails of Student's t with two degrees of freedom.
_DISCREPANCY_AT_FIRST_YIELD, _DEGREES_OF_FREEDOM = 0.05, 2


class FittedLaw(NamedTuple):
    chain: Chain  # with the measured E as its first column
    curve: Array  # the mean stress at the flow curve's points
    pairs: np.ndarray  # the measured draw that goes with each sample
    warnings: list[Warning]


class _NeverYields(Elastoplastic):
    """Hooke's law on a flow curve: it is too high by E times the measured plastic strain."""

    parameters = ("E", "slope")  # the slope is fixed at the measured E

    def __init__(self, flow: FlowCurve) -> None:
        self.flow = flow

    def flow_stress(self, alpha: Array, p: Columns) -> Array:
        _, slope = p
        return np.interp(alpha, self.flow.plastic_strain, self.flow.mean) + slope * alpha


def fit_law(law: Model, given: Mapping[str, Any], measured: Measured, seed: int) -> FittedLaw:
    flow, modulus = measured.flow, measured.draws.get("E", np.full(DRAWS, np.nan))
    if not flow:  # only the elastic law is left, and its one parameter has been measured
        samples = modulus.reshape(*_SHAPE, 1)
        chain = Chain(samples, np.zeros(_SHAPE), 1.0, law.parameters, law, 0.0, 0.0)
        return FittedLaw(chain, np.empty(0), np.arange(DRAWS), [])

    if isinstance(law, Elastoplastic):
        fitted, priors = law, as_priors({name: given[name] for name in law.parameters[1:]})
    else:
        fitted, priors = _NeverYields(flow), Priors(slope=modulus.mean())
    likelihood = measured.likelihood(fitted)
    post = Posterior.from_likelihoods([likelihood, _at_first_yield(likelihood.model, flow)], priors)
    chain, caught = _sample(post, seed)

    x = _law_parameters(chain, fitted, priors)
    curves = np.broadcast_to(likelihood.model.stress(flow.plastic_strain, x), flow.draws.shape)
    rows = compared_rows(flow)
    pairs = _pairs(curves[:, rows].mean(axis=1), flow.draws[:, rows].mean(axis=1), seed)
    samples = np.c_[modulus[pairs], x][:, : len(law.parameters)].reshape(*_SHAPE, -1)
    chain = replace(chain, samples=samples, parameters=law.parameters, model=law, parts=())
    return FittedLaw(chain, curves.mean(axis=0), pairs, caught)


def _at_first_yield(model: Model, flow: FlowCurve) -> Likelihood:
    """A card starts at zero plastic strain, so the law is loosely tied to the curve there too."""
    stress = flow.mean[0]
    noise = StudentNoise(_DISCREPANCY_AT_FIRST_YIELD * stress, dof=_DEGREES_OF_FREEDOM)
    return Likelihood(model, noise, Measurements(0.0, stress))


def _law_parameters(chain: Chain, law: Model, priors: Priors) -> Array:
    """Draws of the law's parameters after E, with the fixed ones, and without the discrepancy."""
    x = np.empty((DRAWS, len(law.parameters) - 1))
    values = dict(zip(chain.parameters, chain.flat.T, strict=True)) | priors.fixed
    for i, name in enumerate(law.parameters[1:]):
        x[:, i] = values[name]
    return x


def _sample(post: Posterior, seed: int) -> tuple[Chain, list[Warning]]:
    """A chain thinned to ``DRAWS`` samples, and the warnings about it, which go into the report."""
    rng = np.random.default_rng(seed)

    def repeat(_: Run, factor: int) -> Run:
        return explore(post, factor * _FIRST_SAMPLES, rng)

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        first = explore(post, _FIRST_SAMPLES, rng)
        last = run_longer(first, repeat, _LONGER, until=lambda run: converged(run.chain, run.quick))
        warn_unless_converged(last.chain, "", last.quick)
        warn_about_the_model(post, last.chain)
    chain = last.chain
    kept = np.s_[:, :: len(chain.flat) // DRAWS]
    chain = replace(chain, samples=chain.samples[kept], log_density=chain.log_density[kept])
    return chain, [warning.message for warning in caught if isinstance(warning.message, Warning)]


def _pairs(law: Array, measured: Array, seed: int) -> np.ndarray:
    """The measured draw that goes with each draw of the law, given the mean stress of each.

    The law's mean stress is the measured one plus an independent discrepancy. So a discrepancy is
    added to the measured draws, and the two sets are then paired by rank.
    """
    discrepancy_sd = np.sqrt(max(law.var() - measured.var(), 0))
    with_discrepancy = measured + np.random.default_rng(seed).normal(0, discrepancy_sd, len(law))
    return with_discrepancy.argsort()[law.argsort().argsort()]
