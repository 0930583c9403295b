"""From a whole record to the few points that are fitted."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._arrays import Array
from ..specimen import Specimen
from . import record
from .elastic_range import PROOF_STRAIN, ElasticRange
from .trimming import Selection, trim

_POINTS = {"elastic": 20, "knee": 6, "plastic": 30}
_END_OF_KNEE = 0.001  # in plastic strain


class Points(NamedTuple):
    """Averages of neighbouring rows, in true strain and stress."""

    strain: Array
    stress: Array
    position: Array  # along this part of the curve, from 0 to 1
    rows: Array  # how many rows each stands for


@dataclass(frozen=True, eq=False)
class Prepared:
    parts: dict[str, Points]  # those of elastic, knee and plastic that have rows
    end: tuple[float, float]  # true strain and stress of the last row fitted
    jitter: float  # the noise in the stress of one row
    line: ElasticRange
    left_out: dict[str, np.ndarray]  # the rows, for each reason
    tensile_strength: float | None
    yields: bool  # the curve leaves the elastic line
    reaches_proof_strain: bool
    steps: tuple[str, ...]

    @property
    def strain(self) -> Array:
        return np.concatenate([part.strain for part in self.parts.values()])

    @property
    def stress(self) -> Array:
        return np.concatenate([part.stress for part in self.parts.values()])


def prepare(specimen: Specimen, elastic_only: bool = False) -> Prepared:
    used, line, strength = trim(specimen)
    plastic_strain = line.plastic_strain(used.strain, used.stress)
    reach, noise = float(record.smoothed(plastic_strain)[-1]), record.jitter(plastic_strain)
    yields = reach > min(PROOF_STRAIN, 0.1 * line.yield_strain + 3 * noise)

    # With few rows, a toe cannot be told from the elastic line.
    enough = ((used.stress > line.low) & (used.stress < line.high)).sum() >= 4
    lowest = line.low if enough else 0.02 * line.yield_stress
    used.drop("preload and toe", np.maximum.accumulate(used.stress) < lowest)
    bent = (np.maximum.accumulate(used.stress) > line.high) & yields
    if elastic_only:
        used.drop("beyond the elastic range", bent)
        bent = bent[~bent]
    used.require(3)

    engineering = np.maximum(used.strain - line.zero, -0.5)
    strain, stress = np.log1p(engineering), used.stress * (1 + engineering)
    in_knee = line.plastic_strain(used.strain, used.stress) < _END_OF_KNEE
    plastic = bent & (np.arange(len(bent)) > np.flatnonzero(in_knee).max(initial=0))
    parts = {}
    for name, rows in {"elastic": ~bent, "knee": bent & ~plastic, "plastic": plastic}.items():
        if rows.any():
            x, y = strain[rows], stress[rows]
            along = _along(x, line) if name == "plastic" else y + line.modulus * x
            parts[name] = _average(x, y, along, _POINTS[name])
    return Prepared(
        parts=parts,
        end=(float(strain.max()), float(stress[strain.argmax()])),
        jitter=record.jitter(used.stress) if "plastic" in parts else noise * line.modulus,
        line=line,
        left_out=used.left_out,
        tensile_strength=strength,
        yields=yields,
        reaches_proof_strain=reach > PROOF_STRAIN,
        steps=tuple(_steps(len(specimen), used, line, parts)),
    )


def _steps(
    total: int, used: Selection, line: ElasticRange, parts: dict[str, Points]
) -> Iterator[str]:
    for why, rows in used.left_out.items():
        yield f"Left out {len(rows):,} of {total:,} rows: {why}."
    yield f"Moved the zero of strain to {line.zero:.4%}, where the elastic line starts."
    counts = ", ".join(f"{len(part.rows)} {name}" for name, part in parts.items())
    yield (
        f"Converted {len(used.rows):,} rows to true stress and strain, "
        f"and averaged them into {counts} points."
    )


def _along(strain: Array, line: ElasticRange) -> Array:
    """Half by strain and half by its logarithm, so that the knee gets its share of the points."""
    if len(strain) < 2 or not np.ptp(strain):
        return strain
    beyond = strain - strain.min()
    logarithmic = np.log1p(beyond / (0.3 * line.yield_strain))
    return beyond / beyond.max() + logarithmic / logarithmic.max()


def _average(strain: Array, stress: Array, along: Array, count: int) -> Points:
    position = (along - along.min()) / (np.ptp(along) or 1)
    cell = np.minimum(position * count, count - 1).astype(int)
    rows = np.bincount(cell)
    means = (np.bincount(cell, v)[rows > 0] / rows[rows > 0] for v in (strain, stress, position))
    return Points._make([*means, rows[rows > 0]])
