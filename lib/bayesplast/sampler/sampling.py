"""A sampler that needs no start and no tuning: tempered SMC, then independence Metropolis-Hastings.

With a dozen measurements, the overhead of a call to the posterior costs far more than the
arithmetic. So this sampler evaluates thousands of proposals in each call. It has four steps:

1. Tempered sequential Monte Carlo leads particles to the posterior (``smc``).
2. A mixture of normals is fitted to them, and given Student's t tails (``mixture``, ``tails``).
3. That mixture is the proposal of independence Metropolis-Hastings chains (``chains``).
4. If the chains mix slowly, steps 2 and 3 are repeated with a richer mixture.

With more than 12 parameters, all steps work in unconstrained coordinates. Step 1 then uses
gradients and supplies the first proposal (``many_parameters``), and ``tails`` is not used.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._support.arrays import Array, Seed, log_densities, whole_number
from .._support.progress import progress_bar
from ..between_chains import QuickEstimates, quick_estimates
from ..chain import Chain
from ..diagnostics import (
    GOOD_EFFICIENCY,
    POOR_ESS,
    converged,
    run_longer,
    warn_about_the_model,
    warn_unless_converged,
)
from . import many_parameters
from .chains import CHAINS, Pace, run_chains
from .logarithms import choose_logarithms
from .mixture import Mixture
from .smc import WarmUp, tempered_smc
from .tails import cover_tails
from .target import Evaluate, Particles, Target, positive_parameters, prior_of
from .unconstrained import Unconstrained

MOST_PARAMETERS = 120  # time grows as d³ or faster, and memory would pass a gigabyte at about 150
_FEW_PARAMETERS = 12  # beyond this, a mixture that is fitted to particles alone is a poor proposal

_DEFAULT_SAMPLES = 512 * CHAINS  # if all were independent, a mean would be good to 0.6% of an sd
_LEAST_SAMPLES = 4 * CHAINS  # each half of a chain needs two draws to have a variance
_LONGER = (16,)  # 16 times as many samples reduce the Monte Carlo error to a quarter

_POINTS_PER_PARAMETER = 100  # a proposal in more dimensions needs more particles to fit it
_LEAST_POINTS = 512  # fewer particles save little time, since the overhead of each call dominates
_REFIT_GROWTH = 8  # later proposals have more components, so they are fitted to more points

_GOOD_SD_ERROR = 0.02  # a larger relative error shows in the second digit of an sd


class _Effort(NamedTuple):
    components: int | None  # of the proposal; None for as many as the warm-up needed
    pace: Pace


# These settings are tried in turn until a run is efficient. Each later proposal is fitted to the
# draws of the run before.
_EFFORTS = (
    _Effort(components=None, pace=Pace(moves_per_draw=1, moves_per_walk=64)),
    _Effort(components=6, pace=Pace(moves_per_draw=1, moves_per_walk=16)),
    _Effort(components=12, pace=Pace(moves_per_draw=4, moves_per_walk=8)),
)
# This one is slow, so it is tried only while the chains disagree, and twice at most.
_LAST_RESORT = _Effort(components=20, pace=Pace(moves_per_draw=6, moves_per_walk=6))

# With many parameters, each component has a large covariance matrix, so only a few components can
# be fitted. These settings thin the chains more instead, which costs time but no memory.
_FIRST_PACE = Pace(moves_per_draw=1, moves_per_walk=64)
_EFFORTS_FOR_MANY = (
    _Effort(components=1, pace=Pace(moves_per_draw=2, moves_per_walk=16)),
    _Effort(components=3, pace=Pace(moves_per_draw=4, moves_per_walk=8)),
    _Effort(components=6, pace=Pace(moves_per_draw=8, moves_per_walk=8)),
)
_FAIR_EFFICIENCY = 0.1  # a lower target, because each further attempt doubles the time
# This limit bounds the memory. The draws are autocorrelated, so more of them would add little.
_REFIT_POINTS_FOR_MANY = 16_384


def sample(post: Target, n_samples: int | None = None, seed: Seed = None) -> Chain:
    """Sample a posterior with 64 chains, and estimate its evidence (Eq. 4) on the way.

    The warm-up is tempered sequential Monte Carlo, and the chains are independence
    Metropolis-Hastings. All adaptation ends before the first draw that is kept.

    Parameters
    ----------
    post : Posterior
        It may have up to 120 parameters. With more than 12, it should have one peak and be roughly
        normal, since no search is made for distant modes.
    n_samples : int, optional
        The number of draws to keep over all chains, rounded up to a multiple of 64. By default it
        is 32,768. With up to 12 parameters it is 16 times that if rare, distant draws leave a
        standard deviation uncertain.
    seed : int or Generator, optional
        The same seed gives the same result.

    Returns
    -------
    Chain

    Warns
    -----
    ConvergenceWarning
        If the chains should not be trusted.
    ModelWarning
        If the measurements contradict the model, the noise or the prior.

    Examples
    --------
    >>> import bayesplast as bp
    >>> data = bp.Measurements(strain=[0.001], stress=[0.21])
    >>> prior = bp.NormalPrior.from_sd(200, 50)
    >>> post = bp.Posterior(bp.LinearElastic(), prior, bp.Noise(0.01), data)
    >>> chain = bp.sample(post, seed=1)
    >>> bool(abs(chain.mean[0] - bp.closed_form(post).mean) < 0.05 * chain.sd[0])
    True
    """
    if not isinstance(post, Target):
        raise ValueError(
            f"post is {post!r}, which has no prior to start from, or no parameters: "
            "give a Posterior, or use adaptive_metropolis for a plain function."
        )
    run = explore(post, n_samples, np.random.default_rng(seed))
    warn_unless_converged(run.chain, "Raise n_samples, or narrow the prior.", run.quick)
    warn_about_the_model(post, run.chain)
    return run.chain


def explore(post: Target, n_samples: int | None, rng: np.random.Generator) -> "Run":
    """``sample`` without its warnings."""
    draws, d = _draws_per_chain(n_samples), len(post.parameters)
    if d > MOST_PARAMETERS:
        raise ValueError(
            f"The posterior has {d} parameters, and sample supports at most {MOST_PARAMETERS}. "
            "Let tests share parameters, or fit each specimen alone and give the results to "
            "population.from_estimates."
        )
    with progress_bar(desc="sampling", unit=" evaluations", unit_scale=True) as bar:

        def evaluate(x: Array) -> Array:
            values = log_densities(post(x.T), x.T)
            bar.update(len(values))
            return values

        if d > _FEW_PARAMETERS:
            return _run_with_many_parameters(post, evaluate, draws, rng)
        sampler = _Sampler(post, evaluate, rng)
        run = sampler.adapt(draws)
        if n_samples is not None:
            return run

        def repeat(last: Run, factor: int) -> Run:
            return sampler.run(last.plan, factor * draws)

        return run_longer(run, repeat, _LONGER, until=_needs_no_more_draws)


def _draws_per_chain(n_samples: int | None) -> int:
    if n_samples is None:
        n_samples = _DEFAULT_SAMPLES
    return math.ceil(whole_number("n_samples", n_samples, _LEAST_SAMPLES) / CHAINS)


class _Plan(NamedTuple):
    """Where the chains start, and how they move."""

    starts: Particles
    proposal: Mixture
    pace: Pace


class Run(NamedTuple):
    plan: _Plan
    chain: Chain
    quick: QuickEstimates


def _is_efficient(run: Run) -> bool:
    return run.quick.efficiency > GOOD_EFFICIENCY


def _needs_no_more_draws(run: Run) -> bool:
    """More draws help only if the chains mix, and a standard deviation is still uncertain."""
    mixes = run.quick.ess.min() > POOR_ESS
    return not (mixes and run.quick.sd_error.max() > _GOOD_SD_ERROR)


class _Sampler:
    """One warm-up on a posterior, and the runs that follow from it."""

    def __init__(self, post: Target, evaluate: Evaluate, rng: np.random.Generator) -> None:
        self.post = post
        self.evaluate = evaluate
        self.rng = rng
        self.prior = prior_of(post)
        self.size = max(_LEAST_POINTS, _POINTS_PER_PARAMETER * len(post.parameters))
        self.warm_up: WarmUp = tempered_smc(evaluate, self.prior, self.size, rng)

    def adapt(self, draws: int) -> Run:
        """Try ever more costly settings until the chains mix well. Return the last run."""
        particles = self.warm_up.particles
        efforts = (*_EFFORTS, _LAST_RESORT, _LAST_RESORT)
        for attempt, effort in enumerate(efforts, start=1):
            run = self.run(self._plan(particles, effort), draws)
            if _is_efficient(run):
                return run
            if attempt >= len(_EFFORTS) and converged(run.chain):
                return run
            particles = _particles_from(run.chain, _REFIT_GROWTH * self.size, self.rng)
        # None of the settings was enough. A longer run should at least start from the newest
        # points.
        plan = _Plan(starts=particles, proposal=run.plan.proposal, pace=run.plan.pace)
        return Run(plan=plan, chain=run.chain, quick=run.quick)

    def run(self, plan: _Plan, draws: int) -> Run:
        return _run(self.post, self.evaluate, plan, draws, self.rng)

    def _plan(self, particles: Particles, effort: _Effort) -> _Plan:
        components = effort.components
        if components is None:
            components = self.warm_up.components
        logged = choose_logarithms(particles.x, positive_parameters(self.prior))
        fitted = Mixture.fit(particles.x, components, self.rng, logged)
        proposal = cover_tails(fitted, particles, self.warm_up.tried, self.evaluate, self.rng)
        return _Plan(starts=particles, proposal=proposal, pace=effort.pace)


def _run_with_many_parameters(
    post: Target, evaluate: Evaluate, draws: int, rng: np.random.Generator
) -> Run:
    """Sample in unconstrained coordinates u, retrying if need be, and map the last run to x."""
    prior = prior_of(post)
    coordinates = Unconstrained(prior.support)

    def evaluate_u(u: Array) -> Array:
        return evaluate(coordinates.inverse(u)) + coordinates.log_jacobian(u)

    particles, proposal = many_parameters.warm_up(evaluate_u, prior, coordinates, rng)
    run = _run(post, evaluate_u, _Plan(particles, proposal, _FIRST_PACE), draws, rng)
    for effort in _EFFORTS_FOR_MANY:
        is_fair = run.quick.efficiency > _FAIR_EFFICIENCY
        if _is_efficient(run) or (is_fair and converged(run.chain)):
            break
        particles = _particles_from(run.chain, _REFIT_POINTS_FOR_MANY, rng)
        fitted = Mixture.fit(particles.x, effort.components or 1, rng, proposal.logged)
        # Chains get stuck if the proposal's tails are too light, but in many dimensions very heavy
        # tails cause rejections. As a compromise, use one degree of freedom for each parameter.
        fitted = replace(fitted, degrees_of_freedom=len(particles.x))
        plan = _Plan(particles, proposal=fitted, pace=effort.pace)
        run = _run(post, evaluate_u, plan, draws, rng)

    chain, u = run.chain, run.chain.flat.T
    samples = coordinates.inverse(u).T.reshape(chain.samples.shape)
    log_density = chain.log_density - coordinates.log_jacobian(u).reshape(CHAINS, draws)
    return run._replace(chain=replace(chain, samples=samples, log_density=log_density))


def _run(
    post: Target, evaluate: Evaluate, plan: _Plan, draws: int, rng: np.random.Generator
) -> Run:
    chain = run_chains(post, evaluate, plan.proposal, plan.starts, draws, plan.pace, rng)
    return Run(plan=plan, chain=chain, quick=quick_estimates(chain.samples))


def _particles_from(chain: Chain, size: int, rng: np.random.Generator) -> Particles:
    some = rng.permutation(len(chain.flat))[:size]
    x = np.ascontiguousarray(chain.flat[some].T)
    return Particles(x=x, log_post=chain.log_density.ravel()[some])
