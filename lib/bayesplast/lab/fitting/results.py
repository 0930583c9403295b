"""What a fit returns."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..._support.arrays import Array
from ..._support.tables import Table, Tabulated
from ...chain import Chain
from ..measuring.measured import Estimate, Measured, with_warnings
from ..specimen import Specimen
from .laws import formula


class Candidate(NamedTuple):
    """The evidence for one law, and how closely it follows the flow curve."""

    log_evidence: float
    log_evidence_error: float
    misfit: float
    """The root mean square of its distance from the flow curve, as a share of the stress."""


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Tabulated):
    """One specimen's measured values, and the law that describes its curve best, in MPa."""

    specimen: Specimen
    model: str
    """The name of the law."""
    chain: Chain
    """The law's parameters, which relate true stress to true strain. Its E is the measured one."""
    Rm: float | None
    """The highest engineering stress after yielding, or None if the test stopped before it."""
    candidates: dict[str, Candidate]
    """Every law that was tried, best first."""
    priors: dict[str, Any]
    """The prior of each parameter. The prior of E is applied only if the user gave it."""
    seed: int
    """Give this to ``fit`` to repeat the result."""
    warnings: tuple[str, ...]
    """The reader's warnings, the measurement's and the law's."""
    measured: Measured = field(kw_only=True)
    """Everything that was measured without a law."""
    distances: dict[str, float] = field(kw_only=True)
    """Each law's worst distance from the flow curve past Rp0.2, as a share of the stress."""
    law_curves: dict[str, Array] = field(kw_only=True)
    """Each law's mean stress at the flow curve's plastic strains."""
    law_was_given: bool = field(kw_only=True)
    """Whether ``model`` was asked for. Then the card holds that law, not the measured curve."""
    _pairs: np.ndarray = field(kw_only=True)

    @property
    def E(self) -> Estimate | None:
        """Young's modulus, as measured. Only a table of plastic strain has none."""
        return self.measured.E

    @property
    def Rp02(self) -> Estimate | None:
        """The 0.2% proof strength, as measured, or None if the test did not get there."""
        return self.measured.Rp02

    @property
    def parameters(self) -> dict[str, Estimate]:
        """The law's parameters, by name."""
        names = [name for name in self.chain.parameters if name in self.draws]
        estimates = {name: Estimate.of(self.draws[name]) for name in names}
        return estimates | ({"E": self.E} if self.E else {})

    @property
    def draws(self) -> dict[str, Array]:
        """Joint draws of the parameters and, if it was reached, of ``"Rp02"``."""
        measured = {k: v[self._pairs] for k, v in self.measured.draws.items() if k != "n"}
        columns = zip(self.chain.parameters, self.chain.flat.T, strict=True)
        return {k: v for k, v in columns if k != "E" or k in measured} | measured

    @property
    def steps(self) -> tuple[str, ...]:
        """What was done to the record."""
        return self.measured.steps

    def summary(self) -> dict[str, Any]:
        """The results as plain numbers, lists and strings.

        Returns
        -------
        dict
            What ``bayesplast fit --json`` prints for this specimen.
        """
        return self.measured.summary() | {
            "name": self.specimen.name,
            "model": self.model,
            "parameters": {name: value._asdict() for name, value in self.parameters.items()},
            "log_evidence": {name: law.log_evidence for name, law in self.candidates.items()},
            "worst_distance_percent": {
                name: 100 * distance for name, distance in self.distances.items()
            },
            "seed": self.seed,
            "warnings": list(self.warnings),
        }

    def __repr__(self) -> str:
        return repr(with_warnings(self.table(), self.warnings))

    def _repr_html_(self) -> str:
        return with_warnings(self.table(), self.warnings)._repr_html_()

    def table(self) -> Table:
        """The measured values and the law's parameters as a table.

        Returns
        -------
        Table
            A row for each value, with its 95% interval and unit.
        """
        table, model = self.measured.table(), self.chain.model
        if model and self.model != "elastic":
            table.rows.append([f"The {self.model} law"])
            for name, value in self.parameters.items():
                if name == "E":
                    continue
                unit = "" if name in model.dimensionless else "MPa"
                table.rows.append([name, *value.cells(), unit, ""])
            shown = f", {formula(self.model)}," if formula(self.model) else ""
            distance = self.distances.get(self.model)
            off = f"is up to {distance:.2%} off" if distance else "sums up"
            table.note += f". The law{shown} {off} the flow curve."
        return table


Result = Fit | Measured
"""What ``fit`` or ``measure`` returns."""


def measured_of(result: Result) -> Measured:
    if not isinstance(result, Result):
        raise ValueError(f"a {type(result).__name__} is no result: give those of measure or fit.")
    return result.measured if isinstance(result, Fit) else result
