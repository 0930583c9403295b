"""The log-likelihood of each single measurement, for either noise model.

Strains, stresses and the parameter columns ``p`` broadcast against each other.
"""

import numpy as np
from scipy.special import log_ndtr

from ._arrays import LOG_2PI, Array, Columns
from ._curved import log_integral_along_curve
from .models import Elastoplastic, Model, PowerHardening
from .noise import Noise

# A chord stands in for the curve over this first plastic strain, in units of the strain
# noise, because no quadrature rule copes with the infinite slope of αⁿ at zero.
_FIRST_CHORD = 1e-4


def with_stress_noise(
    model: Model, p: Columns, strain: Array, stress: Array, noise: Noise, as_published: bool
) -> Array:
    """Eq. 41, 50, 53 and 63, which are all Eq. 8: the noise density of the residual."""
    value = model.curve(strain, p) - stress
    value *= value * (-0.5 / noise.stress**2)
    value -= LOG_2PI / 2 + np.log(noise.stress)
    if as_published and isinstance(model, PowerHardening):
        value += model.log_published_factor(strain, p)
    return value


def with_both_noises(
    model: Model, p: Columns, strain: Array, stress: Array, noise: Noise, as_published: bool
) -> Array:
    """Eq. 70, as a sum over the pieces of the curve (Eq. 76, 81, 83, 92)."""
    E = p[0]
    if not isinstance(model, Elastoplastic):
        return log_integral_along_line(strain, stress - E * strain, E, 0.0, np.inf, noise)

    yield_strain = model.yield_strain(p)
    total = log_integral_along_line(strain, stress - E * strain, E, 0.0, yield_strain, noise)
    if as_published and isinstance(model, PowerHardening):
        return _add_published_branch(total, model, p, strain, stress, noise)

    straight = np.maximum(model.straight_until(p), _FIRST_CHORD * noise.strain)
    total = _log_add(total, _chord(model, p, strain, stress, noise, straight))
    if np.isinf(straight).all():
        return total
    curved = log_integral_along_curve(model, p, strain, stress, noise, straight, np.inf, total)
    return _log_add(total, curved)


def _chord(
    model: Elastoplastic, p: Columns, strain: Array, stress: Array, noise: Noise, alpha: Array
) -> Array:
    """The straight piece from first yield to a plastic strain ``alpha``, which may be endless."""
    yield_strain, yield_stress = model.yield_strain(p), model.flow_stress(np.zeros(()), p)
    through = np.where(np.isinf(alpha), 1.0, alpha)
    rise = model.flow_stress(through, p) - yield_stress
    elastic_run = rise / np.maximum(p[0], 1e-100)
    slope = rise / (through + elastic_run)
    residual = stress - yield_stress - slope * (strain - yield_strain)
    end = yield_strain + alpha + elastic_run
    return log_integral_along_line(strain, residual, slope, yield_strain, end, noise)


def _add_published_branch(
    total: Array, model: PowerHardening, p: Columns, strain: Array, stress: Array, noise: Noise
) -> Array:
    """Eq. 96 as printed. Its factor is dα/dε, which makes it an integral over α."""
    E, _, H, n = np.maximum(p, 1e-100)
    low, high = np.array(_FIRST_CHORD * noise.strain), np.inf
    while True:
        curved = log_integral_along_curve(model, p, strain, stress, noise, low, high, total, True)
        total, rise = _log_add(total, curved), H * low**n
        # The factor varies along the last chord, so that chord must be short beside the noise.
        if low < 1e-60 or (rise < 0.01 * np.minimum(noise.stress, E * noise.strain)).all():
            chord = _chord(model, p, strain, stress, noise, low) - np.log1p(rise / (E * low))
            return _log_add(total, chord)
        low, high = low / 100, float(low)


def log_integral_along_line(
    strain: Array,
    residual: Array,
    slope: Array,
    start: Array | float,
    end: Array | float,
    noise: Noise,
) -> Array:
    """Eq. 75 along one straight piece, from ``start`` to ``end`` but not beyond *a*.

    ``residual`` is the measured stress minus the line's at the measured strain. The result
    is a normal density of that residual, times the probability that the true strain lies
    on the piece. This is Eq. 76, arranged so that nothing underflows or cancels.
    """
    variance = noise.stress**2 + (slope * noise.strain) ** 2
    true_strain = strain + residual * (slope * noise.strain**2 / variance)  # p₁ of Eq. 77
    sharpness = np.sqrt(variance) / (noise.stress * noise.strain)  # 1 / √p₃
    log_density = residual * residual * (-0.5 / variance) - (LOG_2PI + np.log(variance)) / 2

    start, end = np.minimum(start, noise.max_strain), np.minimum(end, noise.max_strain)
    lower = (start - true_strain) * sharpness
    if np.isinf(end).all():
        return log_density + log_ndtr(-lower)
    return log_density + _log_normal_mass(lower, (end - true_strain) * sharpness)


def _log_normal_mass(lower: Array, upper: Array) -> Array:
    """log(Φ(upper) − Φ(lower)), mirrored into the left tail, where Φ keeps its digits."""
    larger = log_ndtr(np.minimum(upper, -lower))
    smaller = log_ndtr(np.minimum(lower, -upper))
    with np.errstate(divide="ignore", invalid="ignore"):
        return larger + np.log(-np.expm1(np.fmin(smaller - larger, 0)))


def _log_add(a: Array, b: Array) -> Array:
    """``numpy.logaddexp``, several times faster."""
    with np.errstate(invalid="ignore"):
        return np.maximum(a, b) + np.log1p(np.exp(np.fmax(-np.abs(a - b), -50)))
