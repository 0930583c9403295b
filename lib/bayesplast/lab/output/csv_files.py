"""The tables that a spreadsheet opens: results, flow curves and draws."""

import re
from collections.abc import Iterable, Sequence

from ..errors import printable
from ..fitting.results import Fit, Result, measured_of
from ..measuring.measured import Estimate

# A later run recognises its own files by these first lines. The first two include the line ending,
# so that a table that was saved from a spreadsheet, or given another column, counts as the user's
# and is not replaced.
RESULTS_MARK = (
    "specimen,E_mpa,E_low,E_high,Rp02_mpa,Rp02_low,Rp02_high,ReH_mpa,ReL_mpa,Rm_mpa,"
    "Ag_percent,A_percent,n,n_low,n_high,warnings\n"
)
FLOW_CURVES_MARK = "specimen,plastic_strain,true_stress_mpa,low,high,source\n"
DRAWS_MARK = "specimen,model,bayesplast_draw,"


def results_table(results: Sequence[Result]) -> str:
    """A row for each specimen. A value that the test does not give is an empty cell."""
    rows = []
    for result in results:
        m = measured_of(result)
        values = [*_interval(m.E), *_interval(m.Rp02), m.ReH, m.ReL, m.Rm, m.Ag, m.A]
        numbers = map(_as_number, [*values, *_interval(m.n)])
        warnings = _as_text(" | ".join(result.warnings))
        rows.append([_as_text(result.specimen.name), *numbers, warnings])
    return _file(RESULTS_MARK, rows)


def flow_curves_table(results: Sequence[Result]) -> str:
    """A row for each point of each specimen's flow curve."""
    rows = []
    for result in results:
        name, measured = _as_text(result.specimen.name), measured_of(result)
        if flow := measured.extrapolated or measured.flow:
            points = zip(flow.plastic_strain, flow.mean, flow.low, flow.high, strict=True)
            for point, source in zip(points, flow.source, strict=True):
                rows.append([name, *map(_as_number, point), source])
    return _file(FLOW_CURVES_MARK, rows)


def draws_table(fits: Sequence[Fit]) -> str:
    """A row for each posterior draw of each specimen's law."""
    names = list(dict.fromkeys(name for fit in fits for name in fit.draws))
    header = DRAWS_MARK + ",".join(map(_as_text, names)) + "\n"
    return _file(header, (row for fit in fits for row in _draws(fit, names)))


def _draws(fit: Fit, names: list[str]) -> Iterable[list[str]]:
    draws, labels = fit.draws, [_as_text(fit.specimen.name), _as_text(fit.model)]
    for i in range(len(fit.chain.flat)):
        values = (draws[name][i] if name in draws else None for name in names)
        yield [*labels, str(i + 1), *map(_as_number, values)]


def _interval(value: Estimate | None) -> list[float | None]:
    return [value.mean, value.low, value.high] if value else [None, None, None]


def _file(header: str, rows: Iterable[list[str]]) -> str:
    text = header + "".join(",".join(row) + "\n" for row in rows)
    # Without a byte-order mark, Excel takes the file to be in the machine's own code page.
    return text if text.isascii() else f"\ufeff{text}"


def _as_number(value: float | None) -> str:
    return "" if value is None else f"{value:.7g}"


def _as_text(name: str) -> str:
    """Quote a text cell, and escape anything that a spreadsheet would run as a formula.

    Some spreadsheets split cells at semicolons, so the text after each semicolon is escaped too.
    """
    name = re.sub(r"""(^|;)(?=[\s"]*[-=+@])""", r"\1'", printable(name))
    return '"{}"'.format(name.replace('"', '""')) if re.search('[,;"]', name) else name
