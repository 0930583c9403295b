"""A mixture of normals fitted to points (d, N), by expectation-maximisation (EM).

EM is described in scikit-learn's user guide, under "Gaussian mixture models". The first means come
from k-means++ seeding: Arthur and Vassilvitskii (2007), "k-means++: the advantages of careful
seeding", as cited in the documentation of ``sklearn.cluster.kmeans_plusplus``.
"""

from typing import NamedTuple

import numpy as np

from .._support.arrays import Array

_STEPS = 20  # a rough fit will do: a proposal sets the sampler's speed, and not its result
# The clusters start narrower than the whole set of points, so that they can separate.
_FIRST_WIDTH = 0.5
# This is added to each squared distance, so that k-means++ works even if all the points coincide.
_LEAST_DISTANCE = 1e-12
_LEAST_LOG_SHARE = -40  # a floor on the log responsibilities, so that no cluster is ever empty
_JITTER = 1e-8  # keeps a covariance positive definite when the points lie in a plane


class Clusters(NamedTuple):
    weights: Array  # (K,)
    means: Array  # (K, d)
    roots: Array  # (K, d, d), the Cholesky factors of the covariances


def find_clusters(z: Array, count: int, rng: np.random.Generator) -> Clusters:
    """Fit ``count`` normals to points with zero mean and unit covariance."""
    d, size = z.shape
    weights = np.ones(count)
    means = _far_apart_points(z, count, rng)
    roots: Array = np.tile(_FIRST_WIDTH * np.eye(d), (count, 1, 1))
    deviations = z - means[..., None]
    for _ in range(_STEPS):
        shares = _responsibilities(deviations, weights, roots)
        members = shares.sum(axis=1)
        weights = (members + 1) / (size + count)
        means = shares @ z.T / members[:, None]
        deviations = z - means[..., None]
        roots = _roots(deviations, shares, members)
    return Clusters(weights=weights, means=means, roots=roots)


def log_weight_per_volume(weights: Array, roots: Array) -> Array:
    """The logarithm of each component's weight ÷ the determinant of its root, as a column."""
    log_volumes = np.log(np.diagonal(roots, axis1=1, axis2=2)).sum(axis=1)
    return (np.log(weights) - log_volumes)[:, None]


def squared_distances(deviations: Array, roots: Array) -> Array:
    """Each point's squared Mahalanobis distance to each component, from deviations (K, d, N)."""
    white = np.linalg.inv(roots) @ deviations
    return np.einsum("kin,kin->kn", white, white)


def _far_apart_points(z: Array, count: int, rng: np.random.Generator) -> Array:
    """Initial means by k-means++ seeding, which favours points far from those already chosen.

    A small, separate mode is then likely to get a cluster of its own.
    """
    d, size = z.shape
    chosen = np.empty((count, d))
    odds = np.ones(size)
    for k in range(count):
        index = np.searchsorted(odds.cumsum(), rng.random() * odds.sum())
        chosen[k] = z[:, index]
        distance = ((z - chosen[k, :, None]) ** 2).sum(axis=0) + _LEAST_DISTANCE
        odds = distance if k == 0 else np.minimum(odds, distance)
    return chosen


def _responsibilities(deviations: Array, weights: Array, roots: Array) -> Array:
    """The probability (K, N) that each point belongs to each cluster."""
    terms = log_weight_per_volume(weights, roots) - squared_distances(deviations, roots) / 2
    shares = np.exp(np.maximum(terms - terms.max(axis=0), _LEAST_LOG_SHARE))
    shares /= shares.sum(axis=0)
    return shares


def _roots(deviations: Array, shares: Array, members: Array) -> Array:
    _, d, size = deviations.shape
    scatter = (deviations * shares[:, None]) @ deviations.swapaxes(1, 2)
    # Shrinking towards the pooled covariance, with the weight of d points, keeps a small cluster
    # from collapsing.
    pooled = scatter.sum(axis=0) / size + _JITTER * np.eye(d)
    covariances = (scatter + d * pooled) / (members + d)[:, None, None]
    return np.linalg.cholesky(covariances)
