"""Sample a population and its specimens together.

This is delayed acceptance. Many cheap steps on the Gaussian approximation propose a new population,
and the specimens move with it. The exact likelihoods then accept or reject the whole move, so the
approximation affects the speed and not the result. Metropolis-within-Gibbs updates follow it.

Delayed acceptance is from Christen and Fox (2005), "Markov chain Monte Carlo using an
approximation". The package tinyDA credits them, and also proposes by a subchain of cheap steps.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from .._support.arrays import Array
from .._support.progress import progress_bar
from ..sampler.acceptance import accepts, usual_step
from .hyperpriors import NormalPopulation

CHAINS = 64  # moved all at once, which costs little more than moving one

_WARM_UP = 24  # sweeps; few will do, since each holds many steps on the approximation
_START_SPREAD = 0.5  # the coordinates are scaled to about one, so all chains start plausibly
# Before the warm-up, this many cheap steps fit the population to the specimens' starting values.
_SETTLING_STEPS = 200
_SETTLING_WIDTH = 0.3  # cautious, because nothing is known yet of the posterior's shape
_JITTER = 1e-3  # keeps the steps from collapsing in any direction

# The number of Metropolis-within-Gibbs updates in a sweep is this maximum, times a power of the
# joint move's rejection rate.
_MOST_GIBBS_UPDATES = 8  # each calls every exact likelihood, which is the costly part
_REJECTION_RATE_POWER = 1.5  # above one, so that a fairly good approximation needs few updates
# The fewest steps on the approximation per proposal, so that the walk moves away from its start
# even in few dimensions.
_LEAST_WALK = 6
_WALK_PER_COORDINATE = 3  # further steps, since a random walk slows with each dimension

# Independence proposals suit a good approximation and random-walk steps a poor one, so both are
# used equally often.
_FRESH_SHARE = 0.5
_LOG_STEP_MEAN = -0.3  # somewhat short, because a step that is too long is wasted
_POPULATION_LOG_STEP_SD = 0.5  # varied, because no one length suits the whole posterior
_SPECIMEN_LOG_STEP_SD = 0.8  # more varied, because an approximation's width can be far off


class Exact(NamedTuple):
    """Each specimen's log-likelihood, and plausible parameters to start from, (N, J, d)."""

    likelihoods: Sequence[Callable[[Array], Array]]
    starts: Array


class Draws(NamedTuple):
    """With chains, then draws, as the last two axes."""

    u: Array
    specimens: Array
    log_density: Array
    acceptance_rate: float


def sample_jointly(
    approximation: NormalPopulation,
    exact: Exact,
    draws: int,
    rng: np.random.Generator,
) -> Draws:
    state = _State(approximation, exact, rng)
    root, gibbs_updates = _warm_up(state)

    u = []
    specimens = []
    log_density = []
    acceptance_rate = 0.0
    for _ in progress_bar(range(draws), desc="population"):
        acceptance_rate += state.sweep(root, gibbs_updates) / draws
        u.append(state.u)
        specimens.append(state.x)
        log_density.append(state.log_density())
    return Draws(
        u=np.stack(u, axis=-1),
        specimens=np.stack(specimens, axis=-1),
        log_density=np.stack(log_density, axis=-1),
        acceptance_rate=acceptance_rate,
    )


def _warm_up(state: "_State") -> tuple[Array, int]:
    """Learn the shape of the population's steps, and how many Gibbs updates a sweep needs."""
    history = [state.u]
    gibbs_updates = 0
    for _ in progress_bar(range(_WARM_UP), desc="population, warming up"):
        accepted = state.sweep(_step_shape(history), gibbs_updates)
        history.append(state.u)
        # Where the approximation is poor, the chains rely on moves that do not use it.
        gibbs_updates = round(_MOST_GIBBS_UPDATES * (1 - accepted) ** _REJECTION_RATE_POWER)
    return _step_shape(history), gibbs_updates


def _step_shape(history: list[Array]) -> Array:
    """The Cholesky factor of the covariance over the later half of the history."""
    recent = np.hstack(history[len(history) // 2 :])
    return np.linalg.cholesky(np.cov(recent) + _JITTER * np.eye(len(recent)))


class _State:
    """The population u, the specimens x, and their log ratios of likelihood to approximation."""

    def __init__(
        self, approximation: NormalPopulation, exact: Exact, rng: np.random.Generator
    ) -> None:
        self.approximation = approximation
        self.exact = exact
        self.rng = rng
        self.u: Array = _START_SPREAD * rng.standard_normal((approximation.size, CHAINS))
        # Start the specimens at draws from an earlier run. The approximation could draw a yield
        # stress so high that all measurements are elastic, and a chain could get stuck there.
        self.x = rng.choice(exact.starts, CHAINS).T
        self._move_population(_SETTLING_WIDTH * np.eye(approximation.size), _SETTLING_STEPS)
        self.log_weights = self._weigh(self.x)

    def log_density(self) -> Array:
        return self.approximation.log_density(self.u) + self.log_weights.sum(axis=0)

    def sweep(self, root: Array, gibbs_updates: int) -> float:
        """Make one draw's moves. Returns the share of chains that accepted the joint move.

        ``gibbs_updates`` is the number of Metropolis-within-Gibbs updates. Each moves the
        population given the specimens, and then the specimens given the population.
        """
        accepted = self._move_together(root)
        self._move_specimens()
        for _ in range(gibbs_updates):
            self._move_population(root, steps=self.approximation.size)
            self._move_specimens()
        return float(np.count_nonzero(accepted) / CHAINS)

    def _move_together(self, root: Array) -> np.ndarray:
        """Move the population with the specimens' z-scores fixed. Returns which chains moved."""
        steps = _LEAST_WALK + _WALK_PER_COORDINATE * self.approximation.size
        u = self._walk(self.approximation.log_density, root, steps)
        z = self.approximation.conditional(self.u).scores(self.x)
        x = self.approximation.conditional(u).parameters(z)
        log_weights = self._weigh(x)
        accepted = accepts((log_weights - self.log_weights).sum(axis=0), self.rng)
        self.u = np.where(accepted, u, self.u)
        self._keep(accepted, x, log_weights)
        return accepted

    def _move_population(self, root: Array, steps: int) -> None:
        given_specimens = partial(self.approximation.log_density_given, self.x)
        self.u = self._walk(given_specimens, root, steps)

    def _move_specimens(self) -> None:
        conditional = self.approximation.conditional(self.u)
        z, log_correction = self._propose_scores(conditional.scores(self.x))
        x = conditional.parameters(z)
        log_weights = self._weigh(x)
        accepted = accepts(log_weights - self.log_weights + log_correction, self.rng)
        self._keep(accepted, x, log_weights)

    def _propose_scores(self, z: Array) -> tuple[Array, Array]:
        """For each specimen, a fresh draw from the approximation or a random step.

        The second result is a term of the log acceptance ratio. For a random step, it is the log
        ratio of the standard normal densities at the new and old scores. For a fresh draw it is
        zero, because the Hastings factor cancels that ratio.
        """
        shape = self.log_weights.shape
        noise = self.rng.standard_normal(z.shape)
        fresh = self.rng.random(shape) < _FRESH_SHARE
        length = self.rng.lognormal(_LOG_STEP_MEAN, _SPECIMEN_LOG_STEP_SD, shape)
        new = np.where(fresh, noise, z + length * noise)
        log_normal_ratio = (z**2 - new**2).sum(axis=0) / 2
        return new, np.where(fresh, 0, log_normal_ratio)

    def _walk(self, log_density: Callable[[Array], Array], root: Array, steps: int) -> Array:
        """Algorithm 1 in every chain at once, with steps of random length."""
        u = self.u
        current = log_density(u)
        factors = self.rng.lognormal(_LOG_STEP_MEAN, _POPULATION_LOG_STEP_SD, (steps, 1, CHAINS))
        lengths = usual_step(len(u)) * factors
        jumps = root @ (lengths * self.rng.standard_normal((steps, *u.shape)))
        for jump in jumps:
            new = u + jump
            proposed = log_density(new)
            accepted = accepts(proposed - current, self.rng)
            u = np.where(accepted, new, u)
            current = np.where(accepted, proposed, current)
        return u

    def _weigh(self, x: Array) -> Array:
        """The logarithm of exact likelihood ÷ approximation, (J, C)."""
        exact = [likelihood(x[:, j].T) for j, likelihood in enumerate(self.exact.likelihoods)]
        return np.array(exact) - self.approximation.log_likelihoods(x)

    def _keep(self, accepted: np.ndarray, x: Array, log_weights: Array) -> None:
        self.x = np.where(accepted, x, self.x)
        self.log_weights = np.where(accepted, log_weights, self.log_weights)
