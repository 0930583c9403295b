"""The report's figures. Each draws on ``figure``, or on a new one, and returns it."""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import plots
from .._arrays import Array
from ..plots import COLOURS
from .fitting.elastic_range import PROOF_STRAIN
from .fitting.results import Fit
from .series import Series

__all__ = ["corner", "curve", "side_by_side"]

_MOST_DOTS = 3000


def curve(fit: Fit, figure: Figure | None = None) -> Figure:
    """The record with the law's band and the rows left out, a zoom on yield, and the residuals."""
    figure = figure or plt.figure()
    figure.set_size_inches(8, 5.8)
    axes = figure.subplot_mosaic([["whole", "zoom"], ["residuals"] * 2], height_ratios=[3, 1.6])
    line, end = fit._curve.line, fit._curve.end[0]
    near_yield = min(1.6 * line.yield_strain + 2 * PROOF_STRAIN, 1.1 * end)
    for name, reach in (("whole", np.inf), ("zoom", near_yield)):
        _rows(axes[name], fit, reach)
        _law(axes[name], fit, min(reach, end))
        axes[name].set(xlabel="engineering strain (%)", ylabel="engineering stress (MPa)")
    axes["whole"].set_title("(a) the whole test")
    axes["zoom"].set(title="(b) yield", xlim=(-8 * near_yield, 100 * near_yield))
    if fit.Rp02:
        strain = PROOF_STRAIN + np.array([0, fit.Rp02.mean / fit.E.mean])
        style: dict[str, Any] = {
            "color": COLOURS["data"],
            "lw": 0.8,
            "marker": "o",
            "markevery": [1],
        }
        axes["zoom"].plot(100 * strain, [0, fit.Rp02.mean], "--", label="Rp0.2", **style)
    _residuals(axes["residuals"], fit)
    figure.legend(*axes["zoom"].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return figure


def corner(fit: Fit, figure: Figure | None = None) -> Figure:
    """The law's parameters, singly and in pairs."""
    return plots.corner(fit.chain, unit="MPa", figure=figure)


def _rows(ax: Axes, fit: Fit, reach: float) -> None:
    strain, stress = fit.specimen.strain - fit._curve.line.zero, fit.specimen.stress
    used = np.ones(len(strain), dtype=bool)
    for rows in fit._curve.left_out.values():
        used[rows] = False
    shown = (strain < reach) & (strain > -0.2 * reach)
    for name, which, colour in (("left out", ~used, "prior"), ("rows fitted", used, "guide")):
        rows = np.flatnonzero(which & shown)
        rows = rows[:: 1 + len(rows) // _MOST_DOTS]
        ax.plot(
            100 * strain[rows], stress[rows], ".", ms=4, c=COLOURS[colour], label=name, zorder=1
        )


def _law(ax: Axes, fit: Fit, end: float) -> None:
    strain = np.unique(np.r_[np.linspace(0, end, 120), np.geomspace(end / 1000, end, 120)])
    stress = _curves(fit, strain) * np.exp(-strain)
    x, colour = 100 * np.expm1(strain), COLOURS["posterior"]
    ax.plot(x, stress.mean(axis=0), c=colour, lw=1, label=f"{fit.model} law")
    low, high = np.quantile(stress, [0.025, 0.975], axis=0)
    ax.fill_between(x, low, high, color=colour, alpha=0.3, lw=0, label="95% band")


def _residuals(ax: Axes, fit: Fit) -> None:
    start = 0
    for name, part in fit._curve.parts.items():
        residuals = part.stress - _curves(fit, part.strain).mean(axis=0)
        x = start + np.arange(len(residuals))
        ax.plot(x, residuals, "o-", ms=3, lw=0.6, c=COLOURS["data"])
        if name == "knee":
            ax.axvspan(x[0] - 0.5, x[-1] + 0.5, color="0.93", zorder=0)
        start = x[-1] + 1
    ticks = np.unique(np.linspace(0, start - 1, 9).astype(int))
    ax.set_xticks(ticks, [f"{100 * strain:.3g}" for strain in fit._curve.strain[ticks]])
    ax.axhline(0, c=COLOURS["posterior"], lw=1)
    ax.set(title="(c) measured minus law, point by point; the knee is shaded", ylabel="MPa")
    ax.set_xlabel("true strain (%), not to scale")


def _curves(fit: Fit, strain: Array) -> Array:
    model = fit.chain.model
    assert model is not None
    return model.curve(strain - fit._offset[::8, None], model.columns(fit.chain.flat[::8]))


def side_by_side(
    fits: Sequence[Fit], series: Series | None = None, figure: Figure | None = None
) -> Figure:
    """Each specimen's interval for E and Rp0.2, over the interval for the next specimen."""
    figure = figure or plt.figure()
    figure.set_size_inches(8, min(1.6 + 0.25 * len(fits), 14))
    axes = figure.subplots(1, 2, sharey=True)
    for ax, name, unit, label in zip(
        axes, ("E", "Rp02"), (1e3, 1), ("E (GPa)", "Rp0.2 (MPa)"), strict=True
    ):
        for row, fit in enumerate(fits, 1):
            if estimate := getattr(fit, name):
                ax.plot(
                    [estimate.low / unit, estimate.high / unit], [row, row], c=COLOURS["posterior"]
                )
                ax.plot(estimate.mean / unit, row, "o", c=COLOURS["posterior"])
        if population := series and getattr(series, name):
            low, high = np.quantile(population.next_specimen, [0.025, 0.975]) / unit
            ax.axvspan(low, high, color="0.9", zorder=0, label="next specimen, 95%")
        ax.set_xlabel(label)
    if series and series.lower_bound is not None:
        axes[1].axvline(series.lower_bound, ls="--", c=COLOURS["alternative"], label="lower bound")
        figure.legend(*axes[1].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    # Numbers, because the font may lack a name's letters.
    axes[0].set(ylabel="specimen", ylim=(len(fits) + 0.7, 0.3))
    axes[0].locator_params(axis="y", integer=True, nbins=30)
    return figure
