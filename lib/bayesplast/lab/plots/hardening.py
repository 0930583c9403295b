"""The flow curve, and the laws against it."""

from dataclasses import replace
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ... import plots
from ...chain import Chain
from ...plots import COLOURS
from ..fitting.results import Fit, Result, measured_of
from ..measuring.flow import FlowCurve
from ..measuring.likelihood import compared_rows
from .canvas import BACKDROP, legend_below, panels

_STRAIN, _STRESS = "true plastic strain (%)", "true stress (MPa)"
_SOURCES = {
    "extensometer": ("-", "posterior"),
    "unknown": ("-", "posterior"),
    "crosshead": ("--", "alternative"),
}


def flow_curve(fit: Result, figure: Figure | None = None) -> Figure:
    """Plot the flow curve with its 95% band, and the band alone on a larger scale.

    The style of the line shows where the strain comes from.

    Parameters
    ----------
    fit : Measured or Fit
        The result for one specimen.
    figure : matplotlib.figure.Figure, optional
        An empty figure to draw on. By default, a new one is made.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    ValueError
        If the specimen does not yield, and so has no flow curve.
    """
    measured = measured_of(fit)
    if not (flow := measured.extrapolated or measured.flow):
        raise ValueError(f"There is no flow curve to draw: {measured.reasons['flow']}.")
    figure, (whole, band) = panels(figure, 3.5, [3, 2])
    x, edges = 100 * flow.plastic_strain, np.array([flow.low, flow.high])
    for source in dict.fromkeys(flow.source):
        style, role = _SOURCES.get(source, (":", "guide"))
        own = np.array(flow.source) == source
        own[:-1] |= own[1:]  # from the point before, so that the pieces join
        for ax, y in ((whole, edges), (band, 100 * (edges / flow.mean - 1))):
            ax.fill_between(x[own], *y[:, own], color=COLOURS[role], alpha=0.25, lw=0)
        band.plot(x[own], y[:, own].T, style, lw=1, c=COLOURS[role])
        label = "measured" if source == "unknown" else source
        whole.plot(x[own], flow.mean[own], style, c=COLOURS[role], label=label)
    whole.set(xlabel=_STRAIN, ylabel=_STRESS, title="(a) the flow curve, 95% credible band")
    band.set(xlabel=_STRAIN, ylabel="band less mean (% of the stress)", title="(b) the band alone")
    # At the knee, the band mostly reflects the uncertainty of the modulus, so that part does not
    # set the scale.
    limit = 130 * np.abs(edges / flow.mean - 1)[:, compared_rows(flow)].max()
    band.set_ylim(-max(limit, 0.01), max(limit, 0.01))
    legend_below(figure)
    return figure


def laws(fit: Fit, figure: Figure | None = None) -> Figure:
    """Plot the reported law on the flow curve, and every law's distance from that curve.

    Parameters
    ----------
    fit : Fit
        The result for one specimen.
    figure : matplotlib.figure.Figure, optional
        An empty figure to draw on. By default, a new one is made.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    ValueError
        If no hardening law was fitted.
    """
    if not ((flow := fit.measured.flow) and fit.law_curves):
        raise ValueError("This fit holds no curve of a hardening law: fit a test that yields.")
    figure, (best, every) = panels(figure, 4, [2, 3], legend_rows=2)
    x, name = 100 * flow.plastic_strain, next(iter(fit.law_curves))
    best.plot(x, flow.mean, lw=4, c="0.75", label="flow curve")
    best.plot(x, fit.law_curves[name], lw=1.2, c=COLOURS["posterior"])
    best.set(xlabel=_STRAIN, ylabel=_STRESS, title=f"(a) the {name} law")
    _distances(every, fit, flow)
    legend_below(figure, 5)
    return figure


def _distances(ax: Axes, fit: Fit, flow: FlowCurve) -> None:
    points = compared_rows(flow)
    x = 100 * flow.plastic_strain[points]
    ax.axhspan(-1, 1, color=BACKDROP, zorder=0, label="within 1%")
    styles = zip(cycle("os^vDPX"), cycle(COLOURS.values()))
    for (name, stress), (marker, colour) in zip(fit.law_curves.items(), styles, strict=False):
        residual = 100 * (stress / flow.mean - 1)[points]
        marked = [*np.linspace(0, len(x) - 1, 6, dtype=int)[1:], np.abs(residual).argmax()]
        label, width = f"{name}, {fit.distances[name]:.2%}", 2 if name == fit.model else 0.8
        ax.plot(x, residual, marker=marker, markevery=marked, lw=width, c=colour, label=label)
    limit = max(1.5, 130 * max(fit.distances.values()))
    ticks = [tick for size in (1, 3, 10, 30, 100) if size < limit for tick in (-size, size)]
    ax.set_yscale("asinh", linear_width=1)
    ax.set_yticks([0, *ticks], [f"{tick}".replace("-", "−") for tick in (0, *ticks)])
    ax.minorticks_off()
    ax.set(xlabel=_STRAIN, ylabel="law less flow curve (%)", ylim=(-limit, limit))
    ax.set_title("(b) each law's distance; the legend has the worst")


def corner(fit: Fit, figure: Figure | None = None) -> Figure:
    """Plot the posterior of the law's parameters, singly and in pairs.

    Parameters
    ----------
    fit : Fit
        The result for one specimen.
    figure : matplotlib.figure.Figure, optional
        An empty figure to draw on. By default, a new one is made.

    Returns
    -------
    matplotlib.figure.Figure
    """
    return plots.corner(inferred(fit), unit="MPa", figure=figure)


def inferred(fit: Fit) -> Chain:
    """The fit's chain without its fixed parameters, or the whole chain if all are fixed."""
    chain = fit.chain
    free = np.flatnonzero(np.ptp(chain.flat, axis=0) > 0)
    names = tuple(chain.parameters[i] for i in free)
    return replace(chain, samples=chain.samples[..., free], parameters=names) if names else chain
