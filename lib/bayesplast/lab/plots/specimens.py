"""Figures of several specimens. They are numbered, because the font may lack a name's letters."""

from collections.abc import Sequence
from math import ceil

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure

from ...plots import COLOURS
from ...population import Population
from ..fitting.results import Result, measured_of
from ..measuring.measured import Measured
from ..quantities import QUANTITIES, Quantity
from ..series import Series
from .canvas import BACKDROP, legend_below, panels

_MOST_POINTS = 2000  # of one curve: twice the pixels across a figure
# The yellow end of viridis is left out, because it is too pale on white.
_SHADES = ListedColormap(colormaps["viridis"](np.linspace(0, 0.9, 256)))
_PANEL_HEIGHT = 1.6  # inches
# An axis spans at least this share of its values. On a shorter one, the tick labels would need more
# digits than the margin has room for.
_LEAST_SPAN = 0.01


def all_curves(fits: Sequence[Result], figure: Figure | None = None) -> Figure:
    """Plot every specimen's stress-strain curve in one panel, and its flow curve in another.

    Parameters
    ----------
    fits : list of Measured or Fit
        The specimens, which are numbered from 1 in this order.
    figure : matplotlib.figure.Figure, optional
        An empty figure to draw on. By default, a new one is made.

    Returns
    -------
    matplotlib.figure.Figure
    """
    figure, (recorded, flow) = panels(figure, 4, [1, 1])
    colours, few = list(COLOURS.values()), len(fits) <= len(COLOURS)
    for number, measured in enumerate(map(measured_of, fits), 1):
        colour = colours[number - 1] if few else _SHADES((number - 1) / (len(fits) - 1))
        if working := measured.working:
            rows = np.flatnonzero(working.used)
            rows = np.r_[rows[:: ceil(len(rows) / _MOST_POINTS)], rows[-1]]
            x, y = 100 * working.strain[rows], measured.specimen.stress[rows]
            recorded.plot(x, y, lw=1, c=colour, label=str(number))
        if curve := measured.flow:
            flow.plot(100 * curve.plastic_strain, curve.mean, lw=1, c=colour, label=str(number))
    recorded.set(xlabel="engineering strain (%)", ylabel="engineering stress (MPa)")
    recorded.set_title("(a) the tests")
    flow.set(xlabel="true plastic strain (%)", ylabel="true stress (MPa)")
    flow.set_title("(b) their flow curves")
    if few:
        legend_below(figure, len(fits))
    else:
        shading = ScalarMappable(Normalize(1, len(fits)), _SHADES)
        bar = figure.colorbar(shading, ax=[recorded, flow], fraction=0.05, pad=0.02, aspect=30)
        bar.ax.set_title("no.")
        bar.ax.locator_params(axis="y", integer=True)
    return figure


def side_by_side(
    fits: Sequence[Result], series: Series | None = None, figure: Figure | None = None
) -> Figure:
    """Plot each measured value across the specimens, in a panel of its own.

    Parameters
    ----------
    fits : list of Measured or Fit
        The specimens, which are numbered from 1 in this order.
    series : Series, optional
        Adds the 95% range of the next specimen's E and Rp0.2, and the lower bound of Rp0.2.
    figure : matplotlib.figure.Figure, optional
        An empty figure to draw on. By default, a new one is made.

    Returns
    -------
    matplotlib.figure.Figure
    """
    measured = [measured_of(fit) for fit in fits]
    shown = {name: q for name, q in QUANTITIES.items() if any(map(q.of, measured))}
    rows = ceil(len(shown) / 2)
    figure, grid = panels(figure, 1 + _PANEL_HEIGHT * rows, [1, 1], rows)
    axes = dict(zip(shown, grid, strict=False))
    if len(shown) < len(grid):
        grid[-1].remove()
    for name, ax in axes.items():
        _values(ax, shown[name], measured)
    for ax in list(axes.values())[-2:]:
        ax.set_xlabel("specimen")
    if series and series.E:
        _next_specimen(axes["E"], series.E, QUANTITIES["E"])
    if series and series.Rp02:
        _next_specimen(axes["Rp02"], series.Rp02, QUANTITIES["Rp02"])
    if series and series.lower_bound:
        colour = COLOURS["alternative"]
        axes["Rp02"].axhline(series.lower_bound, ls="--", lw=1, c=colour, label="lower bound")
    legend_below(figure)
    return figure


def _values(ax: Axes, quantity: Quantity, measured: list[Measured]) -> None:
    found = [(number, quantity.of(one)) for number, one in enumerate(measured, 1)]
    numbers, mean, _, low, high = np.array([(number, *e) for number, e in found if e]).T
    ax.vlines(numbers, low, high, lw=1, color=COLOURS["posterior"])
    ax.plot(numbers, mean, "o", ms=3.5, c=COLOURS["posterior"], label="value, with 95% interval")
    ax.update_datalim([(1, mean.mean() * (1 + side * _LEAST_SPAN / 2)) for side in (-1, 1)])
    ax.set_ylabel(f"{quantity.label} ({quantity.unit})" if quantity.unit else quantity.label)
    ax.set_xlim(0.3, len(measured) + 0.7)
    ax.locator_params(axis="x", integer=True, steps=[1, 2, 5, 10])
    ax.ticklabel_format(useOffset=False)


def _next_specimen(ax: Axes, population: Population, quantity: Quantity) -> None:
    low, high = quantity.factor * np.quantile(population.next_specimen, [0.025, 0.975])
    ax.axhspan(low, high, color=BACKDROP, zorder=0, label="next specimen, 95%")
