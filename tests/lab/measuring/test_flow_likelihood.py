"""``Measured.likelihood``: a measured test as data for any hardening law."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import bayesplast as bp
from bayesplast import lab, plots
from bayesplast.book import machine
from bayesplast.book.crosscheck import TOLERANCE, Moments
from studies import bands

LINEAR = bp.Priors(sigma_y0=lab.LogNormal(100, 1000), H=lab.LogNormal(100, 10_000))


@pytest.fixture(scope="module")
def measured():
    return lab.measure(lab.EXAMPLE)


def simulated(yield_stress, seed):
    steel = machine.Material(2e5, lambda alpha: yield_stress + 300 * (1 - np.exp(-15 * alpha)))
    return lab.measure(machine.simulate(machine.Coupon.of(steel), machine.WhiteNoise(), seed=seed))


@pytest.mark.parametrize("discrepancy", [0.001, 0.05])
def test_it_is_a_multivariate_normal_density(measured, discrepancy):
    likelihood = measured.likelihood(bp.LinearHardening())
    alpha, stress, parts = (
        likelihood.data.strain,
        likelihood.data.stress,
        likelihood.noise.covariances,
    )
    of_the_law = (discrepancy * stress.mean()) ** 2 * parts.correlation(alpha)
    normal = stats.multivariate_normal(420 + 1500 * alpha, of_the_law + parts.measurement(alpha))
    assert likelihood([420, 1500, discrepancy]) == pytest.approx(normal.logpdf(stress), rel=1e-8)


def test_the_instruments_errors_widen_the_posterior():
    sds = []
    for force_error in (0, 10):
        test = lab.measure(lab.EXAMPLE, force_error=force_error)
        chain = bands.fitted(test)[1]
        sds.append(chain.model.stress([0.02], chain.flat).std())
    assert sds[1] > 3 * sds[0]


def test_the_band_of_a_wrong_law_contains_the_curve_at_any_logging_rate():
    found = bands.one_test(lab.read(lab.EXAMPLE))
    assert found["inside"] >= 0.9 * found["points"]
    assert found["width"] < 4 and found["movement"] < 0.2 and not found["warned"]


def test_a_joint_fit_finds_each_tests_own_parameter():
    tests = [
        simulated(stress, seed).likelihood(bp.VoceHardening(), rename={"sigma_y0": name})
        for seed, (name, stress) in enumerate({"soft": 300, "hard": 500}.items())
    ]
    wide = lab.LogNormal(10, 1000)
    prior = bp.Priors(soft=wide, hard=wide, Q=wide, b=lab.LogNormal(1, 100))
    chain = bp.sample(bp.Posterior.from_likelihoods(tests, prior), seed=1)
    means = dict(zip(chain.parameters, chain.mean, strict=True))
    assert [means[name] for name in ("soft", "hard", "Q", "b")] == pytest.approx(
        [300, 500, 300, 15], rel=0.03
    )


def test_it_works_with_the_samplers_the_check_the_plots_and_pickle(measured):
    likelihood = measured.likelihood(bp.LinearHardening())
    post = pickle.loads(pickle.dumps(bp.Posterior.from_likelihoods([likelihood], LINEAR)))
    chain = bp.sample(post, seed=1)
    walked = Moments.of(bp.adaptive_metropolis(post, chain.map, 20_000, seed=1))
    assert Moments.of(chain).distance(walked).max() < TOLERANCE
    assert Moments.of(chain, 1.02).distance(walked).max() > TOLERANCE
    assert 0 <= bp.predictive_check(post, chain, seed=1).p_value <= 1
    ax = plots.curves(chain, likelihood.data, ax=Figure().subplots(), predictive=post)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("plastic strain (%)", "true stress (MPa)")


def test_a_prior_for_the_modulus_is_refused(measured):
    prior = bp.Priors(E=stats.norm(2e5, 1e4), **LINEAR.free)
    with pytest.raises(ValueError, match="none for E, which is measured"):
        bp.Posterior.from_likelihoods([measured.likelihood(bp.LinearHardening())], prior)


def test_a_test_without_a_flow_curve_or_a_law_is_refused(measured):
    with pytest.raises(ValueError, match="has no flow curve"):
        replace(measured, flow=None).likelihood(bp.VoceHardening())
    with pytest.raises(ValueError, match="instance of a hardening law"):
        measured.likelihood(bp.VoceHardening)
