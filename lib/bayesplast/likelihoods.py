"""The likelihood: how probable one test's measurements are, given the parameters (Eq. 8, 70).

Like every density in the library, it is computed as a logarithm, so a product becomes a sum.
Shapes are written with N parameter vectors, d parameters (the paper's n) and k measurements.
"""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ._support.arrays import Array, batch
from ._support.batches import in_blocks
from .combinations import check_combination, check_kinds
from .measurements import Measurements
from .models import Model, PowerHardening, stress_along, unchecked_columns
from .noise import Noise
from .own_model import stress_or_advice, try_the_model
from .strain_noise import with_both_noises


def with_stress_noise(stress: Array, data: Measurements, noise: Noise) -> Array:
    """Eq. 8: the log density of the noise at each residual, for the model's ``stress``.

    With the paper's four models this is Eq. 41, 50, 53 and, without its extra factor, 63. If the
    strain is noisy too, the likelihood is the integral of Eq. 70, which is in ``strain_noise``.
    """
    z = (data.stress - stress) / noise.stress
    return noise.log_density(z, data) - np.log(noise.stress)


@dataclass(eq=False)
class Likelihood:
    """The likelihood of one test (Eq. 8, 70). Calling it gives its logarithm.

    Parameters
    ----------
    model : Model
    noise : Noise
    data : Measurements
    rename : dict, optional
        Other names for parameters, such as ``{"noise_stress": "noise_fast"}``. Tests in one
        posterior share parameters of the same name, so a unique name gives this test its own.
    as_published : bool, default False
        True keeps the factor that Eq. 63 and 96 put into the likelihood of power-law hardening. It
        is a mistake: with it, the density of a measured stress does not integrate to one.
    """

    model: Model
    noise: Noise
    data: Measurements
    rename: Mapping[str, str] | None = None
    _: KW_ONLY
    as_published: bool = False
    parameters: tuple[str, ...] = field(default=(), init=False, repr=False)
    """The names in ``x``: the model's, then the noise's unknowns."""

    advice_on_the_prior: ClassVar[str] = "give a prior for each"

    def __call__(self, x: ArrayLike) -> Array:
        """The log-likelihood of the test: the sum of ``each`` over the measurements (Eq. 45, 65).

        Parameters
        ----------
        x : array of shape (..., d)
            One or more parameter vectors, in the order of ``parameters``.

        Returns
        -------
        array of shape (...)
        """
        x = batch(x, len(self.parameters), self.parameters)
        ones = np.ones(len(self.data))  # a product with ones is NumPy's quickest way to sum
        blocks = in_blocks(x, len(self.data), self.data.in_order)
        totals = [self.each(block) @ ones for block in blocks]
        return np.concatenate(totals).reshape(x.shape[:-1])[()]

    def each(self, x: ArrayLike) -> Array:
        """The log-likelihood of each measurement.

        Parameters
        ----------
        x : array of shape (..., d)
            One or more parameter vectors, in the order of ``parameters``.

        Returns
        -------
        array of shape (..., k)
            It is −inf where the model has no stress, as for a negative modulus.
        """
        x = batch(x, len(self.parameters), self.parameters)
        vectors = x.reshape(-1, x.shape[-1])
        allowed = self.allows(vectors)
        if allowed.all():
            terms = self._terms(vectors)
        else:
            terms = np.full((len(vectors), len(self.data)), -np.inf)
            terms[allowed] = self._terms(vectors[allowed])
        terms[np.isnan(terms)] = -np.inf
        return terms.reshape(*x.shape[:-1], len(self.data))

    def _terms(self, x: Array) -> Array:
        """Eq. 8 if the strains are exact, and Eq. 70 if they are not; (N, d) → (N, k)."""
        model, data = self.model, self.data
        if len(x) == 0:
            return np.empty((0, len(data)))
        if not self._model_is_tried:
            try_the_model(model, data, x)
            self._model_is_tried: bool = len(x) > 1
        p, noise = unchecked_columns(model, x), self.noise_at(x)
        with np.errstate(all="ignore"):  # absurd parameters overflow, and end as −inf
            if noise.in_strain:
                return with_both_noises(
                    model, p, data.strain, data.stress, noise, self.as_published
                )
            stress = stress_along(model, data.strain, p, data.in_order)
            terms = with_stress_noise(stress, data, noise)
            if self.as_published and isinstance(model, PowerHardening):
                terms += model.log_published_factor(data.strain, p)
            return terms

    def noise_at(self, x: Array) -> Noise:
        """The noise, with its unknowns taken from parameter vectors (N, d)."""
        if not self._unknown:
            return self.noise
        first = len(self.model.parameters)
        sizes = {name: x[:, first + i, None] for i, name in enumerate(self._unknown)}
        return self.noise.given(**sizes)

    def allows(self, x: Array) -> np.ndarray:
        """Whether each vector is finite, and positive where it must be: (N, d) → (N,)."""
        by_parameter = np.ascontiguousarray(x.T)  # NumPy is fastest along a long last axis
        finite = np.isfinite(by_parameter).all(axis=0)
        return np.logical_and(finite, (by_parameter[self._positive] >= 0).all(axis=0))

    def has_no_stress(self, x: Array) -> np.ndarray:
        """Whether the model gives NaN for a vector that it allows: (N, d) → (N,)."""
        found = []
        for block in in_blocks(x, len(self.data), self.data.in_order):
            allowed = self.allows(block)
            if allowed.any():
                stress = stress_or_advice(self.model, self.data, block[allowed])
                allowed[allowed] = np.isnan(stress).any(axis=1)
            found.append(allowed)
        return np.concatenate(found)

    def __post_init__(self) -> None:
        check_kinds(self.model, self.noise, self.data)
        check_combination(self.model, self.noise, self.data, self.as_published)
        self._unknown = tuple(self.noise.unknown)
        names = (*self.model.parameters, *(f"noise_{name}" for name in self._unknown))
        self.parameters = _renamed(names, self.rename or {})
        positive = [name in self.model.positive for name in self.model.parameters]
        self._positive = np.flatnonzero(positive + [True] * len(self._unknown))
        self._model_is_tried = False

    def __setattr__(self, name: str, value: object) -> None:
        """A posterior relies on ``parameters``, so a later change must leave them as they are."""
        if self.parameters:  # they are empty until __post_init__ has run
            arguments: dict[str, Any] = {
                "model": self.model,
                "noise": self.noise,
                "data": self.data,
                "rename": self.rename,
                "as_published": self.as_published,
            }
            if name in arguments:
                arguments[name] = value
                changed = Likelihood(**arguments)
                if changed.parameters != self.parameters:
                    raise ValueError(
                        f"This {name} would change the parameters from {self.parameters} to "
                        f"{changed.parameters}: make a new Likelihood instead."
                    )
                self._unknown, self._positive = changed._unknown, changed._positive
                self._model_is_tried = False
        super().__setattr__(name, value)


def _renamed(names: tuple[str, ...], rename: Mapping[str, str]) -> tuple[str, ...]:
    for old in rename:
        if old not in names:
            raise ValueError(f"rename has {old!r}, which this test lacks: choose from {names}.")
    renamed = tuple(rename.get(name, name) for name in names)
    if len(set(renamed)) < len(renamed):
        raise ValueError(f"The parameters are {renamed}: give each a name of its own, by rename.")
    return renamed
