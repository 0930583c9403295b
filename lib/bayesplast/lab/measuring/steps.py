"""The steps of measuring, in order."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace

import numpy as np

from ..._support.arrays import Array
from ...noise import Noise
from ..errors import FileError, printable
from ..specimen import Specimen
from . import flow, repair_notes, zero
from .extrapolation import extrapolate
from .measured import Measured
from .settings import Settings
from .table import measure_table
from .trace import Trace
from .values import instruments, measure_trace


def measure_specimen(
    specimen: Specimen,
    settings: Settings,
    seed: int,
    noise: Noise | None = None,
    reweigh_modulus: Callable[[Array], Array] | None = None,
) -> Measured:
    """Measure one specimen, whether it is a record of a test or a table of plastic strain.

    ``reweigh_modulus`` applies a prior on E, by mapping each draw to the same quantile of the
    posterior.
    """
    unused = []
    if settings.modulus and specimen.strain_source == "extensometer" and not specimen.plastic:
        unused = ["--modulus was not used: this test has an extensometer, which measures E."]
        settings = replace(settings, modulus=None)
    rng = np.random.default_rng(seed)
    try:
        if specimen.plastic:
            measured = measure_table(specimen, settings, instruments(settings, rng), rng)
        else:
            measured = _measure_record(specimen, settings, rng, noise, reweigh_modulus)
        if settings.extrapolate:
            measured = _extrapolated(measured, settings.extrapolate, rng)
    except ValueError as error:
        raise FileError(printable(f"{specimen.name}: {error}")) from None
    warnings = (*specimen.warnings, *unused, *measured.warnings)
    return replace(measured, warnings=warnings, seed=seed)


def _measure_record(
    specimen: Specimen,
    settings: Settings,
    rng: np.random.Generator,
    noise: Noise | None,
    reweigh_modulus: Callable[[Array], Array] | None,
) -> Measured:
    specimen, warnings = _zeroed(specimen)
    trace = Trace.of(specimen, settings)
    if suspected := zero.suspected_zero(specimen.stress, trace.broke):
        warnings.append(repair_notes.about_suspected_zero(suspected))
    same_draws = deepcopy(rng)  # both interpretations share the same instrument errors
    measured = measure_trace(trace, specimen, settings, rng, noise, reweigh_modulus)
    if trace.ambiguous:
        corrected = Trace.of(specimen, settings, correct_ambiguous=True)
        other = measure_trace(corrected, specimen, settings, same_draws, noise, reweigh_modulus)
        measured = _mixture(measured, other)
        warnings.append(repair_notes.about_ambiguous_jumps(trace, other))
    return replace(measured, warnings=(*warnings, *measured.warnings))


def _zeroed(specimen: Specimen) -> tuple[Specimen, list[str]]:
    if error := zero.confirmed_zero(specimen.stress):
        zeroed = replace(specimen, stress=specimen.stress - error)
        if Trace.of(zeroed, Settings()).broke:  # an unbroken specimen may be back at its preload
            return zeroed, [repair_notes.about_corrected_zero(error)]
    return specimen, []


def _mixture(measured: Measured, other: Measured) -> Measured:
    """Mix two interpretations of one record equally, by taking every second draw from ``other``."""
    draws = {name: values.copy() for name, values in measured.draws.items()}
    for name in draws.keys() & other.draws.keys():
        draws[name][::2] = other.draws[name][::2]
    curve = measured.flow
    if curve and other.flow:
        stresses, theirs = curve.draws.copy(), other.flow.draws[::2]
        strains = np.broadcast_to(other.flow.plastic_strain, theirs.shape)
        stresses[::2] = flow.interpolate(curve.plastic_strain, strains, theirs)
        curve = replace(curve, draws=stresses)
    return replace(measured, draws=draws, flow=curve)


def _extrapolated(measured: Measured, until: float, rng: np.random.Generator) -> Measured:
    curve = measured.flow
    if not curve or until < (end := curve.plastic_strain[-1]) + flow.FIRST_STRAIN:
        why = "the test gets that far itself" if curve else "the specimen does not yield"
        return replace(measured, warnings=(*measured.warnings, f"Nothing was extrapolated: {why}."))
    working, modulus = measured.working, float(np.mean(measured.draws.get("E", np.inf)))
    past_plateau = working.n_range[0] if working and working.n_range else 0
    at_maximum = bool(working and measured.Ag)  # a table may go on far past its maximum
    longer, necks = extrapolate(curve, until, modulus, past_plateau, at_maximum, rng)
    step = (
        f"Extrapolated the flow curve from a plastic strain of {end:.3g} to {until:g}. "
        "Its band spans laws that saturate and laws that keep hardening."
    )
    warning = (
        "The curve does not end where necking begins, so its extrapolation rests on its last slope "
        "alone, not on Considère's condition."
    )
    warnings = measured.warnings if necks else (*measured.warnings, warning)
    return replace(measured, extrapolated=longer, steps=(*measured.steps, step), warnings=warnings)
