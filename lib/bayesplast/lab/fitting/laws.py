"""The laws that ``fit`` chooses from, and their default priors, in MPa."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ... import hardening, models
from ..._support.distributions import describe as as_written
from ...priors import NormalPrior, Priors
from ..log_normal import LogNormal


def as_priors(priors: Mapping[str, Any]) -> Priors:
    """Convert to ``Priors``, replacing each ``NormalPrior`` by SciPy's truncated normal."""

    def convert(prior: Any) -> Any:
        if isinstance(prior, NormalPrior) and prior.sd.size == 1:
            from scipy import stats  # slow to import

            return stats.truncnorm(-prior.mean[0] / prior.sd[0], np.inf, prior.mean[0], prior.sd[0])
        return prior

    return Priors(**{name: convert(prior) for name, prior in priors.items()})


def describe(prior: Any) -> str:
    if isinstance(prior, LogNormal):
        return f"log-normal, 95% from {prior.low:.7g} to {prior.high:.7g}"
    if isinstance(prior, NormalPrior):
        return f"normal, {prior.mean[0]:g} ± {prior.sd[0]:g}"
    return as_written(prior)


class Law(NamedTuple):
    model: models.Model
    formula: str
    hardening: Mapping[str, LogNormal]

    def priors(self, replaced: Mapping[str, Any]) -> dict[str, Any]:
        known = {**_ANY_METAL, **self.hardening, **replaced}
        if missing := [name for name in self.model.parameters if name not in known]:
            raise ValueError(f"priors lacks {', '.join(missing)}: give each a prior, in MPa.")
        return {name: known[name] for name in self.model.parameters}


_ANY_METAL = {"E": LogNormal(10e3, 1e6), "sigma_y0": LogNormal(20, 3000)}
_RISE, _RATE, _EXPONENT = LogNormal(10, 3000), LogNormal(1, 300), LogNormal(0.04, 1.5)

LAWS = {
    "elastic": Law(models.LinearElastic(), "", {}),
    "perfect": Law(models.PerfectPlasticity(), "σy0", {}),
    "linear": Law(models.LinearHardening(), "σy0 + H α", {"H": LogNormal(50, 50e3)}),
    "power": Law(models.PowerHardening(), "σy0 + H αⁿ", {"H": LogNormal(30, 10e3), "n": _EXPONENT}),
    "swift": Law(
        hardening.SwiftHardening(),
        "σy0 (1 + α/eps_0)ⁿ",
        {"eps_0": LogNormal(1e-4, 0.2), "n": LogNormal(0.02, 1)},
    ),
    "voce": Law(hardening.VoceHardening(), "σy0 + Q (1 − exp(−b α))", {"Q": _RISE, "b": _RATE}),
    "voce2": Law(
        hardening.TwoTermVoceHardening(),
        "σy0 + Q1 (1 − exp(−b1 α)) + Q2 (1 − exp(−b2 α))",
        {"Q1": LogNormal(5, 500), "b1": LogNormal(200, 2000), "Q2": _RISE, "b2": LogNormal(1, 60)},
    ),
    "plateau": Law(
        hardening.PlateauHardening(),
        "σy0, then σy0 + Q (1 − exp(−b (α − eps_L)))",
        {"eps_L": LogNormal(0.002, 0.06), "Q": _RISE, "b": _RATE},
    ),
}


def laws_for(model: str | models.Elastoplastic | None) -> dict[str, Law]:
    """All laws, the one that is named, or a user's own under the name of its class."""
    if isinstance(model, models.Elastoplastic) and model.parameters[0] == "E":
        return {type(model).__name__: Law(model, "", {})}
    if model is not None and not (isinstance(model, str) and model in LAWS):
        raise ValueError(
            f"model is {model!r}: give one of {', '.join(LAWS)}, or an instance of your own "
            "subclass of Elastoplastic, with E as its first parameter."
        )
    return {name: law for name, law in LAWS.items() if model in (None, name)}


def formula(name: str) -> str:
    return LAWS[name].formula if name in LAWS else ""
