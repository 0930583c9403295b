"""Cut a record down to its rising curve, with a reason for each row left out."""

import numpy as np

from ..specimen import Specimen
from . import record
from .elastic_range import PROOF_STRAIN, ElasticRange, find_elastic_range

_LEAST_ROWS = 8
_LEAST_UNIFORM_STRAIN = 0.01  # a peak before this is a yield point, unless the specimen breaks


class Selection:
    """The rows still in use."""

    def __init__(self, specimen: Specimen) -> None:
        self.rows = np.arange(len(specimen))
        self.strain, self.stress = specimen.strain, specimen.stress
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

    def require(self, least: int = _LEAST_ROWS) -> None:
        if len(self.rows) < least:
            raise ValueError(
                f"only {len(self.rows)} rows lie on the rising curve, and telling noise from "
                f"material takes at least {_LEAST_ROWS}: give more, in the order of the test, or "
                "use bayesplast.Posterior with a known noise and a prior."
            )


def trim(specimen: Specimen) -> tuple[Selection, ElasticRange, float | None]:
    """The rows up to necking, their elastic range, and Rm."""
    used = Selection(specimen)
    used.require()
    used.drop("spike", record.spikes(used.stress) | record.spikes(used.strain))
    whole = used.strain, used.stress
    used.drop_after("fracture or unloading", record.first_loading(*whole) - 1)
    used.drop("no strain reading", np.isnan(used.strain))
    used.require()
    last = record.last_reading(used.strain, used.stress)
    still_loaded = used.stress[last:].max() > used.stress[: last + 1].max() * 1.01
    used.drop_after("no strain reading" if still_loaded else "fracture or unloading", last)
    used.require()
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
    used.require()
    return used, line, float(whole[1].max()) if has_maximum else None


def _end_of_uniform_strain(used: Selection, line: ElasticRange) -> int:
    smooth = record.smoothed(used.stress)
    late = line.plastic_strain(used.strain, used.stress) > _LEAST_UNIFORM_STRAIN
    late &= smooth > 0.85 * smooth.max()
    if late.any():
        return int(np.where(late, smooth, -np.inf).argmax())
    return int(np.flatnonzero(smooth > 0.97 * smooth.max())[-1])
