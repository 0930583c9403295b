"""A mixture of Student-t distributions fitted to points (d, N), to propose from.

The components take their centres and scales from a mixture of normals (``clusters``). One more,
wide component keeps the importance weights moderate in the tails. This is a defensive mixture:
Hesterberg (1995, Technometrics 37), as cited for ``imp.weights`` in the R package boot.
"""

from dataclasses import dataclass
from math import lgamma

import numpy as np

from .._support.arrays import Array
from .acceptance import usual_step
from .clusters import Clusters, find_clusters, log_weight_per_volume, squared_distances
from .logarithms import from_logarithms, to_logarithms

_DEGREES_OF_FREEDOM = 10  # near a normal in the middle, with heavier tails
# The defensive component is the overall fit widened by this factor, so that it covers the tails.
_DEFENSIVE_WIDTH = 2.5
_DEFENSIVE_WEIGHT = 0.04  # small, because most of that component's proposals are rejected

# A random-walk step is ``usual_step`` times a random factor. The logarithm of the factor is the
# first number below, minus an exponential draw whose mean is the second.
_LONGEST_LOG_STEP = 0.3  # a step much longer than the usual one is seldom accepted
_MEAN_LOG_SHORTENING = 0.8  # the factor is then below 0.1 in one step out of 25

_LEAST_RELATIVE_SD = 1e-14  # a smaller spread is lost in rounding
_LEAST_SD = 1e-150  # for points that are all zero; its square does not underflow
_JITTER = 1e-10  # keeps the correlations positive definite when the points lie in a plane


@dataclass(frozen=True)
class Mixture:
    """A density in coordinates z: log x for the ``logged`` parameters, and x for the rest."""

    logged: np.ndarray  # (d,)
    weights: Array  # (K,)
    means: Array  # (K, d)
    roots: Array  # (K, d, d), the Cholesky factors of the components' scale matrices
    degrees_of_freedom: float = _DEGREES_OF_FREEDOM

    @classmethod
    def fit(
        cls, x: Array, components: int, rng: np.random.Generator, logged: np.ndarray
    ) -> "Mixture":
        """Fit equally weighted points, and add one wide, defensive component."""
        z = x.copy()
        z[logged] = np.log(x[logged])
        mean = z.mean(axis=1)
        root = _root_of_covariance(z)
        fitted = _fit_components(z, mean, root, components, rng)
        return cls(
            logged=logged,
            weights=np.append((1 - _DEFENSIVE_WEIGHT) * fitted.weights, _DEFENSIVE_WEIGHT),
            means=np.vstack([fitted.means, mean]),
            roots=np.concatenate([fitted.roots, _DEFENSIVE_WIDTH * root[None]]),
        )

    def blend(self, other: "Mixture", weight: float) -> "Mixture":
        """Combine two mixtures in the same coordinates, giving ``other`` the total ``weight``."""
        return Mixture(
            logged=self.logged,
            weights=np.append(weight * other.weights, (1 - weight) * self.weights),
            means=np.vstack([other.means, self.means]),
            roots=np.vstack([other.roots, self.roots]),
        )

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        """Independent draws. Some may be negative, where the posterior density is zero."""
        t = _draw_standard_t(len(self.logged), size, self.degrees_of_freedom, rng)
        counts = rng.multinomial(size, self.weights)
        parts = np.split(t, counts.cumsum()[:-1], axis=1)
        by_component = [
            mean[:, None] + root @ part
            for mean, root, part in zip(self.means, self.roots, parts, strict=True)
        ]
        shuffled = np.hstack(by_component).take(rng.permutation(size), axis=1)
        return from_logarithms(shuffled, self.logged)

    def log_density(self, x: Array) -> Array:
        """The normalised log density with respect to x."""
        d = len(x)
        nu = self.degrees_of_freedom
        z = to_logarithms(x, self.logged)
        distances = squared_distances(z - self.means[..., None], self.roots)
        terms = -(nu + d) / 2 * np.log1p(distances / nu)
        terms += log_weight_per_volume(self.weights, self.roots)
        constant = lgamma((nu + d) / 2) - lgamma(nu / 2) - d * np.log(nu * np.pi) / 2
        log_jacobian = z[self.logged].sum(axis=0)
        return _log_sum_exp(terms) + constant - log_jacobian

    def step(self, x: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """Random-walk proposals, and the log of their Hastings factor.

        Each step has the covariance of a randomly chosen component and a random length, which may
        be a small fraction of the usual one. Some steps therefore suit the local scale of the
        posterior, wherever the chain is.
        """
        d, size = x.shape
        component = np.searchsorted(self.weights.cumsum()[:-1], rng.random(size))
        log_factor = _LONGEST_LOG_STEP - rng.exponential(_MEAN_LOG_SHORTENING, size)
        length = usual_step(d) * np.exp(log_factor)
        normal = rng.standard_normal((d, size))
        jump = length * np.einsum("nij,jn->in", self.roots[component], normal)
        z = to_logarithms(x, self.logged) + jump
        hastings = jump[self.logged].sum(axis=0)
        return from_logarithms(z, self.logged), hastings


def _fit_components(
    z: Array, mean: Array, root: Array, count: int, rng: np.random.Generator
) -> Clusters:
    """Clusters are sought among the whitened points, so that units do not matter."""
    if count == 1:
        return Clusters(weights=np.ones(1), means=mean[None], roots=root[None])
    white = np.linalg.solve(root, z - mean[:, None])
    found = find_clusters(white, count, rng)
    return Clusters(
        weights=found.weights,
        means=mean + found.means @ root.T,
        roots=root @ found.roots,
    )


def _root_of_covariance(z: Array) -> Array:
    """The Cholesky factor, by way of the correlations, as the parameters' sizes differ widely."""
    d, size = z.shape
    deviations = z - z.mean(axis=1, keepdims=True)
    least_sd = _LEAST_RELATIVE_SD * np.abs(z[:, 0]) + _LEAST_SD
    sd = np.maximum(deviations.std(axis=1), least_sd)[:, None]
    scores = deviations / sd
    correlation = scores @ scores.T / size
    return sd * np.linalg.cholesky(correlation + _JITTER * np.eye(d))


def _draw_standard_t(d: int, size: int, nu: float, rng: np.random.Generator) -> Array:
    t = rng.standard_normal((d, size))
    t *= np.sqrt(nu / rng.chisquare(nu, size))
    return t


def _log_sum_exp(terms: Array) -> Array:
    """log Σ exp over the first axis, without overflow."""
    peak = terms.max(axis=0)
    return peak + np.log(np.exp(terms - peak).sum(axis=0))
