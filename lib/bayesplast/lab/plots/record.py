"""The rows of a test, and where on them each strength and elongation was read."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...plots import COLOURS
from ..fitting.results import Result, measured_of
from ..measuring.measured import Measured
from ..measuring.outline import PROOF_STRAIN
from .canvas import BACKDROP, legend_below, panels


def curve(fit: Result, figure: Figure | None = None) -> Figure:
    """Plot the whole test with its measured points, and a close-up of yield.

    The close-up shows the elastic line and the 0.2% offset line.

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
        If the test is a table of plastic strain, which has no record to draw.
    """
    measured = measured_of(fit)
    figure, (whole, zoom) = panels(figure, 4.3, [3, 2], legend_rows=3)
    working, stress = measured.shown_working(), measured.specimen.stress
    # A loose extensometer can read anything, so a few rows must not set the scale.
    loaded = working.strain[stress > 0.3 * stress.max()]
    end = 1.06 * max(working.strain[working.used].max(), np.nanquantile(loaded, 0.9))
    near_yield = min(1.3 * working.line.top / measured.draws["E"].mean() + 2 * PROOF_STRAIN, end)
    for ax, title, limit in ((whole, "(a) the whole test", end), (zoom, "(b) yield", near_yield)):
        _rows(ax, measured, limit)
        _yield_points(ax, measured)
        ax.set(xlabel="engineering strain (%)", ylabel="engineering stress (MPa)", title=title)
        ax.set_xlim(-5 * limit, 100 * limit)
    _lines(zoom, measured)
    _maximum_and_fracture(whole, measured)
    if not measured.flow:
        zoom.set_title("(b) the elastic line")
    legend_below(figure)
    return figure


def _rows(ax: Axes, measured: Measured, limit: float) -> None:
    """Plot one row from each cell of a grid, so that thinning hides no peak or outlier."""
    working, stress = measured.shown_working(), measured.specimen.stress
    strain, used, late = working.strain, working.used, working.from_crosshead
    shown = (strain < limit) & (strain > -0.05 * limit)
    for name, which, cells, marker, size, colour in (
        ("rows used", used & ~late, 400, ".", 3, "guide"),
        ("strain from the crosshead", late, 50, "o", 4, "alternative"),
        ("rows left out", ~used, 80, "x", 4, "prior"),
    ):
        if (rows := np.flatnonzero(which & shown)).size:
            across, up = np.floor(
                [cells * strain[rows] / limit, cells * stress[rows] / stress.max()]
            )
            rows = rows[np.unique(2 * cells * up + across, return_index=True)[1]]
            face = COLOURS[colour] if marker == "." else "none"
            x, y = 100 * strain[rows], stress[rows]
            ax.plot(x, y, marker, ms=size, mew=0.7, mfc=face, c=COLOURS[colour], label=name)


def _mark(ax: Axes, strain: float, stress: float, marker: str, name: str) -> None:
    ax.plot(
        100 * strain, stress, marker, ms=8, c=COLOURS["data"], mec="white", label=name, zorder=5
    )


def _yield_points(ax: Axes, measured: Measured) -> None:
    if proof := measured.Rp02:
        strain = PROOF_STRAIN + proof.mean / measured.draws["E"].mean()
        _mark(ax, strain, proof.mean, "o", f"Rp0.2 = {proof.mean:.4g} MPa")
    if measured.ReH:
        stress = measured.specimen.stress[measured.shown_working().used]
        strain = measured.shown_working().strain[measured.shown_working().used][
            np.argmax(stress >= measured.ReH)
        ]
        _mark(ax, strain, measured.ReH, "^", f"ReH = {measured.ReH:.4g} MPa")
    if measured.ReL:
        name = f"ReL = {measured.ReL:.4g} MPa"
        ax.axhline(measured.ReL, ls=":", lw=1, c=COLOURS["data"], label=name)


def _lines(ax: Axes, measured: Measured) -> None:
    stress = np.array([0, 1.04 * measured.shown_working().line.top])
    strain, colour = stress / measured.draws["E"].mean(), COLOURS["posterior"]
    ax.plot(
        100 * strain,
        stress,
        lw=1,
        c=colour,
        label=f"E = {measured.draws['E'].mean() / 1e3:.4g} GPa",
    )
    if measured.Rp02:
        ax.plot(100 * (strain + PROOF_STRAIN), stress, "--", lw=1, c=colour, label="0.2% offset")
    ax.axhspan(*(measured.elastic_range or (0, 0)), color=BACKDROP, zorder=0, label="elastic range")


def _maximum_and_fracture(ax: Axes, measured: Measured) -> None:
    Rm, Ag, A, E = measured.Rm, measured.Ag, measured.A, measured.draws["E"].mean()
    if Rm and Ag:
        _mark(ax, Ag / 100 + Rm / E, Rm, "s", f"Rm = {Rm:.4g} MPa, Ag = {Ag:.3g}%")
    elif Rm:
        ax.axhline(Rm, ls="-.", lw=1, c=COLOURS["data"], label=f"Rm = {Rm:.4g} MPa")
    if A:
        last = measured.specimen.stress[measured.shown_working().used][-1]
        _mark(ax, A / 100 + last / E, last, "D", f"fracture, A = {A:.3g}%")
        ax.plot([A, A + 100 * last / E], [0, last], lw=0.6, c=COLOURS["data"])
