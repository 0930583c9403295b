"""The broad distribution from which the warm-up sets out: a defensive mixture (see ``mixture``)."""

import numpy as np

from .._support.arrays import Array
from ..priors import Prior
from .logarithms import SMALLEST_POSITIVE, to_logarithms
from .mixture import Mixture
from .target import positive_parameters

_LEAST_LOG_SPREAD = 0.7  # the spread is at least a factor of two, however narrow the prior is
# For a parameter that may be negative, the scale of the broad component is this multiple of the
# prior's sd. The component then covers values at which the prior has almost no mass.
_WIDENING = 4
_LOWEST_LOG_FACTOR = -7  # the logarithm of about a thousandth, for modes close to zero
_HIGHEST_LOG_FACTOR = 3  # the logarithm of about twenty, for modes far above the prior


class Start:
    """An equal mixture of the prior and a broad Student's t, in logarithms where possible.

    The broad component finds the posterior even when a narrow prior is centred somewhere else.
    """

    def __init__(self, prior: Prior, size: int, rng: np.random.Generator) -> None:
        self.prior = prior
        self.positive = positive_parameters(prior)
        from_prior = np.array(prior.draw(size // 2, rng).T)
        from_prior[self.positive] = np.maximum(from_prior[self.positive], SMALLEST_POSITIVE)
        self.broad = self._broad_around(from_prior)
        from_broad = self.broad.draw(size - size // 2, rng)
        self.x: Array = np.hstack([from_prior, from_broad])

    def log_density(self, x: Array) -> Array:
        """The log density, up to a constant."""
        return np.logaddexp(self.prior.log_density(x.T), self.broad.log_density(x))

    def distant_points(self, size: int, rng: np.random.Generator) -> Array:
        """Draws from the prior, with one parameter of each scaled by a large factor."""
        x = np.array(self.prior.draw(size, rng).T)
        parameter = rng.integers(len(x), size=size)
        factor = np.exp(rng.uniform(_LOWEST_LOG_FACTOR, _HIGHEST_LOG_FACTOR, size))
        x[parameter, np.arange(size)] *= factor
        return x

    def _broad_around(self, draws: Array) -> Mixture:
        z = to_logarithms(draws, self.positive)
        log_spread = np.hypot(z.std(axis=1), _LEAST_LOG_SPREAD)
        spread = np.where(self.positive, log_spread, _WIDENING * self.prior.sd)
        centre = np.where(self.positive, z.mean(axis=1), self.prior.mean)
        return Mixture(
            logged=self.positive,
            weights=np.ones(1),
            means=centre[None],
            roots=np.diag(spread)[None],
        )
