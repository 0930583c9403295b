"""Bayes' theorem: prior times likelihood (Eq. 6, 9)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import likelihoods
from ._arrays import Array, batch
from .measurements import Measurements
from .models import Model
from .noise import Noise
from .priors import NormalPrior

# Work is done in blocks of this many (measurement, parameter vector) pairs. That bounds
# the memory, and keeps the temporary arrays in the processor's cache.
_BLOCK = 12_288
_BLOCK_VECTORS = 1024


@dataclass(frozen=True)
class Posterior:
    """The posterior of a model's parameters (Eq. 9). Calling it gives its logarithm.

    ``as_published=True`` keeps the factor that Eq. 63 and 96 put into the likelihood of
    power-law hardening. It does not belong there, and changes no other model.
    """

    model: Model
    prior: NormalPrior
    noise: Noise
    data: Measurements
    as_published: bool = False

    def __post_init__(self) -> None:
        kinds = {"model": Model, "prior": NormalPrior, "noise": Noise, "data": Measurements}
        for name, kind in kinds.items():
            if not isinstance(getattr(self, name), kind):
                raise ValueError(
                    f"{name} is {getattr(self, name)!r}: give an instance of {kind.__name__}, "
                    "as in Posterior(LinearElastic(), prior, noise, data)."
                )
        if len(self.prior.mean) != len(self.parameters):
            raise ValueError(
                f"The prior has size {len(self.prior.mean)}, but {type(self.model).__name__} has "
                f"the parameters {self.parameters}: give a prior with one mean for each."
            )

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the parameters, in the order of ``x``."""
        return self.model.parameters

    def __call__(self, x: ArrayLike) -> Array:
        """Log prior plus log-likelihood, (..., d) → (...); −inf outside the prior."""
        x = batch(x, len(self.parameters), self.parameters)
        vectors = x.reshape(-1, x.shape[-1])
        return self._add_log_likelihood(self.prior.log_density(vectors), x)

    def log_likelihood(self, x: ArrayLike) -> Array:
        """Eq. 8, or Eq. 70 with strain noise, with all constants: (..., d) → (...).

        It is −inf where a parameter is negative or not finite.
        """
        x = batch(x, len(self.parameters), self.parameters)
        valid = ((x >= 0) & (x < np.inf)).all(axis=-1)
        return self._add_log_likelihood(np.where(valid, 0.0, -np.inf).reshape(-1), x)

    def _add_log_likelihood(self, total: Array, x: Array) -> Array:
        by_parameter = x.reshape(-1, x.shape[-1]).T
        inside = np.flatnonzero(total > -np.inf)
        for start in range(0, len(inside), _BLOCK_VECTORS):
            block = inside[start : start + _BLOCK_VECTORS]
            total[block] += self._sum_over_measurements(by_parameter.take(block, axis=1))
        # Only overflow, at absurd parameter values, can leave a NaN here.
        return np.fmax(total, -np.inf).reshape(x.shape[:-1])[()]

    def _sum_over_measurements(self, by_parameter: Array) -> Array:
        each = likelihoods.with_both_noises if self.noise.strain else likelihoods.with_stress_noise
        p, total = tuple(by_parameter), np.zeros(by_parameter.shape[1])
        step = _BLOCK // len(total)
        with np.errstate(over="ignore", invalid="ignore"):
            for start in range(0, len(self.data), step):
                rows = np.s_[start : start + step, None]
                strain, stress = self.data.strain[rows], self.data.stress[rows]
                total += each(self.model, p, strain, stress, self.noise, self.as_published).sum(0)
        return total
