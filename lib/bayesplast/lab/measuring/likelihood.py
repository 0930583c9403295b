"""The likelihood of a hardening law, with a measured flow curve as its data.

It is Eq. 8, with an error of two parts:

    measured flow stress = the law's flow stress + measurement error + model discrepancy.

The discrepancy is a Gaussian process along the curve, with an exponential correlation and an
unknown size. The measurement error is normal, and its size comes from the flow curve's draws.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from ..._support.arrays import LOG_2PI, Array, Columns
from ...likelihoods import Likelihood
from ...measurements import Measurements
from ...models import Elastoplastic, Model
from ...noise import Noise
from ..log_normal import LogNormal
from .flow import FlowCurve
from .outline import PROOF_STRAIN

# Enough to follow a law of five parameters. Since the number is fixed, a faster logging rate
# does not count as more information.
_POINTS = 12
# The correlation length of the discrepancy, as a share of the compared range. With a longer one, a
# smooth residual, such as one specimen's constant shift in a joint fit, would lead to a large
# underestimate of the discrepancy.
_CORRELATION_LENGTH = 0.05
# As a share of the flow stress. The range runs from below the resolution of a load cell to an error
# that makes a law useless.
_DISCREPANCY_PRIOR = LogNormal(0.0002, 0.2)
# On a short curve, the comparison starts at this share of its length, so that most of it is used.
_LATEST_START = 1 / 4


def compared_rows(flow: FlowCurve) -> np.ndarray:
    """The points that a law must follow: from Rp0.2 on, unless the curve ends about there."""
    alpha = flow.plastic_strain
    return np.flatnonzero(alpha >= min(PROOF_STRAIN, _LATEST_START * alpha[-1]))


class FlowStress(Model):
    """A law's flow stress against plastic strain, with E fixed at its measured value."""

    def __init__(self, law: Elastoplastic, modulus: float) -> None:
        self.law, self.modulus = law, modulus
        # Other models declare these three on the class.
        self.parameters = law.parameters[1:]  # type: ignore[misc]
        self.dimensionless = law.dimensionless  # type: ignore[misc]
        self.positive = law.positive  # type: ignore[misc]

    def curve(self, strain: Array, p: Columns) -> Array:
        modulus = np.full_like(p[0], self.modulus)
        return self.law.flow_stress(strain, (modulus, *p)) + np.zeros_like(strain)

    def __repr__(self) -> str:
        return f"<the flow stress of {self.law!r}>"


class FlowPoints(Measurements):
    """Points of a flow curve."""

    strain_name = "plastic strain"
    stress_name = "true stress"
    unit = "MPa"
    starts_unloaded = False


class _Covariances:
    """The two parts of the error: at the compared points, and at any other plastic strains."""

    def __init__(self, flow: FlowCurve) -> None:
        first, last = flow.plastic_strain[compared_rows(flow)[[0, -1]]]
        start, end = _coordinate(first), _coordinate(last)
        self.length = _CORRELATION_LENGTH * (end - start)

        # An error of the force or the area scales a whole curve. What remains is local.
        scale = np.median((flow.draws / flow.mean)[:, compared_rows(flow)], axis=1)
        self.curve_strain = flow.plastic_strain
        self.shared_sd = scale.std() * flow.mean
        self.local_sd = (flow.draws - scale[:, None] * flow.mean).std(axis=0)

        alpha = PROOF_STRAIN * np.sinh(np.linspace(start, end, _POINTS))
        self.points = FlowPoints(alpha, np.interp(alpha, flow.plastic_strain, flow.mean))

        # One change of variables makes both parts independent from point to point, whatever the
        # discrepancy's size. So no matrix has to be factorised while sampling.
        root = np.linalg.cholesky(self.correlation(alpha))
        whiten = np.linalg.inv(root)
        variances, directions = np.linalg.eigh(whiten @ self.measurement(alpha) @ whiten.T)
        self.decorrelate = whiten.T @ directions
        self.measurement_variances = variances.clip(0)
        self.log_determinants = 2 * np.log(np.diag(root))

    def correlation(self, alpha: Array) -> Array:
        """The correlation matrix of the discrepancy."""
        t = _coordinate(alpha)
        return np.exp(-np.abs(t[:, None] - t) / self.length)

    def measurement(self, alpha: Array) -> Array:
        """The covariance of the measurement error. Past the curve's end, it is that at the end.

        The local part is given the discrepancy's correlation and not that of the draws. The draws
        shift the knee along the strain axis, which is far from a normal error in stress, and a fit
        would exploit their correlation to remove the knee.
        """
        shared = np.interp(alpha, self.curve_strain, self.shared_sd)
        local = np.interp(alpha, self.curve_strain, self.local_sd)
        return np.outer(shared, shared) + np.outer(local, local) * self.correlation(alpha)


@dataclass(frozen=True)
class FlowError(Noise):
    """Measurement error plus model discrepancy.

    ``discrepancy`` is the latter's standard deviation as a share of the test's mean flow stress,
    so that tests of different strengths can share it. Once it is given, ``stress`` is the same
    standard deviation in MPa.
    """

    stress: Any = field(default=1.0, init=False, repr=False)
    discrepancy: Any = field(kw_only=True)
    covariances: _Covariances = field(kw_only=True, repr=False)

    def __post_init__(self) -> None:
        if "discrepancy" not in self.unknown:  # the class is frozen, so = does not work
            object.__setattr__(self, "stress", self.given(discrepancy=self.discrepancy).stress)
        super().__post_init__()

    def given(self, **values: Any) -> Self:
        if "discrepancy" in values:
            values["stress"] = values["discrepancy"] * self.covariances.points.stress.mean()
        return super().given(**values)

    def log_density(self, z: Array, data: Measurements) -> Array:
        """The terms belong to independent combinations of the errors, not to single points."""
        parts = self.covariances
        variances = 1 + parts.measurement_variances / self.stress**2
        squares = (z @ parts.decorrelate) ** 2 / variances
        return -0.5 * (squares + np.log(variances) + (parts.log_determinants + LOG_2PI))

    def draw(self, size: int, data: Measurements, rng: np.random.Generator) -> Array:
        discrepancy = _draw_normal(self.covariances.correlation(data.strain), size, rng)
        measurement = _draw_normal(self.covariances.measurement(data.strain), size, rng)
        return discrepancy + measurement / self.stress


class FlowLikelihood(Likelihood):
    """What ``Measured.likelihood`` returns."""

    advice_on_the_prior = (
        "give a prior for each, and none for E, which is measured and not fitted. "
        "The discrepancy brings its own"
    )


def flow_likelihood(
    law: Elastoplastic, flow: FlowCurve, modulus: float, rename: Mapping[str, str] | None
) -> Likelihood:
    covariances = _Covariances(flow)
    error = FlowError(discrepancy=_DISCREPANCY_PRIOR, covariances=covariances)
    return FlowLikelihood(FlowStress(law, modulus), error, covariances.points, rename)


def _coordinate(alpha: Array) -> Array:
    """Linear in the plastic strain up to Rp0.2 and logarithmic beyond, as curves flatten out."""
    return np.arcsinh(alpha / PROOF_STRAIN)


def _draw_normal(covariance: Array, size: int, rng: np.random.Generator) -> Array:
    """Normal draws by the symmetric square root, which is unique and exists even if singular."""
    variances, directions = np.linalg.eigh(covariance)
    root = directions * np.sqrt(variances.clip(0)) @ directions.T
    return rng.standard_normal((size, len(root))) @ root
