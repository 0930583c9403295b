"""Laws that every result obeys, over the simulated machine with its habits varied."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from bayesplast import lab
from bayesplast.book import machine as m
from bayesplast.lab.measuring import yielding

STEEL = m.Coupon.of(m.EXAMPLE)
ALUMINIUM = m.Coupon.of(m.Material(70e3, lambda a: 340 - 85 * np.exp(-9 * a**0.8)))
MILD = m.Coupon.of(m.Material(205e3, lambda a: 850 * (a + 1e-4) ** 0.18)).with_plateau(0.02)
ROUND_KNEE = m.Coupon.of(m.Material(195e3, lambda a: 280 * ((a / 0.002) ** 0.04 + a)))
COUPONS = [STEEL, ALUMINIUM, MILD, ROUND_KNEE]
SCALARS = ("ReH", "ReL", "Rm", "Ag", "A")

pytestmark = pytest.mark.usefixtures("few_draws")


def varied(coupon, rows, rng, *faults):
    """With idle rows first, zero errors of either sign, and a crosshead that counts either way."""
    toe = m.Toe(rng.uniform(-0.05, 0.1), zero_error=rng.uniform(-1, 1))
    test = m.simulate(coupon, m.Rupture(), toe, m.WhiteNoise(), *faults, rows=rows, seed=rng)
    order = np.r_[np.zeros(rng.choice([0, rows // 3]), dtype=int), np.arange(len(test))]
    travel = rng.choice([-1, 1]) * test.crosshead[order] + rng.uniform(-50, 50)
    return replace(test, strain=test.strain[order], stress=test.stress[order], crosshead=travel)


@pytest.mark.parametrize("seed", range(16))
def test_a_value_lies_inside_its_interval_or_has_a_reason(seed):
    rng = np.random.default_rng(seed)
    sticks = [m.Slip(-0.4, 0.5, 0.9)] * (seed % 3 == 0)
    found = lab.measure(varied(COUPONS[seed % 4], int(30 * 1.35**seed), rng, *sticks))
    for name, draws in found.draws.items():
        assert getattr(found, name).low <= draws.mean() <= getattr(found, name).high, name
    assert (found.flow.low <= found.flow.mean).all() and (found.flow.mean <= found.flow.high).all()
    missing = {name for name in ("E", "Rp02", "n", *SCALARS) if getattr(found, name) is None}
    assert missing == found.reasons.keys()


def test_a_far_tail_does_not_drag_an_estimate_out_of_its_interval():
    estimate = lab.Estimate.of(np.r_[np.linspace(1, 2, 99), 1e6])
    assert estimate.low < estimate.mean < estimate.high < 3


@pytest.mark.parametrize("coupon", [STEEL, ALUMINIUM, ROUND_KNEE])
def test_an_interval_widens_as_rows_become_few_and_holds_the_truth(coupon):
    rng = np.random.default_rng(5)
    few, some, many = (lab.measure(varied(coupon, rows, rng)) for rows in (25, 70, 2000))
    for name in ("E", "Rp02"):
        estimates = [getattr(found, name) for found in (few, some, many)]
        assert (np.diff([e.high - e.low for e in estimates]) < 0).all(), name
    assert all(found.Rp02.low < coupon.Rp02 < found.Rp02.high for found in (few, some))


SOFTENING = MILD.stress[1] * np.interp(MILD.plastic, [0, 0.0005, 0.01, 0.3], [1, 0.9, 0.9, 0.6])
SLIGHT_PEAK = MILD.trend * (1 + 0.004 * np.exp(-((MILD.plastic / 4e-4) ** 2)))


@pytest.mark.parametrize("stress", [MILD.stress, np.r_[0, SOFTENING[1:]], SLIGHT_PEAK])
def test_no_value_moves_with_the_limits_of_a_search(stress, monkeypatch):
    specimen = varied(replace(MILD, stress=stress), 1500, np.random.default_rng(7))
    before = lab.measure(specimen)
    for limit in ("PROOF_STRAIN", "_SHORTEST", "_LATEST_PEAK", "_LATEST_END"):
        monkeypatch.setattr(yielding, limit, 1.5 * getattr(yielding, limit))
    after = lab.measure(specimen)
    assert before.ReH == pytest.approx(stress[1], rel=0.002)
    for name in SCALARS:
        value = getattr(before, name)
        assert getattr(after, name) == (value and pytest.approx(value, rel=0.001)), name


@pytest.mark.slow
def test_the_interval_of_rp02_holds_at_a_round_knee_with_many_rows():
    faults = (m.Rupture(), m.Toe(), m.WhiteNoise())
    tests = [m.simulate(ROUND_KNEE, *faults, rows=3000, seed=seed) for seed in range(20)]
    _, _, low, high = np.transpose([lab.measure(test).Rp02 for test in tests]) / ROUND_KNEE.Rp02
    least = stats.binom.ppf(0.01, len(low), 0.9)
    assert ((low < 1) & (high > 1)).sum() >= least
    assert ((low < 1.001) & (high > 1.001)).sum() < least, "a bias of 0.1% must show"
