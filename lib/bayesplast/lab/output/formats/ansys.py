"""Ansys APDL commands for multilinear isotropic hardening."""

from collections.abc import Iterator

from .layout import CardFormat, Entry


def _commands(entry: Entry) -> Iterator[str]:
    constants = {"EX": entry.material.E, "PRXY": entry.poisson, "DENS": entry.density}
    for name, value in constants.items():
        if value is not None:
            yield f"MP,{name},{entry.number},{value:.7g}"
    if entry.rows:
        yield f"TB,PLASTIC,{entry.number},1,{len(entry.rows)},MISO"
        yield from (f"TBPT,DEFI,{strain:.7g},{stress:.7g}" for strain, stress in entry.rows)


ANSYS = CardFormat(
    suffix=".mac",
    comment="!",
    beyond="Ansys holds the stress constant (perfect plasticity)",
    columns="Each row holds true plastic strain, then true stress.",
    without_density="A dynamic analysis or a gravity load needs one (MP,DENS).",
    keywords=_commands,
    opening=("/PREP7",),
    # In APDL, $ starts another command and % substitutes a parameter.
    spelled_out=(("$", "(dollar)"), ("%", " percent")),
)
