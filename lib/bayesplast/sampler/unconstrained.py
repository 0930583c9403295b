"""Coordinates u without bounds: a logarithm for one bound, and a logit for two.

These are the transforms of bounded scalars in Stan's reference manual ("Constraint Transforms").
"""

import numpy as np
from scipy.special import expit, log_expit

from .._support.arrays import Array
from .logarithms import LARGEST_EXPONENT, SMALLEST_POSITIVE


class Unconstrained:
    """The change of variables for a prior's support (d, 2). Points have shape (d, N)."""

    def __init__(self, support: Array) -> None:
        self.low, self.high = support.T[..., None]
        has_low, has_high = np.isfinite(support).T
        self.from_low = has_low & ~has_high
        self.from_high = has_high & ~has_low
        self.between = has_low & has_high
        self.width = (self.high - self.low)[self.between]

    def forward(self, x: Array) -> Array:
        """The coordinates u of points x."""
        u = x.copy()
        above_low = np.log(np.maximum(x - self.low, SMALLEST_POSITIVE))
        below_high = np.log(np.maximum(self.high - x, SMALLEST_POSITIVE))
        u[self.from_low] = above_low[self.from_low]
        u[self.from_high] = below_high[self.from_high]
        u[self.between] = above_low[self.between] - below_high[self.between]
        return u

    def inverse(self, u: Array) -> Array:
        """The points x at coordinates u."""
        x = u.copy()
        x[self.from_low] = self.low[self.from_low] + _exp(u[self.from_low])
        x[self.from_high] = self.high[self.from_high] - _exp(u[self.from_high])
        x[self.between] = self.low[self.between] + self.width * expit(u[self.between])
        return x

    def log_jacobian(self, u: Array) -> Array:
        """log |dx/du|, which turns a density of x into a density of u."""
        logits = u[self.between]
        of_logits = np.log(self.width) + log_expit(logits) + log_expit(-logits)
        return u[self.from_low | self.from_high].sum(axis=0) + of_logits.sum(axis=0)


def _exp(u: Array) -> Array:
    return np.exp(u.clip(-LARGEST_EXPONENT, LARGEST_EXPONENT))
