"""LS-DYNA keywords, in fixed columns."""

from collections.abc import Iterator

import numpy as np

from ..material import CardMaterial
from .layout import CardFormat, Entry

_DIGITS = 7
_POINTS = (1001, 2001, 5001, 10_001, 20_001, 50_001, 100_001)
_TOLERANCE = 0.001  # of the resampled curve, as a share of the stress


def _keywords(entry: Entry) -> Iterator[str]:
    number, material = entry.number, entry.material
    elastic = (number, entry.density, material.E, entry.poisson)
    if not entry.rows:
        yield from ("*MAT_ELASTIC_TITLE", entry.label, _fields(*elastic))
        return
    yield from ("*MAT_PIECEWISE_LINEAR_PLASTICITY_TITLE", entry.label)
    yield _fields(*elastic, material.stress[0])  # MID, RO, E, PR, SIGY
    yield _fields(0.0, 0.0, number)  # C, P, LCSS
    yield from [_fields(*[0.0] * 8)] * 2  # EPS and ES, which the curve replaces
    yield from ("*DEFINE_CURVE_TITLE", entry.label)
    # LCID, SIDR, SFA, SFO, OFFA, OFFO, DATTYP, LCINT
    yield _fields(number, 0, 1.0, 1.0, 0.0, 0.0, 0, _points(material))
    yield from (_fields(*row, width=20) for row in entry.rows)


def _points(material: CardMaterial) -> int:
    """The number of points with which LS-DYNA should resample the curve.

    It resamples at equal steps of strain, and its default of 100 points would cut off the knee.
    """
    strain, stress = material.plastic_strain, material.stress
    for points in _POINTS:
        grid = np.linspace(0, strain[-1], points)
        resampled = np.interp(grid, strain, stress)
        # The curves are compared at equal total strain. At equal plastic strain, a short and steep
        # first step would look like a large error.
        found = np.interp(strain + stress / material.E, grid + resampled / material.E, resampled)
        if np.allclose(found, stress, rtol=_TOLERANCE, atol=0):
            break
    return points


def _fields(*values: float | None, width: int = 10) -> str:
    return "".join(_number(value, width).rjust(width) for value in values)


def _number(value: float | None, width: int) -> str:
    if value is None:
        return ""
    if isinstance(value, int):
        return str(value)
    texts = (text for digits in range(_DIGITS, 0, -1) for text in _spellings(value, digits))
    return next(text for text in texts if len(text) <= width)


def _spellings(value: float, digits: int) -> Iterator[str]:
    """Ways to write a number that Fortran reads alike: the usual one first, then shorter ones."""
    yield repr(float(f"{value:.{digits}g}"))
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    yield f"{float(mantissa)}e{int(exponent)}"
    yield f"{mantissa.replace('.', '')}e{int(exponent) - digits + 1}"


LS_DYNA = CardFormat(
    suffix=".k",
    comment="$",
    beyond="LS-DYNA continues the slope of the last two rows without limit",
    columns="Each row of the curve holds true plastic strain, then true stress.",
    without_density="LS-DYNA needs one: fill in RO, in columns 11 to 20.",
    keywords=_keywords,
    opening=("*KEYWORD",),
    closing=("*END",),
)
