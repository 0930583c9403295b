"""Does the extrapolated band hold a known curve, out to a plastic strain of 0.5?"""

import numpy as np
from joblib import Parallel, delayed

from bayesplast import lab
from bayesplast.book.machine import Coupon, Drift, Material, Rupture, Toe, WhiteNoise, simulate

UNTIL = 0.5

# Each takes the plastic strain and two shapes between 0 and 1. It gives the yield stress ÷ σy0.
LAWS = {
    "Voce": lambda a, u, v: 1 + (0.4 + 0.8 * u) * (1 - np.exp(-(8 + 17 * v) * a)),
    "Hockett-Sherby": lambda a, u, v: 1 + (0.5 + u) * (1 - np.exp(-7 * a ** (0.65 + 0.3 * v))),
    "Swift": lambda a, u, v: (1 + a / (0.003 + 0.02 * u)) ** (0.1 + 0.15 * v),
    "Ludwik": lambda a, u, v: 1 + (1 + u) * a ** (0.35 + 0.25 * v),
    "Voce and a line": lambda a, u, v: 1.5 - 0.5 * np.exp(-(15 + 15 * u) * a) + (0.2 + 0.6 * v) * a,
}


def one_test(index, seed=13):
    """The band's edges over the truth, at each extrapolated point."""
    rng = np.random.default_rng([seed, index])
    law, shapes = list(LAWS.values())[index % len(LAWS)], rng.random(2)
    first_yield = rng.uniform(150, 700)
    material = Material(rng.uniform(65e3, 215e3), lambda a: first_yield * law(a, *shapes))
    faults = Rupture(), Toe(), WhiteNoise(*rng.uniform(0.0002, 0.001, 2)), Drift()
    specimen = simulate(Coupon.of(material), *faults, rows=int(rng.integers(500, 3000)), seed=rng)
    flow = lab.measure(specimen, extrapolate=UNTIL, seed=index).extrapolated
    beyond = np.array(flow.source) == "extrapolated"
    return np.array([flow.low, flow.high])[:, beyond] / material.flow(flow.plastic_strain[beyond])


def summarise(results):
    held = [(low < 1) & (high > 1) for low, high in results]
    widths = [(high[-1] - low[-1]) / 2 for low, high in results]
    return {
        "tests": len(results),
        "held_throughout": int(sum(points.all() for points in held)),
        "held_at_the_end": int(sum(points[-1] for points in held)),
        "half_width": round(float(np.median(widths)), 4),
    }


def run(tests=200, jobs=-1, seed=13):
    results = Parallel(jobs)(delayed(one_test)(index, seed) for index in range(tests))
    groups = {"all": results} | {name: results[i :: len(LAWS)] for i, name in enumerate(LAWS)}
    return {name: summarise(group) for name, group in groups.items()}
