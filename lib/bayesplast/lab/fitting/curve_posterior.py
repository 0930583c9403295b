"""Eq. 9 for a real curve: a core model, a strain offset, and a misfit on each side of yield."""

from collections.abc import Mapping

import numpy as np

from ..._arrays import Array
from ...models import Elastoplastic, Model
from ...noise import Noise
from ...priors import NormalPrior
from .elastic_range import LEAST_SPAN
from .laws import Independent, Prior
from .misfit import Misfit
from .preparation import Prepared

_BLOCK = 256
# For each part, the misfit that is expected and the misfit that is large, as shares of the
# stress. No law is expected to follow a knee closely, so the knee has little say.
_SIZES = {"elastic": (0.003, 0.01), "knee": (0.03, np.inf), "plastic": (0.003, 0.005)}
_OFFSET_SD = 0.25  # as a share of the yield strain
_OFFSET_SHIFT = 8.0  # the sampler's parameters are positive


class CurvePosterior:
    """Its parameters are the model's, then the strain offset in shifted prior deviations."""

    def __init__(
        self, model: Model, priors: Mapping[str, Prior], curve: Prepared, noise: Noise | None
    ) -> None:
        self.model, self.curve = model, curve
        self.parameters = (*model.parameters, "offset")
        self.prior = Independent([*priors.values(), NormalPrior(_OFFSET_SHIFT, 1)])
        self._strain, self._stress = curve.strain[:, None], curve.stress[:, None]
        self.misfits, start = {}, 0
        for name, points in curve.parts.items():
            rows = slice(start, start := start + len(points.rows))
            known = _known_variance(curve, noise)[rows] / points.rows if noise else None
            self.misfits[name] = Misfit(points, curve.line.yield_stress, *_SIZES[name], known), rows
        # A law that yields below the data would leave E free to take any value.
        line = curve.line
        self._least_yield = line.low + LEAST_SPAN * line.yield_stress

    def __call__(self, x: Array) -> Array:
        total = self.prior.log_density(x)
        if isinstance(self.model, Elastoplastic):
            total[x[:, 1] < self._least_yield] = -np.inf
        inside = np.flatnonzero(total > -np.inf)
        with np.errstate(all="ignore"):  # only absurd parameters overflow, and they get -inf
            for start in range(0, len(inside), _BLOCK):
                block = inside[start : start + _BLOCK]
                residuals = self.residuals(x[block])
                total[block] += sum(
                    m.log_likelihood(residuals[r]) for m, r in self.misfits.values()
                )
        return np.fmax(total, -np.inf)

    def offset(self, x: Array) -> Array:
        """The strain reading, after preparation, at which the true strain is zero."""
        return (x[..., -1] - _OFFSET_SHIFT) * _OFFSET_SD * self.curve.line.yield_strain

    def residuals(self, x: Array) -> Array:
        """Measured minus modelled stress, with shape (points, N)."""
        p = tuple(np.ascontiguousarray(x.T[:-1]))
        return self._stress - self.model.curve(self._strain - self.offset(x), p)


def _known_variance(curve: Prepared, noise: Noise) -> Array:
    """Strain noise counts as stress noise times the local slope, as in Eq. 76."""
    strain, stress, modulus = curve.strain, curve.stress, curve.line.modulus
    slope = np.abs(np.gradient(stress)) / np.maximum(np.abs(np.gradient(strain)), 1e-300)
    slope[stress < curve.line.high] = modulus
    return noise.stress**2 + (np.minimum(slope, modulus) * noise.strain) ** 2
