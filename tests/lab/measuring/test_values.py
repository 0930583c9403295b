"""Strengths and flow curves of shapes that an estimator can get wrong."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from bayesplast import lab
from bayesplast.book import machine as m

CASES = Path(__file__).parents[1] / "cases"
STEEL = m.Coupon.of(m.EXAMPLE)
ALUMINIUM = m.Coupon.of(m.Material(70e3, lambda a: 340 - 85 * np.exp(-9 * a**0.8)))
# A modulus, a stress that scales the shape, and the rows.
MACHINES = [(205e3, 320, 3000), (110e3, 850, 900)]
HARDENING = [(0.025, 1), (0.06, 1.2), (0.15, 1.3), (0.2, 1.28), (0.25, 1.1)]

pytestmark = pytest.mark.usefixtures("few_draws")


def measure_shape(corners, E, level, rows):
    """Straight lines between corners, each a plastic extension and a share of ``level``."""
    at, shares = np.transpose(corners)
    plastic = np.unique(np.r_[at, np.arange(0, at[-1], 1e-4)])
    stress = np.r_[0, level * np.interp(plastic, at, shares)]
    coupon = m.Coupon(E, np.r_[0, plastic + 1e-9], stress, stress)
    return lab.measure(m.simulate(coupon, m.Toe(), m.WhiteNoise(), m.Rupture(), rows=rows, seed=2))


def test_eighteen_rows_hold_their_proof_stress():
    found = lab.measure(CASES / "eighteen-rows.csv")
    assert found.Rp02.low < 386.1 < found.Rp02.high < found.Rp02.low + 5
    assert found.E.mean == pytest.approx(200e3, rel=0.005)


def test_the_last_row_of_a_short_table_can_show_the_neck():
    plastic = np.r_[0, 0, 0, 0, 0, 0.001, 0.004, 0.01, 0.02, 0.04, 0.08, 0.14]
    stress = np.array([0, 120, 240, 360, 480, 610, 640, 665, 700, 760, 800, 735])
    found = lab.measure(lab.Specimen(plastic + stress / 200e3, stress))
    assert (found.Rm, found.Ag) == pytest.approx((800, 8), rel=0.01)


def test_a_curve_that_falls_after_yield_has_no_tensile_strength():
    found = lab.measure(CASES / "falls-after-yield.csv")
    assert (found.ReH, found.Rp02.mean, found.A) == pytest.approx((480, 440, 10), rel=0.002)
    assert (found.ReL, found.Rm, found.Ag) == (None, None, None)
    assert all("does not rise again" in found.reasons[name] for name in ("ReL", "Rm", "Ag"))


@pytest.mark.parametrize("machine", MACHINES)
@pytest.mark.parametrize(("end", "last"), [(0.03, 0.93), (0.3, 0.7)])
def test_nor_has_any_other(machine, end, last):
    found = measure_shape([(0, 1.1), (0.0006, 1), (0.01, 0.998), (end, last)], *machine)
    assert (found.ReH, found.Rp02.mean) == pytest.approx([1.1 * machine[1], machine[1]], rel=0.005)
    assert (found.ReL, found.Rm, found.Ag, found.n) == (None, None, None, None)


# The corners up to the plateau, then ReH and ReL.
YIELDING = {
    "a higher second peak": (
        [(0, 1.05), (0.001, 1), (0.003, 1), (0.004, 1.1), (0.005, 1)],
        (1.05, 1),
    ),
    "a higher wave later": ([(0, 1.02), (0.001, 1), (0.006, 1.04), (0.008, 1)], (1.02, 1)),
    "a slight peak": ([(0, 0.99), (0.0004, 1.004), (0.0012, 1)], (1.004, 1)),
    "an undershoot": ([(0, 1.1), (0.0006, 0.97), (0.0025, 1)], (1.1, 1)),
    "an early dip": ([(0, 1.1), (0.0005, 1), (0.002, 1), (0.003, 0.993), (0.004, 1)], (1.1, 0.993)),
    "a dip and no peak": ([(0, 1), (0.002, 1), (0.003, 0.993), (0.004, 1)], (1, 0.993)),
}


@pytest.mark.parametrize("machine", MACHINES)
@pytest.mark.parametrize("name", YIELDING)
def test_reh_precedes_the_first_fall_and_rel_ignores_only_an_undershoot(name, machine):
    corners, shares = YIELDING[name]
    found = measure_shape(corners + HARDENING, *machine)
    assert np.array([found.ReH, found.ReL]) / machine[1] == pytest.approx(shares, abs=0.0025)


@pytest.mark.parametrize(("coupon", "rows"), [(STEEL, 1000), (ALUMINIUM, 5000)])
@pytest.mark.parametrize(("share_of_Ag", "decay"), [(0.5, 0.001), (0.9, 0.002), (1, 0.0007)])
def test_a_passing_overshoot_is_no_part_of_the_flow_curve(coupon, rows, share_of_Ag, decay):
    since = coupon.plastic - share_of_Ag * coupon.Ag / 100
    aged = coupon.stress * (1 + 0.025 * (since > 0) * np.exp(-np.abs(since) / decay))
    found = lab.measure(m.simulate(replace(coupon, stress=aged), m.WhiteNoise(), rows=rows, seed=3))
    alpha, flow = found.flow.plastic_strain, found.flow.mean
    engineering = np.interp(np.expm1(alpha), coupon.plastic, coupon.trend)
    truth = engineering * (np.exp(alpha) + engineering / coupon.E)
    assert flow[alpha > 0.01] == pytest.approx(truth[alpha > 0.01], rel=0.004)
    assert found.Ag == pytest.approx(coupon.Ag, rel=0.08)
    assert any("overshoot" in step for step in found.steps)


@pytest.mark.parametrize("coupon", [STEEL.faster(0.05), ALUMINIUM.serrated(0.015)])
def test_a_change_of_speed_or_a_serration_is_no_overshoot(coupon):
    found = lab.measure(m.simulate(coupon, m.WhiteNoise(), rows=3000, seed=3))
    assert not any("overshoot" in step for step in found.steps)


def test_a_displacement_is_not_called_an_extensometer():
    specimen = lab.read(CASES / "displacement-only.csv", area=30, gauge_length=25)
    assert "extensometer" not in lab.measure(specimen).flow.source


@pytest.mark.parametrize("source", ["extensometer", "crosshead", "unknown"])
def test_the_flow_curve_has_the_source_of_the_strain(source):
    record = replace(m.simulate(STEEL, rows=200, crosshead=False), strain_source=source)
    alpha = np.linspace(0, 0.1, 9)
    table = lab.Specimen(alpha, 300 + 900 * alpha, strain_source=source, plastic=True)
    assert {*lab.measure(record).flow.source, *lab.measure(table).flow.source} == {source}
