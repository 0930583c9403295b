"""The likelihood of residuals that are correlated along the curve, by an unknown amount.

The residuals of one part of the curve are normal, with covariance s² (r K + D): a misfit with
the correlation matrix K, and independent noise D. The size s is integrated out in closed form,
and the ratio r and the shape of K are summed over a grid. So the sampler sees none of them,
and each K is factorised once.
"""

from math import lgamma
from typing import NamedTuple

import numpy as np

from ..._arrays import Array
from .preparation import Points

_LENGTHS = (0.04, 0.1, 0.25, 0.6)  # as shares of the part's length
_RATIOS = np.geomspace(0.1, 1000, 9)
_RATIOS_TO_KNOWN_NOISE = np.geomspace(0.01, 1e8, 28)
_CERTAIN = 1e4  # the weight, in points, of a noise level that is known


class Sizes(NamedTuple):
    """Draws of the standard deviations, in MPa, and of the correlation length."""

    misfit: Array
    noise: Array
    length: Array


class Misfit:
    """The prior of s is centred on ``expected`` with the weight of one point.

    It also falls off exponentially beyond ``large``, or a law could drift far from the curve so
    long as it did so smoothly. That factor is taken at the most likely s. Both are shares of
    the stress, or of ``floor`` if that is higher.
    """

    def __init__(
        self,
        points: Points,
        floor: float,
        expected: float,
        large: float,
        known_variance: Array | None,
    ) -> None:
        self.count = count = len(points.position)
        distance = np.abs(points.position[:, None] - points.position)
        shapes = [shape(distance / length) for length in _LENGTHS for shape in (_rough, _smooth)]
        # Where the stress grows manifold, so does the misfit. Sizes are those at the start.
        level = np.maximum(points.stress, floor)
        growth = np.sqrt(level / level.min())
        if known_variance is None:
            self._noise_sd = expected * level.min() * growth
            ratios, self._weight, total = _RATIOS, 1.0, 1 + _RATIOS
        else:
            self._noise_sd = np.sqrt(known_variance)
            ratios, self._weight = _RATIOS_TO_KNOWN_NOISE, _CERTAIN
            total = np.ones_like(ratios)
        self._unit = float(self._noise_sd.min())
        relative = self._unit * growth / self._noise_sd
        eigenvalues, vectors = np.linalg.eigh(np.array(shapes) * np.outer(relative, relative))
        self._misfit_share, self._noise_share = ratios / total, 1 / total
        variances = (
            self._misfit_share[:, None] * np.maximum(eigenvalues, 0)[:, None, :]
            + self._noise_share[:, None]
        )
        size = self._unit * np.sqrt(self._misfit_share * self._weight / (self._weight + count))
        self._largeness = np.tile(size / (large * level.min()), len(shapes))[:, None]
        self._rotation = (vectors.swapaxes(1, 2) / self._noise_sd).reshape(-1, count)
        self._precision = 1 / variances
        self._constant = (
            lgamma((self._weight + count) / 2)
            - lgamma(self._weight / 2)
            - count * np.log(np.pi * self._weight) / 2
            - np.log(self._noise_sd).sum()
            - np.log(variances).sum(axis=2).reshape(-1, 1) / 2
            - np.log(len(shapes) * len(ratios))
        )

        # Single precision is ample for a log density, and its logarithm is several times faster.
        self._rotation, self._precision, self._constant, self._largeness = (
            array.astype(np.float32)
            for array in (self._rotation, self._precision, self._constant, self._largeness)
        )

    def log_likelihood(self, residuals: Array) -> Array:
        """For residuals of shape (points, N)."""
        terms = self._terms(self._squares(residuals))
        peak = terms.max(axis=0)
        terms -= peak
        return peak + np.log(np.exp(np.maximum(terms, -40, out=terms), out=terms).sum(axis=0))

    def draw(self, residuals: Array, rng: np.random.Generator) -> Sizes:
        """What was summed out, drawn for each column of residuals."""
        squares = self._squares(residuals)
        cell = (self._terms(squares) + rng.gumbel(size=squares.shape)).argmax(axis=0)
        chosen = squares[cell, np.arange(len(cell))]
        variance = (self._weight + chosen) / rng.chisquare(self._weight + self.count, len(cell))
        shape, ratio = np.divmod(cell, len(self._misfit_share))
        shares = self._misfit_share[ratio], self._noise_share[ratio]
        misfit, noise = (self._unit * np.sqrt(variance * share) for share in shares)
        return Sizes(misfit, noise, np.array(_LENGTHS)[shape // 2])

    def _squares(self, residuals: Array) -> Array:
        rotated = (self._rotation @ residuals.astype(np.float32)).reshape(-1, *residuals.shape)
        rotated *= rotated
        return (self._precision @ rotated).reshape(-1, residuals.shape[1])

    def _terms(self, squares: Array) -> Array:
        exponent = (self._weight + self.count) / 2
        spread = 1 + squares / self._weight
        return self._constant - exponent * np.log(spread) - np.sqrt(spread) * self._largeness


def _rough(distance: Array) -> Array:
    return np.exp(-distance)


def _smooth(distance: Array) -> Array:
    """Matérn's correlation of order 5/2."""
    d = np.sqrt(5) * distance
    return (1 + d + d * d / 3) * np.exp(-d)
