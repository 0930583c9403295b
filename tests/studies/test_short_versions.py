import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

import bayesplast as bp
import calculix
from bayesplast import lab, paper
from bayesplast.book import case_studies, studies
from bayesplast.book import machine as m
from studies import (
    approximations,
    calibration,
    fitting,
    laboratories,
    measuring,
    parameters,
    populations,
    reading,
    replicates,
    series,
    speed,
    structure,
)

pytestmark = pytest.mark.slow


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


def test_the_benchmark_of_many_parameters_measures_what_the_chapter_shows():
    assert parameters.beside_emcee(4).keys() == studies.load("parameters")["growth"][0].keys()


def test_sampling_covers_the_truth_where_least_squares_ignores_the_strain_noise():
    count = 20
    low = studies.binomial_band(count, 0.95, checks=2)[0] / count
    squares, _, mcmc = approximations.coverage(paper.PP, bp.Noise(0.003, 1e-4), 12, count)
    assert squares < low <= mcmc


def test_populations_are_covered_unless_the_prior_is_wrong():
    low = studies.binomial_band(14, 0.95, checks=2)[0]
    right, wrong = ([populations.covered(i, paper.LE, f) for i in range(14)] for f in (1, 0.05))
    assert all(sum(result[key] for result in right) >= low for key in ("mean E", "scatter E"))
    assert sum(result["scatter E"] for result in wrong) < low


def test_the_reading_benchmark_measures_what_the_reference_shows():
    assert reading.run([100])["growth"][0].keys() == studies.load("reading")["growth"][0].keys()


@pytest.mark.skipif(not (measuring.ROOT / ".git").exists(), reason="this is no clone")
def test_the_fitting_benchmark_measures_what_the_reference_shows():
    saved = studies.load("fitting")
    study = fitting.run([300], [3], [fitting.plateau], commit="HEAD", repeats=1)
    assert study.keys() == saved.keys()
    assert study["side_by_side"]["plateau"].keys() == saved["side_by_side"]["plateau"].keys()
    assert study["growth"][0].keys() == saved["growth"][0].keys()


@pytest.mark.real_data
def test_the_series_benchmark_measures_what_the_reference_shows():
    found = series.command("measure", case_studies.files("42crmos4")[:2])
    assert found.keys() == studies.load("series")["measure"].keys()
    assert found["report"] > 0
    with pytest.raises(AssertionError):
        series.cost(["-c", "raise SystemExit(1)"])


@pytest.mark.skipif(not shutil.which("git"), reason="git is absent")
def test_each_side_of_a_comparison_runs_its_own_library(tmp_path):
    module, log = tmp_path / "lib/bayesplast/__init__.py", tmp_path / "log"
    module.parent.mkdir(parents=True)
    source = "def sign(path):\n    with open(path, 'a') as file:\n        file.write('{} ')\n"
    module.write_text(source.format("committed"))
    git = ["git", "-C", tmp_path, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for command in (["init"], ["add", "lib"], ["commit", "--no-gpg-sign", "-m", "First"]):
        subprocess.run([*git, *command], check=True)
    module.write_text(source.format("edited"))
    sides = measuring.side_by_side(
        "bayesplast:sign", log, commit="HEAD", repeats=2, repository=tmp_path
    )
    assert list(sides) == ["now", "before"]
    assert log.read_text().split() == ["edited", "committed"] * 2


@pytest.fixture(scope="module")
def mild_steel():
    coupon = m.Coupon.of(m.Material(205e3, lambda a: 850 * (a + 1e-4) ** 0.18))
    faults = m.Rupture(), m.Toe(), m.WhiteNoise()
    return lab.fit(m.simulate(coupon.with_plateau(0.02, upper=0.15, waves=0), *faults, seed=1))


def test_a_file_is_judged_as_the_reference_shows(mild_steel):
    found = laboratories.judge(mild_steel)
    assert found.keys() <= studies.load("laboratories")["files"]["Zd2.csv"].keys()
    assert abs(found["card"]["peak"]) < 0.005 and abs(found["card"]["worst"]) < 0.015
    assert abs(found["cut"]["worst"]) < 0.01 and found["not_converged"] == []


def test_a_card_that_stops_early_fails_the_check(mild_steel):
    lines = laboratories.default_card(mild_steel).splitlines()
    found = laboratories.card_check("\n".join(lines[:-15]), mild_steel.measured)
    assert found["peak"] < -0.01 and found["worst"] < -0.015


def test_a_crosshead_that_changes_its_rate_fails_the_cut_check(mild_steel):
    specimen = mild_steel.specimen
    late = np.maximum(specimen.crosshead - specimen.crosshead[specimen.strain < 0.04].max(), 0)
    measured = replace(
        mild_steel.measured, specimen=replace(specimen, crosshead=specimen.crosshead + 0.3 * late)
    )
    found = laboratories.cut_check(measured)
    assert abs(found["worst"]) > 0.01 and found["held"] < found["points"] / 2


@calculix.needed
def test_drawn_cards_give_the_closed_form_of_a_truss_unless_their_moduli_are_swapped():
    fit, deflections = structure.fitted(), (2, 5, 10, 20)
    cards = structure.drawn_cards(fit, 3)
    draws = np.array([structure.draw_behind(card, fit) for card in cards])
    exact = structure.closed_form(fit.chain.model, draws, deflections)
    loads = [structure.solved(card, deflections) for card in cards]
    np.testing.assert_allclose(loads, exact, rtol=0.001)

    soft, stiff = draws[:, 0].argmin(), draws[:, 0].argmax()
    swapped = cards[soft].replace(f"{draws[soft, 0]:.7g},", f"{draws[stiff, 0]:.7g},")
    assert np.abs(structure.solved(swapped, deflections) / exact[soft] - 1).max() > 0.001
