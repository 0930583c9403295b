"""Additive normal noise (Eq. 7, 40, 72): its size, its calibration and its simulation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Seed, finite, vector
from .measurements import Measurements
from .models import Model


@dataclass(frozen=True)
class Noise:
    """Standard deviations of the errors in stress and strain (Eq. 40, 72, 73).

    ``strain=0`` takes the strains as exact, as section 3 does. Otherwise the true strains
    are taken to be spread evenly between zero and ``max_strain``, the *a* of Eq. 70.
    """

    stress: float
    strain: float = 0.0
    max_strain: float = np.inf

    def __post_init__(self) -> None:
        for name in ("stress", "strain", "max_strain"):
            try:
                object.__setattr__(self, name, float(getattr(self, name)))
            except (TypeError, ValueError):
                raise ValueError(
                    f"Noise {name} is {getattr(self, name)!r}: give one number."
                ) from None
        if not 0 < self.stress < np.inf:
            raise ValueError(
                f"The stress noise is {self.stress}: give a finite standard deviation above zero."
            )
        if not 0 <= self.strain < np.inf:
            raise ValueError(
                f"The strain noise is {self.strain}: give a finite standard deviation, "
                "or zero if the strains are exact."
            )
        if not self.max_strain > 0:
            raise ValueError(
                f"max_strain is {self.max_strain}: give a strain above zero, or numpy.inf."
            )

    @classmethod
    def from_calibration(
        cls, readings: Measurements, modulus: float = 0.0, true_strain: ArrayLike | None = None
    ) -> "Noise":
        """Estimate the noise from readings whose true values are known (§3.1, §4.1).

        ``modulus`` is that of the calibration specimen, or zero without one. Leave out
        ``true_strain`` if the strain readings are exact; otherwise give the strains that
        were imposed, or zero for a machine at rest. An offset counts as noise.
        """
        if len(readings) < 2:
            raise ValueError("readings holds one measurement: a calibration needs at least two.")
        strain = readings.strain if true_strain is None else vector("true_strain", true_strain)
        if len(strain) not in (1, len(readings)):
            raise ValueError(
                f"true_strain has length {len(strain)}: give one value, "
                f"or one for each of the {len(readings)} readings."
            )
        errors = readings.stress - finite("modulus", modulus) * strain, readings.strain - strain
        return cls(*np.sqrt(np.mean(np.square(errors), axis=1)))


def simulate(
    model: Model, x: ArrayLike, strain: ArrayLike, noise: Noise, seed: Seed = None
) -> Measurements:
    """Simulated measurements of a specimen with parameters ``x``, at true strains (Eq. 79)."""
    strain = vector("strain", strain)
    errors = np.random.default_rng(seed).standard_normal((2, len(strain)))
    stress = model.stress(strain, vector("x", x))
    return Measurements(strain + noise.strain * errors[1], stress + noise.stress * errors[0])
