"""Young's modulus, averaged over every range that could be the elastic one.

In each range, strain is expanded in orthonormal polynomials of stress. The linear coefficient gives
the compliance. The next four, called bends here, are zero for a straight line. An error that drifts
slowly along the test affects all five alike, so the bends estimate its size.

With that size unknown, the compliance follows Student's t with four degrees of freedom, and a
range's evidence is proportional to the relative size of its bends to the power of minus four. In
the evidence, all residuals count towards that size, so that no range is favoured because four
coefficients happen to be small. A range of fewer than seven points has fewer bends, and their
number then replaces four in both the degrees of freedom and the exponent.
"""

from typing import NamedTuple

import numpy as np

from ..._support.arrays import Array

_BENDS = 4
# The candidate ranges start and end at these shares of the yield stress, which lie above the
# seating of the grips and below the knee.
_STARTS, _ENDS = np.linspace(0.05, 0.65, 25), np.linspace(0.25, 0.9, 27)
_FIRST = (0.1, 0.35)  # the range of the first slope, with a margin for the rough yield stress
# The weight reserved for the initial slope. It is over twice the tail probability of a 95%
# interval, so that the interval contains that slope.
_FIRST_WEIGHT = 0.08
_KNEE = 1.3  # a range that is softer than the first by this factor is not elastic
_NARROWEST = 0.2  # over a narrower range, any curve looks straight
_LEAST_LEVELS = 3  # two points define a line, and a third can show a bend
_FULL = _LEAST_LEVELS + _BENDS  # enough points to estimate all the bends, with one to spare
_STUCK = 5  # a slope this many times the likely one means that the gauge has stuck
_MOST_RELATIVE_ERROR = 0.8  # Student's tails would otherwise give a modulus below zero


class Ranges(NamedTuple):
    """The regression in each range; strain = centre + compliance × (stress − middle)."""

    low: Array
    high: Array
    middle: Array
    centre: Array
    compliance: Array
    error: Array  # the compliance's relative standard error
    relative_residual: Array  # the norm of the residuals, relative to that of the centred strains
    drift: Array  # the size of the slow drift in the residuals, in units of strain
    freedom: Array  # the degrees of freedom, which equal the number of bends

    @property
    def weights(self) -> Array:
        """The weight of each range, which grows with its straightness.

        A range in the knee can be straighter than the initial one. So the initial range keeps a
        minimum weight if it is stiffer than the average.
        """
        top = self.high.max() / _ENDS[-1]
        first = np.argmin(np.abs(self.low - _FIRST[0] * top) + np.abs(self.high - _FIRST[1] * top))
        weights = self.relative_residual**-self.freedom
        # So few points cannot show which range is straight, so soft ranges are excluded outright.
        if self.freedom[first] < _BENDS:
            weights[self.compliance > _KNEE * self.compliance[first]] = 0
        weights /= weights.sum()
        if self.compliance[first] < weights @ self.compliance:
            weights *= 1 - _FIRST_WEIGHT
            weights[first] += _FIRST_WEIGHT
        return weights


class Elastic(NamedTuple):
    """Draws of the elastic line, and the points and ranges that they come from."""

    modulus: Array
    middle: Array  # the stress about which each line pivots
    centre: Array  # its strain there
    strain: Array
    stress: Array
    ranges: Ranges

    @property
    def origin(self) -> Array:
        return self.centre - self.middle / self.modulus

    @property
    def mean_line(self) -> tuple[float, float]:
        """The mean modulus, and the origin that puts its line through the middle of the draws."""
        modulus, middle = self.modulus.mean(), self.middle.mean()
        return float(modulus), float(
            np.mean(self.origin + middle / self.modulus) - middle / modulus
        )

    @property
    def range(self) -> tuple[float, float]:
        weights = self.ranges.weights
        return float(weights @ self.ranges.low), float(weights @ self.ranges.high)

    @property
    def levels(self) -> int:
        """How many points lie in the mean range."""
        low, high = self.range
        return int(((self.stress > low * (1 - 1e-9)) & (self.stress < high * (1 + 1e-9))).sum())


def measure_line(
    strain: Array,
    stress: Array,
    top: float,
    given: tuple[float, float] | None,
    slips: list[float],
    known_noise: float,
    count: int,
    rng: np.random.Generator,
) -> Elastic:
    """Draw elastic lines from the points of the rising curve up to the stress ``top``.

    ``slips`` lists the stresses at which slips were removed. ``known_noise`` is a lower bound on
    the noise of the strain.
    """
    spans = _spans(stress, top, given)
    # A slip's size is estimated from the slope beside it, so a range that spans a slip would
    # overstate its precision.
    whole = [(a, b) for a, b in spans if not any(stress[a] < at < stress[b - 1] for at in slips)]
    # A few rounded rows can lie on a line by chance, so a short range is given at least the noise
    # of the whole elastic part.
    pooled_noise = max(known_noise, _noise(strain, stress, top))
    fitted = [
        _regress(strain[a:b], stress[a:b], known_noise if b - a >= _FULL else pooled_noise)
        for a, b in whole or spans
    ]
    rising = [row for row in fitted if row]
    if not rising:
        raise ValueError(
            "the strain does not rise with the stress in the elastic range: "
            "check the columns that were read, or give another --elastic-range."
        )
    ranges = _without_stuck_gauge(Ranges(*np.array(rising).T))
    # Systematic sampling of the ranges has less Monte Carlo error than independent draws.
    positions = rng.permutation(count) + 0.5
    chosen = np.searchsorted(count * ranges.weights.cumsum(), positions)
    drawn = Ranges(*np.array(ranges)[:, chosen])
    error = drawn.error * rng.standard_t(drawn.freedom)
    modulus = (1 + error.clip(-_MOST_RELATIVE_ERROR, _MOST_RELATIVE_ERROR)) / drawn.compliance
    centre = drawn.centre + drawn.drift * rng.standard_normal(count)
    return Elastic(modulus, drawn.middle, centre, strain, stress, ranges)


def _noise(strain: Array, stress: Array, top: float) -> float:
    """The median distance of points below the knee from the chord between their neighbours."""
    low = slice(np.searchsorted(stress, _STARTS[-1] * top) + 1)
    x, y = strain[low], stress[low]
    chords = x[:-2] + (x[2:] - x[:-2]) * (y[1:-1] - y[:-2]) / (y[2:] - y[:-2])
    return float(np.median(np.abs(x[1:-1] - chords))) if chords.size else 0.0


def _without_stuck_gauge(ranges: Ranges) -> Ranges:
    """Drop the ranges in which the gauge has stuck, because their slopes are meaningless."""
    likely = ranges.weights @ ranges.compliance
    return Ranges(*np.array(ranges)[:, _STUCK * ranges.compliance > likely])


def _spans(stress: Array, top: float, given: tuple[float, float] | None) -> list[tuple[int, int]]:
    def span(low: float, high: float) -> tuple[int, int]:
        return int(np.searchsorted(stress, low)), int(np.searchsorted(stress, high, "right"))

    if given:
        first, end = span(*given)
        if end - first < _LEAST_LEVELS:
            raise ValueError(
                f"only {end - first} points of the rising curve lie between {given[0]:g} and "
                f"{given[1]:g} MPa: give a wider --elastic-range, below {top:.4g} MPa."
            )
        return [(first, end)]
    wide = [span(a * top, b * top) for a in _STARTS for b in _ENDS if b - a > _NARROWEST - 1e-9]
    if found := sorted({(a, b) for a, b in wide if b - a >= _LEAST_LEVELS}):
        return found
    return [(0, max(_LEAST_LEVELS, span(0, _ENDS[-1] * top)[1]))]


def _regress(strain: Array, stress: Array, known_noise: float) -> tuple[float, ...] | None:
    u, v, count = stress - stress.mean(), strain - strain.mean(), len(stress)
    bends = int(np.clip(count - _LEAST_LEVELS, 1, _BENDS))
    if (
        count < _LEAST_LEVELS
        or not np.ptp(strain.round(12))
        or (compliance := u @ v / (u @ u)) <= 0
    ):
        return None
    residuals = v - compliance * u
    slow = (residuals @ np.linalg.qr(np.vander(u / np.ptp(u), bends + 2, True))[0]) ** 2
    white = (residuals @ residuals - slow.sum()) / max(count - bends - 2, 1)
    # The bends may be small by chance, so the variance is at least that of the row-to-row noise.
    variance = max(slow.sum() / bends, white, known_noise**2, 1e-18 * (v @ v))
    error, drift = np.sqrt(variance / (u @ u)) / compliance, np.sqrt(bends * variance / count)
    relative_residual = np.sqrt(max(residuals @ residuals, bends * variance) / (v @ v))
    line = stress.mean(), strain.mean(), compliance
    return stress[0], stress[-1], *line, error, relative_residual, drift, bends
