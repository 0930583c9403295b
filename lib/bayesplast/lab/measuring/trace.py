"""Reduce a record to one rising curve, with a reason for each row that is left out."""

from collections.abc import Iterator

import numpy as np

from ..._support.arrays import Array
from ..specimen import Specimen
from . import dips, ending, record, slips, strain_jumps
from .crosshead import Continuation, continue_strain, crosshead_switch, displacement_of
from .outline import rough_line, starts_past_yield
from .settings import Settings

_LEAST_ROWS = 8
# Any event can disturb this many rows, so they prove nothing by themselves.
_LAST_ROWS = 3
_RELAXED = 0.9  # a machine that has stopped keeps this share of its force
_BROKEN = 0.8  # a record that ends below this share of its force has broken or been unloaded
_RISEN = 1.005  # a force that grows by this factor is still being pulled


class Trace:
    """The rows in use, as indices into arrays as long as the record.

    ``strain`` is the specimen's, without slips, and continued by the crosshead where needed. Jumps
    that may or may not be slips are removed only if ``correct_ambiguous`` is set.
    """

    def __init__(
        self,
        specimen: Specimen,
        given: tuple[float, float] | None,
        end: int,
        correct_ambiguous: bool,
    ) -> None:
        self.strain, self.stress = specimen.strain.copy(), specimen.stress
        self.rows = np.arange(len(specimen))
        self.left_out: dict[str, np.ndarray] = {}
        self.continuation: Continuation | None = None
        self.force_only = self.rows[:0]  # rows under load after the strain's last reading
        # The plastic strain from which the strain comes from the crosshead.
        self.switch: float | None = None

        self._drop("beyond the strain limit", self.rows >= end)
        self._drop("spike", record.spikes(self.y))
        whole_strain, whole_stress = self.x, self.y
        displacement = displacement_of(specimen)
        self._keep_first_loading(displacement)
        later = self._keep_strain_readings()
        self.last_reading = int(self.rows[-1])
        last_stress = self.stress[later[-1] if later.size else self.last_reading]

        self.zero_assumed = starts_past_yield(self.x, self.y)
        self.line = rough_line(*self.from_zero(), given)
        classified = slips.classify_jumps(
            self.x, self.y, None if displacement is None else displacement[self.rows], self.line
        )
        self.slips, self.ambiguous, self.recurring = map(self._stresses_and_sizes, classified)
        if corrected := classified.slips + (classified.ambiguous if correct_ambiguous else []):
            self._correct(corrected)
            self.line = rough_line(*self.from_zero(), given)

        if displacement is not None:
            self.switch = crosshead_switch(self.x, self.y, displacement[self.rows], self.line)
        self.unloaded = ending.is_unloading(whole_strain, whole_stress, self.line.modulus)
        has_fallen = whole_stress[-_LAST_ROWS:].min() < _BROKEN * last_stress
        self.broke = bool(has_fallen) and not self.unloaded
        if len(later) > _LAST_ROWS and not self.unloaded:
            self._continue_past_readings(later, displacement)
        force = self.stress[np.r_[self.rows, self.force_only]]
        self._drop("pause or unloading", dips.interruptions(self.x, force, self.line))

    @classmethod
    def of(cls, specimen: Specimen, settings: Settings, correct_ambiguous: bool = False) -> "Trace":
        trace = cls(specimen, settings.elastic_range, len(specimen), correct_ambiguous)
        beyond = trace.rows[trace.x - trace.line.origin > (settings.max_strain or np.inf)]
        if not beyond.size:
            return trace
        return cls(specimen, settings.elastic_range, int(beyond[0]), correct_ambiguous)

    @property
    def x(self) -> Array:
        return self.strain[self.rows]

    @property
    def y(self) -> Array:
        return self.stress[self.rows]

    def from_zero(self) -> tuple[Array, Array]:
        """The rows in use, with the origin prepended if the record has no elastic part."""
        first = [0.0] if self.zero_assumed else []
        return np.r_[first, self.x], np.r_[first, self.y]

    def steps(self) -> Iterator[str]:
        for why, rows in self.left_out.items():
            if rows.size:
                yield f"Left out {len(rows):,} of {len(self.stress):,} rows: {why}."

    def _keep_first_loading(self, displacement: Array | None) -> None:
        if ending.is_cyclic(self.x, self.y):
            raise ValueError(
                "the test is cyclic, and only monotonic tension is measured here: "
                "give it to bayesplast.Posterior as Measurements(in_order=True)."
            )
        self._drop_after("fracture or unloading", ending.first_loading(self.x, self.y))
        clock, window = self.rows.astype(float), ending.DISPLACEMENT_WINDOW
        if displacement is not None and ending.is_usable_clock(
            displacement[self.rows], self.y, window
        ):
            clock = displacement[self.rows]
        self._drop_after("fracture or unloading", ending.before_break(clock, self.y, window))

    def _keep_strain_readings(self) -> np.ndarray:
        """Drop the rows without a valid strain, and return those after the last reading."""
        loading = self.rows
        self._drop("no strain reading", np.isnan(self.x))
        self._drop("spike", record.spikes(self.x))
        self._drop_after("no strain reading", record.last_reading(self.x) + 1)
        later = loading[loading > self.rows[-1]]
        # A machine may log faster as the force falls, so that a break looks gradual from row to
        # row. It is therefore looked for against the strain as well.
        if ending.is_usable_clock(self.x, self.y, ending.STRAIN_WINDOW):
            count = ending.before_break(self.x, self.y, ending.STRAIN_WINDOW)
            if count < len(self.rows) and (self.stress[later] < _RELAXED * self.y[count - 1]).all():
                self._drop_after("fracture or unloading", count)
                return later[:0]
        return later

    def _stresses_and_sizes(
        self, found: list[strain_jumps.StrainJump]
    ) -> list[tuple[float, float]]:
        return [(float(self.stress[self.rows[first]]), size) for first, _, size in found]

    def _correct(self, found: list[strain_jumps.StrainJump]) -> None:
        during = np.zeros(len(self.rows), dtype=bool)
        for first, last, size in found:
            self.strain[self.rows[last] : self.last_reading + 1] -= size
            during[first + 1 : last] = True
        self._drop("slip", during)

    def _continue_past_readings(self, later: np.ndarray, displacement: Array | None) -> None:
        rows = np.r_[self.rows, later]
        if displacement is not None:
            self.continuation = continue_strain(
                self.x, self.stress[rows], displacement[rows], self.line
            )
        if self.continuation:
            self.strain[later], self.rows = self.continuation.strain, rows
            self.switch = self.switch or self.continuation.start
            lost = self.left_out["no strain reading"]
            self.left_out["no strain reading"] = lost[lost < later[0]]
            return
        force, last = record.denoised(self.stress[later]), self.y[-_LAST_ROWS:].max()
        # These rows are kept only if the test went on in them. Relaxation after the machine has
        # stopped adds no information.
        if force.max() > _RISEN * last or force.min() < _RELAXED * last:
            self.force_only = later

    def _drop(self, reason: str, which: np.ndarray) -> None:
        self.left_out[reason] = np.r_[self.left_out.get(reason, self.rows[:0]), self.rows[which]]
        self.rows = self.rows[~which]
        if len(self.rows) < _LEAST_ROWS:
            raise ValueError(
                f"only {len(self.rows)} rows lie on the rising curve, and telling noise from "
                f"material takes at least {_LEAST_ROWS}: give more, in the order of the test, or "
                "use bayesplast.Posterior with a known noise and a prior."
            )

    def _drop_after(self, reason: str, count: int) -> None:
        self._drop(reason, np.arange(len(self.rows)) >= count)
