"""Quadrature of a posterior of one or two parameters: a reference without sampling error."""

from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._support.arrays import Array, finite, log_densities, tail_probabilities, whole_number
from ._support.tables import Table, rounded_rows
from .chain import Summarised
from .panels import NODES, WEIGHTS, climb, follow_mass, mesh, panel_mass
from .posterior import Posterior
from .priors import Prior

_LEAST_PANELS = 10  # fewer leave none for the tails
_PANEL_FACTOR_IN_1D = 10  # nodes along a line are cheap, so one parameter gets more
_REFINEMENTS = 5  # each zooms in on the mass, which may be far narrower than the prior

_FAR = 1e3  # times the prior's size: far enough for a prior that is in the wrong units
_NEAR_ZERO = 1e-7  # times that distance: close enough to zero for a posterior that piles up there
_PRIOR_SCORES = np.linspace(-6, 6, 13)  # an edge at each sd, so that no narrow prior is missed

_CDF_DECIMALS = 14  # smaller steps are rounding errors, which would upset the interpolation
_POINTS_PER_PANEL = 50  # close enough to invert the distribution function by straight lines
_DIGITS = 3  # in a table; there is no sampling error to blur them


@dataclass(frozen=True, eq=False, repr=False)
class Grid(Summarised):
    """A posterior on a grid, with summaries free of sampling error. It prints as a table."""

    parameters: tuple[str, ...]
    """The name of each parameter."""
    axes: tuple[Array, ...]
    """The nodes along each parameter, closest together where the posterior is."""
    density: Array
    """The normalised posterior density, with one axis for each parameter."""
    mass: Array
    """The probability that each node stands for. It sums to one."""
    mean: Array
    """The posterior mean."""
    cov: Array
    """The posterior covariance."""
    map: Array
    """The point of highest posterior density, which may lie between the nodes."""
    log_evidence: float
    """The logarithm of Eq. 4."""
    _edges: tuple[Array, ...]

    def marginal(self, index: int) -> tuple[Array, Array]:
        """The posterior density of one parameter, with the other integrated out.

        Parameters
        ----------
        index : int
            The parameter's position in ``parameters``.

        Returns
        -------
        nodes : array
            Values of the parameter, which are not evenly spaced.
        density : array
            The normalised density at each.
        """
        weights = _weights(self._edges[index])
        mass = np.moveaxis(self.mass, index, 0).reshape(len(weights), -1).sum(axis=1)
        return self.axes[index], mass / weights

    def interval(self, level: float = 0.95) -> Array:
        """The central credible interval of each parameter.

        Parameters
        ----------
        level : float, default 0.95
            The probability inside each interval.

        Returns
        -------
        array of shape (d, 2)
            The lower and upper limits.
        """
        tails = tail_probabilities(level)
        intervals = [
            _quantiles(edges, panel_mass(self.mass, index), tails)
            for index, edges in enumerate(self._edges)
        ]
        return np.array(intervals)

    def table(self) -> Table:
        """Each parameter's mean, sd, 95% interval and MAP.

        Returns
        -------
        Table
        """
        values = np.column_stack([self.mean, self.sd, self.interval(), self.map])
        rows = rounded_rows(self.parameters, values, self.sd, _DIGITS)
        return Table(["", "mean", "sd", "2.5%", "97.5%", "MAP"], rows, "by quadrature")


class _Integral(NamedTuple):
    """The posterior at the nodes of one set of panels."""

    axes: tuple[Array, ...]
    log_density: Array  # not normalised
    mass: Array
    log_evidence: float


def quadrature(post: Posterior, bounds: ArrayLike | None = None, panels: int = 100) -> Grid:
    """Integrate a posterior of one or two parameters (Eq. 4, 24) by Gauss-Legendre panels.

    Parameters
    ----------
    post : Posterior
    bounds : array of shape (d, 2), optional
        The lower and upper limit of each parameter. By default they lie far beyond the prior.
    panels : int, default 100
        About how many there are along each axis. They move to where the posterior is.

    Returns
    -------
    Grid
    """
    panels = _panel_count(panels, len(post.parameters))
    if bounds is None:
        edges = _edges_around(post.joint_prior, panels)
    else:
        edges = _edges_within(bounds, post, panels)
    for _ in range(_REFINEMENTS - 1):
        edges = _refined(post, edges, panels // 2)  # coarse panels are enough to find the mass
    edges = _refined(post, edges, panels)
    return _summarise(post, edges)


def _panel_count(panels: int, d: int) -> int:
    panels = whole_number("panels", panels, _LEAST_PANELS)
    if d > 2:
        raise ValueError(
            f"The posterior has {d} parameters, and quadrature handles one or two: use a sampler."
        )
    if d == 1:
        return _PANEL_FACTOR_IN_1D * panels
    return panels


def _edges_around(prior: Prior, panels: int) -> list[Array]:
    """Even panels across the prior, and ever wider ones from near zero to far beyond it."""
    reach = _FAR * (np.abs(prior.mean) + prior.sd)
    widening = np.geomspace(_NEAR_ZERO * reach, reach, panels)
    even = prior.mean + prior.sd * _PRIOR_SCORES[:, None]
    lowest, highest = prior.support.T
    edges = np.vstack([-widening, widening, even]).clip(lowest, highest)
    return [np.unique(column) for column in edges.T]


def _edges_within(bounds: ArrayLike, post: Posterior, panels: int) -> list[Array]:
    """Even panels across the part of ``bounds`` that the prior allows."""
    support = post.joint_prior.support
    pairs = np.atleast_2d(finite("bounds", bounds))
    if pairs.shape == support.shape:
        pairs = pairs.clip(support[:, :1], support[:, 1:])
    if pairs.shape != support.shape or (np.diff(pairs) <= 0).any():
        raise ValueError(
            f"bounds is {np.asarray(bounds).tolist()}: give a (low, high) pair, with high above "
            f"low and within the prior, for each of {post.parameters}."
        )
    return [np.linspace(low, high, panels) for low, high in pairs]


def _refined(post: Posterior, edges: list[Array], panels: int) -> list[Array]:
    """New edges, closest together where the present panels find the mass."""
    mass = _integrate(post, edges).mass
    return [follow_mass(old, panel_mass(mass, index), panels) for index, old in enumerate(edges)]


def _summarise(post: Posterior, edges: list[Array]) -> Grid:
    integral = _integrate(post, edges)
    points = mesh(integral.axes).reshape(-1, len(edges))
    mass = integral.mass.ravel()
    mean = mass @ points
    deviations = points - mean
    cov = deviations.T @ (deviations * mass[:, None])
    best_node = points[integral.log_density.argmax()]
    return Grid(
        parameters=post.parameters,
        axes=integral.axes,
        density=np.exp(integral.log_density - integral.log_evidence),
        mass=integral.mass,
        mean=mean,
        cov=cov,
        map=climb(post, best_node, np.sqrt(np.diag(cov)), edges),
        log_evidence=integral.log_evidence,
        _edges=tuple(edges),
    )


def _integrate(post: Posterior, edges: list[Array]) -> _Integral:
    axes = tuple(_nodes(along) for along in edges)
    points = mesh(axes)
    log_density = log_densities(post(points), points)
    peak = log_density.max()
    if peak == -np.inf:
        raise ValueError("The posterior is zero on the whole grid: check the units and bounds.")
    mass = np.exp(log_density - peak)
    mass *= reduce(np.multiply.outer, [_weights(along) for along in edges])
    total = mass.sum()
    return _Integral(
        axes=axes,
        log_density=log_density,
        mass=mass / total,
        log_evidence=float(peak + np.log(total)),
    )


def _nodes(edges: Array) -> Array:
    """The Gauss-Legendre nodes of every panel along one parameter."""
    half_widths = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half_widths * (1 + NODES)).ravel()


def _weights(edges: Array) -> Array:
    """The quadrature weight of each of those nodes."""
    half_widths = np.diff(edges)[:, None] / 2
    return (half_widths * WEIGHTS).ravel()


def _quantiles(edges: Array, mass: Array, probabilities: Array) -> Array:
    """The quantiles of one parameter, from the ``mass`` in each of its panels."""
    from scipy.interpolate import PchipInterpolator  # slow to import

    below_edges = np.append(0, mass.cumsum()).round(_CDF_DECIMALS)
    cdf = PchipInterpolator(edges, below_edges)
    fine = np.linspace(edges[:-1], edges[1:], _POINTS_PER_PANEL, axis=1).ravel()
    return np.interp(probabilities, cdf(fine), fine)
