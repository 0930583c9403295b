"""Errors of the instruments.

Sizes are shares of the yield stress or the yield strain, and ``at`` is a plastic extension. The
defaults are of the size seen in public tests of steel and aluminium.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..._support.arrays import Array
from .record import Fault, LoadHistory, Signals


def random_drift(time: Array, length: float, rough: bool, rng: np.random.Generator) -> Array:
    """Draw a Gaussian process of unit variance, approximated by random Fourier features."""
    waves = 300
    frequencies = rng.standard_cauchy(waves) if rough else rng.standard_normal(waves)
    phases = np.outer(time, frequencies / length) + rng.uniform(0, 2 * np.pi, waves)
    return np.sqrt(2 / waves) * np.cos(phases).sum(axis=1)


@dataclass(frozen=True)
class Toe(Fault):
    """A zero error in the strain, and slack that is taken up as the coupon straightens."""

    slack: float = 0.05
    over: float = 0.04  # the stress that takes up all but 1/e of it
    zero_error: float = 0.1

    def apply(self, signals: Signals, history: LoadHistory, rng: np.random.Generator) -> None:
        taken_up = 1 - np.exp(-history.load / self.over)
        signals.strain += history.yield_strain * (self.zero_error + self.slack * taken_up)


@dataclass(frozen=True)
class WhiteNoise(Fault):
    """Errors that are independent from row to row."""

    stress: float = 0.0004
    strain: float = 0.0005
    displacement: float = 0.002

    def apply(self, signals: Signals, history: LoadHistory, rng: np.random.Generator) -> None:
        noise = rng.standard_normal((3, len(signals.stress)))
        signals.stress += self.stress * history.yield_stress * noise[0]
        signals.strain += self.strain * history.yield_strain * noise[1]
        signals.displacement += (
            self.displacement * history.yield_strain * history.frame.parallel * noise[2]
        )


@dataclass(frozen=True)
class Drift(Fault):
    """Errors that are correlated over a share of the test. About a tenth of a test is elastic."""

    stress: float = 0.0004
    strain: float = 0.0004
    length: float = 0.02
    rough: bool = False

    def apply(self, signals: Signals, history: LoadHistory, rng: np.random.Generator) -> None:
        time = np.linspace(0, 1, len(signals.stress))
        in_stress, in_strain = (random_drift(time, self.length, self.rough, rng) for _ in range(2))
        signals.stress += self.stress * history.yield_stress * in_stress
        signals.strain += self.strain * history.yield_strain * in_strain


@dataclass(frozen=True)
class Quantised(Fault):
    stress: float = 0.003
    strain: float = 0.01

    def apply(self, signals: Signals, history: LoadHistory, rng: np.random.Generator) -> None:
        for values, step in (
            (signals.stress, self.stress * history.yield_stress),
            (signals.strain, self.strain * history.yield_strain),
        ):
            values[:] = step * np.round(values / step)


@dataclass(frozen=True)
class Spikes(Fault):
    """Single rows that are far off, up and down in turn, spread over the test."""

    channel: Literal["stress", "strain"]
    size: float = 0.3
    count: int = 12

    def apply(self, signals: Signals, history: LoadHistory, rng: np.random.Generator) -> None:
        order = np.arange(self.count)
        rows = ((order + rng.random(self.count)) / self.count * len(signals.stress)).astype(int)
        if self.channel == "stress":
            signals.stress[rows] += self.size * history.yield_stress * (-1) ** order
        else:
            signals.strain[rows] += self.size * history.yield_strain * (-1) ** order


@dataclass(frozen=True)
class Slip(Fault):
    """The extensometer gains or loses strain at ``start``, or evenly from there to ``end``.

    Both are shares of the yield stress, or plastic extensions if ``plastic`` is set.
    """

    size: float
    start: float
    end: float | None = None
    plastic: bool = False

    def apply(self, signals: Signals, history: LoadHistory, rng: np.random.Generator) -> None:
        reached = np.maximum.accumulate(history.plastic) if self.plastic else history.load
        done = np.interp(reached, [self.start, self.end or self.start], [0, 1], left=0)
        signals.strain += self.size * history.yield_strain * done


@dataclass(frozen=True)
class LuedersBand(Fault):
    """On a yield plateau, the extensometer moves only while the band is in its gauge length."""

    length: float

    def apply(self, signals: Signals, history: LoadHistory, rng: np.random.Generator) -> None:
        passed = np.clip(history.plastic / self.length, 0, 1)
        inside = history.frame.gauge / history.frame.parallel
        seen = np.clip((passed - 0.5) / inside + 0.5, 0, 1)
        signals.strain += self.length * (seen - passed)


@dataclass(frozen=True)
class Removal(Fault):
    """The extensometer is taken off. ``then`` says what its channel reads afterwards."""

    at: float
    then: Literal["blank", "frozen", "jumping", "zeroed"] = "blank"

    def apply(self, signals: Signals, history: LoadHistory, rng: np.random.Generator) -> None:
        row = history.row(self.at)
        last, after = signals.strain[row - 1], np.arange(len(signals.strain) - row)
        handled = 0.01 * np.exp(-after / 8) * rng.standard_normal(len(after))
        signals.strain[row:] = {
            "blank": np.nan,
            "frozen": last,
            "jumping": last + 0.03 + handled,
            "zeroed": 0,
        }[self.then]
