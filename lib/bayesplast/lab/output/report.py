"""One page that needs no other file."""

import base64
import io
from collections.abc import Callable, Sequence
from importlib.resources import files
from typing import Any

import numpy as np

from ... import __version__
from ...tables import Table, rounded
from ..fitting.laws import LAWS, describe
from ..fitting.results import Estimate, Fit
from ..series import Series, why_no_series

MARK = "<!doctype html><!-- Written by bayesplast -->"


def report(fits: Sequence[Fit], series: Series | None) -> str:
    from jinja2 import Environment
    from markupsafe import Markup

    from .. import plots

    source = files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    environment = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["table"] = lambda table: Markup(table._repr_html_())  # it escapes its cells
    return MARK + environment.from_string(source).render(
        version=__version__,
        fits=fits,
        series=series,
        no_series=why_no_series(len(fits)),
        overview=_overview,
        plots=plots,
        image=_image,
        laws=_laws,
        priors=_priors,
        misfits=_misfits,
    )


def _image(draw: Callable[..., Any], *arguments: object) -> str:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    from ...plots import STYLE

    file = io.BytesIO()
    with rc_context(STYLE):
        draw(*arguments, Figure()).savefig(file, format="png", dpi=110, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()


def _overview(fits: Sequence[Fit]) -> Table:
    def interval(estimate: Estimate | None) -> str:
        return "{} ({} to {})".format(*estimate.cells()) if estimate else ""

    rows = [
        [
            i,
            f.specimen.name,
            f.model,
            interval(f.E),
            interval(f.Rp02),
            f"{f.Rm:.5g}" if f.Rm else "",
        ]
        for i, f in enumerate(fits, 1)
    ]
    return Table(["", "specimen", "law", "E", "Rp0.2", "Rm"], rows, "In MPa, with 95% intervals.")


def _laws(fit: Fit) -> Table:
    best = fit.candidates[fit.model].log_evidence
    rows = [
        [name, LAWS[name].formula, f"{gap:.1f} ± {law.log_evidence_error:.1f}", f"{law.misfit:.2%}"]
        for name, law in fit.candidates.items()
        for gap in [law.log_evidence - best]
    ]
    note = "α is the plastic strain. Laws within about 3 of the best are not ruled out."
    return Table(["law", "yield stress", "log evidence − best", "misses by"], rows, note)


def _priors(fit: Fit) -> Table:
    rows = [[name, describe(prior)] for name, prior in fit.priors.items()]
    return Table(["parameter", "prior"], rows, "Stresses and moduli in MPa.")


def _misfits(fit: Fit) -> Table:
    rows = [
        [part, *(rounded(size, size) for size in np.median(sizes, axis=1))]
        for part, sizes in fit._sizes.items()
    ]
    note = "Posterior medians. The noise is that of one averaged point."
    return Table(["part", "misfit (MPa)", "noise (MPa)", "correlation length ÷ part"], rows, note)
