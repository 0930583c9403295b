"""Do the intervals of ``fit`` hold the truth, on simulated tests with a real machine's faults?"""

import numpy as np
from joblib import Parallel, delayed

from bayesplast import lab
from bayesplast.book.machine import Machine, Material

MISFITS = (0.001, 0.003, 0.01)

# Each takes the plastic strain, and a shape u between 0 and 1. It gives the yield stress ÷ σy0.
LISTED = {
    "linear": lambda a, u: 1 + (2 + 4 * u) * a,
    "power": lambda a, u: 1 + 1.5 * a ** (0.3 + 0.4 * u),
    "swift": lambda a, u: (1 + a / 0.01) ** (0.08 + 0.15 * u),
    "voce": lambda a, u: 1.6 - 0.6 * np.exp(-(8 + 20 * u) * a),
    "plateau": lambda a, u: 1.6 - 0.6 * np.exp(-15 * np.maximum(a - 0.005 - 0.02 * u, 0)),
}
UNLISTED = {
    "Hockett-Sherby": lambda a, u: 1.8 - 0.8 * np.exp(-6 * a ** (0.5 + 0.35 * u)),
    "tanh and line": lambda a, u: 1 + 0.25 * np.tanh((50 + 500 * u) * a) + 1.5 * a,
    "logarithm": lambda a, u: 1 + 0.08 * np.log1p(a * 10 ** (2.5 + 1.5 * u)),
    "Swift and Voce": lambda a, u: (
        (1 + a / 0.02) ** 0.2 + 0.2 * (1 - np.exp(-(200 + 1500 * u) * a))
    ),
    "plateau and power": lambda a, u: np.maximum(1, a / (0.008 + 0.015 * u)) ** 0.18,
}


def one_test(index, misfit=None):
    rng = np.random.default_rng([6, index])
    laws = list((UNLISTED if index % 2 else LISTED).values())
    law, shape, first_yield = laws[index // 2 % len(laws)], rng.random(), rng.uniform(150, 700)
    material = Material(rng.uniform(65e3, 215e3), lambda alpha: first_yield * law(alpha, shape))
    machine = Machine(
        rows=int(rng.integers(500, 4000)),
        misfit=misfit or MISFITS[index % 3],
        length=10 ** rng.uniform(-1.7, -0.7),
        rough=rng.random() < 0.5,
        stress_noise=rng.uniform(0.0005, 0.003),
        strain_noise=rng.uniform(0.0005, 0.003),
        offset=rng.uniform(-0.3, 0.3),
        slack=rng.uniform(0, 0.3),
        toe=rng.uniform(0.01, 0.06),
    )
    fit = lab.fit(lab.Specimen(*machine.test(material, rng)), seed=index)
    truths = {"E": (fit.E, material.E), "Rp02": (fit.Rp02, material.Rp02)}
    return {name: [e.low / truth, e.high / truth] for name, (e, truth) in truths.items()}


def summarise(results):
    summary = {"tests": len(results)}
    for name in ("E", "Rp02"):
        low, high = np.array([result[name] for result in results]).T
        covered = int(((low < 1) & (high > 1)).sum())
        summary[name] = {
            "covered": covered,
            "half_width": round(float(np.median(high - low)) / 2, 5),
        }
    return summary


def run(tests=200, jobs=-1):
    results = Parallel(jobs)(delayed(one_test)(index) for index in range(tests))
    groups = {"all": results, "listed law": results[::2], "unlisted law": results[1::2]}
    groups |= {f"misfit {size:.1%}": results[i::3] for i, size in enumerate(MISFITS)}
    return {name: summarise(group) for name, group in groups.items()}
