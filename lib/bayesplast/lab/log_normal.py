"""A log-normal prior, given by the range in which a value is expected."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from .._support.arrays import LOG_2PI, Array, Seed
from ..priors import Priors

_Z_95 = float(ndtri(0.975))


@dataclass(frozen=True)
class LogNormal:
    """A log-normal prior for one positive parameter, given by its central 95% interval.

    It can be used wherever a SciPy distribution can, as in ``bp.Priors(Q=LogNormal(10, 3000))``. It
    is the same distribution as ``stats.lognorm``, but faster: SciPy's checks of its arguments would
    take a third of a fit's time.

    Parameters
    ----------
    low, high : float
        The 2.5% and 97.5% quantiles.

    Raises
    ------
    ValueError
        Unless ``0 < low < high`` and both are finite.
    """

    low: float
    high: float

    def __post_init__(self) -> None:
        if not 0 < self.low < self.high < np.inf:
            raise ValueError(f"The prior runs from {self.low} to {self.high}: give 0 < low < high.")

    def draw(self, size: int, seed: Seed = None) -> Array:
        return Priors(x=self).draw(size, seed)

    def log_density(self, x: Array) -> Array:
        return Priors(x=self).log_density(x)

    def logpdf(self, x: Array) -> Array:
        z = self._score(x)
        log_x = self._centre + self._spread * z
        return np.where(x > 0, -(z**2 + LOG_2PI) / 2 - np.log(self._spread) - log_x, -np.inf)

    def cdf(self, x: Array) -> Array:
        return ndtr(self._score(x))

    def ppf(self, share: Array) -> Array:
        return np.exp(self._centre + self._spread * ndtri(share))

    def support(self) -> tuple[float, float]:
        return 0, np.inf

    @property
    def _centre(self) -> float:
        """The mean of the logarithm."""
        return np.log(self.low * self.high) / 2

    @property
    def _spread(self) -> float:
        """The standard deviation of the logarithm."""
        return (np.log(self.high) - self._centre) / _Z_95

    def _score(self, x: Array) -> Array:
        return (np.log(np.maximum(x, np.finfo(float).tiny)) - self._centre) / self._spread
