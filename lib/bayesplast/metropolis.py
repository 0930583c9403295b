"""Algorithms 1 and 2, written to be read beside the paper's listings.

Algorithm 1 is random-walk Metropolis. Algorithm 2, the paper's "adaptive proposal", learns the
steps' covariance from the chain's whole past. That is adaptive Metropolis: Haario, Saksman and
Tamminen (2001, Bernoulli 7), as cited in the source of MonteCarloMarkovKernels.jl. For the factor
2.38 / √n, see ``sampler.acceptance``.
"""

import numpy as np
from numpy.typing import ArrayLike

from ._support.arrays import Array, LogDensity, Seed, finite, log_densities, whole_number, widths
from ._support.progress import progress_bar
from .chain import Chain
from .diagnostics import warn_about_the_model, warn_unless_converged
from .posterior import Posterior

_BEST_GAMMA = 2.38  # divided by √n, the step that explores a normal posterior fastest
# The first step, as a share of the prior's sd. Steps that are too short are still accepted, so the
# covariance R can be learned from them.
_FIRST_STEP = 0.1
_JITTER = 1e-6  # this share of the first steps' variance is added to R, so that R is never singular
_ADVICE = "Raise n_samples, try several starts in x0, or use sample."


def metropolis_hastings(
    post: LogDensity,
    x0: ArrayLike,
    width: ArrayLike,
    n_samples: int = 10_000,
    burn_in: int = 3_000,
    seed: Seed = None,
) -> Chain:
    """Algorithm 1: a random walk with a fixed normal proposal (Eq. 32, 33).

    It gives the same warnings as :func:`sample`.

    Parameters
    ----------
    post : callable
        A posterior, or any function that returns a log density.
    x0 : array of shape (d,) or (chains, d)
        One start, or one for each of several chains. A single chain gives no sign that it has
        missed a region, whereas chains from distant starts can reveal this by disagreeing.
    width : float or array of shape (d,)
        The proposal's standard deviation γ.
    n_samples : int, default 10,000
        The length of each chain, including the burn-in.
    burn_in : int, default 3,000
        The number of first steps to discard.
    seed : int or Generator, optional
        The same seed gives the same result.

    Returns
    -------
    Chain
    """
    walks = _walks(post, x0, n_samples, burn_in, seed)
    for walk in walks:
        gamma = widths("width", width, walk.n)
        for i in progress_bar(range(walk.n_samples)):
            walk.consider(i, walk.x + gamma * walk.rng.standard_normal(walk.n))  # Eq. 33
    chain = _chain(post, walks)
    warn_unless_converged(chain, _ADVICE)
    warn_about_the_model(post, chain)
    return chain


def adaptive_metropolis(
    post: LogDensity,
    x0: ArrayLike,
    n_samples: int = 10_000,
    burn_in: int = 3_000,
    seed: Seed = None,
    *,
    update_every: int = 1_000,
    scale: ArrayLike | None = None,
) -> Chain:
    """Algorithm 2: a random walk that learns its proposal from its own past (Eq. 34–38).

    It gives the same warnings as :func:`sample`.

    Parameters
    ----------
    post : callable
        A posterior, or any function that returns a log density.
    x0 : array of shape (d,) or (chains, d)
        One start, or one for each of several chains. A single chain gives no sign that it has
        missed a region, whereas chains from distant starts can reveal this by disagreeing.
    n_samples : int, default 10,000
        The length of each chain, including the burn-in.
    burn_in : int, default 3,000
        The number of first steps to discard.
    seed : int or Generator, optional
        The same seed gives the same result.
    update_every : int, default 1,000
        The number of steps between two updates of the proposal.
    scale : float or array of shape (d,), optional
        The size of the first steps, which the paper's listing leaves open. By default it is a tenth
        of the prior's standard deviation, or of ``x0`` for a plain function. A small part of it
        stays in the proposal's covariance, which therefore is never singular.

    Returns
    -------
    Chain
    """
    walks = _walks(post, x0, n_samples, burn_in, seed)
    update_every = whole_number("update_every", update_every, 2)
    for walk in walks:
        first = _first_scale(post, walk.x) if scale is None else scale
        _adapt(walk, widths("scale", first, walk.n), update_every)
    chain = _chain(post, walks)
    warn_unless_converged(chain, _ADVICE)
    warn_about_the_model(post, chain)
    return chain


def _adapt(walk: "_Walk", scale: Array, update_every: int) -> None:
    """The loop of Algorithm 2."""
    gamma = _BEST_GAMMA / np.sqrt(walk.n)
    root_R = np.diag(scale)
    for i in progress_bar(range(walk.n_samples)):
        walk.consider(i, walk.x + gamma * root_R @ walk.rng.standard_normal(walk.n))  # Eq. 34
        if (i + 1) % update_every == 0:
            # The i + 1 rows of K are in units of the scale. Drawing with R's Cholesky factor
            # gives the same proposal as Eq. 38, with n random numbers instead of i + 1.
            K = walk.samples[: i + 1] / scale
            K_tilde = K - K.mean(axis=0)  # Eq. 36, 37
            R = K_tilde.T @ K_tilde / i + _JITTER * np.eye(walk.n)  # Eq. 35
            root_R = scale[:, None] * np.linalg.cholesky(R)


def _first_scale(post: LogDensity, x0: Array) -> Array:
    prior = post.joint_prior if isinstance(post, Posterior) else getattr(post, "prior", None)
    if prior is not None:
        return _FIRST_STEP * prior.sd
    return np.where(x0 == 0, 1.0, _FIRST_STEP * np.abs(x0))


class _Walk:
    """What the two algorithms share: accept or reject, and keep the record."""

    def __init__(
        self, post: LogDensity, x0: Array, n_samples: int, burn_in: int, rng: np.random.Generator
    ) -> None:
        self.n_samples = whole_number("n_samples", n_samples, 1)
        self.burn_in = whole_number("burn_in", burn_in, 0)
        if burn_in >= n_samples:
            raise ValueError(
                f"burn_in is {burn_in} and n_samples is {n_samples}, which leaves nothing to "
                "keep: n_samples includes the burn-in, so make it larger."
            )
        self.post, self.rng = post, rng
        self.x = x0
        self.n = len(self.x)
        names = getattr(post, "parameters", None)
        if names and len(names) != self.n:
            raise ValueError(f"The start x0 has length {self.n}: give one value each for {names}.")
        self.log_pi = self.evaluate(self.x)
        if self.log_pi == -np.inf:
            raise ValueError(
                f"The start x0 = {self.x.tolist()} has zero probability: "
                "start where the prior allows, for example at its mean."
            )
        self.samples = np.empty((self.n_samples, self.n))
        self.log_density = np.empty(self.n_samples)
        self.accepted = np.zeros(self.n_samples, dtype=bool)

    def consider(self, i: int, x_p: Array) -> None:
        """Lines 4 to 10 of either listing, with the ratio of Eq. 32 in logarithms."""
        log_pi_p = self.evaluate(x_p)
        r = np.exp(min(0.0, log_pi_p - self.log_pi))
        u = self.rng.random()
        if r > u:  # the listings have ≥, which would accept r = 0 if u happened to be 0
            self.x, self.log_pi, self.accepted[i] = x_p, log_pi_p, True
        self.samples[i], self.log_density[i] = self.x, self.log_pi

    def evaluate(self, x: Array) -> float:
        value = float(np.asarray(self.post(x)).item())
        if not value < np.inf:
            log_densities(value, x)  # raises the error that names x
        return value


def _walks(
    post: LogDensity, x0: ArrayLike, n_samples: int, burn_in: int, seed: Seed
) -> list[_Walk]:
    starts, rng = np.atleast_2d(finite("The start x0", x0)), np.random.default_rng(seed)
    if starts.ndim > 2 or not starts.size:
        raise ValueError(f"The start x0 has shape {np.shape(x0)}: give a vector, or a row a chain.")
    return [_Walk(post, start, n_samples, burn_in, rng) for start in starts]


def _chain(post: LogDensity, walks: list[_Walk]) -> Chain:
    kept = slice(walks[0].burn_in, None)
    samples = np.array([walk.samples[kept] for walk in walks])
    log_density = np.array([walk.log_density[kept] for walk in walks])
    acceptance_rate = float(np.mean([walk.accepted[kept] for walk in walks]))
    return Chain.of(post, samples, log_density, acceptance_rate)
