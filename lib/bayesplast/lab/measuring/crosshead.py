"""Strain from the crosshead, for the rows after the extensometer has come off.

The crosshead displacement has two parts. The elastic extension of frame and specimen is
proportional to the stress, and the rest is an effective length times the plastic strain. Both
factors are calibrated by linear regression on the overlap: the rows that have an extensometer
reading as well.
"""

from typing import NamedTuple

import numpy as np

from ..._support.arrays import Array
from ..specimen import Specimen
from .outline import PROOF_STRAIN, Line

# The overlap is split into this many pieces: enough to show a drift of the calibration, and few
# enough that noise does not dominate any of them.
_PIECES = 4
_FILLED = 0.9  # gaps are interpolated only if this share of the rows has a displacement
_SEATED, _ELASTIC = 0.5, 0.9  # shares of the yield stress between which a frame is linear
# Hardening has begun at this multiple of the first flow stress, which is above the fluctuations on
# a yield plateau.
_HARDENED = 1.02
# The drift is clipped here, because the tails of Student's t could otherwise reverse the strain.
_LARGEST_DRIFT = 0.7
_ROWS_FOR_PROPORTION = 40  # fewer rows could lie on a line by chance
# If the stress varies by less than this share, even a real extensometer reads in proportion to the
# displacement.
_STRESS_VARIES = 0.05
# The tolerance for exact proportionality, as a share of the yield strain. Rounding in a file stays
# within it, but a real extensometer does not.
_EXACT = 0.02


class Continuation(NamedTuple):
    strain: Array
    start: float  # the plastic strain at which the crosshead takes over
    piece: float  # the plastic strain in each piece of the overlap
    step: float  # how much the logarithm of the calibration changed from piece to piece

    def errors(self, plastic: Array, count: int, rng: np.random.Generator) -> Array:
        """Draws (count, points) of the strain's error, if the calibration keeps drifting as before.

        The drift is a random walk, whose mean over m more steps has m/3 times the variance of one
        step.
        """
        gained = np.maximum(plastic - self.start, 0)
        spread = self.step * np.sqrt(1 + gained / self.piece / 3)
        drift = spread * rng.standard_t(_PIECES - 1, (count, 1))
        return gained * drift.clip(-_LARGEST_DRIFT, _LARGEST_DRIFT)


def displacement_of(specimen: Specimen) -> Array | None:
    """The crosshead displacement, signed to increase and with gaps filled; None if unusable."""
    displacement = specimen.crosshead
    if displacement is None or np.isfinite(displacement).mean() < _FILLED:
        return None
    rows = np.flatnonzero(np.isfinite(displacement))
    # A gap at the end is filled at the mean speed, because a stationary crosshead would be taken
    # for a fracture.
    speed = (displacement[rows[-1]] - displacement[rows[0]]) / len(rows)
    every = np.arange(len(displacement))
    past_the_end = speed * np.maximum(every - rows[-1], 0)
    displacement = np.interp(every, rows, displacement[rows]) + past_the_end
    direction = np.sign(displacement[specimen.stress.argmax()] - displacement[0])
    return direction * displacement if direction else None


def continue_strain(
    strain: Array, stress: Array, displacement: Array, line: Line
) -> Continuation | None:
    """Continue ``strain``, which covers only the first rows, from the crosshead displacement.

    Returns None if those rows cannot calibrate the displacement.
    """
    known = len(strain)
    plastic = line.plastic_strain(strain, stress[:known])
    early = np.maximum.accumulate(stress[:known]) < _ELASTIC * line.top
    elastic = np.flatnonzero(early & (stress[:known] > _SEATED * line.top))
    flowing = _uniform_flow_rows(plastic, stress)
    if len(elastic) < 3 or not _is_overlap(plastic[flowing]):
        return None
    last_half = flowing[plastic[flowing] > (plastic[flowing[0]] + plastic[-1]) / 2]
    rows = last_half if len(last_half) >= _PIECES else flowing

    inelastic = _inelastic_displacement(displacement, stress, plastic, elastic, rows)
    length = _slope(plastic[rows], inelastic[rows])
    gained, lengths = _pieces(plastic[flowing], inelastic[flowing])
    if not (length and lengths.size and (lengths / length > 0).all()):
        return None
    last_tenth = rows[-max(3, len(rows) // 10) :]
    intercept = np.median(plastic[last_tenth] - inelastic[last_tenth] / length)
    inferred = intercept + inelastic[known:] / length + line.origin + stress[known:] / line.modulus
    if inferred.max() < strain[-1] + PROOF_STRAIN:
        return None
    step = np.sqrt(np.mean(np.diff(np.log(np.r_[lengths, length] / length)) ** 2))
    return Continuation(inferred, float(plastic[-1]), float(gained.mean()), float(step))


def _uniform_flow_rows(plastic: Array, stress: Array) -> np.ndarray:
    """The rows with plastic flow, after any yield plateau if possible.

    On a plateau, the Lüders band may be inside or outside the gauge length.
    """
    flowing = np.flatnonzero(plastic > PROOF_STRAIN / 2)
    hardening = flowing[np.maximum.accumulate(stress[flowing] > _HARDENED * stress[flowing[:1]])]
    return hardening if _is_overlap(plastic[hardening]) else flowing


def _is_overlap(plastic: Array) -> bool:
    return bool(len(plastic) >= 2 * _PIECES and np.ptp(plastic) > PROOF_STRAIN)


def _inelastic_displacement(
    displacement: Array, stress: Array, plastic: Array, elastic: np.ndarray, flowing: np.ndarray
) -> Array:
    """The crosshead displacement minus its elastic part, which is proportional to the stress."""
    per_stress = _slope(stress[elastic], displacement[elastic])
    plastic_per_stress = _slope(stress[elastic], plastic[elastic])
    inelastic = displacement - per_stress * stress
    # Iterate, because part of the displacement in the upper elastic range was already plastic.
    for _ in range(2):
        length = _slope(plastic[flowing], inelastic[flowing])
        inelastic = displacement - (per_stress - plastic_per_stress * length) * stress
    return inelastic


def _pieces(plastic: Array, inelastic: Array) -> tuple[Array, Array]:
    """The plastic strain gained in each piece of the overlap, and the length that each implies."""
    boundaries = np.linspace(plastic[0], plastic.max(), _PIECES + 1)
    edges = np.searchsorted(np.maximum.accumulate(plastic), boundaries).clip(max=len(plastic) - 1)
    gained = np.diff(plastic[edges])
    return gained, np.diff(inelastic[edges])[gained > 0] / gained[gained > 0]


def _slope(x: Array, y: Array) -> float:
    x = x - x.mean()
    return float(x @ y / (x @ x or np.inf))


def crosshead_switch(strain: Array, stress: Array, displacement: Array, line: Line) -> float | None:
    """The plastic strain from which the file's strain was itself computed from the crosshead.

    From there on, strain and displacement are exactly proportional, whether the stress rises or
    falls.
    """
    late = slice(len(strain) // 2, None)
    if len(strain) < _ROWS_FOR_PROPORTION or np.ptp(stress[late]) < _STRESS_VARIES * stress.max():
        return None
    residuals = strain - _slope(displacement[late], strain[late]) * displacement
    apart = np.flatnonzero(np.abs(residuals - residuals[late].mean()) > _EXACT * line.yield_strain)
    if not apart.size or apart[-1] >= late.start:
        return None
    start = float(line.plastic_strain(strain, stress)[apart[-1]])
    return start if start > PROOF_STRAIN else None
