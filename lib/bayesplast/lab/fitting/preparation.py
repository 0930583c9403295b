"""From a whole record to the few points that are fitted, with a reason for each row left out."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._arrays import Array
from ..specimen import Specimen
from . import record
from .elastic_range import PROOF_STRAIN, ElasticRange, find_elastic_range

_LEAST_ROWS = 8
_POINTS = {"elastic": 20, "knee": 6, "plastic": 30}
_END_OF_KNEE = 0.001  # in plastic strain
_LEAST_UNIFORM_STRAIN = 0.01  # a peak before this is a yield point, unless the specimen breaks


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


class _Selection:
    """The rows still in use."""

    def __init__(self, specimen: Specimen) -> None:
        self.rows, self.strain, self.stress = (
            np.arange(len(specimen)),
            specimen.strain,
            specimen.stress,
        )
        self.left_out: dict[str, np.ndarray] = {}

    def drop(self, reason: str, which: np.ndarray) -> None:
        if which.any():
            self.left_out[reason] = np.r_[
                self.left_out.get(reason, self.rows[:0]), self.rows[which]
            ]
            self.rows, self.strain, self.stress = (
                values[~which] for values in (self.rows, self.strain, self.stress)
            )

    def drop_after(self, reason: str, last: int) -> None:
        self.drop(reason, np.arange(len(self.rows)) > last)

    def require(self, least: int) -> None:
        if len(self.rows) < least:
            raise ValueError(
                f"only {len(self.rows)} rows lie on the rising curve, and telling noise from "
                f"material takes at least {_LEAST_ROWS}: give more, in the order of the test, or "
                "use bayesplast.Posterior with a known noise and a prior."
            )


def prepare(specimen: Specimen, elastic_only: bool = False) -> Prepared:
    used = _Selection(specimen)
    used.require(_LEAST_ROWS)
    used.drop("spike", record.spikes(used.stress) | record.spikes(used.strain))
    whole = used.strain, used.stress
    used.drop_after("fracture or unloading", record.first_loading(*whole) - 1)
    used.drop("no strain reading", np.isnan(used.strain))
    used.require(_LEAST_ROWS)
    last = record.last_reading(used.strain, used.stress)
    still_loaded = used.stress[last:].max() > used.stress[: last + 1].max() * 1.01
    used.drop_after("no strain reading" if still_loaded else "fracture or unloading", last)
    used.require(_LEAST_ROWS)
    used.drop("pause or unloading", record.pauses(used.strain, used.stress, PROOF_STRAIN))

    top = max(int(used.stress.argmax()) + 2, _LEAST_ROWS)
    line = find_elastic_range(used.strain[:top], used.stress[:top])
    if not line:
        raise ValueError("the curve has no elastic rise: check the columns that were read.")
    has_maximum = record.reaches_a_maximum(
        whole[0] - line.zero, whole[1], line.modulus, line.yield_strain
    )
    if has_maximum:
        used.drop_after("necking", _end_of_uniform_strain(used, line))
    used.require(_LEAST_ROWS)

    reach = float(record.smoothed(line.plastic_strain(used.strain, used.stress))[-1])
    noise = record.jitter(line.plastic_strain(used.strain, used.stress))
    yields = reach > min(PROOF_STRAIN, 0.1 * line.yield_strain + 3 * noise)
    if ((used.stress > line.low) & (used.stress < line.high)).sum() >= 4:
        used.drop("preload and toe", np.maximum.accumulate(used.stress) < line.low)
    else:  # with so few rows, a toe cannot be told from the elastic line
        used.drop("preload and toe", np.maximum.accumulate(used.stress) < 0.02 * line.yield_stress)
    bent = (np.maximum.accumulate(used.stress) > line.high) & yields
    if elastic_only:
        used.drop("beyond the elastic range", bent)
        bent = np.zeros(len(used.rows), dtype=bool)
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
    steps = (
        *(
            f"Left out {len(rows):,} of {len(specimen):,} rows: {why}."
            for why, rows in used.left_out.items()
        ),
        f"Moved the zero of strain to {line.zero:.4%}, where the elastic line starts.",
        f"Converted {len(strain):,} rows to true stress and strain, and averaged them into "
        + ", ".join(f"{len(part.rows)} {name}" for name, part in parts.items())
        + " points.",
    )
    end = float(strain.max()), float(stress[strain.argmax()])
    jitter = record.jitter(used.stress) if "plastic" in parts else noise * line.modulus
    strength = float(whole[1].max()) if has_maximum else None
    return Prepared(
        parts,
        end,
        jitter,
        line,
        used.left_out,
        strength,
        yields,
        reach > PROOF_STRAIN,
        steps,
    )


def _end_of_uniform_strain(used: _Selection, line: ElasticRange) -> int:
    smooth = record.smoothed(used.stress)
    late = line.plastic_strain(used.strain, used.stress) > _LEAST_UNIFORM_STRAIN
    late &= smooth > 0.85 * smooth.max()
    if late.any():
        return int(np.where(late, smooth, -np.inf).argmax())
    return int(np.flatnonzero(smooth > 0.97 * smooth.max())[-1])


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
