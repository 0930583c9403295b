"""What measuring a test returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..._support.arrays import Array
from ..._support.tables import Table, Tabulated, rounded
from ...likelihoods import Likelihood
from ...models import Elastoplastic
from ..errors import printable
from ..specimen import Specimen
from .flow import FlowCurve
from .likelihood import flow_likelihood
from .modulus import Elastic
from .outline import Line


class Estimate(NamedTuple):
    """A posterior's mean and standard deviation, and its central 95% interval.

    If a long tail moves the mean outside that interval, ``mean`` holds the median instead.
    """

    mean: float
    sd: float
    low: float
    high: float

    @classmethod
    def of(cls, draws: Array) -> "Estimate":
        if not np.ptp(draws):  # a value that the user gave is returned without rounding error
            return cls(value := float(draws.flat[0]), 0.0, value, value)
        low, median, high = map(float, np.quantile(draws, [0.025, 0.5, 0.975]))
        mean = float(draws.mean())
        return cls(mean if low <= mean <= high else median, float(draws.std()), low, high)

    def cells(self) -> list[str]:
        values = (self.mean, self.low, self.high)
        return [rounded(value, self.sd) if self.sd else f"{value:.7g}" for value in values]


class Working(NamedTuple):
    """Intermediate results of the measurement, for the figures that explain it."""

    strain: Array
    """The strain of every row, measured from the elastic line's origin.

    Slips are removed, and the crosshead continues the strain where necessary.
    """
    used: np.ndarray
    """Which rows lie on the curve."""
    from_crosshead: np.ndarray
    """Which of them have their strain from the crosshead."""
    line: Line
    """The mean elastic line, in the strain as it was recorded."""
    elastic: Elastic
    n_range: tuple[float, float] | None


@dataclass(frozen=True, eq=False, repr=False)
class Measured(Tabulated):
    """What a laboratory would state about one test, in MPa. It prints as a table.

    A value that the test cannot give is None, and ``reasons`` says why.
    """

    specimen: Specimen
    draws: dict[str, Array]
    """Joint draws of ``"E"``, ``"Rp02"`` and ``"n"``, where the test gives them."""
    ReH: float | None
    """The upper yield strength."""
    ReL: float | None
    """The lower yield strength."""
    Rm: float | None
    """The highest engineering stress after yielding is over."""
    Ag: float | None
    """The plastic extension at the highest force, in per cent."""
    A: float | None
    """The plastic extension at fracture, in per cent."""
    elastic_range: tuple[float, float] | None
    """The stresses between which the modulus was taken, averaged over the ranges."""
    flow: FlowCurve | None
    """True stress against plastic strain."""
    reasons: dict[str, str]
    """Why a value is None, by its name."""
    steps: tuple[str, ...]
    """What was done to the record."""
    warnings: tuple[str, ...]
    """The reader's warnings, and those from measuring this test."""
    instruments: dict[str, Array] = field(kw_only=True)
    """The factor by which the instruments' errors enter each draw of ``"E"`` and ``"Rp02"``."""
    extrapolated: FlowCurve | None = field(default=None, kw_only=True)
    """The flow curve with its continuation, if ``extrapolate`` asked for one."""
    working: Working | None = field(kw_only=True)
    seed: int = field(default=0, kw_only=True)
    """Give this to ``measure`` to repeat the result."""

    def shown_working(self) -> Working:
        """The intermediate results from which the figures are drawn.

        Returns
        -------
        Working
            Every row's corrected strain, the rows that were used, and the elastic line.

        Raises
        ------
        ValueError
            If the test is a table of plastic strain, which has no such results.
        """
        if self.working is None:
            raise ValueError(
                "A table of plastic strain has no record to draw: draw its flow curve."
            )
        return self.working

    @cached_property
    def E(self) -> Estimate | None:
        """The slope of engineering stress against engineering strain in the elastic range."""
        return Estimate.of(self.draws["E"]) if "E" in self.draws else None

    @cached_property
    def Rp02(self) -> Estimate | None:
        """The engineering stress at which the 0.2% offset line meets the curve."""
        return Estimate.of(self.draws["Rp02"]) if "Rp02" in self.draws else None

    @cached_property
    def n(self) -> Estimate | None:
        """The strain-hardening exponent."""
        return Estimate.of(self.draws["n"]) if "n" in self.draws else None

    def likelihood(self, law: Elastoplastic, rename: Mapping[str, str] | None = None) -> Likelihood:
        """The likelihood of a hardening law, given this test's flow curve.

        It compares the law's flow stress with twelve points of the curve, from Rp0.2 to its end,
        as true stress in MPa against true plastic strain. It allows for the curve's own
        uncertainty and for a model discrepancy of unknown size, so it needs no noise.

        Parameters
        ----------
        law : Elastoplastic
            Any hardening law. Its E is the measured one, and is not fitted.
        rename : dict, optional
            Other names for some parameters, as in :class:`~bayesplast.Likelihood`.

        Returns
        -------
        Likelihood
            Its parameters are the law's without E, and then ``noise_discrepancy``: the standard
            deviation of the discrepancy, as a share of the mean flow stress. That one brings its
            own prior. Wherever this likelihood takes or plots a strain, it is plastic strain.
            Since E is left out, a chain's columns are not the law's: get the law's curves from
            ``chain.for_test(i).model.stress`` or ``post.predict``.

        Examples
        --------
        >>> import bayesplast as bp
        >>> from bayesplast import lab
        >>> lab.measure(lab.EXAMPLE).likelihood(bp.VoceHardening()).parameters
        ('sigma_y0', 'Q', 'b', 'noise_discrepancy')
        """
        if not isinstance(law, Elastoplastic) or len(law.parameters) < 2:
            raise ValueError(
                f"law is {law!r}: give an instance of a hardening law, such as VoceHardening(), "
                "or of your own subclass of Elastoplastic."
            )
        if self.flow is None:
            raise ValueError(
                f"{printable(self.specimen.name)} has no flow curve, because it shows no plastic "
                "strain. A hardening law cannot be fitted to it: leave this test out."
            )
        return flow_likelihood(law, self.flow, self.E.mean if self.E else np.nan, rename)

    def summary(self) -> dict[str, Any]:
        """The results as plain numbers, lists and strings.

        Returns
        -------
        dict
            What ``bayesplast measure --json`` prints for this specimen.
        """
        return {
            "name": self.specimen.name,
            "E_mpa": self.E and self.E._asdict(),
            "Rp02_mpa": self.Rp02 and self.Rp02._asdict(),
            "Rm_mpa": self.Rm,
            "ReH_mpa": self.ReH,
            "ReL_mpa": self.ReL,
            "Ag_percent": self.Ag,
            "A_percent": self.A,
            "n": self.n and self.n._asdict(),
            "elastic_range_mpa": self.elastic_range and list(self.elastic_range),
            "flow_curve": self.flow and (self.extrapolated or self.flow).summary(),
            "reasons": dict(self.reasons),
            "steps": list(self.steps),
            "seed": self.seed,
            "warnings": list(self.warnings),
        }

    def __repr__(self) -> str:
        return repr(with_warnings(self.table(), self.warnings))

    def _repr_html_(self) -> str:
        return with_warnings(self.table(), self.warnings)._repr_html_()

    def table(self) -> Table:
        """The measured values as a table.

        Returns
        -------
        Table
            A row for each value, with its 95% interval and unit, or the reason why it is missing.
            It prints as text, and shows as HTML in a notebook.
        """
        rows = []
        for name, value in values_of(self).items():
            unit = _UNITS[name]
            if isinstance(value, Estimate):
                cells = value.cells()
            else:
                cells = ["-" if value is None else f"{value:.{3 if unit == '%' else 5}g}", "", ""]
            label = {"Rp02": "Rp0.2", "n": "n-value"}.get(name, name)
            rows.append([label, *cells, unit, self.reasons.get(name, "")])
        header = ["", "value", "2.5%", "97.5%", "unit", ""]
        return Table(header, rows, f"{printable(self.specimen.name)}, as measured")


def with_warnings(table: Table, warnings: tuple[str, ...]) -> Table:
    """Append the warnings to a table's note, since a Python user would not see them otherwise."""
    table.note += "".join(f"\nWarning: {printable(warning)}" for warning in warnings)
    return table


def values_of(measured: Measured) -> dict[str, Estimate | float | None]:
    """The standard values, in the order in which a test report lists them."""
    return {
        "E": measured.E,
        "Rp02": measured.Rp02,
        "ReH": measured.ReH,
        "ReL": measured.ReL,
        "Rm": measured.Rm,
        "Ag": measured.Ag,
        "A": measured.A,
        "n": measured.n,
    }


_UNITS = dict.fromkeys(("E", "Rp02", "ReH", "ReL", "Rm"), "MPa") | {"Ag": "%", "A": "%", "n": ""}
