"""What the cards hold. Their formats are tested beside this."""

import csv
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from bs4 import BeautifulSoup

from bayesplast import lab
from bayesplast.book import machine
from bayesplast.lab.cli import main
from bayesplast.lab.output import materials
from bayesplast.lab.output.cards import CardOptions, cards

CASES = Path(__file__).parents[1] / "cases"


def card(*fits):
    return cards(fits, None, CardOptions())["material.inp"]


def table(text):
    return np.loadtxt(text.split("\n*PLASTIC\n")[1].splitlines(), delimiter=",", comments="*").T


def comments(text):
    return " ".join(text.replace("**", "").split())


@pytest.fixture(scope="module")
def mild_fit():
    return lab.fit(CASES / "plateau-extensometer-off.csv", extrapolate=0.6, force_error=1)


def test_the_default_card_is_the_measured_curve_and_marks_what_is_not(mild_fit):
    stress, alpha = table(text := card(mild_fit))
    flow = mild_fit.measured.extrapolated
    np.testing.assert_allclose(np.interp(flow.plastic_strain, alpha, stress), flow.mean, rtol=1e-3)
    assert len(alpha) <= 60 and np.diff(alpha).min() > 1e-6 and np.diff(stress).min() >= 0
    assert (alpha[0], alpha[-1]) == (0, 0.6) and "extrapolated" in comments(text)
    assert mild_fit.distances[mild_fit.model] > 0.005  # so the law's card would not pass
    assert mild_fit.summary()["flow_curve"]["source"][-1] == "extrapolated"


def test_a_law_that_was_asked_for_is_on_the_card(example_fit):
    stress, alpha = table(card(fit := lab.fit(lab.EXAMPLE, model="linear")))
    _, first_yield, slope = fit.chain.mean
    np.testing.assert_allclose(stress, first_yield + slope * alpha, rtol=1e-5)
    stress, alpha = table(card(example_fit))
    engineering = stress[-1] / np.exp(alpha[-1] + stress[-1] / example_fit.E.mean)
    assert engineering == pytest.approx(example_fit.Rm, rel=0.01)
    assert "\n*PLASTIC" not in card(lab.fit(lab.EXAMPLE, model="elastic"))


def test_a_curve_that_ends_early_is_said_to_on_the_card(example_fit):
    strain = np.where(example_fit.specimen.strain < 0.03, example_fit.specimen.strain, np.nan)
    text = comments(
        card(lab.fit(lab.Specimen(strain, example_fit.specimen.stress), model="linear"))
    )
    assert "The curve ends at a plastic extension of 2.7" in text and "Rm was 561" in text


def test_drawn_cards_scatter_as_the_posterior_does(mild_fit):
    texts, flow = cards([mild_fit], None, CardOptions(card_draws=100)), mild_fit.measured.flow
    drawn = [text for name, text in texts.items() if name.startswith("cards/")]
    moduli = np.array([float(re.search(r"\*ELASTIC\n(.*),", text)[1]) for text in drawn])
    stresses = np.array([np.interp(0.01, *table(text)[::-1]) for text in drawn])
    assert len(drawn) == 100 and moduli.std() == pytest.approx(mild_fit.E.sd, rel=4 / np.sqrt(200))
    assert np.corrcoef(moduli, stresses)[0, 1] > 0.8  # one load cell serves both
    for side, edge in (("lower", flow.low), ("upper", flow.high)):
        found = np.interp(flow.plastic_strain, *table(texts[f"material-{side}.inp"])[::-1])
        np.testing.assert_allclose(found, edge, rtol=1e-3)


def test_the_next_specimen_has_the_scatter_that_one_test_lacks():
    def fit(factor):
        material = machine.Material(205e3, lambda a: factor * (400 + 2000 * a))
        specimen = machine.simulate(
            machine.Coupon.of(material), machine.WhiteNoise(), rows=400, seed=1
        )
        return lab.measure(specimen)

    factors = 1 + 0.04 * np.linspace(-1.5, 1.5, 6)
    fits = list(map(fit, factors))
    ensembles = list(map(materials.of_specimen, fits))
    following = materials.of_next_specimen(ensembles, series := lab.combine(fits), seed=1)
    stress = following.stress[:, np.searchsorted(following.plastic_strain, 0.05)]
    own = ensembles[0].stress[:, np.searchsorted(ensembles[0].plastic_strain, 0.05)]
    assert np.median(stress) == pytest.approx(500, rel=0.02)
    # Student's t for the next of six values, with a prior worth about one specimen less.
    expected = 500 * factors.std() * np.sqrt(7 / 4) * 2.78
    assert np.ptp(np.quantile(stress, [0.025, 0.975])) / 2 == pytest.approx(expected, rel=0.2)
    assert stress.std() > 10 * own.std()
    texts = cards(fits, series, CardOptions(card_draws=1))
    assert all("NEXT_SPECIMEN" in texts[f"material-{name}.inp"] for name in ("next", "lower"))


def test_names_stay_text(example_fit, tmp_path):
    names = ['=1+1,"<script>x</script>\n*STEP $\\x$ 試験', "a b"]
    fits = [replace(example_fit, specimen=replace(example_fit.specimen, name=n)) for n in names]
    lab.save(fits, tmp_path)
    page = BeautifulSoup((tmp_path / "report.html").read_text(encoding="utf-8"), "html.parser")
    assert not page.select("script") and page.summary.text == f"1. {names[0]}"
    assert all(image["src"].startswith("data:") for image in page.select("img"))
    text = (tmp_path / "material.inp").read_text(encoding="ascii")
    assert set(re.findall(r"^\*(\w+)", text, re.M)) == {"MATERIAL", "ELASTIC", "PLASTIC"}
    with (tmp_path / "draws.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert rows[0]["specimen"].startswith("'=1+1,") and len(rows) == 2 * len(example_fit.chain.flat)
    assert np.mean([float(row["E"]) for row in rows]) == pytest.approx(example_fit.E.mean)


def test_the_terminal_tells_of_a_sharp_knee_and_of_a_missing_density(tmp_path, capsys):
    def notes(name, *flags):
        case = Path(__file__).parents[1] / "cases" / name
        assert main(["measure", str(case), "--out", str(tmp_path), *flags]) == 0
        return capsys.readouterr().err

    alpha = np.r_[0, np.geomspace(1e-5, 0.3, 200)]
    stress = 200 + 100 * (1 - np.exp(-alpha / 2e-4)) + 50 * alpha
    sharp = tmp_path / "sharp.csv"
    np.savetxt(
        sharp, np.c_[alpha, stress], delimiter=",", header="Plastic strain,True stress (MPa)"
    )
    assert "Abaqus/Explicit may refuse" in notes(sharp, "--modulus", "200000")
    assert "Abaqus/Explicit" not in notes("plateau-soft-frame.csv")
    assert "no density" in notes("short-neck.csv", "--card", "ls-dyna")
    assert "no density" not in notes("short-neck.csv", "--card", "ls-dyna", "--density", "8900")
