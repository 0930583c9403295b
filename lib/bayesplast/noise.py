"""Additive noise (Eq. 7, 40, 72): its size, its shape, its calibration and its simulation."""

from copy import copy
from dataclasses import dataclass, field, fields
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from ._support.arrays import LOG_2PI, Array, Seed, finite, vector
from ._support.distributions import distribution, is_distribution
from .measurements import Measurements
from .models import Model, return_mapping

_SIZES = ("stress", "strain", "dof", "length")  # the fields that must be above zero


@dataclass(frozen=True)
class Noise:
    """Standard deviations of independent, normal errors in stress and strain (Eq. 40, 72, 73).

    Each size is one number, or one for each measurement, or a SciPy distribution. A distribution is
    the prior of an unknown size, which is inferred as ``noise_stress`` or ``noise_strain``. For a
    shape of your own, write a subclass that defines ``log_density`` and ``draw``.

    Parameters
    ----------
    stress : float, array or distribution
        The standard deviation of a stress reading.
    strain : float, array or distribution, default 0
        That of a strain reading. Zero takes the strains as exact, as section 3 does.
    max_strain : float, default infinity
        The *a* of Eq. 70, which takes the true strains to be spread evenly from zero to *a*. That
        biases E if they are not.
    even_strains : bool, default True
        With False, which is not in the paper, the likelihood depends only on how far a measurement
        lies from the curve, in units of the noise. Choose it if the strains come in clusters. It
        removes the bias where the curve is straight, but not at a corner, and its evidence is not
        comparable with that of True.
    """

    stress: Any
    strain: Any = 0.0
    max_strain: float = np.inf
    even_strains: bool = field(default=True, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        for name, prior in self.unknown.items():  # the class is frozen, so = does not work
            object.__setattr__(self, name, distribution(f"noise_{name}", prior))
        for name, value in self._sizes().items():
            object.__setattr__(self, name, _checked_size(name, value))
        draws_normal = type(self).draw is Noise.draw
        if self.is_normal != draws_normal:
            raise ValueError(f"{type(self).__name__} is incomplete: define log_density and draw.")
        if np.ndim(self.max_strain) or not float(self.max_strain) > 0:
            raise ValueError(f"max_strain is {self.max_strain}: give one above zero, or numpy.inf.")

    @property
    def unknown(self) -> dict[str, Any]:
        """The prior of each field that is to be inferred."""
        return {name: value for name, value in self._settings().items() if is_distribution(value)}

    @property
    def in_strain(self) -> bool:
        """Whether the strains are noisy."""
        return not (isinstance(self.strain, float) and self.strain == 0)

    @property
    def is_normal(self) -> bool:
        """Whether the errors are independent and normal, as all of the paper's are."""
        return type(self).log_density is Noise.log_density

    def given(self, **values: Any) -> Self:
        """A copy with the given fields replaced, without checks. A value may be a column (N, 1)."""
        known = copy(self)
        for name, value in values.items():
            object.__setattr__(known, name, value)
        return known

    @property
    def varies(self) -> bool:
        """Whether any size is given for each measurement, and so is unknown at other strains."""
        return any(isinstance(size, np.ndarray) for size in self._sizes().values())

    def check_length(self, count: int) -> None:
        """Refuse sizes that are given for another number of measurements."""
        for name, size in self._sizes().items():
            if not is_distribution(size) and np.shape(size) not in ((), (count,)):
                raise ValueError(
                    f"The {name} noise has {len(size)} values: give one number, or one for each "
                    f"of the {count} measurements."
                )

    def log_density(self, z: Array, data: Measurements) -> Array:
        """The log density of each error in the stress (Eq. 40).

        Parameters
        ----------
        z : array of shape (..., k)
            The errors divided by ``stress``. The likelihood divides the density by ``stress``
            too, so this method must not.
        data : Measurements
            The test, for errors that depend on its strains.

        Returns
        -------
        array of shape (..., k)
            For dependent errors, each term is conditional on the errors before it.
        """
        return -0.5 * z**2 - LOG_2PI / 2

    def draw(self, size: int, data: Measurements, rng: np.random.Generator) -> Array:
        """Draw errors from the distribution of ``log_density``.

        Parameters
        ----------
        size : int
            The number of simulated tests.
        data : Measurements
            The test, for the number of its measurements and their strains.
        rng : Generator

        Returns
        -------
        array of shape (size, k)
            The errors, in units of ``stress``.
        """
        return rng.standard_normal((size, len(data)))

    @classmethod
    def from_calibration(
        cls, readings: Measurements, modulus: float = 0.0, true_strain: ArrayLike | None = None
    ) -> "Noise":
        """Estimate the noise from readings whose true values are known (§3.1, §4.1).

        The estimate is for normal, independent errors. For another shape, give the unknown size
        a prior instead.

        Parameters
        ----------
        readings : Measurements
            At least two.
        modulus : float, default 0
            Young's modulus of the calibration specimen, or zero without one.
        true_strain : float or array of shape (k,), optional
            The strains that were imposed, or zero for a machine at rest. Leave it out if the
            strain readings are exact.

        Returns
        -------
        Noise
            Its sizes are the root-mean-square errors, so a constant bias counts as noise.
        """
        if len(readings) < 2:
            raise ValueError("readings has only one measurement: a calibration needs at least two.")
        strain = readings.strain if true_strain is None else vector("true_strain", true_strain)
        if len(strain) not in (1, len(readings)):
            raise ValueError(
                f"true_strain has length {len(strain)}: give one value, "
                f"or one for each of the {len(readings)} readings."
            )
        stress_errors = readings.stress - finite("modulus", modulus) * strain
        strain_errors = readings.strain - strain
        return cls(np.sqrt(np.mean(stress_errors**2)), np.sqrt(np.mean(strain_errors**2)))

    def _settings(self) -> dict[str, Any]:
        """Every field by name, with those that a subclass adds."""
        return {setting.name: getattr(self, setting.name) for setting in fields(self)}

    def _sizes(self) -> dict[str, Any]:
        return {name: value for name, value in self._settings().items() if name in _SIZES}


@dataclass(frozen=True)
class StudentNoise(Noise):
    """Independent errors in the stress that follow Student's t, for data with outliers.

    It replaces the normal density of Eq. 40. The strains must be exact.

    Parameters
    ----------
    stress : float, array or distribution
        The scale of the errors. For ``dof`` above 2, their standard deviation is
        √(dof / (dof − 2)) times the scale.
    dof : float, array or distribution, default 4
        The degrees of freedom. The fewer there are, the less an outlier counts. Given a
        distribution as its prior, it is inferred as ``noise_dof``.
    """

    dof: Any = field(default=4.0, kw_only=True)

    def log_density(self, z: Array, data: Measurements) -> Array:
        nu = self.dof
        constant = gammaln((nu + 1) / 2) - gammaln(nu / 2) - np.log(nu * np.pi) / 2
        return constant - (nu + 1) / 2 * np.log1p(z * z / nu)

    def draw(self, size: int, data: Measurements, rng: np.random.Generator) -> Array:
        return rng.standard_t(self.dof, (size, len(data)))


@dataclass(frozen=True)
class CorrelatedNoise(Noise):
    """Normal errors in the stress, with correlation exp(−d / ``length``) at a distance d in strain.

    It replaces the independent errors of Eq. 40 by a first-order autoregression. In a loading
    history, d is measured along the path. The strains must be exact, and no two neighbouring
    measurements may have the same strain.

    Parameters
    ----------
    stress : float, array or distribution
        The standard deviation of a stress reading.
    length : float, array or distribution
        The correlation length, as a strain. Given a distribution as its prior, it is inferred as
        ``noise_length``.
    """

    length: Any = field(kw_only=True)

    def log_density(self, z: Array, data: Measurements) -> Array:
        order, rho = self._correlations(data)
        repeated = np.flatnonzero(np.diff(data.strain[order]) == 0)
        if repeated.size:
            raise ValueError(
                f"CorrelatedNoise gives the measurements at a strain of "
                f"{data.strain[order][repeated[0]]:g} the same error: average them into one."
            )
        z = z[..., order]
        innovations = z - rho * np.roll(z, 1, axis=-1)
        variance = 1 - rho * rho
        along_the_curve = -(innovations * innovations / variance + np.log(variance) + LOG_2PI) / 2
        return along_the_curve[..., order.argsort()]

    def draw(self, size: int, data: Measurements, rng: np.random.Generator) -> Array:
        order, rho = self._correlations(data)
        z = np.sqrt(1 - rho * rho) * rng.standard_normal((size, len(data)))
        for i in range(1, len(data)):
            z[:, i] += rho[..., i] * z[:, i - 1]
        return z[:, order.argsort()]

    def _correlations(self, data: Measurements) -> tuple[np.ndarray, Array]:
        """The order along the curve, and each error's correlation ρ with the one before it."""
        order = np.arange(len(data)) if data.in_order else data.strain.argsort()
        gaps = np.abs(np.diff(data.strain[order], prepend=np.inf))
        return order, np.exp(-gaps / self.length)


def _checked_size(name: str, value: Any) -> Any:
    """A float, an array with one size for each measurement, or a prior."""
    what = f"The {name} noise" if name in ("stress", "strain") else f"The noise's {name}"
    if is_distribution(value):
        lowest, _ = value.support()
        if lowest < 0:
            raise ValueError(f"{what} has a prior that reaches below zero: try stats.halfnorm.")
        return value
    sizes = vector(what, value)
    if name == "strain" and not sizes.any():
        return 0.0
    if (sizes <= 0).any():
        exact = ", or zero if all strains are exact" if name == "strain" else ""
        raise ValueError(f"{what} is {sizes.min()}: give a finite value above zero{exact}.")
    return sizes if np.ndim(value) else float(sizes[0])


def simulate(
    model: Model,
    x: ArrayLike,
    strain: ArrayLike,
    noise: Noise,
    seed: Seed = None,
    *,
    in_order: bool = False,
) -> Measurements:
    """Simulated measurements of a specimen with parameters ``x``, at true strains (Eq. 79).

    Parameters
    ----------
    model : Model
    x : array of shape (d,)
        The true parameters, in the model's order.
    strain : array of shape (k,)
        The true strains.
    noise : Noise
        Its sizes must be known.
    seed : int or Generator, optional
        The same seed gives the same result.
    in_order : bool, default False
        Whether the strains are a loading history, as in :class:`Measurements`.

    Returns
    -------
    Measurements
    """
    if noise.unknown:
        raise ValueError(f"The noise's {', '.join(noise.unknown)} is unknown: give a number.")
    strain, x = vector("strain", strain), vector("x", x)
    noise.check_length(len(strain))
    stress = return_mapping(model, strain, x).stress if in_order else model.stress(strain, x)

    rng = np.random.default_rng(seed)
    stress_errors = noise.stress * noise.draw(1, Measurements(strain, stress, in_order), rng)[0]
    strain_errors = noise.strain * rng.standard_normal(len(strain))
    return Measurements(strain + strain_errors, stress + stress_errors, in_order)
