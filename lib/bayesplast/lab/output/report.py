"""The report, as one self-contained HTML page."""

import base64
import io
from collections.abc import Callable, Sequence
from functools import partial
from importlib.resources import files
from typing import Any

import numpy as np

from ... import __version__
from ..._support.tables import Table
from ..fitting.laws import describe, formula
from ..fitting.results import Fit, Result, measured_of
from ..parallel import QUICK_TASKS_PER_PROCESS, parallel_map
from ..series import Series, has_population, why_no_series
from .overview import overview, shared_warnings

MARK = "<!doctype html><!-- Written by bayesplast -->"
_DPI = 110


def report(results: Sequence[Result], series: Series | None) -> str:
    from jinja2 import Environment
    from markupsafe import Markup

    from ..plots.hardening import inferred  # with Matplotlib, which is slow to import

    source = files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    environment = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["table"] = lambda table: Markup(table._repr_html_())  # it escapes its cells
    environment.tests["fitted"] = lambda result: isinstance(result, Fit)
    draw = partial(_figures, in_full=len(results) == 1)
    return MARK + environment.from_string(source).render(
        version=__version__,
        results=results,
        series=series,
        has_population=has_population(series),
        no_series=why_no_series(len(results)),
        overview=overview(results, series),
        shared_warnings=shared_warnings(results),
        measured_of=measured_of,
        # If a worker is killed, its figures are drawn in this process.
        figures=parallel_map(draw, results, QUICK_TASKS_PER_PROCESS, if_killed=draw),
        together=_figures_of_all(results, series) if len(results) > 1 else {},
        laws=_laws,
        priors=_priors,
        inferred=inferred,
    )


def _figures_of_all(results: Sequence[Result], series: Series | None) -> dict[str, str]:
    from .. import plots

    return {
        "all_curves": _image(plots.all_curves, results),
        "side_by_side": _image(plots.side_by_side, results, series),
    }


def _figures(result: Result, in_full: bool) -> dict[str, str]:
    """One specimen's figures. A series gets fewer, because drawing takes longer than measuring."""
    from .. import plots

    measured, figures = measured_of(result), {}
    if measured.working:
        figures["curve"] = _image(plots.curve, measured)
        figures["elastic_range"] = _image(plots.elastic_range, measured)
    if in_full and measured.flow:
        figures["flow_curve"] = _image(plots.flow_curve, measured)
    if in_full and isinstance(result, Fit) and result.model != "elastic":
        figures["corner"] = _image(plots.corner, result)
        if result.law_curves:
            figures["laws"] = _image(plots.laws, result)
    return figures


def _image(draw: Callable[..., Any], *arguments: object) -> str:
    from matplotlib import rc_context
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    from PIL import Image  # Matplotlib's own writer of PNG

    from ...plots import STYLE

    with rc_context(STYLE | {"axes.titley": 1.0}):  # finding a title's place is slow
        canvas = FigureCanvasAgg(Figure(dpi=_DPI))
        draw(*arguments, canvas.figure)
        canvas.draw()
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    file = io.BytesIO()
    # A palette cuts the file to a third of its size.
    picture.quantize(method=Image.Quantize.FASTOCTREE).save(file, format="png")
    return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()


def _laws(fit: Fit) -> Table:
    best = fit.candidates[fit.model].log_evidence
    rows = [
        [
            name,
            formula(name),
            f"{fit.distances[name]:.2%}" if name in fit.distances else "-",
            f"{law.misfit:.2%}",
            f"{law.log_evidence - best:.1f} ± {law.log_evidence_error:.1f}",
        ]
        for name, law in fit.candidates.items()
        if name != "elastic"
    ]
    header = ["law", "yield stress", "worst distance", "rms distance", "log evidence − best"]
    note = (
        "α is the plastic strain. Laws within about 3 of the best log evidence are not ruled out."
    )
    return Table(header, rows, note)


def _priors(fit: Fit) -> Table:
    rows = [[name, describe(prior)] for name, prior in fit.priors.items()]
    note = "Stresses and moduli in MPa. The prior of E counts only if it was given."
    return Table(["parameter", "prior"], rows, note)
