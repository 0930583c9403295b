"""A series that is not one material says so, and one that is does not."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from bayesplast import lab
from bayesplast.lab.homogeneity import different_materials, looks_normal
from bayesplast.lab.output.overview import overview

SERIES = 200


def doubted(means):
    rng = np.random.default_rng(1)
    return sum(not looks_normal(rng.normal(means)) for _ in range(SERIES))


@pytest.mark.parametrize("count", [5, 12, 30])
@pytest.mark.slow
def test_a_normal_series_gets_the_warning_at_most_once_in_a_hundred(count):
    assert doubted(np.zeros(count)) <= stats.binom.ppf(0.999, SERIES, 0.01)


@pytest.mark.parametrize(
    "means",
    [[0] * 8 + [8] * 8, [0] * 11 + [8], [0] * 5 + [10] * 5 + [20] * 5],
    ids=["batches", "stray", "three batches"],
)
@pytest.mark.slow
def test_batches_or_an_outlier_mostly_get_it(means):
    assert doubted(np.array(means)) > stats.binom.ppf(0.999, SERIES, 0.5)


@pytest.mark.parametrize("apart", [0, 0.08])
def test_a_mixed_series_names_the_smaller_batch(apart, example_fit):
    def scaled(number, factor):
        measured = example_fit.measured
        stress = factor * measured.specimen.stress
        specimen = replace(measured.specimen, stress=stress, name=f"no. {number}")
        draws = measured.draws | {"Rp02": factor * measured.draws["Rp02"]}
        return replace(measured, specimen=specimen, draws=draws)

    factors = np.random.default_rng(1).normal(1, 0.005, 9) + apart * (np.arange(9) < 3)
    series = lab.combine([scaled(*pair) for pair in enumerate(factors)])
    assert series.Rp02 and len(series.warnings) == bool(apart)
    assert not apart or "Rp0.2: no. 0, no. 1, no. 2 lie above" in series.warnings[0]


def with_proof_stresses(example, factors):
    few = {name: draws[:16] for name, draws in example.draws.items()}
    return [replace(example, draws=few | {"Rp02": factor * few["Rp02"]}) for factor in factors]


@pytest.mark.parametrize("count", [30, 100])
def test_a_long_series_with_a_usual_scatter_is_one_material(count, example_fit):
    def refused(scatter):
        factors = np.random.default_rng(1).normal(1, scatter, (30, count))
        series = (with_proof_stresses(example_fit.measured, row) for row in factors)
        return sum(bool(different_materials(one)) for one in series)

    assert refused(0.05) <= stats.binom.ppf(0.999, 30, 0.01) < refused(0.1)


def test_different_materials_are_not_averaged(example_fit):
    results = with_proof_stresses(example_fit.measured, [1, 1, 0.3])
    assert "mean" in repr(overview(results))
    assert "mean" not in repr(overview(results, lab.combine(results)))
