"""Sample a population and its specimens together.

Many cheap steps on the normal stand-in propose a new population, and the specimens move with
it. The exact likelihoods then accept or reject the whole move, so the stand-in sets the speed
and not the result.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ._arrays import Array
from ._hyper import NormalPopulation
from ._progress import progress_bar

CHAINS = 64
_WARM_UP = 24


class Draws(NamedTuple):
    """With chains, then draws, as the last two axes."""

    u: Array
    specimens: Array
    log_density: Array
    acceptance_rate: float


def sample_jointly(
    stand_in: NormalPopulation,
    likelihoods: Sequence[Callable[[Array], Array]] | None,
    draws: int,
    rng: np.random.Generator,
) -> Draws:
    """Without ``likelihoods``, the stand-in is taken to be exact."""

    def log_weights(x: Array) -> Array:
        if likelihoods is None:
            return np.zeros(x.shape[1:])
        exact = np.array([likelihood(x[:, j].T) for j, likelihood in enumerate(likelihoods)])
        # A floor, so that a chain that starts at a negative parameter can find its way out.
        return np.maximum(exact - stand_in.log_likelihoods(x), -1e12)

    def accepts(log_ratio: Array) -> np.ndarray:
        return log_ratio > -rng.standard_exponential(log_ratio.shape)

    u: Array = 0.5 * rng.standard_normal((stand_in.size, CHAINS))
    z: Array = rng.standard_normal((2, stand_in.d, stand_in.count, CHAINS))
    x = stand_in.specimens(u, z)
    weights, history, kept, accepted = log_weights(x), [u], [], 0.0
    for step in progress_bar(range(-_WARM_UP, draws), desc="population"):
        if step <= 0:
            recent = np.hstack(history[len(history) // 2 :])
            root = np.linalg.cholesky(np.cov(recent) + 1e-3 * np.eye(len(u)))
        # Short walks are accepted where the stand-in is poor, and long ones pay where it is good.
        new_u = _walk(stand_in, u, root, 3 if step % 4 == 1 else 6 + 3 * len(u), rng)
        new_x = stand_in.specimens(new_u, z)
        new_weights = log_weights(new_x)
        moved = accepts((new_weights - weights).sum(axis=0))
        u, x = np.where(moved, new_u, u), np.where(moved, new_x, x)
        weights = np.where(moved, new_weights, weights)

        angle = np.minimum(rng.uniform(0, np.pi, weights.shape), np.pi / 2)
        new_z = np.cos(angle) * z + np.sin(angle) * rng.standard_normal(z.shape)
        new_x = stand_in.specimens(u, new_z)
        new_weights = log_weights(new_x)
        take = accepts(new_weights - weights)
        z, x = np.where(take, new_z, z), np.where(take, new_x, x)
        weights = np.where(take, new_weights, weights)
        if step < 0:
            history.append(u)
        else:
            kept.append((u, x, stand_in.log_density(u) + weights.sum(axis=0)))
            accepted += moved.mean() / draws
    us, xs, log_density = (np.stack(column, axis=-1) for column in zip(*kept, strict=True))
    return Draws(us, xs, log_density, accepted)


def _walk(
    stand_in: NormalPopulation, u: Array, root: Array, steps: int, rng: np.random.Generator
) -> Array:
    """Algorithm 1 in every chain at once, with steps of random length."""
    log_density = stand_in.log_density(u)
    lengths = 2.38 / np.sqrt(len(u)) * rng.lognormal(-0.2, 0.4, (steps, 1, CHAINS))
    for jump in root @ (lengths * rng.standard_normal((steps, *u.shape))):
        proposed = stand_in.log_density(u + jump)
        accept = proposed + rng.standard_exponential(CHAINS) > log_density
        u, log_density = u + accept * jump, np.where(accept, proposed, log_density)
    return u
