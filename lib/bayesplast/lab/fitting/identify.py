"""Measure a test, then fit the hardening laws to its flow curve and compare their evidence."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import fields
from functools import partial
from typing import Any

import numpy as np

from ..._support.arrays import Array, whole_number
from ...models import Elastoplastic
from ...noise import Noise
from ...priors import Priors
from ...sampler import ConvergenceWarning
from ..errors import FileError, printable
from ..measuring.likelihood import compared_rows
from ..measuring.measured import Measured
from ..measuring.settings import Settings
from ..measuring.steps import measure_specimen
from ..measuring.values import DRAWS
from ..reading import read
from ..reading.curves.options import Options
from ..specimen import Specimen
from .laws import LAWS, Law, as_priors, laws_for
from .one_law import fit_law
from .results import Candidate, Fit

_CLOSE = 0.01  # a law within this share of the stress is as accurate as a class 1 load cell

Source = Specimen | str | os.PathLike[str]


def measure(
    source: Source,
    *,
    elastic_range: tuple[float, float] | None = None,
    max_strain: float | None = None,
    extrapolate: float | None = None,
    modulus: float | None = None,
    force_error: float | None = None,
    strain_error: float | None = None,
    area_error: float | None = None,
    seed: int = 0,
    **options: Any,
) -> Measured:
    """Find what a laboratory states, and the flow curve, without any hardening law.

    Parameters
    ----------
    source : Specimen, str or Path
        A test, or a file to read it from.
    elastic_range : (float, float), optional
        The two stresses, in MPa, between which to take the modulus.
    max_strain : float, optional
        The strain at which to end the flow curve.
    extrapolate : float, optional
        The plastic strain to which to extend the flow curve past necking.
    modulus : float, optional
        In MPa, for a test that has no extensometer.
    force_error, strain_error, area_error : float, optional
        The instruments' limits of error, in per cent.
    seed : int, default 0
        The same seed gives the same result.
    **options
        Those of :func:`read`, if ``source`` is a file.

    Returns
    -------
    Measured
        Print it, or read its ``warnings``: they tell of an assumed unit, for example.

    Raises
    ------
    FileError
        If the test cannot be used. The message names the cause and the fix.

    Examples
    --------
    >>> from bayesplast import lab
    >>> measured = lab.measure(lab.EXAMPLE)  # a simulated test
    >>> bool(measured.Rp02.mean < measured.Rm)
    True
    """
    settings = Settings(
        elastic_range=elastic_range,
        max_strain=max_strain,
        extrapolate=extrapolate,
        modulus=modulus,
        force_error=force_error,
        strain_error=strain_error,
        area_error=area_error,
    )
    return measure_specimen(_specimen(source, options), settings, whole_number("seed", seed, 0))


def fit(
    source: Source,
    *,
    model: str | Elastoplastic | None = None,
    priors: Mapping[str, Any] | Priors | None = None,
    noise: Noise | None = None,
    elastic_range: tuple[float, float] | None = None,
    max_strain: float | None = None,
    extrapolate: float | None = None,
    modulus: float | None = None,
    force_error: float | None = None,
    strain_error: float | None = None,
    area_error: float | None = None,
    seed: int = 0,
    **options: Any,
) -> Fit:
    """:func:`measure` a tensile test, with the same options, and fit laws to its flow curve.

    Parameters
    ----------
    source : Specimen, str or Path
        A test, or a file to read it from.
    model : str or Elastoplastic, optional
        The name of a law, or a law of your own. By default, the law with the highest evidence is
        reported.
    priors : dict or Priors, optional
        Replacements for default priors, by parameter name and in MPa. Each is a SciPy distribution,
        a number that fixes the parameter, a :class:`LogNormal` or a ``NormalPrior``.
    noise : Noise, optional
        The least noise of one row, in MPa and strain.
    elastic_range, max_strain, extrapolate, modulus : optional
        As in :func:`measure`.
    force_error, strain_error, area_error : float, optional
        As in :func:`measure`.
    seed : int, default 0
        The same seed gives the same result.
    **options
        Those of :func:`read`, if ``source`` is a file.

    Returns
    -------
    Fit

    Raises
    ------
    FileError
        If the test cannot be used. The message names the cause and the fix.
    """
    priors = priors.free | priors.fixed if isinstance(priors, Priors) else dict(priors or {})
    tried, seed = laws_for(model), whole_number("seed", seed, 0)
    _check(tried, priors, noise)
    settings = Settings(
        elastic_range=elastic_range,
        max_strain=max_strain,
        extrapolate=extrapolate,
        modulus=modulus,
        force_error=force_error,
        strain_error=strain_error,
        area_error=area_error,
    )
    specimen = _specimen(source, options)
    reweigh = partial(_with_prior, as_priors({"E": priors["E"]}), seed) if "E" in priors else None
    measured = measure_specimen(specimen, settings, seed, noise, reweigh)

    flow, notes = measured.flow, list(measured.warnings)
    if not flow and model not in (None, "elastic"):
        notes.append(f"The {next(iter(tried))} law was not fitted: the specimen does not yield.")
    tried = tried if flow else {"elastic": LAWS["elastic"]}
    if not measured.E and model in (None, "elastic"):
        if model:
            raise FileError(
                printable(f"{specimen.name}: it has no elastic range: give another law.")
            )
        del tried["elastic"]
    laws = {k: fit_law(law.model, law.priors(priors), measured, seed) for k, law in tried.items()}
    names = sorted(laws, key=lambda name: -(laws[name].chain.log_evidence or 0))
    candidates, distances = {}, {}
    for name in names:
        chain, curve = laws[name][:2]
        distance = np.abs(curve / flow.mean - 1)[compared_rows(flow)] if flow else np.zeros(1)
        evidence = chain.log_evidence or 0.0, chain.log_evidence_error or 0.0
        candidates[name] = Candidate(*evidence, float(np.sqrt(np.mean(distance**2))))
        distances[name] = float(distance.max())
    best, plastic = names[0], [name for name in names if name != "elastic"]
    notes += [
        f"The {name} law: {str(warning).partition(' Do not')[0]}"
        for name in names
        for warning in laws[name].warnings
        # A law that fits badly is expected to conflict with its prior, so that is not reported.
        if name == best or isinstance(warning, ConvergenceWarning)
    ]
    notes += _warnings(best, distances, was_given=model is not None)
    return Fit(
        specimen,
        best,
        laws[best].chain,
        measured.Rm,
        candidates,
        tried[best].priors(priors),
        seed,
        tuple(notes),
        measured=measured,
        distances={name: distances[name] for name in plastic},
        law_curves={name: laws[name].curve for name in plastic},
        law_was_given=model is not None,
        _pairs=laws[best].pairs,
    )


def _specimen(source: Source, options: dict[str, Any]) -> Specimen:
    known = [field.name for kind in (Settings, Options) for field in fields(kind)]
    if unknown := [name for name in options if name not in known]:
        raise ValueError(f"There is no option {unknown[0]!r}: give any of {', '.join(known)}.")
    if not isinstance(source, Specimen):
        return read(source, **options)
    if options:
        raise ValueError(f"{', '.join(options)} is for reading: give it to read, or fit the file.")
    return source


def _check(laws: dict[str, Law], priors: dict[str, Any], noise: Noise | None) -> None:
    known = dict.fromkeys(name for law in laws.values() for name in law.priors(priors))
    if unknown := [name for name in priors if name not in known]:
        raise ValueError(f"priors names {unknown[0]!r}: give any of {', '.join(known)}.")
    if "E" in as_priors(priors).fixed:
        raise ValueError("priors fixes E, which is measured: give a distribution, or use modulus.")
    plain = isinstance(noise, Noise) and noise.is_normal
    if noise is not None and not (plain and {type(noise.stress), type(noise.strain)} == {float}):
        raise ValueError(f"noise is {noise!r}: give Noise(stress=…, strain=…), one number each.")


def _with_prior(prior: Priors, seed: int, draws: Array) -> Array:
    """Apply a prior to the measured draws of E, by Bayes' theorem on a grid.

    The likelihood is Student's t with four degrees of freedom, and the mean and variance of the
    draws. Each draw moves to the quantile of the posterior that has its rank.
    """
    grid = np.unique(np.r_[draws, prior.draw(DRAWS, seed)[:, 0]])
    grid = np.unique(np.r_[grid, np.linspace(grid[0], grid[-1], DRAWS)])
    z = (grid - draws.mean()) / draws.std()
    log_density = prior.log_density(grid[:, None]) - 2.5 * np.log1p(z**2 / 2)
    mass = np.cumsum(np.exp(log_density - log_density.max()) * np.gradient(grid))
    return np.interp((draws.argsort().argsort() + 0.5) / len(draws), mass / mass[-1], grid)


def _warnings(best: str, distances: dict[str, float], was_given: bool) -> Iterator[str]:
    nearest = min(distances, key=distances.__getitem__)
    if was_given and best == "elastic" and distances[best]:
        yield "The specimen yields, so the elastic law does not fit beyond its first part."
    elif was_given and distances[best] > _CLOSE:
        yield (
            f"The {best} law does not fit: it is up to {distances[best]:.1%} off the flow curve, "
            "and so is its card. Without --model, the card holds the measured curve."
        )
    elif distances[nearest] > _CLOSE:
        yield (
            f"No law is within 1% of the flow curve: the nearest, {nearest}, is up to "
            f"{distances[nearest]:.1%} off. Use the measured curve, as the card does."
        )
