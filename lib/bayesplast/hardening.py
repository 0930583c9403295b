"""Hardening laws beyond the paper's, which real metals need."""

import numpy as np

from ._support.arrays import TINY, Array, Columns
from .models import Elastoplastic

# A cap on the exponent, to avoid overflow in a prior's far tail. The cap does not affect a fit,
# because no measured stress is e³⁰ times the initial yield stress.
_MOST_GROWTH = 30
_SATURATED = 50  # 1 − e⁻⁵⁰ is 1 in floating point, and NumPy is slow where exp underflows


class SwiftHardening(Elastoplastic):
    """Swift's law: a yield stress of σy0 (1 + α/ε0)ⁿ at a plastic strain α.

    It is a power law that starts with a finite slope.

    Notes
    -----
    The parameters are, in order:

    - ``E``: Young's modulus.
    - ``sigma_y0``: the initial yield stress.
    - ``eps_0``: the pre-strain ε0. The hardening is nearly linear while α is well below it.
    - ``n``: the hardening exponent.
    """

    parameters = ("E", "sigma_y0", "eps_0", "n")
    dimensionless = ("eps_0", "n")
    positive = ("E", "sigma_y0", "eps_0")

    def flow_stress(self, alpha: Array, p: Columns) -> Array:
        _, sigma_y0, eps_0, n = p
        growth = n * np.log1p(alpha / np.maximum(eps_0, TINY))
        return sigma_y0 * np.exp(np.minimum(growth, _MOST_GROWTH))


class VoceHardening(Elastoplastic):
    """Voce's law: a yield stress of σy0 + Q (1 − exp(−bα)) at a plastic strain α.

    Notes
    -----
    The parameters are, in order:

    - ``E``: Young's modulus.
    - ``sigma_y0``: the initial yield stress.
    - ``Q``: the total hardening. The yield stress levels off at σy0 + Q.
    - ``b``: the rate of saturation. At α = 1/b, the yield stress has risen by 63% of Q.
    """

    parameters = ("E", "sigma_y0", "Q", "b")
    dimensionless = ("b",)
    positive = ("E", "sigma_y0", "b")

    def flow_stress(self, alpha: Array, p: Columns) -> Array:
        _, sigma_y0, Q, b = p
        return sigma_y0 + Q * _saturation(b * alpha)


class TwoTermVoceHardening(Elastoplastic):
    """A yield stress of σy0 + Q₁ (1 − exp(−b₁α)) + Q₂ (1 − exp(−b₂α)) at a plastic strain α.

    Usually one of these Voce terms is quick and rounds the knee, and the other is slow. Swapping
    them gives the same curve, so the prior must tell them apart.

    Notes
    -----
    The parameters are, in order:

    - ``E``: Young's modulus.
    - ``sigma_y0``: the initial yield stress.
    - ``Q1``, ``b1``: the first term's total hardening, and its rate of saturation.
    - ``Q2``, ``b2``: the same for the second term.
    """

    parameters = ("E", "sigma_y0", "Q1", "b1", "Q2", "b2")
    dimensionless = ("b1", "b2")
    positive = ("E", "sigma_y0", "b1", "b2")

    def flow_stress(self, alpha: Array, p: Columns) -> Array:
        _, sigma_y0, Q1, b1, Q2, b2 = p
        return sigma_y0 + Q1 * _saturation(b1 * alpha) + Q2 * _saturation(b2 * alpha)


class PlateauHardening(Elastoplastic):
    """A yield plateau, as in mild steel, and then Voce's law.

    At a plastic strain α, the yield stress is σy0 + Q (1 − exp(−b max(α − εL, 0))).

    Notes
    -----
    The parameters are, in order:

    - ``E``: Young's modulus.
    - ``sigma_y0``: the stress on the plateau.
    - ``eps_L``: the plastic strain εL at which the plateau ends, called the Lüders strain.
    - ``Q``, ``b``: the total hardening after the plateau, and its rate of saturation.
    """

    parameters = ("E", "sigma_y0", "eps_L", "Q", "b")
    dimensionless = ("eps_L", "b")
    positive = ("E", "sigma_y0", "eps_L", "b")

    def flow_stress(self, alpha: Array, p: Columns) -> Array:
        _, sigma_y0, eps_L, Q, b = p
        return sigma_y0 + Q * _saturation(b * np.maximum(alpha - eps_L, 0))

    def straight_until(self, p: Columns) -> Array | float:
        eps_L = p[2]
        return eps_L if self._hardens_as(PlateauHardening) else 0.0


def _saturation(x: Array) -> Array:
    return 1 - np.exp(-np.minimum(x, _SATURATED))
