"""Smooth stress against plastic strain with a smoothing spline, and draw its error.

The spline penalises the third derivative, and the penalty is lowered locally at corners. Its bias
is reduced by Tukey's twicing. The slow drift of the machine is drawn as a Gaussian process.
"""

from typing import NamedTuple

import numpy as np

from ..._support.arrays import Array

_BINS = 200  # so that the cost of the spline does not grow with the rows
_STEP = 0.012  # a bin is split where the stress rises by this share, as at a step
_KNEE = 0.0003  # the plastic strain up to which bins are about equally wide
# The degrees of freedom that a hardening curve needs, without and with a knee.
_STIFF, _FLEXIBLE = 7, 13
_LEAST_BINS = _FLEXIBLE + 3  # a spline would interpolate fewer bins, leaving no residuals
# Noise gives a residual of this many standard deviations in one bin of a thousand. A corner gives a
# larger one.
_LARGE_RESIDUAL = 3.3
# In each round, the roughness penalty at a corner is divided by the first number.
_PENALTY_DIVISOR, _ROUNDS = 20, 40
_LEAST_PENALTY = 1e-9  # lowering the penalty further would change nothing
_NEAR_WORST = 0.6  # a residual below this share of the largest may be only a side effect of it
_NEGLIGIBLE = 3e-4  # a residual below this share of the stress is not worth reducing
_LENGTH = 0.15  # the correlation length of the slow drift, as a share of the curve
_LOWER_QUARTILE = 0.3186  # of the absolute value of a standard normal variable
_LEAST_GAP = 0.2 / _BINS  # a derivative between closer bins would show only noise
_WIDEST_GAP = 2 / _BINS  # a chord across a wider gap would cut the corner of a knee


class Smooth(NamedTuple):
    plastic: Array
    stress: Array
    scatter: float  # of the bins about the estimate
    drift: float  # the standard deviation of the slow drift
    factors: Array  # turns independent standard normal numbers into the estimate's other errors

    def errors(self, count: int, rng: np.random.Generator) -> Array:
        """Draws (count, points) of the error, allowing for the uncertain size of the slow drift."""
        t, dof = position(self.plastic, self.plastic[-1]), _FLEXIBLE - _STIFF
        values, vectors = np.linalg.eigh(np.exp(-(((t[:, None] - t) / _LENGTH) ** 2) / 2))
        root = vectors * np.sqrt(values.clip(0)) @ vectors.T
        size = self.drift * np.sqrt(dof / rng.chisquare(dof, (count, 1)))
        slow = size * (rng.standard_normal((count, len(t))) @ root)
        return slow + rng.standard_normal((count, self.factors.shape[1])) @ self.factors.T


class _Spline(NamedTuple):
    hat: Array  # the hat matrix, which maps the binned stresses to the estimate
    penalty: Array  # the local weight of the roughness penalty: 1, or less at a corner
    scatter: float


def position(plastic: Array, end: float) -> Array:
    """A coordinate from 0 to 1, half linear and half logarithmic, which resolves the knee."""
    return (plastic / end + np.log1p(plastic / _KNEE) / np.log1p(end / _KNEE)) / 2


def smooth(plastic: Array, stress: Array, row_noise: float, regular_from: float) -> Smooth:
    """A smoothing spline whose roughness penalty is lowered at corners.

    Its degrees of freedom are doubled if that halves the scatter. Past ``regular_from`` and between
    corners, a material's curve is assumed to be smooth.
    """
    x, y, rows = _binned(plastic, stress)
    t, noise = position(x, plastic[-1]), row_noise / np.sqrt(rows)
    if len(x) < _LEAST_BINS:
        scatter = max(row_noise, _roughness(t, y))
        return Smooth(x, y, scatter, scatter, scatter * np.eye(len(x)))
    regular = np.maximum.accumulate(x) >= min(regular_from, x[1 - _LEAST_BINS])
    spline = _spline(t, y, noise, regular, _FLEXIBLE)
    if spline.scatter > 2 * _NEGLIGIBLE * y.mean():
        finer = _spline(t, y, noise, regular, 2 * _FLEXIBLE)
        spline = finer if finer.scatter < spline.scatter / 2 else spline
    # A spline flattens what it smooths. Smoothing the residuals and adding them back (twicing)
    # removes about half of this bias, so the remaining bias is about as large as the correction.
    hat = spline.hat
    correction = hat @ (y - hat @ y)
    factors = np.c_[(2 * hat - hat @ hat) * np.maximum(noise, spline.scatter), correction]
    drift = _drift(t[regular], y[regular], spline.penalty[np.argmax(regular) :])
    return Smooth(x, hat @ y + correction, spline.scatter, drift, factors)


def bridged(curve: Smooth, start: float) -> Smooth:
    """Extend the curve back to ``start`` if necessary, and add points in any wide gaps.

    Across a gap, the curvature is estimated at both ends. The smaller estimate is used, and the
    larger sets the uncertainty, which therefore grows as the rows become sparse.
    """
    x, y, end = curve.plastic, curve.stress, curve.plastic[-1]
    if len(x) < 3 or not (np.diff(position(x, end)) > 0).all():
        return curve
    points = _gaps_filled(x, start)
    t, at = position(x, end), position(points, end)
    gap = (np.searchsorted(t, at) - 1).clip(0, len(t) - 2)
    along = (at - t[gap]) / (t[gap + 1] - t[gap])
    chords = (1 - along)[:, None] * np.eye(len(t))[gap] + along[:, None] * np.eye(len(t))[gap + 1]
    derivatives = np.pad(_differences(t, 2) @ y, 1, "edge")
    deviations = (
        (at - t[gap]) * (at - t[gap + 1]) * np.array([derivatives[gap], derivatives[gap + 1]])
    )
    smaller = np.median([*deviations, np.zeros(len(at))], axis=0)
    # Before the first point, the curve could be level or could keep its slope, so the difference
    # between the two sets the uncertainty.
    uncertainty = np.where(along < 0, chords @ y - y[0], np.abs(deviations).max(axis=0))
    stress = chords @ y + np.where(along < 0, 0, smaller)
    factors = np.c_[chords @ curve.factors, uncertainty]
    return curve._replace(plastic=points, stress=stress, factors=factors)


def _gaps_filled(plastic: Array, start: float) -> Array:
    known = np.unique(np.r_[min(start, plastic[0]), plastic])
    t = position(known, known[-1])
    pieces = np.r_[0, np.ceil(np.diff(t) / _WIDEST_GAP).cumsum()]
    return np.interp(np.arange(pieces[-1] + 1), pieces, known)


def _binned(plastic: Array, stress: Array) -> tuple[Array, Array, np.ndarray]:
    """The mean strain and stress of each bin, and its number of rows."""
    cell = (position(plastic, plastic[-1]) * _BINS).astype(int)
    highest = np.maximum.accumulate(stress)
    risen = np.floor((highest / highest[np.searchsorted(cell, cell)] - 1) / _STEP)
    cell = np.r_[0, np.cumsum((np.diff(cell) > 0) | (np.diff(risen) > 0))]
    rows = np.bincount(cell)
    return np.bincount(cell, plastic) / rows, np.bincount(cell, stress) / rows, rows


def _roughness(t: Array, y: Array) -> float:
    """Estimate the noise of a few points from their residuals about local parabolas."""
    if len(t) < 2:
        return 0.0
    weights = _differences(_spread_out(t), min(3, len(t) - 1))
    return float(np.sqrt(np.mean((weights @ y) ** 2 / (weights**2).sum(axis=1))))


def _spline(t: Array, y: Array, noise: Array, regular: np.ndarray, dof: int) -> _Spline:
    """Fit a spline, lowering the penalty near large residuals until noise explains the rest."""
    penalty, derivatives = np.ones(len(t) - 3), _third_derivatives(t, dof)
    for _ in range(_ROUNDS):
        hat = _hat(derivatives, penalty)
        residuals = np.abs(y - hat @ y)
        scatter = float(np.quantile(residuals[regular], 0.25)) / _LOWER_QUARTILE
        excess = residuals / np.maximum(np.maximum(noise, scatter), _NEGLIGIBLE * y)
        excess[np.r_[penalty[0], penalty, penalty[-2:]] < _LEAST_PENALTY] = 0
        if excess.max() < _LARGE_RESIDUAL:
            break
        worst = excess >= max(_LARGE_RESIDUAL, _NEAR_WORST * excess.max())
        around_worst = np.convolve(worst, np.ones(6))[4:-4] > 0
        penalty[around_worst] /= _PENALTY_DIVISOR
    return _Spline(hat, penalty, scatter)


def _drift(t: Array, y: Array, penalty: Array) -> float:
    """Estimate the machine's slow drift by comparing a flexible spline with a stiff one."""
    stiff, flexible = (_hat(_third_derivatives(t, dof), penalty) @ y for dof in (_STIFF, _FLEXIBLE))
    return float(np.std(flexible - stiff) * np.sqrt(_FLEXIBLE / (_FLEXIBLE - _STIFF)))


def _hat(derivatives: Array, penalty: Array) -> Array:
    return np.linalg.inv(
        np.eye(derivatives.shape[1]) + derivatives.T @ (penalty[:, None] * derivatives)
    )


def _third_derivatives(t: Array, dof: float) -> Array:
    """Third derivatives, scaled so that penalising them leaves this many degrees of freedom."""
    t = _spread_out(t)
    derivatives = _differences(t, 3) * np.sqrt(t[3:] - t[:-3])[:, None]
    values = np.linalg.svd(derivatives, compute_uv=False) ** 2
    strengths = np.geomspace(0.01 / values[0], 100 / values[-1], 200)
    effective_dof = 3 + (1 / (1 + np.outer(strengths, values))).sum(axis=1)
    return np.sqrt(strengths[np.abs(effective_dof - dof).argmin()]) * derivatives


def _differences(t: Array, order: int) -> Array:
    """The matrix that turns values at ``t`` into their divided differences."""
    weights = np.eye(len(t))
    for step in range(1, order + 1):
        weights = np.diff(weights, axis=0) / (t[step:] - t[:-step])[:, None]
    return weights


def _spread_out(t: Array) -> Array:
    return np.r_[0, np.maximum(np.diff(t), _LEAST_GAP).cumsum()]
