"""The scatter of E and Rp0.2 over a series of specimens."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeGuard

import numpy as np
from scipy.special import ndtri

from .._support.arrays import Array
from .._support.tables import Table, Tabulated, rounded
from ..population import SCATTER_SHARE, Population, from_estimates
from .fitting.results import Result, measured_of
from .homogeneity import different_materials, poor_fit_warning
from .measuring.measured import Estimate, Measured
from .quantities import QUANTITIES

_LEAST_SPECIMENS = 3
_SHARE_ABOVE, _CONFIDENCE = 0.9, 0.95


@dataclass(frozen=True, eq=False, repr=False)
class Series(Tabulated):
    """The population behind several tests, in MPa. It prints as a table."""

    E: Population | None
    """The population of Young's modulus, or None if the specimens are of different materials."""
    Rp02: Population | None
    """The population of Rp0.2. It is also None if fewer than three specimens reached Rp0.2."""
    warnings: tuple[str, ...]
    """Warnings about the series as a whole."""

    @property
    def lower_bound(self) -> float | None:
        """An Rp0.2 that 90% of specimens exceed, with 95% probability.

        It is a statistical estimate for a normal population, not a certified allowable.
        """
        if self.Rp02 is None:
            return None
        exceeded = self.Rp02.mean - ndtri(_SHARE_ABOVE) * self.Rp02.scatter
        return max(float(np.quantile(exceeded, 1 - _CONFIDENCE)), 0) or None

    def summary(self) -> dict[str, Any]:
        """The population as plain numbers, lists and strings.

        Returns
        -------
        dict
            What ``bayesplast fit --json`` prints as ``population``.
        """
        return {
            "E_mpa": _summary(self.E),
            "Rp02_mpa": _summary(self.Rp02),
            "Rp02_lower_bound_mpa": self.lower_bound,
            "warnings": list(self.warnings),
        }

    def table(self) -> Table:
        """The population as a table.

        Returns
        -------
        Table
            The mean and the scatter of E and of Rp0.2, each with its 95% interval. It prints as
            text, and shows as HTML in a notebook.
        """
        rows = []
        for name, population in (("E", self.E), ("Rp0.2", self.Rp02)):
            if population:
                rows.append([f"mean of {name}", *Estimate.of(population.mean).cells(), "MPa"])
                rows.append([f"scatter of {name}", *Estimate.of(population.scatter).cells(), "MPa"])
        if not (either := self.E or self.Rp02):
            return Table([""], [], self.warnings[0])
        note = f"The population behind {either.specimens.shape[1]} specimens."
        if self.Rp02 and (bound := self.lower_bound) is not None:
            note += (
                f"\nWith {_CONFIDENCE:.0%} probability, {_SHARE_ABOVE:.0%} of specimens exceed an "
                f"Rp0.2 of {rounded(bound, self.Rp02.mean.std())} MPa.\nThat is a statistical "
                "estimate, not a certified allowable."
            )
        return Table(["", "mean", "2.5%", "97.5%", "unit"], rows, note)


def _summary(population: Population | None) -> dict[str, Any]:
    if population is None:
        return {"mean": None, "scatter": None}
    return {
        "mean": Estimate.of(population.mean)._asdict(),
        "scatter": Estimate.of(population.scatter)._asdict(),
    }


def has_population(series: Series | None) -> TypeGuard[Series]:
    """Whether there is a population. A series of different materials has only a warning."""
    return series is not None and (series.E is not None or series.Rp02 is not None)


def why_no_series(count: int) -> str | None:
    if count >= _LEAST_SPECIMENS:
        return None
    return f"There is no population: a scatter takes at least three specimens, not {count}."


def combine(
    fits: Sequence[Result], *, scatter_share: float = SCATTER_SHARE, seed: int = 0
) -> Series:
    """Infer the population of E and of Rp0.2 from three or more tests of one material.

    Each measured value is taken as a normal estimate. The instruments' errors are taken to be the
    same for all specimens, so they shift the population and add no scatter.

    Parameters
    ----------
    fits : list of Measured or Fit
    scatter_share : float, default 0.2
        The scale of a scatter's half-normal prior, as a share of the specimens' mean.
    seed : int, default 0
        The same seed gives the same result.

    Returns
    -------
    Series
        Specimens that are plainly not of one material get no population, and a warning. A
        population that does not fit its specimens gets a warning too.
    """
    if reason := why_no_series(len(fits)):
        raise ValueError(f"{reason} Give more.")
    measured = [measured_of(fit) for fit in fits]
    if different := different_materials(measured):
        return Series(None, None, (different,))
    rng, populations, notes = np.random.default_rng(seed), {}, []
    for key in ("E", "Rp02"):
        label, known = QUANTITIES[key].label, [one for one in measured if key in one.draws]
        if len(known) < len(measured):
            notes.append(f"Only {len(known)} of the {len(measured)} specimens reached {label}.")
        if len(known) >= _LEAST_SPECIMENS:
            populations[key], warning = _population(key, known, scatter_share, rng)
            if warning:
                notes.append(warning)
    if len({fit.specimen.stress.tobytes() for fit in fits}) < len(fits):
        notes.append("The same test is there more than once, so the scatter is too small.")
    if any(one.specimen.strain_source == "crosshead" and one.E and one.E.sd for one in measured):
        notes.append(
            "Some strains come from the crosshead, so E's population is not the material's."
        )
    return Series(populations.get("E"), populations.get("Rp02"), tuple(notes))


def _population(
    key: str, measured: list[Measured], share: float, rng: np.random.Generator
) -> tuple[Population, str | None]:
    """The population of one value, and a warning if it does not fit."""
    label = QUANTITIES[key].label
    # A modulus that the user gave has no instrument error. Its standard deviation is zero, so a
    # tiny one is substituted below.
    factors = [m.instruments[key] if np.ptp(m.draws[key]) else np.ones(1) for m in measured]
    own = [m.draws[key] / factor for m, factor in zip(measured, factors, strict=True)]
    mean, sd = np.array([(v.mean(), max(v.std(), 1e-6 * v.mean())) for v in own]).T
    found = from_estimates(label, mean, sd, share, rng)
    warning = poor_fit_warning(label, [m.specimen.name for m in measured], mean, sd, found)
    return _scaled(found, rng.choice(max(factors, key=np.std), (len(found.mean), 1))), warning


def _scaled(found: Population, factor: Array) -> Population:
    """The population with each draw multiplied by a draw of the instruments' error factor."""
    samples = found.chain.samples * factor.reshape(*found.chain.samples.shape[:2], 1)
    return replace(
        found,
        mean=factor * found.mean,
        scatter=factor * found.scatter,
        specimens=factor[..., None] * found.specimens,
        next_specimen=factor * found.next_specimen,
        chain=replace(found.chain, samples=samples),
    )
