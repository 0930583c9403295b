"""Do the intervals of ``measure`` hold the truth, on simulated tests that follow none of the laws?

In the public tests of steel, the elastic range is straight to within 0.05 to 0.14% of the yield
strain, of which 0.05% is independent noise. The realistic drifts span that, and the harsh one is
three times the worst.
"""

import numpy as np
from joblib import Parallel, delayed

from bayesplast import lab
from bayesplast.book.machine import Coupon, Drift, Material, Rupture, Toe, WhiteNoise, simulate

DRIFTS = (0.0003, 0.0006, 0.0012)
HARSH = 0.004
KNEE_ROWS = (100, 3000)
QUANTITIES = ("E", "Rp02", "flow")
SHARES_OF_AG = np.array([0.05, 0.15, 0.3, 0.5, 0.8])  # where the flow stress is checked

# Each takes the plastic strain, and a shape u between 0 and 1. It gives the yield stress ÷ σy0.
SHAPES = {
    "Hockett-Sherby": lambda a, u: 1.8 - 0.8 * np.exp(-6 * a ** (0.5 + 0.35 * u)),
    "tanh and line": lambda a, u: 1 + 0.25 * np.tanh((50 + 500 * u) * a) + 1.5 * a,
    "logarithm and line": lambda a, u: 1 + 0.08 * np.log1p(a * 10 ** (2.5 + 1.5 * u)) + a,
    "Swift and Voce": lambda a, u: (
        (1 + a / 0.02) ** 0.2 + 0.2 * (1 - np.exp(-(200 + 1500 * u) * a))
    ),
    "round knee and line": lambda a, u: (a / 0.002) ** (0.04 + 0.05 * u) + a,
    "Voce and power": lambda a, u: 1.3 - 0.3 * np.exp(-(60 + 200 * u) * a) + a**0.7,
    "plateau and power": lambda a, u: (1e-3 + a / 0.015) ** (0.12 + 0.1 * u),
}


def simulated(index, drift):
    rng = np.random.default_rng([11, index])
    name, shape = list(SHAPES.items())[index % len(SHAPES)]
    u, first_yield = rng.random(), rng.uniform(150, 700)
    coupon = Coupon.of(Material(rng.uniform(65e3, 215e3), lambda a: first_yield * shape(a, u)))
    if "plateau" in name:
        coupon = coupon.with_plateau(rng.uniform(0.008, 0.025), rng.uniform(0.02, 0.12), waves=0)
    share_in_force = rng.random()
    in_force, in_strain = drift * np.sqrt([share_in_force, 1 - share_in_force])
    faults = (
        Rupture(),
        Toe(rng.uniform(-0.06, 0.15), rng.uniform(0.01, 0.06), rng.uniform(-0.3, 0.3)),
        WhiteNoise(*rng.uniform(0.0002, 0.001, 2)),
        Drift(in_force, in_strain, length=10 ** rng.uniform(-2.3, -1.3), rough=rng.random() < 0.5),
    )
    return coupon, simulate(coupon, *faults, rows=int(rng.integers(500, 4000)), seed=rng)


def one_test(index, drift=None):
    coupon, specimen = simulated(index, drift or DRIFTS[index % len(DRIFTS)])
    return intervals(coupon, lab.measure(specimen, seed=index))


def one_round_knee(index, rows=3000):
    """Many rows and no drift leave the least noise, behind which a smoother's bias could hide."""
    rng = np.random.default_rng([12, index])
    shape, u, first_yield = SHAPES["round knee and line"], rng.random(), rng.uniform(150, 700)
    coupon = Coupon.of(Material(rng.uniform(65e3, 215e3), lambda a: first_yield * shape(a, u)))
    specimen = simulate(coupon, Rupture(), Toe(), WhiteNoise(), rows=rows, seed=rng)
    return intervals(coupon, lab.measure(specimen, seed=index))


def intervals(coupon, measured):
    """The ends of each interval over the truth, a row an interval. NaN where none is given."""
    result = {name: np.full((1, 2), np.nan) for name in QUANTITIES}
    for name in ("E", "Rp02"):
        if (estimate := getattr(measured, name)) is not None:
            result[name] = np.array([[estimate.low, estimate.high]]) / getattr(coupon, name)
    at = SHARES_OF_AG * np.log1p(coupon.Ag / 100)
    result["flow"] = np.full((len(at), 2), np.nan)
    if (flow := measured.flow) is not None:
        ends = [np.interp(at, flow.plastic_strain, v, right=np.nan) for v in (flow.low, flow.high)]
        result["flow"] = (ends / coupon.flow(at)).T
    return result


def summarise(results):
    """An interval that is missing counts as a miss."""
    summary = {"tests": len(results)}
    for name in QUANTITIES:
        low, high = np.vstack([result[name] for result in results]).T
        summary[name] = {
            "intervals": len(low),
            "covered": int(((low < 1) & (high > 1)).sum()),
            "half_width": round(float(np.nanmedian(high - low)) / 2, 5),
        }
    return summary


def run(tests=300, jobs=-1):
    groups, parallel = len(DRIFTS), Parallel(jobs)
    results = parallel(delayed(one_test)(index) for index in range(tests))
    harsh = parallel(delayed(one_test)(tests + index, HARSH) for index in range(tests // groups))
    grouped = {f"drift {size:.2%}": results[i::groups] for i, size in enumerate(DRIFTS)}
    grouped = {"realistic": results, **grouped, f"harsh, drift {HARSH:.2%}": harsh}
    for rows in KNEE_ROWS:
        knees = (delayed(one_round_knee)(index, rows) for index in range(tests // groups))
        grouped[f"round knee, {rows:,} rows"] = parallel(knees)
    return {name: summarise(group) for name, group in grouped.items()}
