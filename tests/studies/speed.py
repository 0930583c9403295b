"""The benchmark: effective samples per second, and how time and memory grow with the data."""

import importlib.util
import multiprocessing
import platform
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version

import emcee
import numpy as np

import bayesplast as bp
from bayesplast import paper
from bayesplast.book.crosscheck import run_emcee
from studies.measuring import machine, peak_megabytes, timed

SAMPLERS = {
    "sample": lambda post, seed: bp.sample(post, seed=seed),
    "Algorithm 2": lambda post, seed: bp.adaptive_metropolis(post, post.prior.mean, seed=seed),
    "emcee 32": lambda post, seed: run_emcee(post, seed, 32, 4000, 300),
    "emcee 256 DE": lambda post, seed: run_emcee(post, seed, 256, 800, 100, emcee.moves.DEMove()),
}


def rates(post, repeats):
    """Smallest ESS per second, warm-up included. Samplers take turns, so drift hits all alike."""
    draws = bp.sample(post, seed=0).flat
    runs = []
    for seed in range(repeats):
        results = {name: timed(sampler, post, seed) for name, sampler in SAMPLERS.items()}
        runs.append({name: chain.ess.min() / t for name, (chain, t) in results.items()})
        runs[-1]["limit"] = len(draws) / timed(post, draws)[1]
    medians = {name: round(np.median([run[name] for run in runs])) for name in runs[0]}
    if not post.noise.strain and importlib.util.find_spec("pymc"):
        from studies.nuts import nuts_rate

        medians["PyMC NUTS"] = round(nuts_rate(post))
    return medians


def growth(count):
    """Seconds and peak memory with ``count`` simulated measurements, in a process of its own."""

    def posterior(example, noise):
        strain = np.tile(example.strain, count // len(example.strain))
        return example.posterior(noise, bp.simulate(example.model, example.truth, strain, noise, 1))

    near_truth = paper.NH.truth * np.random.default_rng(1).normal(1, 0.01, (1024, 4))
    bp.sample(paper.LE.posterior(), 4096, seed=1)  # the first call pays for imports
    seconds = {
        "sample": timed(bp.sample, posterior(paper.LH, paper.STRESS_NOISE), None, 1)[1],
        "likelihood": timed(posterior(paper.NH, paper.BOTH_NOISES), near_truth)[1],
    }
    megabytes = peak_megabytes()
    return {"count": count, "megabytes": megabytes} | {k: round(t, 4) for k, t in seconds.items()}


def run(names=None, repeats=3, counts=(12, 120, 1200, 12_000)):
    cases = paper.eight_cases()
    packages = ["numpy", "scipy", "emcee"] + ["pymc"] * bool(importlib.util.find_spec("pymc"))
    study = {
        "machine": machine(),
        "versions": {"Python": platform.python_version()} | {p: version(p) for p in packages},
        "repeats": repeats,
        "rates": {name: rates(cases[name], repeats) for name in names or cases},
    }
    with ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), max_tasks_per_child=1
    ) as pool:
        return study | {"growth": list(pool.map(growth, counts))}
