"""Check that a curve is plausible for a solid, which catches units wrong by 100 or 1,000."""

from typing import NamedTuple

import numpy as np

from ...._support.arrays import Array
from ...errors import FileError
from ..labels.units import INCH
from .conversion import Channel
from .options import EXAMPLES, Options

# Stresses and slopes are in MPa, and strains are fractions.

# The slope is taken between these shares of the highest stress. There are several chords because
# one may lie in the toe.
_CHORDS = [(0.05, 0.25), (0.1, 0.4), (0.2, 0.6)]
_CHORD_POINTS = 30
_LATE_START = 0.1  # a record that starts above this share of its stress is joined to the origin
_NO_RISE = 1e-9  # of the strain: rounding error
_NO_MEASUREMENT = 1e30  # loggers write such numbers for a channel that is out of range
_HARDLY_POSITIVE = 0.05  # of a column's size: noise about zero

# No specimen goes beyond these.
LONGEST_STRAIN = 20  # twice the strain that rubber reaches
_STRONGEST_FIBRE = 10_000
_STIFFEST = 2e6  # about twice diamond

# Few go beyond these.
_STRONGEST_PLASTIC = 150
_SOFTEST_WITH_FRAME = 4000  # a metal's apparent modulus when the strain comes from a soft frame
_LEAST_ELASTIC_STRAIN, _LEAST_STRAIN = 1e-4, 2e-5

# A unit that nobody stated is accepted only within these.
_LONGEST_FRACTION, _LONGEST_ELASTIC_STRAIN = 5, 0.1
_WEAKEST_SOLID, _STRONGEST_METAL = 0.5, 3500
_FOAM_STRENGTH, _FOAM_SLOPE = 4, 500

SOFTEST_METAL, STIFFEST_METAL = 35e3, 450e3  # MPa: below magnesium's E, and above tungsten's
_METAL_ELASTIC_STRAIN = 0.025  # Rm over E, which the strongest wires do not reach


def check(
    strain: Array,
    stress: Array,
    deformation: Channel,
    load: Channel,
    options: Options,
    plastic: bool,
) -> list[str]:
    """Refuse an implausible curve, or only return a warning if no unit is suspect."""
    known = ~np.isnan(stress)
    strain, stress = strain[known], stress[known]
    _refuse_what_is_no_tensile_test(strain, stress, deformation, load)
    summary = CurveSummary.of(strain, stress)
    if plastic:  # there is no elastic slope to judge by, only the size of the strain
        summary = summary._replace(slope=np.nan, steepest=np.nan)
    # Read in inches, a longer curve would pass 100%, so it must be in millimetres.
    if deformation.in_inches and deformation.assumed and load.assumed and INCH * summary.strain < 1:
        raise FileError(
            "its sizes are in inches, and its columns have no units, so they may be in inches and "
            "pounds too: give --strain-unit and --stress-unit."
        )
    if suspects := _suspect_units(summary, deformation, load, options):
        if strain[0] == 0 and stress[0] > _LATE_START * stress.max() and not plastic:
            raise FileError(
                f"the curve starts at {stress[0]:.4g} MPa with no strain, as a table of plastic "
                "strain does. If it is one, give --strain-kind plastic. If not, give --strain-unit "
                "and --stress-unit."
            )
        flags = " or ".join(f"--{axis}-unit ({EXAMPLES[axis]})" for axis in suspects)
        raise FileError(
            f"read as {deformation.unit.symbol} and {load.unit.symbol}, the curve would reach "
            f"{summary}, which is implausible: give {flags}, or check the geometry."
        )
    if summary.impossible or summary.odd:
        return [f"The curve reaches {summary}, which is unusual: check the units and geometry."]
    return []


def _refuse_what_is_no_tensile_test(
    strain: Array, stress: Array, deformation: Channel, load: Channel
) -> None:
    if (~np.isnan(strain)).sum() < 2:
        raise FileError("fewer than two rows have both a strain and a stress: check the export.")
    for axis, channel, values in (("stress", load, stress), ("strain", deformation, strain)):
        size = np.nanmax(np.abs(values))
        if not size < _NO_MEASUREMENT:
            raise FileError("it holds numbers beyond 1e30, which are no measurements: delete them.")
        if np.nanmax(values) <= _HARDLY_POSITIVE * size:
            raise FileError(
                f"column {channel.column} is negative, as in compression: only tensile tests "
                f"are read, so change its sign or choose another with --{axis}-column."
            )


def _suspect_units(
    summary: "CurveSummary", deformation: Channel, load: Channel, options: Options
) -> list[str]:
    """The axes whose assumed unit is implausible.

    If the curve is impossible, the units that the file states are suspect as well.
    """
    is_sound = not (summary.impossible or summary.odd)
    suspects = []
    if deformation.assumed and not (is_sound and summary.suits_a_fraction()):
        suspects.append("strain")
    if load.assumed and not (is_sound and summary.suits_megapascals()):
        suspects.append("stress")
    if summary.impossible and not suspects:
        return [axis for axis in EXAMPLES if not options.unit(axis)]
    return suspects


class CurveSummary(NamedTuple):
    """A curve in a few numbers; stresses in MPa. The slopes are NaN where it shows none."""

    strain: float
    stress: float
    slope: float
    steepest: float

    @classmethod
    def of(cls, strain: Array, stress: Array) -> "CurveSummary":
        known = ~np.isnan(strain + stress)
        if known.sum() < 2:
            return cls(np.nan, np.nan, np.nan, np.nan)
        strain, rising = strain[known], np.maximum.accumulate(stress[known])
        first = np.r_[True, np.diff(rising) > 0]
        x, y = strain[first], rising[first]
        if y[0] > 0 and x[0] > 0 and y[0] > _LATE_START * y[-1]:
            x, y = np.r_[0, x], np.r_[0, y]
        compliances = []
        for low, high in _CHORDS:
            shares = np.linspace(low, high, _CHORD_POINTS)
            centred = shares - shares.mean()
            rise = centred @ np.interp(shares * y[-1], y, x) / (centred @ centred)
            if y[-1] > 0 and y[0] < high * y[-1] and rise > _NO_RISE * np.abs(x).max():
                compliances.append(rise / y[-1])
        slopes = 1 / np.array(compliances or [np.nan])
        return cls(strain.max(), float(np.nanmax(stress)), np.median(slopes), slopes.max())

    def __str__(self) -> str:
        slope = (
            "" if np.isnan(self.slope) else f", with a first slope of {self.slope / 1e3:.3g} GPa"
        )
        return f"{100 * self.strain:.4g}% strain and {self.stress:.4g} MPa{slope}"

    @property
    def impossible(self) -> bool:
        """Whether its strength, stiffness or strain is beyond that of any known material."""
        is_bounded = self.stress < _STRONGEST_FIBRE and self.strain < LONGEST_STRAIN
        return not is_bounded or self.slope > _STIFFEST

    @property
    def odd(self) -> bool:
        """Whether it is as strong as a metal but as soft as a plastic, or the reverse."""
        strong_but_soft = self.stress > _STRONGEST_PLASTIC and self.steepest < _SOFTEST_WITH_FRAME
        stiff_but_weak = self.stress < _LEAST_ELASTIC_STRAIN * self.slope
        return strong_but_soft or stiff_but_weak or self.strain < _LEAST_STRAIN

    def suits_a_solid(self) -> bool:
        is_sound = not (self.impossible or self.odd)
        return is_sound and self.suits_a_fraction() and self.suits_megapascals()

    def suits_a_metal(self) -> bool:
        has_its_modulus = self.steepest > SOFTEST_METAL and self.slope < STIFFEST_METAL
        yields_in_time = self.stress < _METAL_ELASTIC_STRAIN * self.steepest
        return self.suits_a_solid() and has_its_modulus and yields_in_time and self.strain < 1

    def suits_a_fraction(self) -> bool:
        """Per cent read as a fraction would give a metal an elastic range like rubber's."""
        like_rubber = self.stress > _LONGEST_ELASTIC_STRAIN * self.steepest
        return self.strain <= _LONGEST_FRACTION and not like_rubber

    def suits_megapascals(self) -> bool:
        """Gigapascals or kilonewtons would give a metal the strength of a foam."""
        like_foam = self.stress < _FOAM_STRENGTH and self.slope < _FOAM_SLOPE
        return _WEAKEST_SOLID < self.stress < _STRONGEST_METAL and not like_foam
