"""Weigh the laws on a prepared curve, and report the best."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..._arrays import whole_number
from ...chain import Chain
from ...noise import Noise
from ...priors import NormalPrior
from ...sampler import ConvergenceWarning, converged, sample
from ..errors import FileError, printable
from ..reading import read
from ..specimen import Specimen
from . import doubts
from .allowances import hidden_tilt, proof_stress
from .curve_posterior import CurvePosterior
from .laws import LAWS, LogNormal, Prior
from .preparation import prepare
from .results import Candidate, Fit

_DRAWS = 4096
_LONGER = 4  # times as many samples, thinned, if the chosen law needs them


def fit(
    source: Specimen | str | os.PathLike[str],
    *,
    model: str | None = None,
    priors: Mapping[str, Prior] | None = None,
    noise: Noise | None = None,
    seed: int = 0,
    **options: Any,
) -> Fit:
    """Identify a material from one tensile test.

    ``source`` is a :class:`Specimen`, or a file that is read with the ``options`` of
    :func:`read`. The law with the highest evidence is chosen, unless ``model`` names one.
    ``priors`` replaces default priors by parameter name, each with a :class:`LogNormal` or a
    ``NormalPrior`` in MPa. ``noise`` is the noise of one row, in MPa and strain, if it is known.
    A test that cannot be fitted raises :class:`FileError`.
    """
    priors, seed = dict(priors or {}), whole_number("seed", seed, 0)
    _check(model, priors, noise)
    if isinstance(source, Specimen) and options:
        raise ValueError(f"{', '.join(options)} is for reading: give it to read, or fit the file.")
    specimen = source if isinstance(source, Specimen) else read(source, **options)
    try:
        curve = prepare(specimen, elastic_only=model == "elastic")
    except ValueError as error:
        raise FileError(printable(f"{specimen.name}: {error}")) from None

    names = [model] if model else list(LAWS) if curve.yields else ["elastic"]
    posts = {n: CurvePosterior(LAWS[n].model, LAWS[n].priors(priors), curve, noise) for n in names}
    chains = {name: _sample(posts[name], _DRAWS, seed) for name in names}
    candidates = {name: _candidate(posts[name], chains[name]) for name in names}
    ranking = sorted(names, key=lambda name: -candidates[name].log_evidence)
    best, post = ranking[0], posts[ranking[0]]
    chain = chains[best] if converged(chains[best]) else _longer_chain(post, seed)

    rng, residuals = np.random.default_rng(seed), post.residuals(chain.flat)
    sizes = {part: m.draw(residuals[rows], rng) for part, (m, rows) in post.misfits.items()}
    misfit = list(sizes.values())[-1].misfit
    samples = chain.samples[..., :-1].copy()
    samples[..., 0] *= hidden_tilt(curve, misfit, rng).reshape(samples.shape[:2])
    notes = [
        *specimen.warnings,
        *doubts.about_the_test(specimen, curve, float(chain.mean[0])),
        *doubts.about_the_law(best, candidates[best], chain, was_chosen=model is None),
    ]
    if model == "elastic" and curve.yields:
        notes.append("The specimen yields, so the elastic law does not fit beyond its first part.")
    return Fit(
        specimen,
        best,
        replace(chain, samples=samples, parameters=post.model.parameters),
        curve.tensile_strength,
        {name: candidates[name] for name in ranking},
        LAWS[best].priors(priors),
        seed,
        tuple(notes),
        _proof_stress=proof_stress(post, chain.flat, residuals, misfit, rng),
        _curve=curve,
        _offset=post.offset(chain.flat),
        _sizes=sizes,
    )


def _check(model: str | None, priors: dict[str, Prior], noise: Noise | None) -> None:
    if model is not None and model not in LAWS:
        raise ValueError(f"model is {model!r}: give one of {', '.join(LAWS)}.")
    laws = [LAWS[model]] if model else LAWS.values()
    known = dict.fromkeys(name for law in laws for name in law.model.parameters)
    for name, prior in priors.items():
        if name not in known:
            raise ValueError(f"priors names {name!r}: give any of {', '.join(known)}.")
        if not (
            isinstance(prior, LogNormal) or (isinstance(prior, NormalPrior) and prior.sd.size == 1)
        ):
            raise ValueError(
                f"The prior of {name} is {prior!r}: give LogNormal(low, high) "
                "or NormalPrior.from_sd(mean, sd), for that one parameter."
            )
    if noise is not None and not isinstance(noise, Noise):
        raise ValueError(f"noise is {noise!r}: give Noise(stress=…, strain=…), in MPa and strain.")


def _sample(post: CurvePosterior, count: int, seed: int) -> Chain:
    with warnings.catch_warnings():  # only the chosen law's chains matter, and those are checked
        warnings.simplefilter("ignore", ConvergenceWarning)
        return sample(post, count, seed)


def _candidate(post: CurvePosterior, chain: Chain) -> Candidate:
    assert chain.log_evidence is not None and chain.log_evidence_error is not None
    curve, residuals = post.curve, post.residuals(chain.flat[::16]).mean(axis=1)
    noise = curve.jitter**2 / np.concatenate([part.rows for part in curve.parts.values()])
    squares = (residuals**2 - noise) / np.maximum(curve.stress, curve.line.yield_stress) ** 2
    judged = post.misfits["plastic"][1] if "plastic" in post.misfits else slice(None)
    misfit = float(np.sqrt(max(0, squares[judged].mean())))
    return Candidate(chain.log_evidence, chain.log_evidence_error, misfit)


def _longer_chain(post: CurvePosterior, seed: int) -> Chain:
    long, kept = _sample(post, _LONGER * _DRAWS, seed + 1), np.s_[:, ::_LONGER]
    return replace(long, samples=long.samples[kept], log_density=long.log_density[kept])
