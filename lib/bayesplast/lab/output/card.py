"""A material card for Abaqus and CalculiX."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from ... import __version__
from ..._arrays import Array
from ...models import Elastoplastic
from ..fitting.results import Fit

MARK = "** Written by bayesplast"
_TOLERANCE = 0.001  # of straight lines between the rows, as a share of the stress
_SHORTEST_STEP = 1e-9


def card(fits: Sequence[Fit], poisson: float) -> str:
    lines = [
        f"{MARK} {__version__}. Units: N, mm, MPa.",
        f"** Poisson's ratio {poisson:g} is assumed, not measured.",
        "** *PLASTIC: true stress, then true plastic strain, up to the end of the fitted data.",
    ]
    for fit, name in zip(fits, _material_names(fits), strict=True):
        lines += [f"** {_ascii(fit.specimen.name)[:80]}: the posterior mean of the {fit.model} law"]
        lines += [f"** Warning: {_ascii(warning)[:200]}" for warning in fit.warnings]
        lines += [f"*MATERIAL, NAME={name}", "*ELASTIC", f"{fit.E.mean:.7g}, {poisson:.7g}"]
        if isinstance(fit.chain.model, Elastoplastic) and fit._curve.yields:
            table = zip(*_hardening_table(fit, fit.chain.model), strict=True)
            lines += ["*PLASTIC", *(f"{stress:.7g}, {alpha:.7g}" for stress, alpha in table)]
    return "\n".join(lines) + "\n"


def _hardening_table(fit: Fit, model: Elastoplastic) -> tuple[Array, Array]:
    """The mean flow stress, with rows added where straight lines between them miss most."""
    last_strain, last_stress = fit._curve.end
    end = max(last_strain - last_stress / fit.E.mean, 100 * _SHORTEST_STEP)
    alpha = np.unique(np.r_[np.geomspace(_SHORTEST_STEP, end, 400), np.linspace(0, end, 400)])
    stress = model.flow_stress(alpha, model.columns(fit.chain.flat[::8])).mean(axis=0)
    chosen = [0, len(alpha) - 1]
    while len(chosen) < 100:
        error = np.abs(np.interp(alpha, alpha[chosen], stress[chosen]) / stress - 1)
        if error.max() < _TOLERANCE:
            break
        chosen = sorted([*chosen, int(error.argmax())])
    return stress[chosen], alpha[chosen]


def _material_names(fits: Sequence[Fit]) -> list[str]:
    """Solvers take letters, digits and underscores, a letter first, and ignore case."""
    names: list[str] = []
    for fit in fits:
        stem = re.sub(r"[^A-Z0-9]+", "_", _ascii(fit.specimen.name).upper()).strip("_")[:60]
        name = stem = stem if stem[:1].isalpha() else f"M_{stem}"
        while name in names:
            name = f"{stem}_{len(names) + 1}" if name == stem else f"{name}X"
        names.append(name)
    return names


def _ascii(text: str) -> str:
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub(r"[^ -~]", "?", "".join(letters))
