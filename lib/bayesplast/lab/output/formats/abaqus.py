"""The keywords of Abaqus, which CalculiX reads too."""

from collections.abc import Iterator

import numpy as np

from ..material import CardMaterial
from .layout import CardFormat, Entry

# Abaqus/Explicit resamples a table with this many intervals and this tolerance, as far as its
# documentation says.
_INTERVALS, _TOLERANCE = 200, 0.03


def explicit_may_refuse(material: CardMaterial) -> bool:
    """Whether resampling at equal intervals would exceed the tolerance of Abaqus/Explicit."""
    strain, stress = material.plastic_strain, material.stress
    if len(strain) < 2:
        return False
    grid = np.linspace(0, strain[-1], _INTERVALS + 1)
    resampled = np.interp(strain, grid, np.interp(grid, strain, stress))
    return bool(np.abs(resampled - stress).max() > _TOLERANCE * np.ptp(stress))


def _keywords(entry: Entry) -> Iterator[str]:
    yield f"*MATERIAL, NAME={entry.label}"
    if entry.density is not None:
        yield from ("*DENSITY", f"{entry.density:.7g}")
    yield from ("*ELASTIC", f"{entry.material.E:.7g}, {entry.poisson:.7g}")
    if entry.rows:
        yield "*PLASTIC"
        yield from (f"{stress:.7g}, {strain:.7g}" for strain, stress in entry.rows)


ABAQUS = CardFormat(
    suffix=".inp",
    comment="**",
    beyond="Abaqus and CalculiX hold the stress constant (perfect plasticity)",
    columns="Each row holds true stress, then true plastic strain.",
    without_density="A dynamic step or a gravity load needs one.",
    keywords=_keywords,
)
