import numpy as np
import pytest
from scipy import stats

from bayesplast import lab
from bayesplast.book import machine
from studies import necking

SPECIMEN = machine.simulate(machine.Coupon.of(machine.EXAMPLE), machine.WhiteNoise(), seed=1)


def test_the_curve_goes_on_smoothly_from_considere_and_its_band_opens():
    measured = lab.measure(SPECIMEN, extrapolate=1)
    flow, last = measured.extrapolated, len(measured.flow.source) - 1
    before, after = (
        np.gradient(flow.mean[side], flow.plastic_strain[side], edge_order=2)
        for side in (np.s_[: last + 1], np.s_[last:])
    )
    assert after[0] == pytest.approx(flow.mean[last], rel=0.05)
    assert after[0] == pytest.approx(before[-1], rel=0.05)
    assert (np.diff((flow.high - flow.low)[last + 3 :]) > 0).all() and not measured.warnings
    assert (np.diff(flow.draws, axis=1) >= 0).all()
    assert flow.plastic_strain[-1] == 1 and set(flow.source[last + 1 :]) == {"extrapolated"}
    assert measured.Rp02 == lab.measure(SPECIMEN).Rp02


def test_a_curve_that_ends_before_necking_keeps_its_own_slope():
    measured = lab.measure(SPECIMEN, max_strain=0.04, extrapolate=0.1)
    assert "Considère" in measured.warnings[-1]
    assert (
        measured.extrapolated.low[-1] < machine.EXAMPLE.flow(0.1) < measured.extrapolated.high[-1]
    )
    assert "that far" in lab.measure(SPECIMEN, extrapolate=0.05).warnings[-1]


@pytest.mark.slow
def test_the_band_holds_the_truth_and_its_lower_half_does_not():
    results = [necking.one_test(index) for index in range(20)]
    least = stats.binom.ppf(0.005, len(results), 0.85)
    assert necking.summarise(results)["held_at_the_end"] >= least
    halves = [(low, (low + high) / 2) for low, high in results]
    assert necking.summarise(halves)["held_at_the_end"] < least
