from decimal import Decimal, localcontext

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bayesplast as bp
from bayesplast import paper

STRAIN = np.linspace(0, 0.01, 41)
POWER = bp.PowerHardening()


class Saturating(bp.Elastoplastic):
    parameters = ("E", "sigma_y0", "Q", "b")

    def flow_stress(self, alpha, p):
        return p[1] - p[2] * np.expm1(-p[3] * alpha)


def power_stress_by_bisection(strain, x):
    with localcontext(prec=40):
        E, sigma_y0, H, n = map(Decimal, map(float, x))
        strain = Decimal(strain)
        low, high = sigma_y0, E * strain
        for _ in range(90):
            middle = (low + high) / 2
            if middle > sigma_y0 + H * max(strain - middle / E, Decimal(0)) ** n:
                high = middle
            else:
                low = middle
        return float(high)


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(log_n=st.floats(-4, 1.5), log_H=st.floats(-4, 5), log_excess=st.floats(-13, 3))
def test_the_implicit_stress_is_exact_for_any_exponent(log_n, log_H, log_excess):
    x = [210, 0.25, 10**log_H, 10**log_n]
    strain = 0.25 / 210 * (1 + 10**log_excess)
    expected = power_stress_by_bisection(strain, x)
    assert POWER.stress([strain], x)[0] == pytest.approx(expected, rel=1e-13)


def test_each_model_contains_the_one_before():
    linear = bp.LinearHardening()
    expected = linear.stress(STRAIN, [210, 0.25, 50])
    np.testing.assert_allclose(POWER.stress(STRAIN, [210, 0.25, 50, 1]), expected, rtol=1e-14)
    flat = bp.PerfectPlasticity().stress(STRAIN, [210, 0.25])
    np.testing.assert_allclose(linear.stress(STRAIN, [210, 0.25, 0]), flat, rtol=1e-14)
    np.testing.assert_allclose(POWER.stress(STRAIN, [210, 0.25, 0, 0.4]), flat, rtol=1e-14)


@pytest.mark.parametrize("example", paper.EXAMPLES, ids=lambda e: e.key)
def test_a_batch_equals_its_members(example):
    x = example.prior.draw(6, seed=1).reshape(2, 3, -1)
    stress = example.model.stress(STRAIN, x)
    assert stress.shape == (2, 3, len(STRAIN))
    np.testing.assert_allclose(stress[1, 2], example.model.stress(STRAIN, x[1, 2]), rtol=1e-13)


@pytest.mark.parametrize("example", paper.EXAMPLES, ids=lambda e: e.key)
def test_monotonic_return_mapping_equals_the_closed_form(example):
    x = example.prior.draw(3, seed=2)
    history = bp.return_mapping(example.model, STRAIN, x)
    np.testing.assert_allclose(history.stress, example.model.stress(STRAIN, x), rtol=1e-11)


@pytest.mark.parametrize("example", paper.EXAMPLES[1:], ids=lambda e: e.key)
def test_any_history_obeys_the_kuhn_tucker_conditions(example):
    strain = np.random.default_rng(3).normal(0, 1e-3, 200).cumsum()
    stress, plastic, alpha = bp.return_mapping(example.model, strain, example.truth)
    f = np.abs(stress) - example.model.flow_stress(alpha, tuple(example.truth))
    flow = np.diff(alpha, prepend=0)
    assert (flow >= 0).all() and 20 < (flow > 0).sum() < 180
    assert f.max() < 1e-11 and np.abs(f[flow > 1e-15]).max() < 1e-11
    np.testing.assert_allclose(np.diff(plastic, prepend=0), flow * np.sign(stress), atol=1e-15)


def test_reverse_yield_is_isotropic():
    # By hand: the peak is 0.25 + 40 × 0.00375, and reverse yield comes 2 × 0.4 / 200 later.
    history = bp.return_mapping(bp.LinearHardening(), [0.005, 0.003, 0.001, 0], [200, 0.25, 50])
    np.testing.assert_allclose(history.stress, [0.4, 0, -0.4, -0.44], atol=1e-13)


@pytest.mark.parametrize("b", [0, 10, 3000, 1e6])
def test_a_new_law_needs_only_its_flow_stress(b):
    x, alpha = np.array([210, 0.25, 0.4, b]), np.geomspace(1e-9, 0.5, 30)
    stress = 0.25 - 0.4 * np.expm1(-b * alpha)
    np.testing.assert_allclose(Saturating().stress(alpha + stress / 210, x), stress, rtol=1e-11)


@pytest.mark.parametrize(
    ("x", "message"), [([210, 0.25], "length 4"), ([210, 0.25, -2, 0.5], "H is -2")]
)
def test_bad_parameters_are_named(x, message):
    with pytest.raises(ValueError, match=message):
        POWER.stress(STRAIN, x)
