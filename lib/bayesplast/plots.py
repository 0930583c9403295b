"""The book's plot style, and the plots that any posterior needs.

The core has no units, so a label names one only if you give the ``unit`` of the stresses.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter, MaxNLocator
from numpy.typing import ArrayLike

from ._support.arrays import Array, tail_probabilities
from .chain import Chain
from .likelihoods import Likelihood
from .measurements import Measurements
from .parameters import find_part
from .posterior import Posterior, parts

__all__ = ["COLOURS", "STYLE", "corner", "curves", "label", "points"]

COLOURS = {
    "posterior": "#0072B2",
    "alternative": "#D55E00",
    "prior": "#E69F00",
    "least squares": "#CC79A7",
    "truth": "#009E73",
    "data": "#222222",
    "guide": "#8C8C8C",
}
"""One colour for each role, from Okabe and Ito's palette for colour-blind readers."""

STYLE: dict[Any, Any] = {
    "figure.figsize": (6.2, 3.8),
    "figure.dpi": 130,
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": plt.cycler(color=list(COLOURS.values())),
    "legend.frameon": False,
    "legend.fontsize": 9,
    "lines.linewidth": 1.6,
    "lines.markersize": 4.5,
}
"""Matplotlib settings, for ``plt.style.use`` or ``plt.rc_context``."""

_SYMBOLS = {
    "sigma_y0": r"$\sigma_{y0}$",
    "eps_0": r"$\varepsilon_0$",
    "eps_L": r"$\varepsilon_L$",
    "noise_stress": "stress noise",
    "noise_strain": "strain noise",
    "noise_length": "correlation length",
    "noise_dof": "degrees of freedom",
    "noise_discrepancy": "relative discrepancy",
}
_GREEK = ("alpha", "beta", "gamma", "delta", "eta", "theta", "lambda", "mu", "nu", "sigma", "tau")

# Along a curve, and within a step of a history: with so many points, corners look sharp.
_POINTS, _POINTS_PER_STEP = 160, 4
_BEYOND_THE_DATA = 1.08  # the last point should not sit on the curve's end
_CURVES = 8000  # give the edges of a 95% band to about 3% of a standard deviation
_DOTS = 2000  # in a cloud of samples; more only darken it
_SHOWN_SHARE = 0.998  # of the samples, so that a few distant ones do not squeeze the rest
_PLAIN_TICKS = (1e-2, 1e4)  # outside this range, a power of ten goes into the axis label


def label(name: str, unit: str = "") -> str:
    """An axis label for a parameter, such as "σy0 (MPa)".

    Parameters
    ----------
    name : str
        The parameter's name, such as ``"sigma_y0"``. Usual names become mathematical symbols.
    unit : str, optional

    Returns
    -------
    str
    """
    return _with_unit(_symbol(name), unit)


def _symbol(name: str) -> str:
    letters = name.rstrip("0123456789")
    digits = name.removeprefix(letters)
    subscript = f"_{{{digits}}}" if digits else ""
    if letters in _GREEK:
        return f"$\\{letters}{subscript}$"
    if len(letters) == 1 and letters.isalpha():
        return f"${letters}{subscript}$"
    return _SYMBOLS.get(name, name.replace("$", r"\$"))


def _with_unit(quantity: str, unit: str) -> str:
    return f"{quantity} ({unit})" if unit else quantity


def points(ax: Axes, data: Measurements, name: str = "measurements", unit: str = "") -> None:
    """Draw measurements, with strain in per cent, and label the axes.

    Parameters
    ----------
    ax : Axes
    data : Measurements
    name : str, default "measurements"
        Their name in the legend.
    unit : str, optional
        The unit of the stresses; by default the data's own, if they have one.
    """
    ax.plot(100 * data.strain, data.stress, "o", color=COLOURS["data"], label=name, zorder=5)
    ax.set_xlabel(_with_unit(data.strain_name, "%"))
    ax.set_ylabel(_with_unit(data.stress_name, unit or data.unit))


def curves(
    chain: Chain,
    data: Measurements | Likelihood | int,
    *,
    truth: ArrayLike | None = None,
    ax: Axes | None = None,
    name: str = "measurements",
    colour: str = COLOURS["posterior"],
    unit: str = "",
    predictive: Posterior | None = None,
    as_published: bool = False,
) -> Axes:
    """Draw the measurements, the posterior's median curve, and a 95% band.

    Parameters
    ----------
    chain : Chain
    data : Measurements, Likelihood or int
        From a fit of several tests, the plot shows the test with these measurements or this number.
    truth : array of shape (d,), optional
        Parameters whose curve is drawn too, in the chain's order.
    ax, name, colour, unit : optional
        The axes to draw on, the legend's name for the measurements, the colour of the curve and
        the band, and the unit of the stresses.
    predictive : Posterior, optional
        Give the test's posterior for the predictive band, in which a new measurement falls with a
        probability of 95%. The test need not be among those that the chain was fitted to.
        Otherwise the band is the envelope of :meth:`~bayesplast.Chain.band`, which leaves out
        the noise.
    as_published : bool, default False
        Draw the curve of the mean parameters instead of the median curve, as the paper does. If
        the posterior is curved, that curve can lie far from all the probable ones.

    Returns
    -------
    Axes
    """
    if isinstance(data, Likelihood):
        data = data.data
    elif not isinstance(data, Measurements):
        if not (tests := parts(predictive) if predictive else chain.parts):
            raise ValueError(f"data is {data!r}, but this fit has one test: give its Measurements.")
        data = find_part(tests, data).likelihood.data
    of_test = _chain_of_test(chain, data, predictive)
    if of_test.model is None:
        raise ValueError("This chain has no material model: sample a Posterior to draw curves.")
    model, strain = of_test.model, _strains_to_draw(of_test, data, predictive)
    if as_published:
        centre, centre_name = model.stress(strain, of_test.mean), "curve of the mean parameters"
    else:
        centre = np.median(model.stress(strain, _thinned(of_test, _CURVES).flat), axis=0)
        centre_name = "median curve"
    if predictive is None:
        band, band_name = of_test.band(strain), "95% envelope of curves"
    else:
        test = data if len(parts(predictive)) > 1 else None
        simulated = predictive.predict(_thinned(chain, _CURVES), strain, test, seed=0)
        band = np.nanquantile(simulated, tail_probabilities(0.95), axis=0)
        band_name = "95% predictive band"

    ax = ax or plt.subplots()[1]
    points(ax, data, name, unit)
    ax.plot(100 * strain, centre, color=colour, label=centre_name)
    ax.fill_between(100 * strain, *band, color=colour, alpha=0.22, lw=0, label=band_name)
    if truth is not None:
        used = [chain.parameters.index(parameter) for parameter in of_test.parameters]
        true_stress = model.stress(strain, _true_values(truth, chain)[used])
        ax.plot(100 * strain, true_stress, "--", color=COLOURS["truth"], label="truth")
    ax.legend(loc="upper left" if len(of_test.parameters) == 1 else "lower right")
    return ax


def _chain_of_test(chain: Chain, data: Measurements, post: Posterior | None) -> Chain:
    if post is None:
        return chain.for_test(data)
    if not isinstance(post, Posterior):
        raise ValueError(f"predictive is {post!r}: give the test's Posterior, which has its noise.")
    test = data if chain.parts or len(parts(post)) > 1 else 0
    post.predict(_thinned(chain, 1), test=test)  # raises if the chain lacks a parameter
    return replace(chain, parts=parts(post)).for_test(test)


def _thinned(chain: Chain, about: int) -> Chain:
    step = max(1, len(chain.flat) // about)
    log_density = chain.log_density.reshape(1, -1)[:, ::step]
    return replace(chain, samples=chain.flat[None, ::step], log_density=log_density)


def _true_values(truth: ArrayLike, chain: Chain) -> Array:
    values = np.ravel(truth)
    if len(values) != len(chain.parameters):
        raise ValueError(f"truth has {len(values)} values: give one each for {chain.parameters}.")
    return values


def _strains_to_draw(chain: Chain, data: Measurements, post: Posterior | None) -> Array:
    if post is not None and any(part.likelihood.noise.varies for part in parts(post)):
        return data.strain
    if data.in_order:
        steps = np.arange(_POINTS_PER_STEP * len(data)) / _POINTS_PER_STEP
        return np.interp(steps, range(len(data)), data.strain)
    if chain.model:
        try:
            chain.model.stress(np.append(data.strain, 0), chain.mean)
        except ValueError:  # a model with a second input works only at the measured strains
            return data.strain
    start = 0 if data.starts_unloaded else data.strain.min()
    return np.linspace(start, _BEYOND_THE_DATA * data.strain.max(), _POINTS)


def corner(
    chain: Chain,
    *,
    truth: ArrayLike | None = None,
    unit: str = "",
    figure: Figure | None = None,
    parameters: Sequence[str] | None = None,
) -> Figure:
    """Draw each parameter's histogram, and below them the samples of each pair.

    The darker part of a histogram is the central 95% interval, and the line is the median.

    Parameters
    ----------
    chain : Chain
    truth : array of shape (d,), optional
        Values to mark, in the chain's order.
    unit : str, optional
        The unit of the stresses. Parameters that a model calls ``dimensionless`` get none.
    figure : Figure, optional
        An empty figure to draw in.
    parameters : list of str, optional
        The parameters to show; by default all.

    Returns
    -------
    Figure
    """
    names = chain.parameters if parameters is None else tuple(parameters)
    if not names or not set(names) <= set(chain.parameters):
        raise ValueError(f"parameters is {parameters!r}: give a list from {chain.parameters}.")
    shown = [chain.parameters.index(name) for name in names]
    x, dots = chain.flat[:, shown], _thinned(chain, _DOTS).flat[:, shown]
    marks = np.full(len(names), np.nan) if truth is None else _true_values(truth, chain)[shown]
    dimensionless = _dimensionless(chain)
    scales = [
        _Scale(name, "" if name in dimensionless else unit, x[:, i], marks[i])
        for i, name in enumerate(names)
    ]

    d = len(names)
    side = max(3.0, 1.45 * d + 1)
    figure = figure or plt.figure()
    figure.set_size_inches(side, side)
    figure.set_layout_engine("constrained")
    for (i, j), ax in np.ndenumerate(figure.subplots(d, d, squeeze=False)):
        if j > i:
            ax.remove()
            continue
        if i == j:
            _histogram(ax, x[:, i], scales[i].limits)
        else:
            ax.plot(dots[:, j], dots[:, i], ".", ms=2, mew=0, alpha=0.4, c=COLOURS["posterior"])
            scales[i].apply_to(ax.yaxis)
            ax.set(ylim=scales[i].limits, ylabel=scales[i].label if j == 0 else "")
        scales[j].apply_to(ax.xaxis)
        ax.set(xlim=scales[j].limits, xlabel=scales[j].label if i == d - 1 else "")
        ax.tick_params(labelsize=8, labelleft=j == 0, labelbottom=i == d - 1)
        ax.tick_params(axis="x", labelrotation=45)
        ax.spines[["top", "right"]].set_visible(False)
        if truth is not None:
            ax.axvline(marks[j], ls="--", lw=1.2, color=COLOURS["truth"])
            if i != j:
                ax.axhline(marks[i], ls="--", lw=1.2, color=COLOURS["truth"])
    figure.align_labels()
    return figure


def _dimensionless(chain: Chain) -> Sequence[str]:
    if chain.parts:
        return [name for part in chain.parts for name in part.dimensionless]
    return chain.model.dimensionless if chain.model else chain.parameters


def _histogram(ax: Axes, values: Array, limits: tuple[float, float]) -> None:
    counts, edges = np.histogram(values, 40, limits)
    low, median, high = np.quantile(values, [0.025, 0.5, 0.975])
    inner_edges = edges.clip(low, high)
    ax.stairs(counts, edges, fill=True, color=COLOURS["posterior"], alpha=0.2)
    ax.stairs(counts, inner_edges, fill=True, color=COLOURS["posterior"], alpha=0.3)
    ax.axvline(median, lw=1, color=COLOURS["posterior"])
    ax.set_yticks([])
    ax.spines["left"].set_visible(False)


class _Scale:
    """One parameter's range, ticks and label, which are the same in every panel."""

    def __init__(self, name: str, unit: str, values: Array, mark: float) -> None:
        ends = np.quantile(values, tail_probabilities(_SHOWN_SHARE))
        ends = ends if np.isnan(mark) else np.append(ends, mark)
        size = np.abs(ends).max() or 1.0
        margin = 0.06 * (np.ptp(ends) or size)
        self.limits = (ends.min() - margin, ends.max() + margin)
        is_plain = _PLAIN_TICKS[0] <= size < _PLAIN_TICKS[1]
        self.power = 0 if is_plain else 3 * int(np.floor(np.log10(size) / 3))
        factor = f"$10^{{{self.power}}}$" if self.power else ""
        self.label = label(name, f"{factor} {unit}".strip())

    def apply_to(self, axis: Axis) -> None:
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], min_n_ticks=2))
        axis.set_major_formatter(_InUnitsOf(10.0**self.power))


class _InUnitsOf(Formatter):
    """Tick labels with no offset, which Matplotlib would print over a neighbouring panel."""

    def __init__(self, unit: float) -> None:
        self.unit = unit

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.fix_minus(f"{round(x / self.unit, 12) + 0.0:.12g}")
