"""Section 4: the likelihood of one measurement whose strain is noisy too (Eq. 70–96).

The true strain ε is unknown, so Eq. 70 integrates over it, with N the normal density:

    ∫ N(measured stress − σ(ε); noise.stress) N(measured strain − ε; noise.strain) dε,  0 ≤ ε ≤ a

In statistics this is an errors-in-variables model. A straight piece of σ(ε) has a closed form, and
a bent one needs Gauss-Legendre quadrature (see ``scipy.special.roots_legendre``, which cites
Abramowitz and Stegun, 1972, "Handbook of Mathematical Functions"). All values are logarithms.

Strains, stresses, the sizes of the noise and the parameter columns ``p`` broadcast together.
"""

import numpy as np
from scipy.special import log_ndtr

from ._support.arrays import LOG_2PI, TINY, Array, Columns
from ._support.windows import INCREMENTS, NEGLIGIBLE, NODES, log_add, log_normal_mass, log_sum, zoom
from .chords import chords
from .models import LEAST_SOFTENING_MARGIN, Elastoplastic, Model, PowerHardening, is_standard
from .noise import Noise

# From first yield up to this plastic strain, in units of the strain noise, the curve is replaced by
# a chord, because no quadrature rule copes with the infinite slope of αⁿ at zero.
_FIRST_CHORD = 1e-4
# The integral covers this many sds of the strain noise on each side of a measurement. Beyond them,
# the density is below e⁻⁷² of its peak.
_REACH = 12

# The extra factor of Eq. 96 varies along the first chord. So with ``as_published``, that chord is
# shortened repeatedly, and each part that is cut off is integrated by quadrature.
_SHORTER = 100  # the ratio of successive lengths; one quadrature rule copes with this range of α
# the data cannot resolve a chord that rises by less than this share of the noise
_SHORT_ENOUGH = 0.01
_SHORTEST = 1e-60  # for n near zero the rise never becomes small


def with_both_noises(
    model: Model, p: Columns, strain: Array, stress: Array, noise: Noise, as_published: bool
) -> Array:
    """Eq. 70, as a sum over the pieces of the curve (Eq. 76, 81, 83, 92).

    They are the elastic line, the straight start of the plastic branch, and its bent remainder.
    A model with its own ``curve``, or a second input, is approximated by chords instead.

    Parameters
    ----------
    model : Model
    p : tuple of d arrays of shape (N, 1)
        One column for each parameter.
    strain, stress : array of shape (k,)
        The measurements.
    noise : Noise
    as_published : bool
        Whether power-law hardening keeps the extra factor of Eq. 96.

    Returns
    -------
    array of shape (N, k)
        The log-likelihood of each measurement.
    """
    if not is_standard(model):
        return _along_any_curve(model, p, strain, stress, noise)
    E = p[0]
    start = 0.0 if noise.even_strains else -np.inf
    end = model.yield_strain(p) if isinstance(model, Elastoplastic) else np.inf
    elastic = log_integral_along_line(strain, stress - E * strain, E, start, end, noise)
    if not isinstance(model, Elastoplastic):
        return elastic
    if as_published and isinstance(model, PowerHardening):
        return _add_published_branch(elastic, model, p, strain, stress, noise)

    bend = np.maximum(model.straight_until(p), _FIRST_CHORD * noise.strain)
    straight = log_add(elastic, _chord(model, p, strain, stress, noise, bend))
    if np.isinf(bend).all():  # perfect plasticity and linear hardening never bend
        return straight
    bent = log_integral_along_curve(model, p, strain, stress, noise, bend, np.inf, straight)
    return log_add(straight, bent)


def _along_any_curve(model: Model, p: Columns, strain: Array, stress: Array, noise: Noise) -> Array:
    """Eq. 70 along chords, which are laid out in units of the noise around each measurement."""

    def stress_error(strain_error: Array) -> Array:
        return (model.curve(strain + noise.strain * strain_error, p) - stress) / noise.stress

    # Eq. 70 runs from ``first`` to ``last``, but its integrand is negligible outside the range from
    # ``low`` to ``high``. Only that range is divided into chords.
    first = -strain / noise.strain if noise.even_strains else np.full(strain.shape, -np.inf)
    last = (noise.max_strain - strain) / noise.strain
    low = np.maximum(first, np.minimum(last, 0) - _REACH) + np.zeros_like(p[0])
    high = np.minimum(last, np.maximum(first, 0) + _REACH)
    start, end, at_start, at_end = chords(stress_error, low, high)

    slope = (at_end - at_start) / (end - start)
    residual = start * slope - at_start
    unit_noise = Noise(1, 1, even_strains=noise.even_strains)
    pieces = log_integral_along_line(np.zeros(()), residual, slope, start, end, unit_noise)
    return np.logaddexp.reduce(np.fmax(pieces, -np.inf)) - np.log(noise.stress)


def _chord(
    model: Elastoplastic, p: Columns, strain: Array, stress: Array, noise: Noise, alpha: Array
) -> Array:
    """The straight piece from first yield to a plastic strain ``alpha``, which may be infinite."""
    yield_strain, yield_stress = model.yield_strain(p), model.flow_stress(np.zeros(()), p)
    through = np.where(np.isinf(alpha), 1.0, alpha)  # any point of an infinite line gives its slope
    rise = model.flow_stress(through, p) - yield_stress
    elastic_run = rise / np.maximum(p[0], TINY)
    slope = rise / np.maximum(through + elastic_run, LEAST_SOFTENING_MARGIN * through)
    residual = stress - yield_stress - slope * (strain - yield_strain)
    end = yield_strain + alpha + elastic_run
    return log_integral_along_line(strain, residual, slope, yield_strain, end, noise)


def _add_published_branch(
    total: Array, model: PowerHardening, p: Columns, strain: Array, stress: Array, noise: Noise
) -> Array:
    """Eq. 96 as printed. Its factor is dα/dε, which makes it an integral over α."""
    E, _, H, n = np.maximum(p, TINY)
    negligible_rise = _SHORT_ENOUGH * np.minimum(noise.stress, E * noise.strain)
    low, high = np.min(_FIRST_CHORD * noise.strain), np.inf
    while True:
        bent = log_integral_along_curve(
            model, p, strain, stress, noise, low, high, total, over_alpha=True
        )
        total = log_add(total, bent)
        rise = H * low**n
        if low < _SHORTEST or (rise < negligible_rise).all():
            chord = _chord(model, p, strain, stress, noise, low) - np.log1p(rise / (E * low))
            return log_add(total, chord)
        low, high = low / _SHORTER, float(low)


def log_integral_along_line(
    strain: Array,
    residual: Array,
    slope: Array,
    start: Array | float,
    end: Array | float,
    noise: Noise,
) -> Array:
    """Eq. 75 along one straight piece of the curve, in closed form (Eq. 76, 77).

    The result is a normal density of the residual, times the probability that the true strain lies
    on the piece. This is Eq. 76, arranged so that nothing underflows or cancels: its
    (p₂ − p₁²) / p₃ is residual² / variance, and its difference of error functions is twice the
    normal probability Φ(upper) − Φ(lower).

    Parameters
    ----------
    strain : array
        The measured strain.
    residual : array
        The measured stress minus the line's stress at the measured strain.
    slope : array
    start, end : array or float
        The true strains at which the piece starts and ends. Both are cut off at ``max_strain``.
    noise : Noise

    Returns
    -------
    array
        The logarithm of the integral.
    """
    variance = noise.stress**2 + (slope * noise.strain) ** 2
    likeliest_strain = strain + residual * (slope * noise.strain**2 / variance)  # p₁ of Eq. 77
    sharpness = np.sqrt(variance) / (noise.stress * noise.strain)  # 1 / √p₃
    # With even_strains=False, the integral is over the curve's arc length, in units of the noise.
    normalising_variance = variance if noise.even_strains else noise.stress**2
    log_constant = (LOG_2PI + np.log(normalising_variance)) / 2
    log_density = residual * residual * (-0.5 / variance) - log_constant

    start, end = np.minimum(start, noise.max_strain), np.minimum(end, noise.max_strain)
    lower = (start - likeliest_strain) * sharpness
    if np.isinf(end).all():
        return log_density + log_ndtr(-lower)  # log(1 − Φ(lower))
    upper = (end - likeliest_strain) * sharpness
    return log_density + log_normal_mass(lower, upper)


def log_integral_along_curve(
    model: Elastoplastic,
    p: Columns,
    strain: Array,
    stress: Array,
    noise: Noise,
    first_alpha: Array,
    last_alpha: Array | float,
    log_rest: Array,
    over_alpha: bool = False,
) -> Array:
    """Eq. 96 along a bent piece of the curve, by Gauss-Legendre quadrature.

    As functions of the plastic strain α, stress and total strain are explicit. Each measurement
    gets its own rule, on the part of the curve near it. The nodes are placed in α^¼, which
    resolves the knee of a power law.

    Parameters
    ----------
    model : Elastoplastic
    p : tuple of d arrays of shape (N, 1)
        One column for each parameter.
    strain, stress : array of shape (k,)
        The measurements.
    noise : Noise
    first_alpha, last_alpha : array or float
        The plastic strains at which the piece starts and ends. It is cut off at ``max_strain``.
    log_rest : array of shape (N, k)
        The log integral over the rest of the curve, which shows where this piece is negligible.
    over_alpha : bool, default False
        True keeps the printed equation's extra factor, which makes it an integral over α.

    Returns
    -------
    array of shape (N, k)
        The logarithm of the integral, or −inf where it is negligible.
    """
    if noise.max_strain < np.inf:
        last_alpha = np.minimum(last_alpha, model.plastic_strain(np.array(noise.max_strain), p))
    low, high = _interval_near(model, p, strain, stress, noise, first_alpha, last_alpha, log_rest)

    needed = high > low
    table = np.broadcast_arrays(low, high, strain, stress, 1 / noise.strain, 1 / noise.stress, *p)
    rows = np.stack(table)[:, needed]
    rows[:2] = np.sqrt(np.sqrt(rows[:2]))  # the two ends, as α^¼
    result = np.full(needed.shape, -np.inf)
    result[needed] = zoom(lambda chunk: _integrate(model, chunk, noise, over_alpha), rows)
    return result - LOG_2PI - np.log(noise.stress)


def _interval_near(
    model: Elastoplastic,
    p: Columns,
    strain: Array,
    stress: Array,
    noise: Noise,
    first_alpha: Array,
    last_alpha: Array | float,
    log_rest: Array,
) -> tuple[Array, Array]:
    """The plastic strains between which the curve is near enough to a measurement to count."""
    # The distance from the measurement to any one point of the curve is an upper bound on its
    # distance to the nearest point.
    near = np.minimum(np.maximum(model.plastic_strain(strain, p), first_alpha), last_alpha)
    gap = model.total_strain(near, p) - strain
    flow = model.flow_stress(near, p)
    squared_distance = (gap / noise.strain) ** 2 + ((flow - stress) / noise.stress) ** 2
    squared_distance_of_rest = -2 * (log_rest + np.log(noise.stress)) - LOG_2PI
    nearest = np.minimum(squared_distance, squared_distance_of_rest)
    reach = noise.strain * np.sqrt(nearest + 2 * NEGLIGIBLE)

    # α changes by less than the total strain does, unless the flow stress falls.
    low = np.maximum(near - np.maximum(reach + gap, 0), first_alpha)
    high = np.minimum(near + np.maximum(reach - gap, 0), last_alpha)
    falls = (model.flow_stress(low, p) > flow) | (model.flow_stress(high, p) < flow)
    if (falls & (high > low)).any():
        low = np.maximum(model.plastic_strain(strain - reach, p), first_alpha)
        high = np.minimum(model.plastic_strain(strain + reach, p), last_alpha)
    return low, high


def _integrate(model: Elastoplastic, rows: Array, noise: Noise, over_alpha: bool) -> Array:
    """Gauss-Legendre quadrature over the interval in each column of ``rows``.

    Multiplying by ``INCREMENTS`` gives each node's quadrature weight, and ``log_sum`` adds up
    exp(−distance² / 2) times those weights. The result is the logarithm of the integral, and the
    two fractions of the interval outside which the integrand is negligible. ``zoom`` uses them to
    narrow the interval. This is the library's innermost loop, so it works in place.
    """
    low, high, strain, stress, per_strain, per_stress, *p = rows
    alpha = NODES * (high - low)
    alpha += low
    alpha *= alpha
    alpha *= alpha  # from α^¼ to α
    flow = model.flow_stress(alpha, tuple(p))

    strain_error = flow / np.maximum(p[0], TINY)
    strain_error += alpha
    strain_error -= strain
    strain_error *= per_strain
    stress_error = flow - stress
    stress_error *= per_stress

    if over_alpha:
        increments = INCREMENTS @ ((alpha - alpha[0]) * per_strain)
    else:
        increments = INCREMENTS @ strain_error
    if not noise.even_strains:
        increments = np.hypot(increments, INCREMENTS @ stress_error)
    squared_distance = stress_error * stress_error
    squared_distance += strain_error * strain_error
    return log_sum(squared_distance, increments)
