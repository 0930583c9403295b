"""The flow curve: true stress against plastic strain, from yield to the highest force."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..._support.arrays import Array
from .outline import PROOF_STRAIN
from .smoothing import position

FIRST_STRAIN = 1e-4  # less plastic strain than this cannot be told from an error in the modulus
_POINTS = 100
_CORNER = 0.001  # a point is added where interpolation misses the stress by this share
_DECIMALS = 5  # of a plastic strain, so that a card's rows stay distinct in print
# Extrapolating back to zero plastic strain may lower the stress by at most this share.
_MOST_EXTRAPOLATED_DROP = 0.1
_N_RANGE = (0.02, 0.2)  # plastic extensions past the knee, and within most metals' uniform strain
_SHORTEST_N_RANGE = 0.01  # over a shorter range, the curve's error would dominate the slope


@dataclass(frozen=True, eq=False, repr=False)
class FlowCurve:
    """True stress in MPa, which never falls, at each of about a hundred plastic strains."""

    plastic_strain: Array
    """The true (logarithmic) plastic strains, starting from zero."""
    draws: Array
    """Whole curves, with shape (draws, points). Each goes with the same draw of the modulus."""
    source: tuple[str, ...]
    """Where each point's strain comes from: ``"extensometer"``, ``"crosshead"``, ``"unknown"``
    if the file does not say, or ``"extrapolated"``."""

    def __post_init__(self) -> None:
        # These draws are most of a result's memory, and a series may have hundreds of results.
        object.__setattr__(self, "draws", np.asarray(self.draws, dtype=np.float32))

    @cached_property
    def mean(self) -> Array:
        """The mean of the draws."""
        return self.draws.mean(axis=0, dtype=float)

    @cached_property
    def low(self) -> Array:
        """The lower edge of the 95% band."""
        return np.quantile(self.draws.astype(float), 0.025, axis=0)

    @cached_property
    def high(self) -> Array:
        """The upper edge of the 95% band."""
        return np.quantile(self.draws.astype(float), 0.975, axis=0)

    def summary(self) -> dict[str, Any]:
        """The plastic strains, mean, band and sources as lists, ready for JSON."""
        return {
            "plastic_strain": self.plastic_strain.tolist(),
            "mean": self.mean.tolist(),
            "low": self.low.tolist(),
            "high": self.high.tolist(),
            "source": list(self.source),
        }

    def __repr__(self) -> str:
        return f"<a flow curve, to a plastic strain of {self.plastic_strain[-1]:.3g}>"


def to_true(plastic: Array, stress: Array, modulus: Array | float) -> tuple[Array, Array]:
    """Plastic strain and stress, from engineering to true values."""
    stretch = np.maximum(1 + plastic + stress / modulus, 0.5)
    return np.log(stretch) - stress * stretch / modulus, stress * stretch


def grid(end: float, marks: list[float], alpha: Array, stress: Array) -> Array:
    """Plastic strains from zero to ``end``, densest at the knee and at the curve's corners."""
    fine = np.geomspace(FIRST_STRAIN, end, 1000)
    t = position(fine, end)
    points = np.interp(np.linspace(t[0], 1, _POINTS), t, fine)
    for mark in (PROOF_STRAIN, *marks):
        if points[1] < mark < points[-2]:
            points[np.abs(points - mark).argmin()] = mark
    missed = (
        np.abs(np.interp(alpha, points, np.interp(points, alpha, stress)) / stress - 1) > _CORNER
    )
    points = np.r_[0, points, alpha[missed & (alpha > points[1]) & (alpha < points[-2])]]
    return np.unique(points.round(_DECIMALS))


def interpolate(points: Array, x: Array, y: Array) -> Array:
    """Interpolate each row of y, as a function of the same row of x, at ``points``."""
    x = np.maximum.accumulate(x, axis=1)
    return np.array([np.interp(points, *row) for row in zip(x, y, strict=True)])


def true_draws(alpha: Array, plastic: Array, stress: Array, modulus: Array) -> Array:
    """Flow stresses at ``alpha``, from draws of an engineering curve and of its modulus."""
    # Some draws end before the last point. They are continued at constant engineering stress,
    # because the curve is level at the highest force.
    further = alpha[-1] * np.geomspace(0.05, 1.5, 8)
    plastic = np.c_[plastic, plastic[:, -1:] + further]
    stress = np.pad(stress, [(0, 0), (0, len(further))], "edge")
    draws = interpolate(alpha, *to_true(plastic, stress, modulus[:, None]))
    drop = (draws[:, 2] - draws[:, 1]) * alpha[1] / (alpha[2] - alpha[1])
    draws[:, 0] = draws[:, 1] - drop.clip(0, _MOST_EXTRAPOLATED_DROP * draws[:, 1])
    return non_decreasing(draws)


def non_decreasing(draws: Array) -> Array:
    """Make each draw non-decreasing, by averaging its upper and lower monotone envelopes."""
    below = np.minimum.accumulate(draws[:, ::-1], axis=1)[:, ::-1]
    return (np.maximum.accumulate(draws, axis=1) + below) / 2


def n_range(flow: FlowCurve, plateau_end: float) -> tuple[float, float] | None:
    """The plastic strains between which ISO 10275 takes the hardening exponent."""
    low = max(np.log1p(_N_RANGE[0]), plateau_end)
    high = min(np.log1p(_N_RANGE[1]), flow.plastic_strain[-1])
    return (float(low), float(high)) if high > low + _SHORTEST_N_RANGE else None


def hardening_exponent(flow: FlowCurve, low: float, high: float) -> Array:
    """Draws of the slope of log stress against log plastic strain."""
    alpha = np.linspace(low, high, 50)
    stress = interpolate(alpha, np.broadcast_to(flow.plastic_strain, flow.draws.shape), flow.draws)
    return np.polyfit(np.log(alpha), np.log(np.maximum(stress, 1e-9)).T, 1)[0]
