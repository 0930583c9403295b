"""The warnings of a fit, in plain words."""

from collections.abc import Iterator

from ...chain import Chain
from ...sampler import converged
from ..specimen import Specimen
from .preparation import Prepared
from .results import Candidate

_LEAST_ELASTIC_POINTS = 6
_POOR_MISFIT = 0.025
_SOFTEST_METAL, _STIFFEST_METAL = 35e3, 450e3


def about_the_test(specimen: Specimen, curve: Prepared, modulus: float) -> Iterator[str]:
    if specimen.strain_source == "crosshead":
        yield (
            "The strain comes from the crosshead and includes the machine's own stretch, so E is "
            "not the material's modulus. Use an extensometer for that."
        )
    elif not _SOFTEST_METAL < modulus < _STIFFEST_METAL:
        yield (
            f"E = {modulus / 1e3:.3g} GPa is unlike a structural metal's. If this is one, check "
            "the geometry and units, and whether the strain comes from the crosshead."
        )
    elif specimen.strain_source == "unknown" and "gauge length" in dict(specimen.understood):
        yield (
            "The file does not say where the extension was measured. If that was at the "
            "crosshead, E is not the material's modulus."
        )
    elastic = curve.parts.get("elastic")
    count = int((elastic.stress > curve.line.low).sum()) if elastic else 0
    if count < _LEAST_ELASTIC_POINTS:
        yield f"Too few elastic points ({count}) to trust E: record more rows before yield."
    if not curve.reaches_proof_strain:
        yield "No yield was reached: the plastic strain stays below 0.2%, so there is no Rp0.2."
    if curve.tensile_strength is None:
        yield "No maximum was reached: the test stopped or unloaded before it, so there is no Rm."


def about_the_law(name: str, law: Candidate, chain: Chain, was_chosen: bool) -> Iterator[str]:
    if law.misfit > _POOR_MISFIT:
        verdict = (
            f"No law fits: the best, {name}," if was_chosen else f"The {name} law does not fit: it"
        )
        yield (
            f"{verdict} misses the curve by {law.misfit:.1%} of the stress. "
            "Look at the report before you use its parameters."
        )
    if not converged(chain):
        yield (
            f"The chains have not converged (ESS {chain.ess.min():.0f}, R-hat "
            f"{chain.r_hat.max():.2f}), so the intervals are rough. Try a simpler law."
        )
