"""Messages that describe the corrections made to a record."""

from collections.abc import Iterator

from .measured import Measured
from .trace import Trace


def about_repairs(measured: Measured, trace: Trace, max_plastic: float) -> Iterator[str]:
    if trace.slips:
        yield f"The extensometer slipped: {_listed(trace.slips)}. That was taken out of the strain."
    if trace.recurring:
        largest = max(abs(size) for _, size in trace.recurring)
        yield (
            f"The strain jumps {len(trace.recurring)} times, by up to {largest:.3%}. What recurs "
            "is a property of the gauge or of the material, so it was left in."
        )
    if continuation := trace.continuation:
        yield (
            f"The extensometer stops at a plastic extension of {continuation.start:.2%}. "
            "From there the strain comes from the crosshead, calibrated on the rows before, and "
            "the band is wider. Ag is then less sure, and A too low if the gauge length is short."
        )
    elif trace.switch:
        yield (
            f"From a plastic extension of {trace.switch:.2%} on, the strain in the file is the "
            "crosshead's. It was used as it stands, so Ag, A and n rest on the machine's scaling."
        )
    if trace.force_only.size:
        highest = trace.stress[trace.force_only].max()
        Rm = f"Rm was {measured.Rm:.4g}" if measured.Rm else f"it reached {highest:.4g}"
        yield (
            f"The curve ends at a plastic extension of {max_plastic:.2%} and "
            f"{trace.y[-1]:.4g} MPa, where the extensometer stops and no crosshead can take over. "
            f"The test went on: {Rm} MPa."
        )


def about_ambiguous_jumps(trace: Trace, corrected: Measured) -> str:
    values = [f"E {corrected.draws['E'].mean():.0f} MPa"]
    if corrected.Rp02:
        values.append(f"Rp0.2 {corrected.Rp02.mean:.4g} MPa")
    if corrected.A:
        values.append(f"A {corrected.A:.3g}%")
    return (
        f"The strain shifts by {_listed(trace.ambiguous)}. That may be real, or a slip of the "
        "extensometer, so the intervals cover both. Values with no interval take it as real. "
        f"As a slip, it gives {', '.join(values)}."
    )


def about_corrected_zero(zero: float) -> str:
    return (
        f"The force's zero is off: it reads {zero:.3g} MPa both before the pull and after the "
        "break. That was subtracted from every stress."
    )


def about_suspected_zero(zero: float) -> str:
    return (
        f"The force's zero may be off: it reads {zero:.3g} MPa where there should be no load. "
        "If the load cell was not zeroed, subtract that from every stress."
    )


def _listed(jumps: list[tuple[float, float]]) -> str:
    return ", ".join(f"{size:+.3%} at {stress:.4g} MPa" for stress, size in jumps)
