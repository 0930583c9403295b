"""Eq. 96: both noise densities, integrated along a curved hardening branch.

The branch is laid out in plastic strain α, where stress and total strain are explicit.
Each measurement gets a Gauss-Legendre rule over the stretch of the curve that passes near
it. The nodes are even in α^¼, which follows the sharp knee of a power law.
"""

import numpy as np
from numpy.polynomial import legendre

from ._arrays import LOG_2PI, Array, Columns
from .models import Elastoplastic
from .noise import Noise

_NEGLIGIBLE = 16.0  # parts of the integrand this far below its peak, in logarithms, are left out
_ORDER = 32
_MAX_ZOOMS = 12
_CHUNK = 500  # measurements at a time, so that their nodes stay in the processor's cache


def _rule() -> tuple[Array, Array]:
    """Nodes on (0, 1), and the matrix that turns g at the nodes into weights for ∫ … dg."""
    nodes, weights = legendre.leggauss(_ORDER)
    slopes = legendre.legval(nodes, legendre.legder(np.eye(_ORDER))).T
    derivative = slopes @ np.linalg.inv(legendre.legvander(nodes, _ORDER - 1))
    return (nodes[:, None] + 1) / 2, weights[:, None] * derivative


_NODES, _INCREMENTS = _rule()
_EDGES = np.r_[0, _NODES[:, 0], 1]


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
    """Integrate between two plastic strains, up to *a*; −inf where ``log_rest`` dwarfs it."""
    if noise.max_strain < np.inf:
        last_alpha = np.minimum(last_alpha, model.plastic_strain(np.array(noise.max_strain), p))

    # Any point of the curve bounds how far away the nearest one can be.
    near = model.plastic_strain(strain, p)
    near = np.minimum(np.maximum(near, first_alpha), last_alpha)
    gap = model.total_strain(near, p) - strain
    misfit = (model.flow_stress(near, p) - stress) / noise.stress
    distance_squared = np.minimum(
        (gap / noise.strain) ** 2 + misfit**2, -2 * (log_rest + np.log(noise.stress)) - LOG_2PI
    )
    reach = noise.strain * np.sqrt(distance_squared + 2 * _NEGLIGIBLE)
    # α changes by less than the total strain does, so this window holds all within reach.
    low = np.maximum(near - np.maximum(reach + gap, 0), first_alpha)
    high = np.minimum(near + np.maximum(reach - gap, 0), last_alpha)

    needed = high > low
    rows = np.stack(np.broadcast_arrays(low, high, strain, stress, *p))[:, needed]
    rows[:2] = np.sqrt(np.sqrt(rows[:2]))
    result = np.full(needed.shape, -np.inf)
    result[needed] = _zoom(model, rows, noise, over_alpha)
    return result - LOG_2PI - np.log(noise.stress)


def _zoom(model: Elastoplastic, rows: Array, noise: Noise, over_alpha: bool) -> Array:
    """Integrate, and do so again on a shorter window wherever much of it was empty."""
    result = np.empty(rows.shape[1])
    pending = np.arange(len(result))
    for _ in range(_MAX_ZOOMS):
        if not pending.size:
            break
        chunks = [rows[:, i : i + _CHUNK] for i in range(0, len(pending), _CHUNK)]
        parts = [_integrate(model, chunk, noise, over_alpha) for chunk in chunks]
        result[pending], start, end = np.concatenate(parts, axis=1)
        width = rows[1] - rows[0]
        rows[:2] = rows[0] + start * width, rows[0] + end * width
        again = end - start < 0.65
        rows, pending = rows[:, again], pending[again]
    return result


def _integrate(model: Elastoplastic, rows: Array, noise: Noise, over_alpha: bool) -> Array:
    """The log integral, and the fractions of the window between which the integrand lives."""
    low, high, strain, stress, *p = rows
    alpha = _NODES * (high - low)
    alpha += low
    alpha *= alpha
    alpha *= alpha
    flow = model.flow_stress(alpha, tuple(p))
    gap = flow / np.maximum(p[0], 1e-100)
    gap += alpha
    gap -= strain
    gap *= 1 / noise.strain
    increments = _INCREMENTS @ ((alpha - alpha[0]) / noise.strain if over_alpha else gap)

    exponent = flow - stress
    exponent *= 1 / noise.stress
    exponent *= exponent
    exponent += gap * gap
    least = exponent.min(axis=0)
    exponent -= least
    alive = exponent < 2 * _NEGLIGIBLE
    exponent *= -0.5
    total = np.einsum("ij,ij->j", np.exp(np.maximum(exponent, -200)), increments)

    start, end = _EDGES[alive.argmax(axis=0)], _EDGES[-1 - alive[::-1].argmax(axis=0)]
    return np.array([np.log(np.maximum(total, 1e-300)) - least / 2, start, end])
