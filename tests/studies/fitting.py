"""The time and memory of measuring and of a whole fit, and of a population of specimens."""

import tempfile
import time
from pathlib import Path

import numpy as np

import bayesplast as bp
from bayesplast import lab, paper
from bayesplast.book import machine as m
from bayesplast.paper import experiments
from studies.measuring import BASELINE, in_fresh_process, machine, side_by_side, timed


def smooth(rows):
    """The example's test, logged at another rate. Only the noise is drawn for every row."""
    curve = np.array(m.Machine(stress_noise=0, strain_noise=0).test(m.EXAMPLE, seed=1))
    whole, broken = curve[:, :-3], curve[:, -3:]
    times = np.linspace(0, whole.shape[1] - 1, rows - 3)
    logged = np.c_[[np.interp(times, np.arange(len(v)), v) for v in whole], broken]
    noise = 0.001 * m.EXAMPLE.Rp02 * np.array([[1 / m.EXAMPLE.E], [1]])
    return logged + noise * np.random.default_rng(1).standard_normal(logged.shape)


def plateau(rows):
    coupon = m.Coupon.of(m.Material(205e3, lambda a: 850 * (a + 1e-4) ** 0.18)).with_plateau(0.02)
    specimen = m.simulate(
        coupon, m.Rupture(), m.Toe(), m.WhiteNoise(), m.Drift(), rows=rows, seed=1
    )
    return specimen.strain, specimen.stress


def population_seconds(count):
    tests = experiments.specimens(paper.PP, experiments.PP_POPULATION, count, seed=1).tests
    arguments = paper.PP.model, paper.PP.prior, paper.STRESS_NOISE, tests
    return round(timed(lambda: bp.hierarchical(*arguments, seed=1), clock=time.process_time)[1], 2)


def run(
    counts=(10_000, 100_000, 1_000_000),
    specimens=(10, 25, 50, 100),
    curves=(smooth, plateau),
    commit=BASELINE,
    repeats=3,
):
    """Measuring starts from a specimen that has been read, and a whole fit from its file."""
    compared, growth = {}, []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "test.csv")
        for curve in curves:
            path.write_text(m.export(*curve(counts[0])))
            compared[curve.__name__] = {
                "rows": counts[0],
                "measure": in_fresh_process(lab.measure, lab.read(path)),
                **side_by_side("bayesplast.lab:fit", path, commit=commit, repeats=repeats),
            }
        for count in counts:
            path.write_text(m.export(*smooth(count)))
            measure = in_fresh_process(lab.measure, lab.read(path))
            growth.append(
                {"rows": count, "measure": measure, "fit": in_fresh_process(lab.fit, path)}
            )
    population_seconds(3)  # the first call pays for imports
    return {
        "machine": machine(),
        "commit": commit,
        "repeats": repeats,
        "side_by_side": compared,
        "growth": growth,
        "population": [{"specimens": n, "seconds": population_seconds(n)} for n in specimens],
    }
