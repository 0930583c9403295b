"""From one rising curve to its modulus, strengths and flow curve."""

from collections.abc import Callable

import numpy as np

from ..._support.arrays import Array
from ...noise import Noise
from ..specimen import Specimen
from . import flow, notes
from .measured import Measured, Working
from .modulus import Elastic, measure_line
from .outline import PROOF_STRAIN, Line, rise
from .plasticity import Plasticity, find_plasticity
from .settings import Settings
from .smoothing import Smooth
from .trace import Trace

DRAWS = 4096
# A modulus from a handbook is accepted down to this share of the measured slope.
_LEAST_MODULUS = 0.9


def measure_trace(
    trace: Trace,
    specimen: Specimen,
    settings: Settings,
    rng: np.random.Generator,
    noise: Noise | None,
    reweigh_modulus: Callable[[Array], Array] | None,
) -> Measured:
    elastic = _elastic(trace, settings, noise, rng)
    if reweigh_modulus and not settings.modulus:
        elastic = elastic._replace(modulus=reweigh_modulus(elastic.modulus))
    line = Line(*elastic.mean_line, trace.line.top)
    _check_modulus(settings.modulus, elastic.modulus)
    plasticity = find_plasticity(trace, line, noise.stress if noise else 0.0)

    force, strain_factor, area = instruments(settings, rng)
    modulus = elastic.modulus * force / area / strain_factor
    draws = {"E": np.full(DRAWS, float(settings.modulus)) if settings.modulus else modulus}
    curve = n_range = None
    if plasticity.curve:
        plastic, stress = _curves(plasticity.curve, trace, elastic, line, rng)
        plastic, stress = plastic * strain_factor[:, None], stress * (force / area)[:, None]
        if plasticity.max_plastic > PROOF_STRAIN:
            draws["Rp02"] = flow.interpolate(
                np.array(PROOF_STRAIN), plastic, stress + plasticity.cut_off
            )
        curve = _flow_curve(plasticity, trace, specimen, plastic, stress, draws["E"])
        n_range = flow.n_range(curve, plasticity.hardening_from)
        if n_range:
            draws["n"] = flow.hardening_exponent(curve, *n_range)

    yielding = plasticity.yielding
    measured = Measured(
        specimen,
        draws,
        ReH=yielding.ReH if yielding else None,
        ReL=yielding.ReL if yielding else None,
        Rm=plasticity.Rm,
        Ag=plasticity.Ag and 100 * plasticity.Ag,
        A=plasticity.A and 100 * plasticity.A,
        elastic_range=settings.elastic_range or elastic.range,
        flow=curve,
        reasons={},
        steps=(),
        warnings=(),
        instruments={"E": modulus / elastic.modulus, "Rp02": force / area},
        working=Working(*_rows_shown(trace, line, settings.modulus), line, elastic, n_range),
    )
    return notes.annotated(measured, trace, plasticity, settings)


def instruments(settings: Settings, rng: np.random.Generator) -> list[Array]:
    """Draws of the error factors on force, strain and area, each uniform within its limits.

    One factor applies to a whole test.
    """
    even = (2 * np.arange(DRAWS) + 1) / DRAWS - 1
    return [1 + limit * even[rng.permutation(DRAWS)] for limit in settings.limits_of_error]


def _elastic(
    trace: Trace, settings: Settings, noise: Noise | None, rng: np.random.Generator
) -> Elastic:
    top, given = trace.line.top, settings.elastic_range
    known = float(np.hypot(noise.strain, noise.stress / trace.line.modulus)) if noise else 0.0
    points = rise(*trace.from_zero(), max(top, given[1]) if given else top)
    slips = [stress for stress, _ in trace.slips]
    return measure_line(*points, top, given, slips, known, DRAWS, rng)


def _rows_shown(
    trace: Trace, line: Line, modulus: float | None
) -> tuple[Array, np.ndarray, np.ndarray]:
    """Every row's strain, whether it is in use, and whether that strain is the crosshead's."""
    rows = np.arange(len(trace.stress))
    used, unread = np.isin(rows, trace.rows), rows > trace.last_reading
    frame = 1 / line.modulus - 1 / (modulus or line.modulus)
    strain = trace.strain - line.origin - frame * trace.stress
    # The channel's values after the last valid reading are meaningless.
    if trace.continuation or trace.force_only.size:
        strain[~used & unread] = np.nan
    switched = line.plastic_strain(trace.strain, trace.stress) > (trace.switch or np.inf)
    return strain, used, used & (unread | switched)


def _check_modulus(given: float | None, slopes: Array) -> None:
    if given and given < _LEAST_MODULUS * np.quantile(slopes, 0.025):
        raise ValueError(
            f"--modulus {given:g} is below the slope of the record, {slopes.mean():.0f} MPa, "
            "and a frame can only lower that slope: give the material's modulus in MPa."
        )


def _curves(
    curve: Smooth, trace: Trace, elastic: Elastic, line: Line, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Draws of the smooth curve, each with its plastic strain taken from its own elastic line."""
    strain = curve.plastic + line.origin + curve.stress / line.modulus
    plastic = strain - elastic.origin[:, None] - curve.stress / elastic.modulus[:, None]
    if continuation := trace.continuation:
        plastic += continuation.errors(curve.plastic, DRAWS, rng)
    return plastic, curve.stress + curve.errors(DRAWS, rng)


def _flow_curve(
    plasticity: Plasticity,
    trace: Trace,
    specimen: Specimen,
    plastic: Array,
    stress: Array,
    modulus: Array,
) -> flow.FlowCurve:
    curve, E = plasticity.curve, float(modulus.mean())
    assert curve

    def true_strain(extension: float) -> float:
        at = np.array(extension)
        return float(flow.to_true(at, np.interp(at, curve.plastic, curve.stress), E)[0])

    end = max(true_strain(plasticity.uniform), 2 * flow.FIRST_STRAIN)
    switch = np.round(true_strain(trace.switch), 5) if trace.switch else np.inf
    bins, bin_stress = flow.to_true(curve.plastic, curve.stress, E)
    alpha = flow.grid(end, [switch], np.maximum.accumulate(bins), bin_stress)
    draws = flow.true_draws(alpha, plastic, stress, modulus)
    source = tuple(specimen.strain_source if a <= switch else "crosshead" for a in alpha)
    return flow.FlowCurve(alpha, draws, source)
