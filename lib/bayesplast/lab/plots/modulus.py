"""Where the modulus comes from: the residuals of the elastic line, and the weighted ranges."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...plots import COLOURS
from ..fitting.results import Result, measured_of
from ..measuring.measured import Measured
from ..measuring.modulus import Elastic
from .canvas import BACKDROP, legend_below, panels


def elastic_range(fit: Result, figure: Figure | None = None) -> Figure:
    """Plot the residuals of the elastic line, and the weight and slope of each range tried.

    If there was only one range, only the residuals are shown.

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
        If the test is a table of plastic strain, which has no elastic range.
    """
    measured = measured_of(fit)
    elastic = measured.shown_working().elastic
    if len(elastic.ranges.low) == 1:
        figure, (first,) = panels(figure, 3.4, [1])
        _residuals(first, measured, "strain less the elastic line")
    else:
        figure, (first, second, third) = panels(figure, 3.4, [3, 2, 2])
        _residuals(first, measured, "(a) strain less the elastic line")
        _weights(second, elastic)
        _slopes(third, elastic)
    legend_below(figure)
    return figure


def _residuals(ax: Axes, measured: Measured, title: str) -> None:
    line, elastic = measured.shown_working().line, measured.shown_working().elastic
    stress, (low, high) = elastic.stress, measured.elastic_range or elastic.range
    residual = 1e6 * line.plastic_strain(elastic.strain, stress)
    lines = elastic.origin[::4, None] + stress / elastic.modulus[::4, None]
    band = np.quantile(1e6 * line.plastic_strain(lines, stress), [0.025, 0.975], axis=0)
    ax.axvspan(low, high, color=BACKDROP, zorder=0, label="elastic range")
    ax.fill_between(
        stress, *band, color=COLOURS["posterior"], alpha=0.3, lw=0, label="95% of lines"
    )
    ax.axhline(0, lw=1, c=COLOURS["posterior"])
    ax.plot(stress, residual, ".-", ms=3, lw=0.5, c=COLOURS["data"], label="mean at each stress")
    # The scale is set by the elastic range, because the plastic strain beyond it would hide the
    # residuals.
    inside = np.abs(residual[(stress >= low) & (stress <= high)]).max(initial=0)
    limit = max(4 * inside, 1.5 * np.abs(band).max(), 1)
    ax.set(xlabel="engineering stress (MPa)", ylabel="residual (µm/m)", title=title)
    ax.set_ylim(-limit, limit)


def _weights(ax: Axes, elastic: Elastic) -> None:
    ranges, colour = elastic.ranges, COLOURS["posterior"]
    ax.plot(ranges.low, ranges.high, ".", ms=1, c=COLOURS["guide"])
    area = 40 * ranges.weights / ranges.weights.max()
    ax.scatter(ranges.low, ranges.high, area, colour, lw=0, zorder=3, label="a range")
    ax.set(xlabel="start (MPa)", ylabel="end (MPa)", title="(b) weight, as area")


def _slopes(ax: Axes, elastic: Elastic) -> None:
    slopes, weights = 1e-3 / elastic.ranges.compliance, 100 * elastic.ranges.weights
    low, high = np.quantile(elastic.modulus, [0.025, 0.975]) / 1e3
    ax.axvspan(low, high, color=COLOURS["posterior"], alpha=0.3, lw=0)
    ax.plot(slopes, weights, ".", c=COLOURS["posterior"])
    ax.set(xlabel="slope (GPa)", ylabel="weight (%)", title="(c) each range's slope")
    ax.set_xlim(low - 1.5 * (high - low) - 1e-3, high + 1.5 * (high - low) + 1e-3)
    ax.ticklabel_format(useOffset=False)
    ax.locator_params(axis="x", nbins=3)
