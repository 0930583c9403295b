"""A table of flow stress against plastic strain, which has no elastic range to measure."""

from collections.abc import Iterator

import numpy as np

from ..._support.arrays import Array
from ..specimen import Specimen
from . import flow, record
from .measured import Measured
from .notes import about_instruments
from .outline import PROOF_STRAIN
from .settings import Settings
from .smoothing import smooth

_LEAST_ROWS = 3  # the fewest rows that can show curvature
_MOST_ROWS = 200  # a longer table is taken to be a noisy record, and is smoothed
_SOFTENED = 0.02  # a table that ends this share below its highest stress has run into necking
_REASON = "a table of plastic strain does not show it"


def measure_table(
    specimen: Specimen, settings: Settings, factors: list[Array], rng: np.random.Generator
) -> Measured:
    """``factors`` are the draws of the errors in force, strain and area."""
    alpha, stress, softens = _rising_rows(specimen, settings.max_strain)
    force, strain_factor, area = (factor[:, None] for factor in factors)
    step = "Took the table as the flow curve, with no error of its own."
    if len(alpha) > _MOST_ROWS or (np.diff(stress) < 0).any():
        curve = smooth(alpha, stress, record.noise_sd(stress), PROOF_STRAIN)
        points = flow.grid(alpha[-1], [], curve.plastic, curve.stress)
        alpha, stress = curve.plastic, curve.stress + curve.errors(len(force), rng)
        step = "Smoothed the table into the flow curve."
    else:
        points = np.unique(np.r_[0, alpha, min(PROOF_STRAIN, alpha[-1])].round(5))
    draws = flow.non_decreasing(
        flow.interpolate(points, alpha * strain_factor, stress * force / area)
    )
    found = flow.FlowCurve(points, draws, (specimen.strain_source,) * len(points))
    values = _values(found, alpha[0], settings.modulus)
    Rm, Ag = _maximum(found)
    known = {*values, *(("Rm", "Ag") if Rm else ())}
    names = ("E", "Rp02", "ReH", "ReL", "Rm", "Ag", "A", "n")
    return Measured(
        specimen,
        values,
        ReH=None,
        ReL=None,
        Rm=Rm,
        Ag=Ag,
        A=None,
        elastic_range=None,
        flow=found,
        reasons={name: _REASON for name in names if name not in known},
        steps=(step, about_instruments(settings)),
        warnings=tuple(_warnings(settings, points[-1], softens)),
        instruments={"Rp02": (force / area)[:, 0]},
        working=None,
    )


def _rising_rows(specimen: Specimen, max_strain: float | None) -> tuple[Array, Array, bool]:
    """True plastic strain and stress, and whether rows after the highest stress were left out."""
    alpha, stress = np.log1p(specimen.strain), specimen.stress * (1 + specimen.strain)
    rows = np.flatnonzero(alpha <= np.log1p(max_strain or np.inf))
    rows = rows[np.flatnonzero(alpha[rows] <= 0).max(initial=0) :]
    alpha, stress = np.maximum.accumulate(alpha[rows].clip(0)), stress[rows]
    softens = bool(rows.size and stress[-1] < (1 - _SOFTENED) * stress.max())
    if softens:
        alpha, stress = alpha[: stress.argmax() + 1], stress[: stress.argmax() + 1]
    if len(np.unique(alpha.round(5))) < _LEAST_ROWS or stress.min() <= 0:
        raise ValueError(
            f"a flow curve takes at least {_LEAST_ROWS} rows of rising plastic strain, each with "
            "a stress above zero: check the columns that were read, and --strain-kind."
        )
    return alpha, stress, softens


def _values(curve: flow.FlowCurve, start: float, modulus: float | None) -> dict[str, Array]:
    """Draws of E, Rp0.2 and n, where a table that begins at ``start`` can give them."""
    values = {"E": np.full(len(curve.draws), float(modulus))} if modulus else {}
    if start <= PROOF_STRAIN <= curve.plastic_strain[-1]:
        point = np.searchsorted(curve.plastic_strain, PROOF_STRAIN)
        values["Rp02"] = curve.draws[:, point] * np.exp(-curve.plastic_strain[point])
    if n_range := flow.n_range(curve, start):
        values["n"] = flow.hardening_exponent(curve, *n_range)
    return values


def _maximum(curve: flow.FlowCurve) -> tuple[float | None, float | None]:
    """Rm and Ag, unless the highest force is at an end of the table."""
    engineering = curve.mean * np.exp(-curve.plastic_strain)
    peak = int(engineering.argmax())
    if peak in (0, len(engineering) - 1):
        return None, None
    return float(engineering[peak]), float(100 * np.expm1(curve.plastic_strain[peak]))


def _warnings(settings: Settings, end: float, softens: bool) -> Iterator[str]:
    if not settings.modulus:
        yield "A table of plastic strain has no modulus: for a card, give --modulus."
    if softens:
        yield f"The stress falls past a plastic strain of {end:.3g}: the curve ends there."
