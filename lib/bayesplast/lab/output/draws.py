"""The posterior draws of all specimens, as one CSV table."""

import csv
import io
from collections.abc import Sequence

from ..errors import printable
from ..fitting.results import Fit

MARK = "specimen,model,bayesplast_draw,"


def draws_table(fits: Sequence[Fit]) -> str:
    names = list(dict.fromkeys(name for fit in fits for name in fit.draws))
    file = io.StringIO()
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow([*MARK.split(",")[:-1], *names])
    for fit in fits:
        draws, label = fit.draws, _as_text(fit.specimen.name)
        for i in range(len(fit.chain.flat)):
            values = (f"{draws[name][i]:.7g}" if name in draws else "" for name in names)
            writer.writerow([label, fit.model, i + 1, *values])
    return file.getvalue()


def _as_text(name: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    name = printable(name)
    return f"'{name}" if name.lstrip()[:1] in ("=", "+", "-", "@") else name
