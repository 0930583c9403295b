"""The warm-up for many parameters: tempered sequential Monte Carlo that uses gradients.

The particles follow prior × likelihood^β, in unconstrained coordinates u. At each β, score matching
gives the centre and scale of a Student's t distribution. The particles then move by
t-preconditioned Crank-Nicolson (tpCN) steps, whose proposals leave that distribution unchanged.
Unlike the steps of a random walk, they need not shorten as the number of parameters grows.

The step is from Grumitt, Karamanis and Seljak (2024, arXiv:2407.07781), as implemented in
``TPCNStep`` of the package minipcn. For the tempering, see ``smc``.
"""

import numpy as np

from .._support.arrays import Array
from ..priors import Prior
from .acceptance import accepts
from .mixture import Mixture
from .score_matching import match_scores
from .target import Evaluate, Particles
from .tempering import MAX_STAGES, check_not_zero, raise_beta
from .unconstrained import Unconstrained

# In many dimensions, the draws of a t with heavier tails are nearly all rejected.
DEGREES_OF_FREEDOM = 50

_LEAST_PARTICLES, _PARTICLES_PER_PARAMETER = 512, 8
# The effective sample size after a rise in β, as a share of the particles. It can be low because
# score matching needs few particles.
_KEPT_SHARE = 0.2
# Each gradient costs d evaluations, and fewer than d gradients cannot span all directions.
_GRADIENTS_PER_PARAMETER = 2.5
_MOST_MOVES = 4  # per stage; particles that have not moved by then wait for the next stage
_TARGET_ACCEPTANCE = 0.35  # near the best for Crank-Nicolson steps, as for a random walk
_MOVED_SHARE = 0.7  # once so many particles are fresh draws, few are copies of each other
_MOST_FINAL_FITS = 6  # at β = 1; a posterior that is far from normal gains nothing from more


def warm_up(
    evaluate: Evaluate, prior: Prior, coordinates: Unconstrained, rng: np.random.Generator
) -> tuple[Particles, Mixture]:
    """Particles near the posterior, and a proposal. ``evaluate`` and both results are in u."""
    particles = _UnconstrainedParticles(evaluate, prior, coordinates, rng)
    check_not_zero(particles.log_post)
    d, size = particles.u.shape
    for stage in range(1, MAX_STAGES + 1):
        particles.temper(all_the_way=stage == MAX_STAGES)
        particles.refit(round(_GRADIENTS_PER_PARAMETER * d))
        particles.move()
        if particles.beta == 1:
            break
    for _ in range(_MOST_FINAL_FITS):
        particles.refit(size)
        if particles.move():
            break
    return Particles(x=particles.u, log_post=particles.log_post), particles.proposal()


class _UnconstrainedParticles:
    """Points u, with the log densities of the prior and of the posterior at each."""

    def __init__(
        self, evaluate: Evaluate, prior: Prior, coordinates: Unconstrained, rng: np.random.Generator
    ) -> None:
        self.evaluate, self.prior, self.coordinates, self.rng = evaluate, prior, coordinates, rng
        size = max(_LEAST_PARTICLES, _PARTICLES_PER_PARAMETER * len(prior.support))
        self.u = coordinates.forward(prior.draw(size, rng).T)
        self.log_prior, self.log_post = self._log_densities(self.u)
        self.beta = 0.0
        low, middle, high = np.quantile(self.u, [0.16, 0.5, 0.84], axis=1)
        self.mean, self.root = middle[:, None], np.diag((high - low) / 2)
        self.step_length = 1.0

    def temper(self, all_the_way: bool) -> None:
        """Raise β, and resample the particles by their importance weights."""
        gain = self.log_post - self.log_prior
        self.beta, chosen = raise_beta(self.beta, gain, _KEPT_SHARE, all_the_way, self.rng)
        self.u = self.u[:, chosen]
        self.log_prior, self.log_post = self.log_prior[chosen], self.log_post[chosen]

    def refit(self, count: int) -> None:
        """Fit the t distribution to the gradients at up to ``count`` distinct particles."""

        def log_density(u: Array) -> Array:
            return self._tempered(*self._log_densities(u))

        distinct = self.rng.permutation(np.unique(self.u, axis=1), axis=1)[:, :count]
        self.mean, self.root = match_scores(log_density, distinct, self.mean, self.root)

    def move(self) -> bool:
        """Move the particles by independence proposals, then by shorter steps if necessary.

        Returns whether the independence proposals were enough.
        """
        moved = self._step(length=1.0)
        for _ in range(_MOST_MOVES - 1):
            if self.step_length == 1 and moved.mean() > _MOVED_SHARE:
                break
            accepted = self._step(self.step_length)
            moved |= accepted
            growth = np.exp(2 * (accepted.mean() - _TARGET_ACCEPTANCE))
            self.step_length = min(1.0, self.step_length * growth)
        return bool(self.step_length == 1 and moved.mean() > _MOVED_SHARE)

    def proposal(self) -> Mixture:
        return Mixture(
            logged=np.zeros(len(self.u), dtype=bool),
            weights=np.ones(1),
            means=self.mean.T,
            roots=self.root[None],
            degrees_of_freedom=DEGREES_OF_FREEDOM,
        )

    def _step(self, length: float) -> np.ndarray:
        """One Crank-Nicolson step, which at a ``length`` of 1 is an independent draw."""
        d, size = self.u.shape
        white = np.linalg.solve(self.root, self.u - self.mean)
        # Student's t is a scale mixture of normals. Draw the variance conditional on the particle.
        squares = DEGREES_OF_FREEDOM + (white**2).sum(axis=0)
        variance = squares / self.rng.chisquare(DEGREES_OF_FREEDOM + d, size)
        noise = np.sqrt(variance) * self.rng.standard_normal((d, size))
        new = self.mean + self.root @ (np.sqrt(1 - length**2) * white + length * noise)

        t = self.proposal()
        log_prior, log_post = self._log_densities(new)
        before = self._tempered(self.log_prior, self.log_post) - t.log_density(self.u)
        after = self._tempered(log_prior, log_post) - t.log_density(new)
        accepted = accepts(after - before, self.rng)
        np.copyto(self.u, new, where=accepted)
        np.copyto(self.log_prior, log_prior, where=accepted)
        np.copyto(self.log_post, log_post, where=accepted)
        return accepted

    def _log_densities(self, u: Array) -> tuple[Array, Array]:
        of_x = self.prior.log_density(self.coordinates.inverse(u).T)
        log_prior = of_x + self.coordinates.log_jacobian(u)
        # Where the prior is zero, the log posterior is already −∞. Setting the log prior to 0 there
        # avoids computing ∞ − ∞.
        return np.where(log_prior > -np.inf, log_prior, 0.0), self.evaluate(u)

    def _tempered(self, log_prior: Array, log_post: Array) -> Array:
        return (1 - self.beta) * log_prior + self.beta * log_post
