"""Do the hierarchical model's intervals hold the truth, for populations drawn from its priors?"""

import warnings

import numpy as np
from joblib import Parallel, delayed

import bayesplast as bp
from bayesplast import paper

SPECIMENS = 6


def covered(index, example, scatter_factor):
    """For each mean, scatter and correlation, whether its 95% interval holds the truth."""
    rng, d = np.random.default_rng([7, index]), len(example.truth)
    mean, scale = example.prior.draw(1, rng)[0], 0.2 * example.prior.mean
    scatter = np.abs(rng.normal(0, scale))
    correlation = 2 * rng.beta(2, 2, d - 1) - 1  # LKJ(2), for two parameters
    matrix = np.eye(d) + (1 - np.eye(d)) * correlation.sum()
    specimens = bp.NormalPrior(mean, matrix * np.outer(scatter, scatter)).draw(SPECIMENS, rng)
    tests = [
        bp.simulate(example.model, x, example.strain, paper.STRESS_NOISE, rng) for x in specimens
    ]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", bp.ConvergenceWarning)
        arguments = example.model, example.prior, paper.STRESS_NOISE, tests
        population = bp.hierarchical(*arguments, scatter_scale=scatter_factor * scale, seed=rng)
    truth, (low, high) = np.r_[mean, scatter, correlation], population.chain.interval().T
    held = zip(population.chain.parameters, (low < truth) & (truth < high), strict=True)
    return dict(held) | {"warned": bool(caught)}


def run(populations=200, jobs=-1):
    study = {"populations": populations, "specimens": SPECIMENS, "warned": {}}
    cases = {"le": (paper.LE, 1), "pp": (paper.PP, 1), "le, prior too narrow": (paper.LE, 0.1)}
    for name, case in cases.items():
        results = Parallel(jobs)(delayed(covered)(i, *case) for i in range(populations))
        study[name] = {key: int(sum(result[key] for result in results)) for key in results[0]}
        study["warned"][name] = study[name].pop("warned")
    return study
