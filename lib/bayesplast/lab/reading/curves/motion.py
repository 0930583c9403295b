"""How a column of deformation moves with the load, regardless of its name.

Its initial compliance is found by linear regression, with a Student's t interval, after a running
median of three rows has removed any spikes.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ...._support.arrays import Array
from ..labels.columns import Column

# Below this share of the highest load, even annealed stainless steel has hardly yielded.
_ELASTIC_SHARE = 1 / 3
_LEAST_ROWS = 3  # for a correlation to mean anything
_LEAST_FOR_A_SLOPE = 5  # fewer rows often lie on a line by chance
_FOLLOWS = 0.5  # a correlation with the load that noise seldom reaches
_CONFIDENCE = 0.95  # the one-sided confidence level of each bound on a compliance
# A gauge that is removed during the test is assumed to be still attached until it has covered this
# share of its range.
_NEARLY_ALL = 0.9
_AT_ZERO = 0.05  # of a column's range
_SAMPLE = 5000  # rows, enough to compare the shapes of two columns
# Two columns are one measurement above this squared correlation. It allows for rounding, but not
# for the frame's compliance.
_SAME = 1 - 1e-5
# Bending seldom makes the compliances of two gauges on one specimen differ by this factor.
_FAR_SOFTER = 1.5
# This smaller factor suffices if the column also moves further, or is a length beside a strain.
_SOFTER = 1.15
# An axial gauge shows at least this share of the crosshead's strain, even in a soft frame.
_NEGLIGIBLE = 0.1


class _Interval(NamedTuple):
    low: float
    high: float


class Motion(NamedTuple):
    """A column's numbers, in mm or as a fraction where it states its unit."""

    column: Column
    sample: Array  # evenly spaced rows; rising, even if the column counts downwards
    running_max: Array  # the running maximum of the sample's increase, up to the highest load
    last_row: int  # the last row of ``running_max`` in which the gauge is surely still attached
    compliance: _Interval  # per unit of load at the start; NaN unless it follows the load there
    downwards: bool
    follows_load: bool

    @classmethod
    def of(cls, column: Column, values: Array, load: Array) -> "Motion":
        downwards = counts_downwards(values, load)
        values = values * (column.unit.factor if column.unit else 1) * (-1 if downwards else 1)
        early, rising, step = _early(load), _rising(load), 1 + len(values) // _SAMPLE
        steady = _running_median(values[rising])
        compliance = _compliance(steady[early], load[early])
        follows = compliance.high > 0 or correlation(steady, load[rising]) > _FOLLOWS
        running_max = np.fmax.accumulate(steady[::step] - first_known(steady))
        last_row = int(np.argmax(running_max >= _NEARLY_ALL * running_max[-1]))
        return cls(column, values[::step], running_max, last_row, compliance, downwards, follows)

    def is_same_as(self, other: "Motion") -> bool:
        """Whether one is the other rescaled, or its true form."""
        a, b = self.sample, other.sample
        forms = (a, b), (np.expm1(a), b), (a, np.expm1(b))
        return any(correlation(x, y) ** 2 > _SAME for x, y in forms)

    def is_softer_than(self, other: "Motion") -> bool:
        """Whether it is clearly more compliant at first, as a crosshead is because of the frame."""
        own, others = self.compliance, other.compliance
        if self._both_state("length", other):
            # The grips lie further apart than any gauge, so their displacement is larger too.
            goes_further = self._range_ratio(other) > _SOFTER and own.high > _SOFTER * others.low
            return goes_further or own.low > _FAR_SOFTER * others.high
        # Their scales may differ, so each compliance is taken relative to that column's range.
        expected = others.high * self._range_ratio(other)
        units_agree = self.column.kinds == ("length",) and other.column.kinds == ("strain",)
        margin = _SOFTER if units_agree else _FAR_SOFTER
        return own.low > margin * expected > 0 and not self.is_same_as(other)

    def is_negligible_beside(self, other: "Motion") -> bool:
        """Whether it is too small beside another strain to be axial, as a shear strain is."""
        is_small = self._both_state("strain", other) and self._range_ratio(other) < _NEGLIGIBLE
        return is_small and other.follows_load and not other.is_softer_than(self)

    def _both_state(self, kind: str, other: "Motion") -> bool:
        return all(unit and unit.kind == kind for unit in (self.column.unit, other.column.unit))

    def _range_ratio(self, other: "Motion") -> float:
        row = min(self.last_row, other.last_row)
        return float(self.running_max[row] / other.running_max[row])


def moves(values: Array) -> bool:
    return bool(np.fmax.reduce(values, initial=-np.inf) > np.fmin.reduce(values, initial=np.inf))


def first_known(values: Array) -> float:
    return float(values[np.isnan(values).argmin()])


def is_a_position(values: Array) -> bool:
    """Whether it starts further from zero than it ever moves."""
    return moves(values) and abs(first_known(values)) > float(np.nanmax(values) - np.nanmin(values))


def counts_downwards(values: Array, load: Array) -> bool:
    """Whether a column falls as the load rises.

    One that falls to zero does not count, because its rows are merely in reverse order.
    """
    rising, early = values[_rising(load)], _early(load)
    if not moves(rising) or correlation(values[early], load[early]) > _FOLLOWS:
        return False
    lowest, highest = np.nanmin(values), np.nanmax(values)
    falls = np.nanmedian(rising) < first_known(values)
    return bool(falls and abs(lowest) > _AT_ZERO * (highest - lowest))


def correlation(a: Array, b: Array) -> float:
    """Pearson's correlation over the rows that have both values; NaN if either is constant."""
    a, b = _centred(a, b)
    return float(a @ b / np.sqrt((a @ a) * (b @ b)))


def _running_median(values: Array) -> Array:
    """A running median of three rows, which removes single spikes."""
    before, after = np.r_[values[0], values[:-1]], np.r_[values[1:], values[-1]]
    held = np.clip(values, np.minimum(before, after), np.maximum(before, after))
    return np.where(np.isnan(held), values, held)


def _compliance(values: Array, load: Array) -> _Interval:
    """A confidence interval for the slope against the load, so that noise decides nothing."""
    r = correlation(values, load)
    values, load = _centred(values, load)
    if not r > _FOLLOWS:
        return _Interval(np.nan, np.nan)
    if len(load) < _LEAST_FOR_A_SLOPE:
        return _Interval(0, np.inf)
    slope, dof = float(values @ load / (load @ load)), len(load) - 2
    error = slope * np.sqrt(max(1 / r**2 - 1, 0) / dof)
    margin = float(stdtrit(dof, _CONFIDENCE) * error)
    return _Interval(slope - margin, slope + margin)


def _centred(a: Array, b: Array) -> tuple[Array, Array]:
    known = np.isfinite(a) & np.isfinite(b)
    a, b = a[known], b[known]
    return (a - a.mean(), b - b.mean()) if a.size else (a, b)


def _rising(load: Array) -> slice:
    """The rows up to the highest load."""
    return slice(max(int(np.nan_to_num(load, nan=-np.inf).argmax()) + 1, _LEAST_ROWS))


def _early(load: Array) -> slice:
    """The rows in which the specimen is still elastic."""
    gain = np.nan_to_num(load - first_known(load))
    return slice(max(int(np.argmax(gain > _ELASTIC_SHARE * gain.max())), _LEAST_ROWS))
