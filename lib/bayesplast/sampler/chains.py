"""Independence Metropolis-Hastings in many chains at once, with a proposal that is now fixed.

An independence proposal does not depend on the chain's current point. The chains advance in
blocks of one random-walk step and many such proposals, so one call to the posterior evaluates a
whole block. The same proposals estimate the evidence, by importance sampling.

The R package AdMit also uses a mixture of Student's t distributions for both purposes. See the
documentation of its ``AdMitMH`` and ``AdMitIS``. The first cites Chib and Greenberg (1995, The
American Statistician 49) for Metropolis-Hastings, and Ardia, Hoogerheide and van Dijk (2008,
"The AdMit package") for the mixture.
"""

from typing import NamedTuple

import numpy as np

from .._support.arrays import Array
from ..chain import Chain
from .acceptance import log_uniform
from .mixture import Mixture
from .target import Evaluate, Particles, Target

CHAINS = 64  # enough for the scatter between chains to measure their error


class Pace(NamedTuple):
    moves_per_draw: int  # independent proposals for each draw that is kept
    moves_per_walk: int  # independent proposals between two random-walk steps


class _Block(NamedTuple):
    pool: Particles  # the chains' points after the random-walk step, then all the proposals
    visited: np.ndarray  # (moves, chains): where in the pool each chain is after each move
    log_weights: Array  # log importance weights (posterior ÷ proposal) of the proposals
    accepted: int


def run_chains(
    post: Target,
    evaluate: Evaluate,
    proposal: Mixture,
    starts: Particles,
    draws: int,
    pace: Pace,
    rng: np.random.Generator,
) -> Chain:
    """Start the chains at random points of ``starts``, and keep ``draws`` draws of each."""
    current = _pick(starts, rng.choice(len(starts.log_post), CHAINS, replace=False))
    moves = draws * pace.moves_per_draw
    samples = []
    log_posts = []
    log_weights = []
    accepted = 0
    for done in range(0, moves, pace.moves_per_walk):
        length = min(pace.moves_per_walk, moves - done)
        block = _advance(current, length, evaluate, proposal, rng)
        kept = _thin(block.visited, done, pace.moves_per_draw).T
        samples.append(block.pool.x.T[kept])
        log_posts.append(block.pool.log_post[kept])
        log_weights.append(block.log_weights)
        accepted += block.accepted
        current = _pick(block.pool, block.visited[-1])

    log_evidence, error = _evidence(np.concatenate(log_weights))
    return Chain.of(
        post,
        np.concatenate(samples, axis=1),
        np.concatenate(log_posts, axis=1),
        accepted / (moves * CHAINS),
        log_evidence=log_evidence,
        log_evidence_error=error,
    )


def _pick(particles: Particles, indices: np.ndarray) -> Particles:
    return Particles(x=particles.x[:, indices], log_post=particles.log_post[indices])


def _advance(
    current: Particles, moves: int, evaluate: Evaluate, proposal: Mixture, rng: np.random.Generator
) -> _Block:
    """One random-walk step in each chain, then ``moves`` independent proposals."""
    stepped, hastings = proposal.step(current.x, rng)
    x = np.hstack([stepped, proposal.draw(moves * CHAINS, rng)])
    log_post = evaluate(x)

    log_ratio = log_post[:CHAINS] - current.log_post + hastings
    rejected = log_ratio < log_uniform(CHAINS, rng)
    np.copyto(x[:, :CHAINS], current.x, where=rejected)
    np.copyto(log_post[:CHAINS], current.log_post, where=rejected)

    log_weights = (log_post - proposal.log_density(x)).reshape(-1, CHAINS)
    accepted = _accept_in_turn(log_weights, rng)
    return _Block(
        pool=Particles(x=x, log_post=log_post),
        visited=_latest_accepted(accepted)[1:],
        log_weights=log_weights[1:].ravel(),
        accepted=int(np.count_nonzero(accepted[1:])),
    )


def _accept_in_turn(log_weights: Array, rng: np.random.Generator) -> np.ndarray:
    """Which points the chains accept. Row 0 is where they are; the other rows are proposals.

    For a proposal that ignores the current point, the Metropolis-Hastings ratio is a ratio
    of importance weights. So a proposal is accepted if its weight, divided by a uniform draw,
    exceeds the weight of the current point.
    """
    thresholds = log_weights - log_uniform(log_weights.shape, rng)
    accepted = np.ones(log_weights.shape, dtype=bool)
    current = log_weights[0].copy()
    moves = zip(thresholds[1:], log_weights[1:], accepted[1:], strict=True)
    for threshold, proposed, accept in moves:
        # Both lines work in place, because this loop runs once for every move.
        np.greater(threshold, current, out=accept)
        np.putmask(current, accept, proposed)
    return accepted


def _latest_accepted(accepted: np.ndarray) -> np.ndarray:
    """For each move and chain, the flat index of the last point that the chain accepted."""
    index = np.arange(accepted.size).reshape(accepted.shape)
    return np.maximum.accumulate(np.where(accepted, index, 0))


def _thin(visited: np.ndarray, moves_before: int, moves_per_draw: int) -> np.ndarray:
    """The rows that thinning keeps, counting the moves of earlier blocks too."""
    first = moves_per_draw - 1 - moves_before % moves_per_draw
    return visited[first::moves_per_draw]


def _evidence(log_weights: Array) -> tuple[float, float]:
    """The log evidence (Eq. 4) and its standard error, by importance sampling of the proposals."""
    peak = log_weights.max()
    weights = np.exp(log_weights - peak)
    log_evidence = peak + np.log(weights.mean())
    error = weights.std() / weights.mean() / np.sqrt(len(weights))
    return float(log_evidence), float(error)
