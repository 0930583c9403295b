"""Composite Gauss-Legendre quadrature for ``grid``, with panels that adapt to the integrand.

Each panel has three nodes, so it integrates polynomials up to degree five exactly. For the rule,
see ``scipy.special.roots_legendre``, which cites Abramowitz and Stegun (1972), "Handbook of
Mathematical Functions".
"""

from collections.abc import Callable

import numpy as np

from ._support.arrays import Array

NODES, WEIGHTS = np.polynomial.legendre.leggauss(3)

# The edges are distributed as this power of the density, so that the tails get some too.
_DENSITY_POWER = 0.3
_FLANKS = 6.5  # standard deviations from the mean, within which there are evenly spaced edges too
_TAILS = 7  # standard deviations from the mean, beyond which the panels grow geometrically
_LOCAL_POINTS = 11  # along each axis of a grid in the search for the maximum
_HALVINGS = 23  # of that grid, which leave it about 10⁻⁷ standard deviations wide


def mesh(axes: tuple[Array, ...]) -> Array:
    """All combinations of the axes' values, with the coordinates along the last axis."""
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)


def panel_mass(mass: Array, axis: int) -> Array:
    """The marginal probability of each panel along one axis, from that of each node."""
    by_node = np.moveaxis(mass, axis, 0)
    return by_node.reshape(len(by_node) // len(NODES), -1).sum(axis=1)


def follow_mass(edges: Array, mass: Array, count: int) -> Array:
    """About ``count`` new edges, which lie closest together where the probability is."""
    low, high = edges[0], edges[-1]
    widths = np.diff(edges)
    middles = (edges[1:] + edges[:-1]) / 2
    summed = np.r_[0, (widths * (mass / widths) ** _DENSITY_POWER).cumsum()]
    bulk = np.interp(np.linspace(0, summed[-1], count // 2)[1:-1], summed, edges)

    mean = mass @ middles
    sd = np.sqrt(mass @ ((middles - mean) ** 2 + widths**2 / 12))
    flanks = sd * np.linspace(-_FLANKS, _FLANKS, count // 3)
    tails = np.geomspace(_TAILS * sd, high - low, count // 10)
    around = mean + np.r_[-tails, flanks, tails]
    return np.unique(np.r_[low, bulk, around, high].clip(low, high))


def climb(f: Callable[[Array], Array], start: Array, sd: Array, edges: list[Array]) -> Array:
    """The maximum near ``start``, by a search on ever finer grids, which a kink cannot upset."""
    d = len(start)
    offsets = mesh((np.linspace(-1, 1, _LOCAL_POINTS),) * d).reshape(-1, d)
    lows = [axis[0] for axis in edges]
    highs = [axis[-1] for axis in edges]
    for halvings in range(1, _HALVINGS + 1):
        x = np.clip(start + 0.5**halvings * sd * offsets, lows, highs)
        start = x[f(x).argmax()]
    return start
