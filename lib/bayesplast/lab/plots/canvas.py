"""What the figures share."""

from collections.abc import Sequence

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# A grey for shaded ranges. It is dark enough to stay visible when the report reduces its images to
# a palette.
BACKDROP = "0.92"

# Sizes in inches. The margins are fixed, because fitting them to the labels would double the time
# that a report takes.
_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 8, 0.75, 0.15, 0.3, 0.65
_BESIDE, _BELOW, _LEGEND_ROW = 0.8, 0.35, 0.21


def panels(
    figure: Figure | None, height: float, widths: Sequence[int], rows: int = 1, legend_rows: int = 1
) -> tuple[Figure, list[Axes]]:
    """Axes with widths in these proportions, leaving room for a legend below them."""
    figure = figure or plt.figure()
    figure.set_size_inches(_WIDTH, height)
    figure.set_layout_engine("none")
    bottom = _BOTTOM + legend_rows * _LEGEND_ROW
    panel_width = (_WIDTH - _LEFT - _RIGHT + _BESIDE) / len(widths) - _BESIDE
    panel_height = (height - _TOP - bottom + _BELOW) / rows - _BELOW
    grid = figure.add_gridspec(
        rows,
        len(widths),
        width_ratios=widths,
        left=_LEFT / _WIDTH,
        right=1 - _RIGHT / _WIDTH,
        bottom=bottom / height,
        top=1 - _TOP / height,
        wspace=_BESIDE / panel_width,
        hspace=_BELOW / panel_height,
    )
    return figure, [figure.add_subplot(grid[i]) for i in range(rows * len(widths))]


def legend_below(figure: Figure, columns: int = 4) -> None:
    entries = {
        name: handle
        for ax in figure.axes
        for handle, name in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    handles, names = list(entries.values()), list(entries)
    figure.legend(handles, names, loc="lower center", ncols=columns, columnspacing=1)
