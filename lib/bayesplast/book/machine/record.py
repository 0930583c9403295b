"""Simulate a test: first the loading of the coupon, then the instruments' readings of it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from ... import lab
from ..._support.arrays import Array, Seed
from .coupons import PROOF_STRAIN, Coupon


@dataclass(frozen=True)
class Frame:
    """The parts of the load train outside the gauge length. Lengths are in mm."""

    gauge: float = 50
    parallel: float = 75
    compliance: float = 2  # the frame's elastic extension, relative to the coupon's
    # The grips settle by this multiple of the coupon's elastic extension at yield.
    seating: float = 0.5
    # At 10% plastic extension, the shoulders add this share to the crosshead displacement.
    shoulders: float = 0.02


@dataclass(frozen=True, eq=False)
class LoadHistory:
    """The true plastic extension and stress of the coupon in each row."""

    coupon: Coupon
    frame: Frame
    plastic: Array
    stress: Array

    @property
    def yield_stress(self) -> float:
        return self.coupon.Rp02 or self.coupon.Rm

    @property
    def yield_strain(self) -> float:
        return self.yield_stress / self.coupon.E

    @property
    def total_compliance(self) -> float:
        """The compliance of frame and coupon together, as strain per MPa.

        While the crosshead stands still, this much plastic extension lowers the stress by 1 MPa.
        """
        return (1 + self.frame.compliance) / self.coupon.E

    @property
    def load(self) -> Array:
        """The highest stress so far, as a share of the yield stress."""
        return np.maximum.accumulate(self.stress) / self.yield_stress

    @property
    def displacement(self) -> Array:
        """The crosshead displacement in mm."""
        frame, uniform = self.frame, np.minimum(self.plastic, self.coupon.Ag / 100)
        seated = frame.seating * self.yield_strain * (1 - np.exp(-self.load / 0.1))
        spread = uniform * (1 + frame.shoulders * uniform / 0.1)
        neck = frame.gauge * (self.plastic - uniform)
        return frame.parallel * (spread + self.total_compliance * self.stress + seated) + neck

    def row(self, at: float) -> int:
        """The first row beyond a plastic extension."""
        if self.plastic.max() <= at:
            raise ValueError(f"The test ends before a plastic extension of {at}: give less.")
        return int((self.plastic > at).argmax())

    def rows(self, kept: slice) -> "LoadHistory":
        return replace(self, plastic=self.plastic[kept], stress=self.stress[kept])

    def spliced(self, start: int, end: int, plastic: Array, stress: Array) -> "LoadHistory":
        return replace(
            self,
            plastic=np.r_[self.plastic[:start], plastic, self.plastic[end:]],
            stress=np.r_[self.stress[:start], stress, self.stress[end:]],
        )


@dataclass
class Signals:
    """What the instruments record. Each fault changes these arrays in place."""

    strain: Array
    stress: Array
    displacement: Array


class Event(ABC):
    """Something that is done to the coupon."""

    @abstractmethod
    def apply(self, history: LoadHistory) -> LoadHistory: ...


class Fault(ABC):
    """An error of the instruments."""

    @abstractmethod
    def apply(self, signals: Signals, history: LoadHistory, rng: np.random.Generator) -> None: ...


def simulate(
    coupon: Coupon,
    *faults: Event | Fault,
    rows: int = 1500,
    frame: Frame | None = None,
    extensometer: bool = True,
    crosshead: bool = True,
    seed: Seed = None,
) -> lab.Specimen:
    """Pull slowly through yield, then fast to fracture.

    The events are applied in order, and then the faults. Without an extensometer, the strain is the
    crosshead displacement divided by the parallel length.
    """
    rng, frame = np.random.default_rng(seed), frame or Frame()
    progress = coupon.plastic + np.maximum.accumulate(coupon.stress) / coupon.E
    slow = min(np.interp(2 * PROOF_STRAIN, coupon.plastic, progress), 0.3 * progress[-1])
    logged = np.interp(np.linspace(0, 1, rows), [0, 0.3, 1], [0, slow, progress[-1]])
    plastic, stress = (np.interp(logged, progress, v) for v in (coupon.plastic, coupon.stress))
    history = LoadHistory(coupon, frame, plastic, stress)
    for event in faults:
        if isinstance(event, Event):
            history = event.apply(history)
    strain = history.plastic + history.stress / coupon.E
    signals = Signals(strain, history.stress.copy(), history.displacement)
    for fault in faults:
        if isinstance(fault, Fault):
            fault.apply(signals, history, rng)
    if not extensometer:
        return lab.Specimen(
            signals.displacement / frame.parallel, signals.stress, "simulated", "crosshead"
        )
    displacement = signals.displacement if crosshead else None
    return lab.Specimen(
        signals.strain, signals.stress, "simulated", "extensometer", crosshead=displacement
    )
