"""Check that the specimens are of one material, and that a normal population describes them.

Normality is checked by the Shapiro-Wilk test and by Monte Carlo tests for separate groups. The
levels are shared between comparisons by Bonferroni's correction.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from .._support.arrays import Array
from ..population import Population
from .errors import printable
from .measuring.measured import Measured
from .quantities import QUANTITIES

# Three specimens of one batch never differ by more than these ratios, measured between the nearer
# ends of their intervals.
_DIFFERENT = {"E": 1.4, "Rp02": 1.25, "Rm": 1.4}
# The significance level of each check. There are three checks on each of two values, so at most one
# good series in fifty gets a warning.
_FALSE_ALARMS = 1 / 300
_SIMULATED_SERIES = 6000  # enough that twenty simulated series lie beyond that level
# More groups, or smaller ones, cannot be told from a wide scatter.
_MOST_GROUPS, _LEAST_IN_A_GROUP = 5, 4
_LEAST_TO_CHECK = 5  # among fewer specimens, apparent groups arise too easily by chance
_MOST_NAMED = 4  # more names would bury the warning


def different_materials(measured: Sequence[Measured]) -> str | None:
    """A warning, if two specimens differ too much to be of one material."""
    for key, ratio in _DIFFERENT.items():
        quantity = QUANTITIES[key]
        known = [(value, one.specimen.name) for one in measured if (value := quantity.of(one))]
        if not known:
            continue
        low, weakest = min(known, key=lambda pair: pair[0].high)
        high, strongest = max(known, key=lambda pair: pair[0].low)
        if high.low > ratio ** (_range_factor(len(known)) / _range_factor(3)) * low.high:
            return printable(
                f"There is no population, because these look like different materials: "
                f"{quantity.label} is {low.mean:.4g} {quantity.unit} for {weakest} and "
                f"{high.mean:.4g} {quantity.unit} for {strongest}. "
                "Fit each material's tests on their own."
            )
    return None


def _range_factor(count: int) -> float:
    """A factor proportional to the range that ``count`` normal values seldom exceed."""
    return -ndtri(_FALSE_ALARMS / max(count * (count - 1), 2))


def poor_fit_warning(
    label: str, names: Sequence[str], mean: Array, sd: Array, population: Population
) -> str | None:
    """A warning, if the specimens' estimates do not look like draws from this population."""
    spread = np.hypot(np.median(population.scatter), sd)
    scores = (mean - population.mean.mean()) / spread
    if looks_normal(scores):
        return None
    order = np.argsort(scores)
    below = 1 + int(_shares_between(scores).argmax())
    apart, side = (order[:below], "below") if 2 * below < len(order) else (order[below:], "above")
    listed = ", ".join(names[row] for row in sorted(apart)[:_MOST_NAMED])
    if len(apart) > _MOST_NAMED:
        listed += f" and {len(apart) - _MOST_NAMED} more"
    return printable(
        f"One normal population does not fit these values of {label}: {listed} "
        f"{'lie' if len(apart) > 1 else 'lies'} {side} the rest. The series may mix batches or "
        f"materials, or hold a faulty test. Do not rely on the scatter of {label} or on what "
        "follows from it: give each batch on its own."
    )


def looks_normal(scores: Array) -> bool:
    """Whether the scores pass the tests of normality.

    The Shapiro-Wilk test detects skewness and heavy tails, but has little power against separate
    groups. So the grouping is also compared with that of simulated normal series.
    """
    from scipy.stats import shapiro  # slow to import

    if len(scores) < _LEAST_TO_CHECK or not np.ptp(scores):
        return True
    simulated = np.random.default_rng(0).standard_normal((_SIMULATED_SERIES, len(scores)))
    as_divided = _shares_between(simulated).max(axis=-1) >= _shares_between(scores).max()
    p_values = [shapiro(scores).pvalue, as_divided.mean()]
    counts = range(3, min(_MOST_GROUPS, len(scores) // _LEAST_IN_A_GROUP) + 1)
    for groups in counts:
        as_grouped = _share_within(simulated, groups) <= _share_within(scores, groups)
        p_values.append(len(counts) * as_grouped.mean())
    return bool(min(p_values) >= _FALSE_ALARMS)


def _share_within(values: Array, groups: int) -> Array:
    """The share of the values' variance that is left within groups, cut at the widest gaps."""
    ordered = np.sort(values - values.mean(axis=-1, keepdims=True), axis=-1)
    gaps = np.diff(ordered, axis=-1, prepend=ordered[..., :1])
    is_cut = gaps.argsort(axis=-1).argsort(axis=-1) > gaps.shape[-1] - groups
    members = is_cut.cumsum(axis=-1) == np.arange(groups).reshape(-1, *[1] * values.ndim)
    between = (members * ordered).sum(axis=-1) ** 2 / np.maximum(members.sum(axis=-1), 1)
    return 1 - between.sum(axis=0) / (ordered**2).sum(axis=-1)


def _shares_between(values: Array) -> Array:
    """For each cut of the sorted values, the share of their variance between the two groups."""
    ordered = np.sort(values - values.mean(axis=-1, keepdims=True), axis=-1)
    count = ordered.shape[-1]
    below = np.arange(1, count)
    between = ordered.cumsum(axis=-1)[..., :-1] ** 2 * count / (below * (count - below))
    return between / (ordered**2).sum(axis=-1, keepdims=True)
