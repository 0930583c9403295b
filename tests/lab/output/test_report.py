from dataclasses import replace

import numpy as np
import pytest
from bs4 import BeautifulSoup
from matplotlib.figure import Figure

from bayesplast import lab
from bayesplast.book import machine
from bayesplast.lab import plots
from bayesplast.lab.output.report import report

COUPON = machine.Coupon.of(machine.EXAMPLE)
MILD = COUPON.with_plateau(0.015)


def page(*fits):
    return BeautifulSoup(report(fits, None), "html.parser")


def drawn(ax, start):
    (line,) = (line for line in ax.lines if line.get_label().startswith(start))
    return line.get_xydata()


@pytest.fixture(scope="module")
def mild_steel():
    faults = machine.Loop(0.02), machine.Toe(), machine.WhiteNoise(), machine.Removal(0.05)
    return lab.measure(machine.simulate(MILD, *faults, seed=1))


def test_the_marks_lie_where_the_coupon_has_them(mild_steel):
    whole, zoom = plots.curve(mild_steel, Figure()).axes
    for name, plastic, stress in [("ReH", 0, MILD.ReH), ("Rp0.2", 0.2, MILD.Rp02)]:
        expected = [[plastic + 100 * stress / MILD.E, stress]]
        np.testing.assert_allclose(drawn(zoom, name), expected, rtol=0.03)
    np.testing.assert_allclose(drawn(whole, "Rm"), [[MILD.Ag, MILD.Rm]], rtol=0.1)
    assert drawn(zoom, "0.2% offset")[0].tolist() == [0.2, 0]
    assert np.median(drawn(whole, "rows left out")[:, 0]) == pytest.approx(2.1, abs=0.2)
    assert drawn(whole, "rows used")[:, 0].max() < 5.3
    assert drawn(whole, "strain from the crosshead")[:, 0].min() > 5.2


def test_the_sources_of_the_flow_curve_join_and_differ_without_colour(mild_steel):
    first, second = plots.flow_curve(mild_steel, Figure()).axes[0].lines
    assert first.get_xdata()[-1] == second.get_xdata()[0] == pytest.approx(4.9, abs=0.1)
    assert first.get_linestyle() != second.get_linestyle()


def test_the_residuals_are_the_noise_in_the_elastic_range(mild_steel):
    stress, off = drawn(plots.elastic_range(mild_steel, Figure()).axes[0], "mean at").T
    low, high = mild_steel.elastic_range
    assert 0.5 < off[(stress > low) & (stress < high)].std() < 3


def test_a_law_is_drawn_as_far_off_as_is_stated(example_fit):
    off = drawn(plots.laws(example_fit, Figure()).axes[1], "swift")[:, 1]
    assert np.abs(off).max() == pytest.approx(100 * example_fit.distances["swift"])


def test_a_long_record_is_thinned_but_keeps_its_strays():
    faults = machine.WhiteNoise(), machine.Spikes("stress", count=4)
    measured = lab.measure(machine.simulate(COUPON, *faults, rows=30_000, seed=1))
    whole = plots.curve(measured, Figure()).axes[0]
    assert 300 < len(drawn(whole, "rows used")) < 2000
    assert drawn(whole, "rows left out")[:, 1].max() == measured.specimen.stress.max()


def test_the_page_says_everything_as_text(example_fit):
    hostile = "<script>x</script> $\\x$ 試験"
    specimen = replace(example_fit.specimen, name=hostile)
    measured = replace(example_fit.measured, specimen=specimen)
    shown = page(replace(example_fit, specimen=specimen, measured=measured, warnings=("a <b>",)))
    assert not shown.select("script, b")
    distance = f"{example_fit.distances['swift']:.2%}"
    for text in (hostile, "a <b>", distance, *measured.steps, measured.reasons["ReH"]):
        assert text in shown.text
    assert [bool(image["alt"]) for image in shown.select("img")] == [True] * 5


@pytest.mark.parametrize("modulus", [None, COUPON.E])
def test_no_yield(modulus):
    test = machine.simulate(COUPON, machine.WhiteNoise(), extensometer=not modulus, seed=1)
    fit = lab.fit(
        replace(test, strain=test.strain[:120], stress=test.stress[:120], crosshead=None),
        modulus=modulus,
    )
    shown = page(fit)
    assert fit.measured.reasons["flow"] in shown.text and len(shown.select("img")) == 2
    assert len(plots.corner(fit, Figure()).axes) == 1
    for draw in (plots.flow_curve, plots.laws):
        with pytest.raises(ValueError, match="yield"):
            draw(fit)


def test_a_given_modulus_is_not_shown_as_inferred():
    test = machine.simulate(COUPON, machine.WhiteNoise(), extensometer=False, seed=1)
    fit = lab.fit(test, modulus=COUPON.E, model="linear")
    assert len(plots.corner(fit, Figure()).axes) == 3
    text = page(fit).text
    assert "frame and specimen" in text and "nan" not in text.split()


def test_a_fit_without_curves_of_its_laws(example_fit):
    shown = page(replace(example_fit, distances={}, law_curves={}))
    assert len(shown.select("img")) == 4 and "swift" in shown.text
