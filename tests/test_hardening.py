import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import logsumexp

import bayesplast as bp

# Each law's parameters, and its yield stress written out again.
LAWS = {
    bp.SwiftHardening(): ([210, 0.25, 4e-4, 0.3], lambda a: 0.25 * (1 + a / 4e-4) ** 0.3),
    bp.VoceHardening(): ([210, 0.25, 0.1, 2000], lambda a: 0.35 - 0.1 * np.exp(-2000 * a)),
    bp.TwoTermVoceHardening(): (
        [210, 0.25, 0.05, 2e4, 0.2, 100],
        lambda a: 0.5 - 0.05 * np.exp(-2e4 * a) - 0.2 * np.exp(-100 * a),
    ),
    bp.PlateauHardening(): (
        [210, 0.25, 6e-4, 0.1, 1500],
        lambda a: max(0.25, 0.35 - 0.1 * np.exp(-1500 * (a - 6e-4))),
    ),
}
STRAIN = np.linspace(2e-4, 4e-3, 20)
each_law = pytest.mark.parametrize("model", LAWS, ids=lambda model: type(model).__name__)


@each_law
def test_the_stress_solves_the_yield_condition(model):
    x, flow = LAWS[model]
    expected = [
        brentq(lambda s, e=e: s - flow(e - s / 210), 0.25, 210 * e, xtol=1e-15)
        if 210 * e > 0.25
        else 210 * e
        for e in STRAIN
    ]
    np.testing.assert_allclose(model.stress(STRAIN, x), expected, rtol=1e-11)
    np.testing.assert_allclose(bp.return_mapping(model, STRAIN, x).stress, expected, rtol=1e-10)


@each_law
def test_the_likelihood_with_both_noises_equals_a_plain_sum(model):
    x, noise = LAWS[model][0], bp.Noise(0.01, 1e-4)
    data, prior = bp.simulate(model, x, STRAIN, noise, seed=1), bp.NormalPrior.from_sd(x, x)
    true = (np.arange(50_000) + 0.5) * 1e-7
    squares = ((data.strain[:, None] - true) / 1e-4) ** 2
    squares += ((data.stress[:, None] - model.stress(true, x)) / 0.01) ** 2
    expected = logsumexp(-squares / 2, axis=1, b=1e-7 / (2 * np.pi * 1e-6)).sum()
    found = bp.Posterior(model, prior, noise, data).log_likelihood(x)
    assert found == pytest.approx(expected, abs=1e-3)


@each_law
@pytest.mark.parametrize("strain_noise", [0, 1e-4])
def test_the_posterior_is_never_nan(model, strain_noise):
    x, noise = np.array(LAWS[model][0]), bp.Noise(0.01, strain_noise)
    data = bp.simulate(model, x, STRAIN, noise, seed=1)
    post = bp.Posterior(model, bp.NormalPrior.from_sd(x, x), noise, data)
    extremes = x * np.random.default_rng(1).choice([0, 1e-9, 1, 1e4], (300, len(x)))
    assert (post(extremes) < np.inf).all()
