"""Dips of the force, maxima and first slopes. Each case is also tried as another metal."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from bayesplast import lab
from bayesplast.book import case_studies
from bayesplast.book import machine as m

CASES = Path(__file__).parents[1] / "cases"


@pytest.fixture(params=[1, 0.4], ids=["as it is", "weaker and softer"])
def measure(request):
    """The stresses are scaled for measuring, and the scale is returned with the result."""

    def measure(name):
        specimen = lab.read(CASES / f"{name}.csv")
        return lab.measure(replace(specimen, stress=request.param * specimen.stress)), request.param

    return measure


def flow_stress(measured, alpha):
    return np.interp(alpha, measured.flow.plastic_strain, measured.flow.mean)


def test_a_relaxed_last_reading_is_left_out(measure):
    found, scale = measure("relaxed-last-reading")
    assert flow_stress(found, [0.005, 0.02]) / scale == pytest.approx([556.0, 569.9], rel=0.003)


def test_a_set_back_in_a_pause_is_a_slip(measure):
    found, scale = measure("set-back-in-pause")
    assert (found.Ag, found.A) == pytest.approx((7.1, 15.0), abs=0.15)
    assert flow_stress(found, 0.035) / scale == pytest.approx(926, rel=0.003)
    assert "slipped" in found.warnings[0]


def test_a_plateau_in_a_soft_frame_is_no_pause(measure):
    found, scale = measure("plateau-soft-frame")
    assert found.ReL / scale == pytest.approx(330, abs=1)


def test_a_smooth_maximum_is_the_strength_and_no_yield_point(measure):
    found, scale = measure("hot-softening")
    assert found.Rm / scale == pytest.approx(40.7, rel=0.003) and found.ReH is None


def test_a_short_neck_shows_the_maximum(measure):
    found, scale = measure("short-neck")
    assert (found.Rm / scale, found.Ag) == pytest.approx((390.8, 8.0), abs=0.1)


def test_a_relaxed_last_row_of_a_rising_curve_shows_none():
    specimen = lab.read(CASES / "short-neck.csv")
    strain, stress = specimen.strain[:-25], specimen.stress[:-25].copy()
    stress[-1] *= 0.98
    assert lab.measure(lab.Specimen(strain, stress)).Rm is None


def test_a_few_elastic_rows_outweigh_a_straight_knee(measure):
    found, scale = measure("few-elastic-rows")
    assert found.E.mean / scale == pytest.approx(69_000, rel=0.15)
    assert found.Rp02.mean / scale == pytest.approx(52.4, rel=0.02)
    assert found.Rp02.low < 52.4 * scale < found.Rp02.high


def test_the_interval_contains_the_first_slope(measure):
    found, scale = measure("early-bend")
    assert found.E.low < 139_000 * scale < found.E.high
    assert any("handbook" in warning for warning in found.warnings)


def test_a_column_named_posit_takes_over():
    found = lab.measure(CASES / "posit-column.csv")
    assert (found.Ag, found.A) == pytest.approx((5.8, 14.0), abs=0.3) and found.n


@pytest.mark.real_data
def test_hot_aluminium_has_a_strength_and_the_first_steel_a_yield_point():
    for file in case_studies.files("aa6061"):
        if file.name.startswith(("T_200_A_1", "T_150_G_1")):
            found = lab.measure(file)
            assert found.ReH is None and found.Rm == pytest.approx(found.specimen.stress.max())
    steel = lab.measure(case_studies.files("42crmos4")[0])
    assert (steel.ReH, steel.ReL) == pytest.approx((1136, 1130), abs=1)


def test_a_printed_result_shows_its_warnings():
    assert "Warning: The extensometer slipped" in repr(lab.measure(CASES / "set-back-in-pause.csv"))


def test_a_misspelt_option_is_named():
    with pytest.raises(ValueError, match=r"no option 'force_eror'.*force_error"):
        lab.measure(lab.read(lab.EXAMPLE), force_eror=1)


def drawn_through(plastic, stress):
    """A test without noise, with E = 200 GPa, through these corners."""
    rows = np.linspace(0, plastic[-1], 2000)
    stress = np.r_[np.linspace(0, stress[0], 200)[:-1], np.interp(rows, plastic, stress)]
    return np.r_[np.zeros(199), rows] + stress / 200e3, stress


def test_slow_hardening_after_a_yield_drop_has_its_maximum():
    curve = drawn_through([0, 0.002, 0.02, 0.15, 0.2], [420, 400, 400, 415, 380])
    measured = lab.measure(lab.Specimen(*curve))
    assert (measured.ReH, measured.ReL, measured.Rm) == pytest.approx((420, 400, 415), abs=1)


def test_a_record_that_starts_past_yield_is_read_from_zero():
    strain, stress = drawn_through([0, 0.1], [400, 500])
    measured = lab.measure(lab.Specimen(strain[210:], stress[210:]))
    assert measured.Rp02.mean == pytest.approx(402, abs=3)
    assert any("Too few elastic points (0)" in warning for warning in measured.warnings)


def test_deep_serrations_are_not_pauses():
    coupon = m.Coupon.of(m.Material(70e3, lambda a: 340 - 85 * np.exp(-9 * a**0.8))).serrated(0.03)
    faults = m.Toe(), m.WhiteNoise(), m.Drift(), m.Rupture()
    measured = lab.measure(m.simulate(coupon, *faults, rows=4000, seed=1))
    assert "pause" not in " ".join(measured.steps)
