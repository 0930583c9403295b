"""The exact curve of a coupon, and the true values that a measurement should recover."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..._support.arrays import Array

PROOF_STRAIN = 0.002


@dataclass(frozen=True)
class Material:
    """A modulus, and the true yield stress as any function of plastic strain."""

    E: float
    flow: Callable[[Array], Array]

    def curve(self, alpha: Array) -> tuple[Array, Array]:
        """Engineering strain and stress."""
        stress = self.flow(alpha)
        strain = alpha + stress / self.E
        return np.expm1(strain), stress * np.exp(-strain)

    @property
    def Rp02(self) -> float:
        return float(self.curve(np.array(PROOF_STRAIN))[1])


@dataclass(frozen=True, eq=False)
class Coupon:
    """An engineering curve from no load to fracture. Its strain is ``plastic + stress / E``.

    Positions along it are plastic extensions, as fractions. Ag and A are in per cent.
    """

    E: float
    plastic: Array
    stress: Array
    trend: Array  # the stress without the upper yield point, waves and serrations
    ReH: float | None = None
    ReL: float | None = None

    @classmethod
    def of(cls, material: Material) -> "Coupon":
        """A coupon that necks at its highest force, and breaks at 1.4 times that extension."""
        alpha = np.r_[0, np.geomspace(1e-9, 1e-3, 300), np.arange(1.02e-3, 0.6, 2e-5)]
        # The strain from ``material.curve`` is not used, because its elastic part is linear only in
        # true stress and strain, and a coupon's must be linear in engineering values.
        plastic, stress = np.expm1(alpha), material.curve(alpha)[1]
        maximum = np.where(alpha > 0.03, stress, 0).argmax()
        neck = np.maximum(plastic / plastic[maximum] - 1, 0)
        stress = np.where(neck > 0, stress[maximum] * (1 - 1.5 * neck**2), stress)
        plastic, stress = np.r_[0, plastic[neck < 0.4]], np.r_[0, stress[neck < 0.4]]
        return cls(material.E, plastic, stress, stress)

    def with_plateau(self, length: float, upper: float = 0.1, waves: float = 0.004) -> "Coupon":
        """A Lüders plateau. The upper yield point and the waves are shares of its stress."""
        p, level = self.plastic, np.interp(length, self.plastic, self.trend)
        on_plateau = (p < length) & (np.arange(len(p)) > 0)
        trend = np.where(on_plateau, level, self.trend)
        peak, phase = np.exp(-((p / 4e-4) ** 2)), np.pi * p / length
        wavy = waves * on_plateau * np.sin(7 * phase) * np.cos(2 * phase) * (1 - peak)
        stress = trend * (1 + upper * peak + wavy)
        ReH = float(stress[1]) if upper else None
        return replace(
            self, stress=stress, trend=trend, ReH=ReH, ReL=float(stress[on_plateau].min())
        )

    def serrated(self, size: float, period: float = 0.003, saw: bool = True) -> "Coupon":
        """Add saw teeth or waves from 1% onwards. ``size`` is their amplitude over the stress."""
        phase = np.maximum(self.plastic - 0.01, 0) / period
        shape = 2 * ((phase + 0.5) % 1) - 1 if saw else np.sin(2 * np.pi * phase)
        return replace(self, stress=self.stress * (1 + size * shape))

    def faster(self, at: float, rise: float = 0.02) -> "Coupon":
        """Raise the stress by the share ``rise`` from ``at`` on, as a higher test speed does."""
        factor = 1 + rise * np.clip((self.plastic - at) / 5e-4, 0, 1)
        return replace(self, stress=self.stress * factor, trend=self.trend * factor)

    def broken(self, at: float) -> "Coupon":
        kept = self.plastic <= at
        return replace(
            self, plastic=self.plastic[kept], stress=self.stress[kept], trend=self.trend[kept]
        )

    @property
    def Rp02(self) -> float | None:
        if self.plastic[-1] < PROOF_STRAIN:
            return None
        return float(np.interp(PROOF_STRAIN, self.plastic, self.stress))

    @property
    def Rm(self) -> float:
        """The highest stress after the upper yield point, serrations included."""
        return float(self.stress[self.plastic >= (PROOF_STRAIN if self.ReH else 0)].max())

    @property
    def Ag(self) -> float:
        return float(100 * self.plastic[self.trend.argmax()])

    @property
    def A(self) -> float:
        return float(100 * self.plastic[-1])

    def flow(self, plastic_strain: Array) -> Array:
        """True stress at true plastic strains; NaN beyond the highest force."""
        uniform = slice(1, self.trend.argmax() + 1)
        strain = (self.plastic + self.trend / self.E)[uniform]
        true = self.trend[uniform] * (1 + strain)
        return np.interp(plastic_strain, np.log1p(strain) - true / self.E, true, right=np.nan)

    def n(self, low: float, high: float) -> float:
        """The strain-hardening exponent between two true plastic strains."""
        alpha = np.linspace(low, high, 200)
        return float(np.polyfit(np.log(alpha), np.log(self.flow(alpha)), 1)[0])

    def slope(self, low: float, high: float) -> float:
        """The modulus between two stresses, for a curve that bends from the start."""
        stress, rising = np.linspace(low, high, 200), slice(self.trend.argmax() + 1)
        plastic = np.interp(stress, self.trend[rising], self.plastic[rising])
        return float(np.polyfit(plastic + stress / self.E, stress, 1)[0])
