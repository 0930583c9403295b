"""The material models of section 2.2 (Eq. 10–23), for many parameter vectors at once.

The public entry point, ``stress``, takes parameter vectors of shape (..., d). The methods
that a model defines take ``p`` instead: one array for each parameter, in the order of
``parameters``, which broadcast against the strain.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._support.arrays import TINY, Array, Columns, batch, vector
from ._support.roots import increasing_root, log_root_of_power_sum

# Softening cannot be steeper than E, so H + E is kept above this share of E. At that limit the
# stress-strain curve drops almost vertically.
LEAST_SOFTENING_MARGIN = 1e-9
_SAME_CURVE = 1e-3


@dataclass(frozen=True)
class Model(ABC):
    """A stress-strain curve in monotonic tension (section 2.2).

    A model of your own names its ``parameters`` and defines ``curve``. If the stress depends on a
    second input, such as the strain rate, store that input on the model as an array with one value
    for each measurement.

    Examples
    --------
    >>> import numpy as np
    >>> import bayesplast as bp
    >>> class Saturating(bp.Model):
    ...     parameters = positive = ("E", "limit")
    ...     def curve(self, strain, p):
    ...         E, limit = p
    ...         return limit * np.tanh(E * strain / limit)
    >>> Saturating().stress([0.001, 0.002], [200, 0.25]).round(3).tolist()
    [0.166, 0.23]
    """

    parameters: ClassVar[tuple[str, ...]]
    dimensionless: ClassVar[tuple[str, ...]] = ()
    positive: ClassVar[tuple[str, ...]] = ()
    """The parameters that mean nothing below zero."""

    def stress(self, strain: ArrayLike, x: ArrayLike) -> Array:
        """The stress at each strain, for one or more parameter vectors.

        Parameters
        ----------
        strain : array of shape (k,)
        x : array of shape (..., d)
            In the order of ``parameters``. The values must be finite, and those named in
            ``positive`` must not be negative.

        Returns
        -------
        array of shape (..., k)
        """
        return self.curve(vector("strain", strain), self.columns(x))

    def columns(self, x: ArrayLike) -> Columns:
        """Split parameter vectors (..., d) into d arrays of shape (..., 1)."""
        x = batch(x, len(self.parameters), self.parameters)
        p = tuple(x[..., i, None] for i in range(x.shape[-1]))
        for name, column in zip(self.parameters, p, strict=True):
            wanted, allowed = "a finite value", np.isfinite(column)
            if name in self.positive:
                wanted, allowed = "a finite value of zero or more", allowed & (column >= 0)
            if not allowed.all():
                raise ValueError(f"{name} is {column[~allowed][0]}: give {wanted}.")
        return p

    @abstractmethod
    def curve(self, strain: Array, p: Columns) -> Array:
        """The stress, without checks. This is the method that a model defines.

        Parameters
        ----------
        strain : array of shape (k,)
            All of a test's strains, in order. If they are noisy, trial strains arrive instead, with
            more axes in front.
        p : tuple of d arrays of shape (N, 1)
            One column for each parameter, because N parameter vectors arrive at once.

        Returns
        -------
        array of shape (N, k)
            Each row is one curve, so a sum along the history needs ``axis=-1``.
        """


class LinearElastic(Model):
    """Hooke's law, σ = Eε (Eq. 10).

    Notes
    -----
    The only parameter is Young's modulus, ``E``.
    """

    parameters = positive = ("E",)

    def curve(self, strain: Array, p: Columns) -> Array:
        E = p[0]
        return E * strain


class Elastoplastic(Model):
    """Elastic up to a yield stress that depends on the plastic strain (Eq. 11–13).

    A hardening law is a subclass that names its ``parameters``, E first, and defines
    ``flow_stress``. The flow stress may fall, but by less than E for each unit of plastic strain.

    Notes
    -----
    In tension the stress is σ = Eε below yield. Beyond it, σ is the flow stress at the plastic
    strain α that solves ε = α + σ/E.
    """

    positive: ClassVar[tuple[str, ...]] = ("E", "sigma_y0")

    @abstractmethod
    def flow_stress(self, alpha: Array, p: Columns) -> Array:
        """The yield stress after some plastic strain: the hardening law of Eq. 13, 18 or 21.

        Parameters
        ----------
        alpha : array
            The accumulated plastic strain α, which is zero or more.
        p : tuple of d arrays
            One for each parameter, E included. They broadcast against ``alpha``.

        Returns
        -------
        array
            The yield stress, computed element by element.
        """

    def straight_until(self, p: Columns) -> Array | float:
        """The plastic strain up to which the flow stress is a straight line.

        A law need not define it. With noise in the strain, the likelihood uses a closed form along
        the straight part, and quadrature beyond it.

        Parameters
        ----------
        p : tuple of d arrays
            One for each parameter.

        Returns
        -------
        array or float
            Zero by default, and infinity for a law that never bends.
        """
        return 0.0

    def yield_strain(self, p: Columns) -> Array:
        """The strain at first yield, σy0 / E."""
        return self.total_strain(np.zeros(()), p)

    def total_strain(self, alpha: Array, p: Columns) -> Array:
        """The strain at which the plastic strain reaches ``alpha`` (Eq. 11, 12)."""
        return alpha + self.flow_stress(alpha, p) / _modulus(p)

    def plastic_strain(self, strain: Array, p: Columns) -> Array:
        """The inverse of ``total_strain``; zero below yield."""
        excess = np.maximum(strain - self.yield_strain(p), 0)

        def gap(alpha: Array, goal: Array, *p: Array) -> Array:
            return self.total_strain(alpha, p) - goal

        return increasing_root(gap, excess, strain, *p, whole=self._has_second_input)

    def curve(self, strain: Array, p: Columns) -> Array:
        """Hooke's law or the yield stress, whichever is lower. This serves for any law."""
        E = p[0]
        return np.minimum(E * strain, self.flow_stress(self.plastic_strain(strain, p), p))

    def _hardens_as(self, law: "type[Elastoplastic]") -> bool:
        """False if a subclass overrides the flow stress, so that ``law``'s formulas fail."""
        return type(self).flow_stress is law.flow_stress

    @cached_property
    def _has_second_input(self) -> bool:
        """Whether the law stores an input for each measurement, such as a strain rate."""
        one_vector = (np.ones(1),) * len(self.parameters)
        with np.errstate(all="ignore"):
            return self.yield_strain(one_vector).size > 1


class PerfectPlasticity(Elastoplastic):
    """Elastic up to σy0, then flat: σ = min(Eε, σy0) (Eq. 13, 16, 17).

    Notes
    -----
    The parameters are, in order:

    - ``E``: Young's modulus.
    - ``sigma_y0``: the yield stress.
    """

    parameters = ("E", "sigma_y0")

    def flow_stress(self, alpha: Array, p: Columns) -> Array:
        sigma_y0 = p[1]
        return sigma_y0 + np.zeros_like(alpha)

    def straight_until(self, p: Columns) -> float:
        return np.inf if self._hardens_as(PerfectPlasticity) else 0.0

    def curve(self, strain: Array, p: Columns) -> Array:
        """Eq. 17."""
        if not self._hardens_as(PerfectPlasticity):
            return super().curve(strain, p)
        E, sigma_y0 = p
        return np.minimum(E * strain, sigma_y0)


class LinearHardening(Elastoplastic):
    """A yield stress of σy0 + Hα at a plastic strain α (Eq. 18–20).

    Notes
    -----
    The parameters are, in order:

    - ``E``: Young's modulus.
    - ``sigma_y0``: the initial yield stress.
    - ``H``: the plastic modulus, which is negative for softening. After yield, the slope of the
      stress-strain curve is HE / (H + E).
    """

    parameters = ("E", "sigma_y0", "H")

    def flow_stress(self, alpha: Array, p: Columns) -> Array:
        _, sigma_y0, H = p
        return sigma_y0 + H * alpha

    def straight_until(self, p: Columns) -> float:
        return np.inf if self._hardens_as(LinearHardening) else 0.0

    def curve(self, strain: Array, p: Columns) -> Array:
        """Eq. 20, with its step functions replaced by the minimum of the two straight lines."""
        if not self._hardens_as(LinearHardening):
            return super().curve(strain, p)
        _, sigma_y0, H = p
        E = _modulus(p)
        slope = H * E / np.maximum(H + E, LEAST_SOFTENING_MARGIN * E)  # HE / (H + E)
        return np.minimum(E * strain, sigma_y0 + slope * (strain - sigma_y0 / E))


class PowerHardening(Elastoplastic):
    """A yield stress of σy0 + Hαⁿ at a plastic strain α (Eq. 21–23).

    The paper calls this "nonlinear hardening".

    Notes
    -----
    The parameters are, in order:

    - ``E``: Young's modulus.
    - ``sigma_y0``: the initial yield stress.
    - ``H``: the hardening coefficient, in units of stress.
    - ``n``: the hardening exponent. With n = 1 the hardening is linear.
    """

    parameters = positive = ("E", "sigma_y0", "H", "n")
    dimensionless = ("n",)

    def flow_stress(self, alpha: Array, p: Columns) -> Array:
        _, sigma_y0, H, n = p
        return sigma_y0 + H * alpha**n

    def plastic_strain(self, strain: Array, p: Columns) -> Array:
        if not self._hardens_as(PowerHardening):
            return super().plastic_strain(strain, p)
        return np.exp(self._log_plastic_strain(strain, p))

    def curve(self, strain: Array, p: Columns) -> Array:
        """Eq. 23, solved for the stress."""
        if not self._hardens_as(PowerHardening):
            return super().curve(strain, p)
        E, sigma_y0, H, n = p
        # For a small n, α underflows to zero while αⁿ still counts.
        hardening = H * np.exp(_exponent(n) * self._log_plastic_strain(strain, p))
        return np.minimum(E * strain, sigma_y0 + hardening)

    def log_published_factor(self, strain: Array, p: Columns) -> Array:
        """The logarithm of the factor 1 / (1 + (Hn/E) αⁿ⁻¹) in Eq. 63; 0 if elastic.

        ``Likelihood`` says why it is left out by default.
        """
        _, _, H, n = p
        log_alpha = self._log_plastic_strain(strain, p)
        with np.errstate(divide="ignore", invalid="ignore"):
            log_slope = np.log(H * n / _modulus(p)) + (n - 1) * log_alpha
            return np.where(log_alpha > -np.inf, -np.logaddexp(0, log_slope), 0.0)

    def _log_plastic_strain(self, strain: Array, p: Columns) -> Array:
        """Eq. 23, rearranged as α + (H/E) αⁿ = ε − σy0/E."""
        _, sigma_y0, H, n = p
        E = _modulus(p)
        return log_root_of_power_sum(H / E, _exponent(n), strain - sigma_y0 / E)


class History(NamedTuple):
    """The state after each step of a strain history (Eq. 11–15).

    Attributes
    ----------
    stress : array of shape (..., k)
    plastic_strain : array of shape (..., k)
        It rises during yield in tension, and falls during yield in compression.
    accumulated_plastic_strain : array of shape (..., k)
        The α of the hardening law, which rises in both cases.
    """

    stress: Array
    plastic_strain: Array
    accumulated_plastic_strain: Array


def return_mapping(model: Model, strain: ArrayLike, x: ArrayLike) -> History:
    """Follow any strain history from the unloaded state (Eq. 11–15, 18, 21).

    The strain moves straight from each entry to the next, and the result is exact for any size of
    step. Hardening is isotropic.

    Parameters
    ----------
    model : Model
    strain : array of shape (k,)
        The history, which must include every reversal.
    x : array of shape (..., d)
        One or more parameter vectors.

    Returns
    -------
    History
    """
    strain, p = vector("strain", strain), model.columns(x)
    check_history(model, strain, p)
    return follow_history(model, strain, p)


def follow_history(model: Model, strain: Array, p: Columns) -> History:
    """``return_mapping`` without its checks."""
    if not isinstance(model, Elastoplastic):
        stress = model.curve(strain, p)
        return History(stress, np.zeros_like(stress), np.zeros_like(stress))

    E = p[0]
    plastic = alpha = np.zeros_like(E)
    stresses, plastics, alphas = [], [], []
    # Between two load reversals, each state follows in one step from the state at the last
    # reversal.
    for total in _split_at_turns(strain):
        plastic, alpha = plastic[..., -1:], alpha[..., -1:]
        trial_elastic = total - plastic
        # The yield condition f = 0 after the step is the same equation as in monotonic tension at a
        # strain of |trial_elastic| + α, so ``plastic_strain`` solves it. Taking the maximum
        # enforces the Kuhn-Tucker condition that α never falls (Eq. 15).
        new_alpha = np.maximum(alpha, model.plastic_strain(np.abs(trial_elastic) + alpha, p))
        plastic = plastic + (new_alpha - alpha) * np.sign(trial_elastic)  # Eq. 14
        alpha = new_alpha
        stresses.append(E * (total - plastic))  # Eq. 12
        plastics.append(plastic)
        alphas.append(alpha)
    return History(
        stress=np.concatenate(stresses, axis=-1),
        plastic_strain=np.concatenate(plastics, axis=-1),
        accumulated_plastic_strain=np.concatenate(alphas, axis=-1),
    )


def stress_along(model: Model, strain: Array, p: Columns, in_order: bool) -> Array:
    """The stress along a history if the strains are ``in_order``, and on the curve otherwise."""
    if in_order:
        return follow_history(model, strain, p).stress
    return model.curve(strain, p)


def unchecked_columns(model: Model, x: Array) -> Columns:
    """The model's parameters as ``curve`` takes them, from the first columns of ``x``, (N, d)."""
    return tuple(x[:, i, None] for i in range(len(model.parameters)))


def _split_at_turns(strain: Array) -> list[Array]:
    """The stretches of a history within which the strain only rises, or only falls."""
    steps = np.diff(strain, prepend=0)
    moving = np.flatnonzero(steps)
    turns = np.diff(np.sign(steps[moving])) != 0
    return np.split(strain, moving[1:][turns])


def check_history(model: Model, strain: Array, p: Columns) -> None:
    """Refuse a law with a second input or its own curve, which return mapping cannot follow."""
    if not isinstance(model, Elastoplastic) or is_standard(model):
        return
    if model._has_second_input or _curve_differs_from_flow_stress(model, np.abs(strain), p):
        raise ValueError(
            f"A history (in_order=True) of {type(model).__name__} cannot be computed, as it has a "
            "second input or its own curve: follow the history in the curve of a Model instead."
        )


def _curve_differs_from_flow_stress(model: Elastoplastic, strain: Array, p: Columns) -> bool:
    """Whether the curve differs from the one that the flow stress gives, for every vector."""
    with np.errstate(all="ignore"):
        expected = Elastoplastic.curve(model, strain, p)
        gap = np.abs(model.curve(strain, p) - expected).max(axis=-1)
    return bool(gap.size and (gap > _SAME_CURVE * np.abs(expected).max(axis=-1)).all())


def is_standard(model: Model) -> bool:
    """Whether a model's curve is one of this file's: Hooke's law, then perhaps a flow stress."""
    if isinstance(model, Elastoplastic) and model._has_second_input:
        return False
    laws = (LinearElastic, Elastoplastic, PerfectPlasticity, LinearHardening, PowerHardening)
    return type(model).curve in [law.curve for law in laws]


def is_power_law(model: Model) -> bool:
    """Whether a model is Eq. 21–23 as they stand, and not a subclass that alters them."""
    if not isinstance(model, PowerHardening):
        return False
    return model._hardens_as(PowerHardening) and is_standard(model)


# The prior allows E = 0 and n = 0. A floor gives their limits without dividing by zero.
def _modulus(p: Columns) -> Array:
    return np.maximum(p[0], TINY)


def _exponent(n: Array) -> Array:
    return np.maximum(n, TINY)
