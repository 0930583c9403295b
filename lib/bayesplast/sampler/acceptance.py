"""The two rules that every random walk here shares: how far to step, and when to accept.

They are the optimal scaling of random-walk Metropolis, 2.38 / √d, and the Metropolis rule (Eq. 32).
The scaling is from Roberts, Gelman and Gilks (1997, Annals of Applied Probability 7), as cited in
the source of TensorFlow Probability's ``sample_sequential_monte_carlo``.
"""

import numpy as np

from .._support.arrays import Array

# The optimal random-walk step on a normal target is this many standard deviations, divided by √d.
_OPTIMAL_SCALE = 2.38


def usual_step(d: int) -> float:
    """The length of a random walk's step in d dimensions."""
    return _OPTIMAL_SCALE / np.sqrt(d)


def log_uniform(shape: int | tuple[int, ...], rng: np.random.Generator) -> Array:
    """The logarithms of uniform draws from (0, 1), which are minus exponential draws."""
    return -rng.standard_exponential(shape)


def accepts(log_ratio: Array, rng: np.random.Generator) -> np.ndarray:
    """Metropolis' rule: true with probability min(1, ratio)."""
    return log_ratio > log_uniform(log_ratio.shape, rng)
