"""What a fit returns."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..._arrays import Array
from ...chain import Chain
from ...tables import Table, rounded
from ..errors import printable
from ..specimen import Specimen
from .laws import LAWS, Prior
from .misfit import Sizes
from .preparation import Prepared


class Estimate(NamedTuple):
    """A posterior's mean and standard deviation, and its central 95% interval."""

    mean: float
    sd: float
    low: float
    high: float

    @classmethod
    def of(cls, draws: Array) -> "Estimate":
        return cls(*map(float, (draws.mean(), draws.std(), *np.quantile(draws, [0.025, 0.975]))))

    def cells(self) -> list[str]:
        return [rounded(value, self.sd) for value in (self.mean, self.low, self.high)]


class Candidate(NamedTuple):
    """How one law did."""

    log_evidence: float
    log_evidence_error: float
    misfit: float
    """The root mean square of its misfit past the knee, as a share of the stress."""


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """One specimen's parameters, in MPa. It prints as a table."""

    specimen: Specimen
    model: str
    """The name of the law."""
    chain: Chain
    """The samples of the law's parameters, which relate true stress to true strain."""
    Rm: float | None
    """The highest engineering stress, or None if the test stopped before a maximum."""
    candidates: dict[str, Candidate]
    """Every law that was tried, best first."""
    priors: dict[str, Prior]
    """The prior of each parameter."""
    seed: int
    """Give this to ``fit`` to repeat the result."""
    warnings: tuple[str, ...]
    """The reader's warnings and the fit's."""
    _proof_stress: Array | None = field(kw_only=True)
    _curve: Prepared = field(kw_only=True)
    _offset: Array = field(kw_only=True)
    _sizes: dict[str, Sizes] = field(kw_only=True)

    @property
    def E(self) -> Estimate:
        """Young's modulus."""
        return self.parameters["E"]

    @property
    def Rp02(self) -> Estimate | None:
        """The engineering stress at 0.2% plastic strain, or None if the test did not get there."""
        return None if self._proof_stress is None else Estimate.of(self._proof_stress)

    @property
    def parameters(self) -> dict[str, Estimate]:
        """The law's parameters, by name."""
        return dict(zip(self.chain.parameters, map(Estimate.of, self.chain.flat.T), strict=True))

    @property
    def draws(self) -> dict[str, Array]:
        """Joint draws of the parameters and, if it was reached, of ``"Rp02"``."""
        proof = {} if self._proof_stress is None else {"Rp02": self._proof_stress}
        return dict(zip(self.chain.parameters, self.chain.flat.T, strict=True)) | proof

    @property
    def steps(self) -> tuple[str, ...]:
        """How the record was prepared."""
        return self._curve.steps

    def summary(self) -> dict[str, Any]:
        """What ``bayesplast fit --json`` prints for this specimen."""
        return {
            "name": self.specimen.name,
            "model": self.model,
            "E_mpa": self.E._asdict(),
            "Rp02_mpa": self.Rp02 and self.Rp02._asdict(),
            "Rm_mpa": self.Rm,
            "parameters": {name: value._asdict() for name, value in self.parameters.items()},
            "log_evidence": {name: law.log_evidence for name, law in self.candidates.items()},
            "steps": list(self.steps),
            "seed": self.seed,
            "warnings": list(self.warnings),
        }

    def _table(self) -> Table:
        law, absent = LAWS[self.model], ["-", "", ""]
        rows = [
            ["E", *self.E.cells(), "MPa"],
            ["Rp0.2", *(self.Rp02.cells() if self.Rp02 else absent), "MPa"],
            ["Rm", *([f"{self.Rm:.5g}", "", ""] if self.Rm else absent), "MPa"],
        ]
        for name, value in list(self.parameters.items())[1:]:
            rows.append([name, *value.cells(), "" if name in law.model.dimensionless else "MPa"])
        note = f"{printable(self.specimen.name)}: the {self.model} law"
        note += f", with a yield stress of {law.formula}" if law.formula else ""
        return Table(["", "mean", "2.5%", "97.5%", "unit"], rows, note)

    def __repr__(self) -> str:
        return repr(self._table())

    def _repr_html_(self) -> str:
        return self._table()._repr_html_()
