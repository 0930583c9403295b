"""The warm-up of ``sample``: tempered sequential Monte Carlo (SMC).

Particles are led from a broad start to the posterior along the densities
start^(1−β) × posterior^β. At each β they are reweighted, resampled and moved by
Metropolis-Hastings steps. Resampling removes particles from local modes of negligible probability.

The method is described in the documentation of TensorFlow Probability's
``sample_sequential_monte_carlo``, which follows Del Moral, Doucet and Jasra (2012, Statistics and
Computing 22).
"""

from typing import NamedTuple

import numpy as np

from .._support.arrays import Array
from ..priors import Prior
from .acceptance import accepts
from .logarithms import choose_logarithms
from .mixture import Mixture
from .start import Start
from .target import Evaluate, Particles
from .tempering import MAX_STAGES, check_not_zero, raise_beta

# The effective sample size after a rise in β, as a share of the particles. It is enough to fit a
# proposal to.
_KEPT_SHARE = 0.4

_MOVED_SHARE = 0.7  # once so many points have moved, few are still copies of each other
_MAX_MOVES = 12  # per stage; particles that have not moved by then wait for the next stage
_POOR_ACCEPTANCE = 0.35  # below this, the mixture is too simple for the particles' distribution
_ADDED_COMPONENTS = 2  # at a time, since a warm-up may have only a few stages
_MAX_COMPONENTS = 5  # each needs enough particles to fit a covariance


class WarmUp(NamedTuple):
    particles: Particles  # points near the posterior
    components: int  # the number of mixture components that the warm-up's proposal needed
    tried: Particles  # every point that was evaluated on the way


def tempered_smc(evaluate: Evaluate, prior: Prior, size: int, rng: np.random.Generator) -> WarmUp:
    """Raise β from 0 to 1 in stages. After each rise, resample the points and move them."""
    particles = _TemperedParticles(evaluate, Start(prior, size, rng), rng)
    check_not_zero(particles.log_post)
    particles.probe_far_away()
    for stage in range(1, MAX_STAGES + 1):
        particles.raise_beta(all_the_way=stage == MAX_STAGES)
        particles.move()
        if particles.beta == 1:
            break
    return WarmUp(
        particles=Particles(x=particles.x, log_post=particles.log_post),
        components=particles.components,
        tried=_joined(particles.tried),
    )


class _TemperedParticles:
    """Points x that follow start^(1−β) × posterior^β, with both log densities at each."""

    def __init__(self, evaluate: Evaluate, start: Start, rng: np.random.Generator) -> None:
        self.evaluate = evaluate
        self.start = start
        self.rng = rng
        self.tried: list[Particles] = []
        self.beta = 0.0
        self.components = 1
        self.x = start.x
        self.size = self.x.shape[1]
        self.log_start = start.log_density(self.x)
        self.log_post = self._evaluate_and_record(self.x)

    def probe_far_away(self) -> None:
        """Evaluate distant points. They do not become particles, but may reveal a distant mode."""
        self._evaluate_and_record(self.start.distant_points(self.size, self.rng))

    def raise_beta(self, all_the_way: bool) -> None:
        """Raise β, and resample the particles by their importance weights."""
        gain = self.log_post - self.log_start
        self.beta, chosen = raise_beta(self.beta, gain, _KEPT_SHARE, all_the_way, self.rng)
        self.x = self.x.take(chosen, axis=1)
        self.log_start = self.log_start[chosen]
        self.log_post = self.log_post[chosen]

    def move(self) -> None:
        """Move the resampled particles by alternating independence and random-walk steps."""
        logged = choose_logarithms(self.x, self.start.positive)
        mixture = Mixture.fit(self.x, self.components, self.rng, logged)
        moved = np.zeros(self.size, dtype=bool)
        for step in range(_MAX_MOVES):
            if step % 2 == 0:
                accepted = self._independence_step(mixture)
            else:
                accepted = self._random_walk_step(mixture)
            if step == 0 and _share(accepted) < _POOR_ACCEPTANCE:
                self.components = min(self.components + _ADDED_COMPONENTS, _MAX_COMPONENTS)
            moved |= accepted
            if _share(moved) > _MOVED_SHARE:
                break

    def _independence_step(self, mixture: Mixture) -> np.ndarray:
        new = mixture.draw(self.size, self.rng)
        hastings = mixture.log_density(self.x) - mixture.log_density(new)
        return self._accept_or_reject(new, hastings)

    def _random_walk_step(self, mixture: Mixture) -> np.ndarray:
        new, hastings = mixture.step(self.x, self.rng)
        return self._accept_or_reject(new, hastings)

    def _accept_or_reject(self, new: Array, hastings: Array) -> np.ndarray:
        """A Metropolis-Hastings move of each point to ``new``. Returns which were accepted."""
        log_start = self.start.log_density(new)
        log_post = self._evaluate_and_record(new)
        start_term = (1 - self.beta) * (log_start - self.log_start)
        posterior_term = self.beta * (log_post - self.log_post)
        accepted = accepts(start_term + posterior_term + hastings, self.rng)
        np.copyto(self.x, new, where=accepted)
        np.copyto(self.log_start, log_start, where=accepted)
        np.copyto(self.log_post, log_post, where=accepted)
        return accepted

    def _evaluate_and_record(self, x: Array) -> Array:
        log_post = self.evaluate(x)
        self.tried.append(Particles(x=x, log_post=log_post))
        return log_post


def _share(flags: np.ndarray) -> float:
    return float(np.count_nonzero(flags) / len(flags))


def _joined(sets: list[Particles]) -> Particles:
    return Particles(
        x=np.hstack([each.x for each in sets]),
        log_post=np.hstack([each.log_post for each in sets]),
    )
