import numpy as np

from bayesplast import paper
from bayesplast.book import studies
from studies import calibration, coverage, fitting, populations, reading, replicates, speed


def test_calibration_passes_and_ignoring_strain_noise_fails():
    study = calibration.run(replicates=80, examples=[0, 1], jobs=1)
    assert all(studies.is_calibrated(case, study) for case in study["right"].values())
    assert not any(studies.is_calibrated(case, study) for case in study["ignored"].values())


def test_replicates_repeat_the_saved_study():
    saved, count = studies.load("replicates"), 40
    study = replicates.run(count, ["pp_stress", "le_25_specimens"], jobs=1)
    for name, below in study["below_printed"].items():
        shares = np.array(saved["below_printed"][name]) / saved["replicates"]
        for found, share in zip(below, shares, strict=True):
            low, high = studies.binomial_band(count, share, checks=3)
            assert low <= found <= high


def test_the_benchmark_measures_what_the_chapter_shows():
    saved, study = studies.load("speed"), speed.run(["le_both"], repeats=1, counts=[12])
    assert study["rates"]["le_both"].keys() == saved["rates"]["le_both"].keys()
    assert study["growth"][0].keys() == saved["growth"][0].keys()


def test_intervals_of_fit_hold_the_truth_and_widen_with_the_misfit():
    small, large = ([coverage.one_test(i, size) for i in (3, 6)] for size in (0.001, 0.01))
    for name in ("E", "Rp02"):
        low, high = np.array([result[name] for result in small + large]).T
        assert (np.abs((low + high) / 2 - 1) < high - low).all()  # about four sd
        assert (high - low)[2:].prod() > 2 * (high - low)[:2].prod()


def test_populations_are_covered_unless_the_prior_is_wrong():
    low = studies.binomial_band(14, 0.95, checks=2)[0]
    right, wrong = ([populations.covered(i, paper.LE, f) for i in range(14)] for f in (1, 0.05))
    assert all(sum(result[key] for result in right) >= low for key in ("mean E", "scatter E"))
    assert sum(result["scatter E"] for result in wrong) < low


def test_the_other_benchmarks_measure_what_the_reference_shows():
    assert reading.run([100])["growth"][0].keys() == studies.load("reading")["growth"][0].keys()
    assert fitting.run(300, [3])["fit"].keys() == studies.load("fitting")["fit"].keys()
