"""The time and memory of a whole fit, and how a population's time grows with its specimens."""

import tempfile
from pathlib import Path

import bayesplast as bp
from bayesplast import lab, paper
from bayesplast.book import machine as simulated
from bayesplast.paper import experiments
from studies.measuring import in_fresh_process, machine, timed


def population_seconds(count):
    tests = experiments.specimens(paper.PP, experiments.PP_POPULATION, count, seed=1).tests
    arguments = paper.PP.model, paper.PP.prior, paper.STRESS_NOISE, tests
    return round(timed(lambda: bp.hierarchical(*arguments, seed=1))[1], 2)


def run(rows=10_000, specimens=(10, 25, 50, 100)):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "test.csv")
        path.write_text(simulated.export(*simulated.Machine(rows).test(simulated.EXAMPLE, seed=1)))
        fit = {"rows": rows} | in_fresh_process(lab.fit, path)
    population_seconds(3)  # the first call pays for imports
    growth = [{"specimens": count, "seconds": population_seconds(count)} for count in specimens]
    return {"machine": machine(), "fit": fit, "population": growth}
