"""Quadrature of a posterior of one or two parameters: a reference without sampling error."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, finite, tail_probabilities, whole_number
from .posterior import Posterior
from .tables import Table, rounded

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_REFINEMENTS = 5


@dataclass(frozen=True, eq=False, repr=False)
class Grid:
    """A posterior on a grid, with its exact summaries. It prints as a table."""

    parameters: tuple[str, ...]
    axes: tuple[Array, ...]
    """The nodes along each parameter, closest together where the posterior is."""
    density: Array
    """The normalised posterior density, with one axis for each parameter."""
    mass: Array
    """The probability that each node stands for. It sums to one."""
    mean: Array
    cov: Array
    map: Array
    log_evidence: float
    """The logarithm of Eq. 4."""
    _edges: tuple[Array, ...]

    @property
    def sd(self) -> Array:
        """The posterior standard deviations."""
        return np.sqrt(np.diag(self.cov))

    @property
    def correlation(self) -> Array:
        """The posterior correlation matrix."""
        return self.cov / np.outer(self.sd, self.sd)

    def marginal(self, index: int) -> tuple[Array, Array]:
        """The nodes along one parameter, and its density there with the other averaged out."""
        weights = np.outer(np.diff(self._edges[index]) / 2, _WEIGHTS).ravel()
        mass = np.moveaxis(self.mass, index, 0).reshape(len(weights), -1).sum(axis=1)
        return self.axes[index], mass / weights

    def interval(self, level: float = 0.95) -> Array:
        """Central credible intervals, with shape (d, 2): low and high for each parameter."""
        from scipy.interpolate import PchipInterpolator  # slow to import

        intervals = []
        for i, edges in enumerate(self._edges):
            cdf = PchipInterpolator(edges, np.r_[0, _panel_mass(self.mass, i).cumsum()].round(14))
            fine = np.linspace(edges[:-1], edges[1:], 50, axis=1).ravel()
            intervals.append(np.interp(tail_probabilities(level), cdf(fine), fine))
        return np.array(intervals)

    def __repr__(self) -> str:
        return repr(self._table())

    def _repr_html_(self) -> str:
        return self._table()._repr_html_()

    def _table(self) -> Table:
        values = np.column_stack([self.mean, self.sd, self.interval(), self.map])
        rows = [
            [name, *(rounded(value, sd, 3) for value in row)]
            for name, row, sd in zip(self.parameters, values, self.sd, strict=True)
        ]
        return Table(["", "mean", "sd", "2.5%", "97.5%", "MAP"], rows, "by quadrature")


def quadrature(post: Posterior, bounds: ArrayLike | None = None, panels: int = 100) -> Grid:
    """Integrate a posterior of one or two parameters (Eq. 4, 24) by Gauss-Legendre panels.

    The panels move to where the posterior is. ``bounds``, a (low, high) pair for each
    parameter, confines the integral; by default it reaches far beyond the prior.
    """
    d, panels = len(post.parameters), whole_number("panels", panels, 10)
    if d > 2:
        raise ValueError(
            f"The posterior has {d} parameters, and quadrature handles one or two: use a sampler."
        )
    panels *= 10 if d == 1 else 1
    edges = _first_edges(post, bounds, panels)
    for step in range(_REFINEMENTS):
        mass = _evaluate(post, edges)[2]
        count = panels if step == _REFINEMENTS - 1 else panels // 2
        edges = [_follow_mass(edges[i], _panel_mass(mass, i), count) for i in range(d)]

    axes, log_density, mass, log_evidence = _evaluate(post, edges)
    points = _points(axes).reshape(-1, d)
    mean = mass.ravel() @ points
    cov = (points - mean).T @ ((points - mean) * mass.reshape(-1, 1))
    peak = _climb(post, points[log_density.argmax()], np.sqrt(np.diag(cov)), edges)
    density = np.exp(log_density - log_evidence)
    return Grid(post.parameters, axes, density, mass, mean, cov, peak, log_evidence, tuple(edges))


def _first_edges(post: Posterior, bounds: ArrayLike | None, panels: int) -> list[Array]:
    if bounds is None:
        tops = 1e3 * (np.abs(post.prior.mean) + post.prior.sd)
        around_prior = post.prior.mean + post.prior.sd * np.linspace(-6, 6, 13)[:, None]
        return [
            np.unique(np.r_[0, np.geomspace(1e-7 * top, top, panels), near[near > 0]])
            for top, near in zip(tops, around_prior.T, strict=True)
        ]
    pairs = np.atleast_2d(finite("bounds", bounds))
    if pairs.shape != (len(post.parameters), 2) or (np.diff(pairs.clip(0)) <= 0).any():
        raise ValueError(
            f"bounds is {pairs.tolist()}: give a (low, high) pair, with high above low and "
            f"above zero, for each of {post.parameters}."
        )
    return [np.linspace(low, high, panels) for low, high in pairs.clip(0)]


def _points(axes: tuple[Array, ...]) -> Array:
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)


def _evaluate(post: Posterior, edges: list[Array]) -> tuple[tuple[Array, ...], Array, Array, float]:
    halves = [np.diff(e)[:, None] / 2 for e in edges]
    axes = tuple(
        (e[:-1, None] + h * (1 + _NODES)).ravel() for e, h in zip(edges, halves, strict=True)
    )
    log_density = post(_points(axes))
    mass = np.exp(log_density - log_density.max())
    mass *= reduce(np.multiply.outer, [(half * _WEIGHTS).ravel() for half in halves])
    return axes, log_density, mass / mass.sum(), float(log_density.max() + np.log(mass.sum()))


def _panel_mass(mass: Array, axis: int) -> Array:
    by_node = np.moveaxis(mass, axis, 0)
    return by_node.reshape(len(by_node) // len(_NODES), -1).sum(axis=1)


def _follow_mass(edges: Array, mass: Array, count: int) -> Array:
    """New edges: close where the mass is, even across its flanks, ever wider beyond."""
    widths, middles = np.diff(edges), (edges[1:] + edges[:-1]) / 2
    share = np.r_[0, (widths * (mass / widths) ** 0.3).cumsum()]
    bulk = np.interp(np.linspace(0, share[-1], count // 2)[1:-1], share, edges)
    centre = mass @ middles
    spread = np.sqrt(mass @ ((middles - centre) ** 2 + widths**2 / 12))
    beyond = np.geomspace(7 * spread, edges[-1] - edges[0], count // 10)
    around = centre + np.r_[-beyond, spread * np.linspace(-6.5, 6.5, count // 3), beyond]
    return np.unique(np.r_[edges[0], bulk, around, edges[-1]].clip(edges[0], edges[-1]))


def _climb(post: Posterior, start: Array, sd: Array, edges: list[Array]) -> Array:
    """The maximum near the best node, on ever finer local grids, which a kink cannot upset."""
    offsets = _points((np.linspace(-1, 1, 11),) * len(start)).reshape(-1, len(start))
    for reach in 0.5 ** np.arange(1, 24):
        x = np.clip(start + reach * sd * offsets, [e[0] for e in edges], [e[-1] for e in edges])
        start = x[post(x).argmax()]
    return start
