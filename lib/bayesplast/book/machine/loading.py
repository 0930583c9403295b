"""What an operator does to a coupon. ``at`` is a plastic extension, as a fraction."""

from dataclasses import dataclass

import numpy as np

from .record import Event, LoadHistory

_AGEING = 0.001  # the plastic extension over which an overshoot fades to 1/e


@dataclass(frozen=True)
class Preload(Event):
    """Logging starts at this share of the yield stress."""

    share: float = 0.08

    def apply(self, history: LoadHistory) -> LoadHistory:
        return history.rows(slice(np.searchsorted(history.load, self.share), None))


@dataclass(frozen=True)
class Loop(Event):
    """Unloading to a share of the stress, and reloading."""

    at: float
    down_to: float = 0.1
    hysteresis: float = 0.04  # half the loop's width, as a share of the yield strain
    rows: int = 120

    def apply(self, history: LoadHistory) -> LoadHistory:
        row, turn = history.row(self.at), np.linspace(-1, 1, self.rows)
        stress = history.stress[row] * (self.down_to + (1 - self.down_to) * np.abs(turn))
        lag = -4 * turn * (1 - np.abs(turn)) * self.hysteresis * history.yield_strain
        return history.spliced(row, row + 1, history.plastic[row] + lag, stress)


@dataclass(frozen=True)
class Pause(Event):
    """The crosshead stands still, and the stress falls by the share ``relaxation``.

    If the metal ages meanwhile, the stress overshoots by the share ``overshoot`` on reloading.
    """

    at: float
    relaxation: float = 0.05
    rows: int = 100
    overshoot: float = 0

    def apply(self, history: LoadHistory) -> LoadHistory:
        row = history.row(self.at)
        start = history.stress[row]
        relaxed = start * self.relaxation * np.log1p(np.arange(self.rows)) / np.log(self.rows)
        plastic = history.plastic[row] + history.total_compliance * relaxed
        resumed = history.row(plastic[-1])
        reloading = np.linspace(start - relaxed[-1], history.stress[resumed], 6)[1:-1]
        plastic = np.r_[plastic, np.full_like(reloading, plastic[-1])]
        since = history.plastic[resumed:] - plastic[-1]
        aged = history.stress[resumed:] * (1 + self.overshoot * np.exp(-since / _AGEING))
        plastic = np.r_[plastic, history.plastic[resumed:]]
        stress = np.r_[start - relaxed, reloading]
        return history.spliced(row, len(history.stress), plastic, np.r_[stress, aged])


@dataclass(frozen=True)
class Stop(Event):
    """The test ends before the coupon breaks."""

    at: float

    def apply(self, history: LoadHistory) -> LoadHistory:
        return history.rows(slice(history.row(self.at)))


@dataclass(frozen=True)
class Rupture(Event):
    """Logging goes on after fracture: the halves spring apart, and the load cell rings."""

    rows: int = 3

    def apply(self, history: LoadHistory) -> LoadHistory:
        after, last, end = np.arange(self.rows), history.stress[-1], len(history.stress)
        stress = last * np.where(after == 0, 0.4, 0.04 * (-0.7) ** after)
        frame, step = history.frame, history.plastic[-1] - history.plastic[-2]
        recoil = history.total_compliance * (last - stress) * frame.parallel / frame.gauge
        return history.spliced(end, end, history.plastic[-1] + recoil + step * (after + 1), stress)
