"""Extra components for the proposal, where its tails are too light for the posterior.

A distant mode with a thousandth of the mass can double a standard deviation, yet the warm-up's
resampling drops it. It shows itself in points with a very large importance weight, which is
posterior ÷ proposal. Random walks explore around those points, and a mixture is fitted to them.
"""

import numpy as np

from .._support.arrays import Array
from .acceptance import accepts
from .mixture import Mixture
from .target import Evaluate, Particles

# A point is in the tails if its log importance weight exceeds the particles' median by this much.
# A chain that reached such a point would be stuck there for about a dozen moves.
_LOG_EXCESS = 2.5
_WALKERS = 192  # enough to fit a few components to
_COMPONENTS = 3  # the points may belong to more than one mode
_ROUNDS = 4  # each ends with a new fit, which shapes the steps of the next
_STEPS = 8  # in a round, to separate walkers that began as copies
# The total weight of the added components. It is far more than the probability of a distant mode,
# so that the chains visit the mode often.
_WEIGHT = 0.12


def cover_tails(
    mixture: Mixture,
    particles: Particles,
    tried: Particles,
    evaluate: Evaluate,
    rng: np.random.Generator,
) -> Mixture:
    """Add components to a proposal so that it covers those points of ``tried`` in its tails.

    ``mixture`` is the proposal that was fitted to ``particles``.
    """
    tails = _Tails(mixture, particles)
    in_support = (tried.x[mixture.logged] > 0).all(axis=0)
    in_tails = np.flatnonzero(tails.contain(tried) & in_support)
    if in_tails.size == 0:
        return mixture

    walkers = _highest(tried, in_tails)
    local = mixture
    for _ in range(_ROUNDS):
        for step in range(_STEPS):
            guide = mixture if step % 2 == 0 else local
            walkers = _walk(walkers, guide, tails, evaluate, rng)
        local = Mixture.fit(walkers.x, _COMPONENTS, rng, mixture.logged)
    return mixture.blend(local, _WEIGHT)


class _Tails:
    """The region where posterior ÷ proposal is far above its typical value at the particles."""

    def __init__(self, proposal: Mixture, particles: Particles) -> None:
        self.proposal = proposal
        self.typical = float(np.median(self._log_weights(particles)))

    def contain(self, points: Particles) -> np.ndarray:
        return self._log_weights(points) - self.typical > _LOG_EXCESS

    def _log_weights(self, points: Particles) -> Array:
        return points.log_post - self.proposal.log_density(points.x)


def _highest(tried: Particles, in_tails: np.ndarray) -> Particles:
    """A walker on each of the most probable points, which are repeated if there are too few."""
    highest_first = in_tails[np.argsort(-tried.log_post[in_tails], kind="stable")]
    chosen = np.resize(highest_first, _WALKERS)
    return Particles(x=tried.x[:, chosen], log_post=tried.log_post[chosen])


def _walk(
    walkers: Particles, guide: Mixture, tails: _Tails, evaluate: Evaluate, rng: np.random.Generator
) -> Particles:
    """One random-walk step, confined to the tails so that no walker drifts to the main mode."""
    x, hastings = guide.step(walkers.x, rng)
    new = Particles(x=x, log_post=evaluate(x))
    accepted = accepts(new.log_post - walkers.log_post + hastings, rng) & tails.contain(new)
    return Particles(
        x=np.where(accepted, new.x, walkers.x),
        log_post=np.where(accepted, new.log_post, walkers.log_post),
    )
