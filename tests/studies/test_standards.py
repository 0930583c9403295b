import numpy as np
import pytest

from bayesplast.book import machine as m
from studies import standards

STEEL = m.Coupon.of(m.EXAMPLE)


def error(method, *faults):
    specimen = m.simulate(STEEL, m.Rupture(), m.WhiteNoise(), *faults, seed=1)
    return method(specimen.strain, specimen.stress) / STEEL.E - 1


@pytest.mark.parametrize("method", standards.YARDSTICKS.values())
def test_a_yardstick_finds_the_modulus_past_a_short_toe(method):
    assert abs(error(method, m.Toe(0.1, 0.015), m.Removal(0.03))) < 0.003


def test_a_long_toe_spoils_the_fixed_range_only():
    toe = m.Toe(0.3, 0.06)
    assert error(standards.annex_g, toe) < -0.05
    assert abs(error(standards.astm_e3076, toe)) < 0.01
    assert abs(error(standards.window_trial, toe)) < 0.01


def test_the_straightest_run_is_that_of_a_plain_search():
    x = np.linspace(0, 1, 60)
    y = np.sin(2 * x) + np.random.default_rng(0).normal(0, 0.004, 60)
    runs = [slice(start, stop) for start in range(60) for stop in range(start + 12, 61)]
    assert standards.straightest(x, y) == max(
        runs, key=lambda r: np.corrcoef(x[r], y[r])[0, 1] ** 2
    )
