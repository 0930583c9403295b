import numpy as np

from bayesplast.book import studies
from studies import calibration, replicates, speed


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
