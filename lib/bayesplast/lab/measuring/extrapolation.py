"""Extrapolate the flow curve past the end of the test, using Considère's condition.

At a strain Δ past the end, the hardening rate is θ (1 + q k Δ)^(−1/q). With q = 0 that is Voce's
law, which saturates; q a little over 1 is a power law, and larger q harden for longer still. No
measurement can tell these apart, so each draw takes its own q, and the decay k with which it also
follows the curve before the end. If the test reached necking, Considère's condition (the hardening
rate equals the true stress) gives θ.
"""

import numpy as np

from ..._support.arrays import Array
from .flow import FlowCurve

_POINTS = 40
# q / (1 + q) is uniform between these limits, which run from faster saturation than Voce's law to
# Ludwik's law with α^¾.
_SHAPES = (-0.25, 0.8)
# The curve has reached the maximum force if its hardening rate is below this multiple of the
# stress.
_NEAR_NECKING = 1.5
# Limits on the final hardening rate, relative to that of Considère's condition. A slope outside
# them is an end effect of the spline.
_RATE_LIMITS = (0.8, 1.2)
# The largest k Δ over the fitted range before the end. With it, the hardening rate of Voce's law
# falls 3,000-fold.
_FASTEST_DECAY = 8


def extrapolate(
    flow: FlowCurve,
    until: float,
    modulus: float,
    hardening_from: float,
    ends_at_maximum: bool,
    rng: np.random.Generator,
) -> tuple[FlowCurve, bool]:
    """The whole curve up to ``until``, and whether it meets Considère's condition."""
    alpha, end, count = flow.plastic_strain, flow.plastic_strain[-1], len(flow.draws)
    first = min(
        np.searchsorted(alpha, (min(hardening_from, end / 2) + end) / 2), max(len(alpha) - 4, 0)
    )
    before, stress = alpha[first:] - end, flow.draws[:, first:]
    rate = np.maximum(
        np.polyfit(before, stress.T, min(3, len(before) // 2))[-2], 1e-9 * stress[:, -1]
    )
    considere = stress[:, -1] / (1 - np.minimum(stress[:, -1] / modulus, 0.5))
    necks = bool(ends_at_maximum and rate.mean() < _NEAR_NECKING * considere.mean())
    if necks:  # a flat maximum is hard to locate, so the curve's own rate may differ a little
        rate = considere * (rate / considere).clip(*_RATE_LIMITS) ** rng.random(count)

    share = rng.uniform(*_SHAPES, count)
    q = share / (1 - share)
    decay = _decay(before[0], (stress[:, -1] - stress[:, 0]) / rate, q)

    beyond = end + (until - end) * np.linspace(0, 1, _POINTS + 1) ** 1.5
    beyond = beyond[np.diff(beyond, prepend=end) > 5e-6]
    gained = rate[:, None] * _gain(beyond - end, decay[:, None], q[:, None])
    draws = np.c_[flow.draws, stress[:, -1:] + gained]
    source = (*flow.source, *["extrapolated"] * len(beyond))
    return FlowCurve(np.r_[alpha, beyond], draws, source), necks


def _decay(start: float, gained: Array, q: Array) -> Array:
    """Find by bisection the decay k that reproduces the hardening from ``start`` to zero.

    ``gained`` is the rise in stress over that range, divided by the final hardening rate.
    """
    finite = 0.999 / np.maximum(q, 1e-9)  # at q k Δ = −1, the rate is infinite
    low, high = np.zeros(len(q)), np.minimum(finite, _FASTEST_DECAY) / -start
    for _ in range(20):
        decay = (low + high) / 2
        steep = -_gain(start, decay, q) > gained
        low, high = np.where(steep, low, decay), np.where(steep, decay, high)
    return decay


def _gain(strain: Array | float, k: Array, q: Array) -> Array:
    """The integral of (1 + q k Δ)^(−1/q), from zero to ``strain``."""
    return (1 - np.maximum(1 + q * k * strain, 1e-300) ** (1 - 1 / q)) / (k * (1 - q))
