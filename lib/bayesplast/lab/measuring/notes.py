"""The processing steps, the reasons for missing values, and the warnings, in plain words."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..reading.curves.plausibility import SOFTEST_METAL, STIFFEST_METAL
from .measured import Measured, values_of
from .plasticity import Plasticity
from .repair_notes import about_repairs
from .settings import Settings
from .trace import Trace

_NO_HARDENING = "the stress does not rise again after the yield point"
_LEAST_ELASTIC_POINTS = 6  # with fewer, the line's error has under three degrees of freedom
_CURVED = 0.05  # if the relative half-width of E's interval is larger, E is not well defined
_UNCERTAIN_PROOF = 0.005  # the same limit for Rp0.2: half the permitted error of a class 1 machine


def annotated(
    measured: Measured, trace: Trace, plasticity: Plasticity, settings: Settings
) -> Measured:
    return replace(
        measured,
        reasons=_reasons(measured, trace, plasticity),
        steps=tuple(_steps(measured, trace, plasticity, settings)),
        warnings=tuple(_warnings(measured, trace, plasticity, settings)),
    )


def _steps(
    measured: Measured, trace: Trace, plasticity: Plasticity, settings: Settings
) -> Iterator[str]:
    yield from trace.steps()
    working = measured.shown_working()
    low, high = settings.elastic_range or working.elastic.range
    count = len(working.elastic.ranges.low)
    how = f"over {count} ranges, on average" if count > 1 else "in one range,"
    yield f"Took the elastic slope {how} from {low:.4g} to {high:.4g} MPa."
    yield f"Moved the zero of strain to {working.line.origin:.4%}, where the elastic line starts."
    if settings.modulus:
        compliance = 1 / working.line.modulus - 1 / settings.modulus
        yield (
            f"Took E as given, and removed the frame's compliance: {1e5 * compliance:.3g}% of "
            "strain for each 1,000 MPa."
        )
    if plasticity.overshoot:
        yield f"Left a passing overshoot of {plasticity.overshoot:.3g} MPa out of the flow curve."
    if working.n_range:
        yield "Took n between plastic strains of {:.3f} and {:.3f}.".format(*working.n_range)
    if measured.A and not trace.broke:
        yield "Took the last row as the fracture, for A: the record ends during necking."
    yield about_instruments(settings)


def about_instruments(settings: Settings) -> str:
    if not any(settings.limits_of_error):
        return (
            "The intervals leave out the instruments' errors: "
            "give --force-error, --strain-error and --area-error."
        )
    force, strain, area = (f"{100 * limit:g}%" for limit in settings.limits_of_error)
    return (
        f"The intervals include errors of up to {force} in force, {strain} in strain "
        f"and {area} in area."
    )


def _reasons(measured: Measured, trace: Trace, plasticity: Plasticity) -> dict[str, str]:
    no_flow = "the specimen does not yield"
    no_peak = "the test ends before a maximum" if measured.Rm is None else "no strain reading there"
    if _only_falls(plasticity):
        no_peak = _NO_HARDENING
    why = {
        "Rp02": "the plastic strain stays below 0.2%",
        "ReH": "no yield drop or plateau",
        "ReL": _NO_HARDENING if plasticity.yielding else "no yield drop or plateau",
        "Rm": no_peak,
        "Ag": no_peak,
        "A": "no strain reading there"
        if trace.force_only.size
        else "the test ends before fracture",
        "n": "too little uniform strain past 2% and past any plateau" if measured.flow else no_flow,
        "flow": no_flow,
    }
    found = values_of(measured) | {"flow": measured.flow}
    return {name: text for name, text in why.items() if found[name] is None}


def _warnings(
    measured: Measured, trace: Trace, plasticity: Plasticity, settings: Settings
) -> Iterator[str]:
    if not settings.modulus:
        yield from _about_the_modulus(measured, trace, settings)
    yield from about_repairs(measured, trace, plasticity.max_plastic)
    if measured.Rp02 is None:
        yield "No yield was reached: the plastic strain stays below 0.2%, so there is no Rp0.2."
    cut = trace.left_out["beyond the strain limit"].size
    if _only_falls(plasticity):
        yield f"There is no Rm, as {_NO_HARDENING}: the highest stress is the yield point's."
    elif measured.Rm is None and not cut:
        yield "No maximum was reached: the test stopped or unloaded before it, so there is no Rm."
    if settings.max_strain and not cut:
        yield f"--max-strain {settings.max_strain:g} is beyond the test: it is a fraction."


def _only_falls(plasticity: Plasticity) -> bool:
    """Whether a yield drop leads to necking or fracture with no hardening in between."""
    yielding = plasticity.yielding
    return bool(yielding and not plasticity.Rm and (yielding.ReL is None or plasticity.A))


def _about_the_modulus(measured: Measured, trace: Trace, settings: Settings) -> Iterator[str]:
    specimen, elastic = measured.specimen, measured.shown_working().elastic
    modulus = float(measured.draws["E"].mean())
    if specimen.strain_source == "crosshead":
        yield (
            "The strain comes from the crosshead and includes the machine's own stretch, so E is "
            "the machine's, not the material's. Give the material's with --modulus."
        )
    elif not SOFTEST_METAL < modulus < STIFFEST_METAL:
        yield (
            f"E = {modulus / 1e3:.3g} GPa is unlike a structural metal's. If this is one, check "
            "the geometry and units, and whether the strain comes from the crosshead."
        )
    elif specimen.strain_source == "unknown" and "gauge length" in dict(specimen.understood):
        yield (
            "The file does not say where the extension was measured. If that was at the "
            "crosshead, E is not the material's modulus: give that with --modulus."
        )
    low, high = np.quantile(elastic.modulus, [0.025, 0.975])
    if trace.zero_assumed or elastic.levels < _LEAST_ELASTIC_POINTS:
        count = 0 if trace.zero_assumed else elastic.levels
        yield f"Too few elastic points ({count}) to trust E: record more rows before yield."
    elif (
        high - low > 2 * _CURVED * low
        and _affects_proof_stress(measured)
        and not settings.elastic_range
    ):
        yield (
            f"The curve has no straight part, so E may be anything from {low / 1e3:.3g} to "
            f"{high / 1e3:.3g} GPa. In a simulation, use a handbook's modulus. To settle E and "
            "Rp0.2, give the --elastic-range that your standard or customer asks for."
        )


def _affects_proof_stress(measured: Measured) -> bool:
    """Whether the choice of the elastic range makes Rp0.2 uncertain too."""
    if "Rp02" not in measured.draws:
        return True
    low, high = np.quantile(measured.draws["Rp02"] / measured.instruments["Rp02"], [0.025, 0.975])
    return bool(high - low > 2 * _UNCERTAIN_PROOF * low)
