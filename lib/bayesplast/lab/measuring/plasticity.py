"""The curve past the elastic line: its smooth form, and the strengths and elongations on it.

The plastic strain is made non-decreasing by isotonic regression before the stress is smoothed.
"""

from typing import NamedTuple

import numpy as np

from ..._support.arrays import Array
from . import record
from .flow import FIRST_STRAIN
from .outline import PROOF_STRAIN, Line
from .overshoots import without_overshoots
from .smoothing import Smooth, bridged, smooth
from .trace import Trace
from .yielding import LEAST_FALL, Yielding, find_yielding

_ABOVE_TOE = 0.3  # the share of the yield stress by which a specimen has straightened
_LEAST_FLOW = 0.1  # a plastic strain below this share of the elastic may be an error of the line
_LEAST_ROWS = 3  # the fewest rows that can show curvature
_BROKEN_OFF = 0.05  # a record that ends this far below its maximum has ended at fracture
# Strain past the maximum that indicates necking. Relaxation never adds so much, and a single row
# seldom does.
_NECKING_STRAIN = 0.008
# A spline is unreliable near its end, so it is fitted this many times as far as it is used.
_FIT_MARGIN = 1.05
# A residual this many times the median marks a sharp peak that the spline has rounded off.
_SHARP = 6
# Limits on the difference in stress that noise is assumed to hide, as shares of Rm.
_FLAT_TOP = (1e-4, 1e-3)


class Plasticity(NamedTuple):
    """The plastic part of a test in engineering values, relative to the mean elastic line."""

    max_plastic: float  # the last plastic strain
    Rm: float | None
    Ag: float | None
    A: float | None
    yielding: Yielding | None = None
    curve: Smooth | None = None  # with an upper yield point and any overshoots cut off
    cut_off: Array | float = 0.0  # the stress removed with the upper yield point, at each point
    uniform: float = 0.0  # the plastic strain at which the flow curve ends
    overshoot: float = 0.0  # the largest stress that was removed as an overshoot

    @property
    def hardening_from(self) -> float:
        """The plastic strain at which any discontinuous yielding is over."""
        return (self.yielding.end or self.max_plastic) if self.yielding else 0.0


class _Rows(NamedTuple):
    """The rows with plastic strain, from which the flow curve is estimated."""

    plastic: Array
    stress: Array
    noise: float
    hardening_from: float

    def smooth_until(self, end: float) -> Smooth:
        count = max(int(np.searchsorted(self.plastic, end)) + 1, _LEAST_ROWS)
        regular_from = max(self.hardening_from, PROOF_STRAIN)
        return smooth(self.plastic[:count], self.stress[:count], self.noise, regular_from)


def find_plasticity(trace: Trace, line: Line, known_noise: float) -> Plasticity:
    plastic, stress, strain_noise = _past_the_toe(trace, line)
    flowing = plastic > max(FIRST_STRAIN / 2, strain_noise)
    max_plastic, force_only = float(plastic[-1]), trace.stress[trace.force_only]
    least = min(PROOF_STRAIN, _LEAST_FLOW * line.top / line.modulus + 3 * strain_noise)
    if flowing.sum() < _LEAST_ROWS or max_plastic < least:
        Rm = float(np.r_[stress, force_only].max()) if trace.broke or _falls(force_only) else None
        elongation = 0.0 if trace.broke and not force_only.size else None
        return Plasticity(max_plastic, Rm, elongation, elongation)

    yielding = find_yielding(plastic, stress)
    levelled, yielding_end = _without_yield_point(plastic, stress, yielding)
    kept = without_overshoots(plastic, levelled, max(yielding_end, PROOF_STRAIN))
    noise = max(record.noise_sd(stress[flowing]), known_noise)
    rows = _Rows(plastic[flowing], kept[flowing], noise, yielding_end)
    whole = rows.smooth_until(max_plastic)
    necked = _necks(whole, yielding_end, max_plastic)

    late = record.denoised(stress)[plastic >= min(yielding_end, max_plastic)]
    # The running mean flattens a narrow maximum, which the smooth curve follows.
    after_yielding = whole.plastic >= min(yielding_end, whole.plastic[-1])
    smooth_peak = min(whole.stress[after_yielding].max(), stress.max())
    past_readings = record.denoised(force_only) if force_only.size else np.empty(0)
    highest = float(np.r_[late, smooth_peak, past_readings].max())
    hardens = _hardens(yielding, force_only)
    Rm = highest if hardens and (necked or trace.broke or _falls(force_only)) else None
    Ag = _strain_at_maximum(rows, whole) if Rm and (necked or not force_only.size) else None
    ended = trace.broke or (necked and stress[-1] < (1 - _BROKEN_OFF) * highest)
    A = max_plastic if ended and not (force_only.size or trace.unloaded) else None

    uniform = Ag or (max_plastic if hardens or not necked else _highest_true_stress(whole))
    curve = bridged(
        _smooth_for(rows, uniform) if uniform < max_plastic else whole, PROOF_STRAIN / 2
    )
    cut_off = np.interp(curve.plastic, plastic, stress - levelled)
    overshoot = float((levelled - kept).max())
    return Plasticity(max_plastic, Rm, Ag, A, yielding, curve, cut_off, uniform, overshoot)


def _past_the_toe(trace: Trace, line: Line) -> tuple[Array, Array, float]:
    """Plastic strain that never falls, the stress, and the noise of that strain."""
    from scipy.optimize import isotonic_regression  # slow to import

    stress = trace.y
    plastic = line.plastic_strain(trace.x, stress)
    first = min(int(np.argmax(stress > _ABOVE_TOE * line.top)), len(stress) - 2)
    return isotonic_regression(plastic[first:]).x, stress[first:], record.noise_sd(plastic)


def _without_yield_point(
    plastic: Array, stress: Array, yielding: Yielding | None
) -> tuple[Array, float]:
    """The stress cut off at the plateau's level, and the strain at which yielding is over."""
    if not yielding:
        return stress, 0.0
    levelled = np.where(plastic <= yielding.settled, np.minimum(stress, yielding.level), stress)
    return levelled, yielding.end or yielding.settled


def _hardens(yielding: Yielding | None, force_only: Array) -> bool:
    """Whether the force rises again after any yield drop, counting rows without a strain too."""
    if not yielding or yielding.end:
        return True
    return bool(
        force_only.size and record.denoised(force_only).max() > (1 + LEAST_FALL) * yielding.level
    )


def _necks(curve: Smooth, yielding_end: float, max_plastic: float) -> bool:
    """Whether the stress falls past a maximum, once yielding is over."""
    after = curve.plastic >= min(yielding_end, curve.plastic[-1])
    x, y = curve.plastic[after], curve.stress[after]
    # Relaxation after the machine has stopped is a fall too, but it adds next to no strain.
    is_well_past = x - x[y.argmax()] > _NECKING_STRAIN
    moving = y[(x <= max(max_plastic - PROOF_STRAIN / 2, x[0])) | is_well_past]
    return bool(moving.max() - moving[-1] > LEAST_FALL * y.max() + 3 * curve.scatter)


def _falls(force_only: Array) -> bool:
    """Whether rows that have no strain end below their highest stress."""
    if not force_only.size:
        return False
    return bool(
        force_only[-1] < (1 - 2 * LEAST_FALL) * force_only.max() - 6 * record.noise_sd(force_only)
    )


def _strain_at_maximum(rows: _Rows, curve: Smooth) -> float:
    """The plastic strain at the middle of the region that is within noise of the highest stress."""
    after = rows.plastic >= min(rows.hardening_from, rows.plastic[-1])
    plastic, stress = rows.plastic[after], rows.stress[after]
    smoothed = np.interp(plastic, curve.plastic, curve.stress)
    residuals = np.abs(stress - smoothed)
    y = np.where(residuals > _SHARP * np.median(residuals), stress, smoothed)
    weights = np.exp((y - y.max()) / np.clip(curve.drift, *y.max() * np.array(_FLAT_TOP)))
    weights *= np.diff(plastic, prepend=plastic[0]) + 1e-12
    return float(weights @ plastic / weights.sum())


def _highest_true_stress(curve: Smooth) -> float:
    """The plastic strain at the highest true stress, beyond which a flow curve would fall."""
    return float(curve.plastic[np.argmax(curve.stress * (1 + curve.plastic))])


def _smooth_for(rows: _Rows, end: float) -> Smooth:
    """Smooth the rows to beyond Rp0.2, and a little beyond ``end``.

    The extra rows from necking stabilise the spline's end. They are left out if the stress falls
    steeply there.
    """
    at_end, beyond = np.interp([end, _FIT_MARGIN * end], rows.plastic, rows.stress)
    gentle = beyond > (1 - LEAST_FALL) * at_end
    return rows.smooth_until(max(_FIT_MARGIN * end if gentle else end, 2 * PROOF_STRAIN))
