"""Mistakes that once gave a wrong posterior without a word."""

import copy
import re
import warnings
from dataclasses import replace

import cloudpickle
import numpy as np
import pytest
from scipy import stats

import bayesplast as bp
import public_files
from bayesplast import lab, paper

A, B = stats.norm(1, 0.1), stats.norm(50, 2)
STRAIN = np.linspace(2e-4, 0.02, 20)


def of_a_and_b(x):
    return -((x[:, 0] - 1) ** 2) - (x[:, 1] - 50) ** 2


def test_a_replaced_prior_is_matched_by_name():
    post = bp.Posterior.from_log_likelihood(of_a_and_b, bp.Priors(a=A, b=B))
    assert replace(post, prior=bp.Priors(b=B, a=A))([1, 50]) == post([1, 50])
    with pytest.raises(ValueError, match=r"names \('a', 'c'\)"):
        replace(post, prior=bp.Priors(a=A, c=B))
    with pytest.raises(ValueError, match="has size 1"):
        replace(post, prior=bp.NormalPrior(1, 1))


@pytest.mark.parametrize("names", [["B", "a"], ["a", "a"], ["x", "y"], ["a"]])
def test_names_that_are_not_the_priors_are_refused(names):
    with pytest.raises(ValueError, match=r"The prior names \('a', 'b'\)"):
        bp.Posterior.from_log_likelihood(of_a_and_b, bp.Priors(a=A, b=B), names)


def test_names_in_another_order_than_a_likelihoods_are_refused():
    post = paper.LH.posterior()
    test = bp.Likelihood(post.model, post.noise, post.data)
    with pytest.raises(ValueError, match="its own names and order"):
        bp.Posterior.from_log_likelihood(test, post.prior, ["H", "sigma_y0", "E"])
    same = bp.Posterior.from_log_likelihood(test, post.prior, ["E", "sigma_y0", "H"])
    assert same(paper.LH.truth) == post(paper.LH.truth)


def test_a_new_noise_takes_effect_or_is_refused():
    model, data = bp.LinearElastic(), paper.ONE_POINT
    test = bp.Likelihood(model, bp.Noise(0.01), data)
    test.noise = bp.Noise(0.02)
    assert test([200]) == bp.Likelihood(model, bp.Noise(0.02), data)([200])
    with pytest.raises(ValueError, match="would change the parameters"):
        test.noise = bp.Noise(stats.loguniform(0.001, 1))


def test_a_prior_below_zero_is_tried_where_it_lies():
    class Compliance(bp.Model):
        parameters = ("log_compliance",)

        def curve(self, strain, p):
            if (p[0] > 0).any():
                raise ValueError("no metal is so soft")
            return strain / np.exp(p[0])

    prior = bp.Priors(log_compliance=stats.uniform(-7, 3))
    post = bp.Posterior(Compliance(), prior, bp.Noise(0.01), paper.ONE_POINT)
    assert np.exp(-bp.sample(post, seed=1).mean) == pytest.approx(217, rel=0.03)


@pytest.mark.parametrize(
    "clone", [copy.deepcopy, lambda x: cloudpickle.loads(cloudpickle.dumps(x))]
)
def test_a_transformed_distribution_is_copied_whole(clone):
    prior = bp.Priors(E=stats.exp(stats.Normal(mu=5.3, sigma=0.1)))
    assert clone(prior).log_density([210]) == prior.log_density([210]) > -5


def undefined_above(limit):
    class Curve(bp.Model):
        parameters = bp.LinearHardening.parameters

        def curve(self, strain, p):
            return np.where(p[2] > limit, np.nan, bp.LinearHardening().curve(strain, p))

    noise = bp.Noise(10)
    data = bp.simulate(bp.LinearHardening(), [2e5, 300, 4200], STRAIN, noise, seed=1)
    prior = bp.NormalPrior.from_sd([2e5, 300, 4000], [3e4, 100, 3000])
    return bp.Posterior(Curve(), prior, noise, data)


def test_a_nan_beside_the_posterior_is_named_and_a_distant_one_is_not():
    with pytest.warns(bp.ModelWarning, match="stress is NaN at E = .*, H = ") as caught:
        bp.sample(undefined_above(3900), seed=1)
    assert float(re.search(r"H = ([\d.]+)", str(caught[0].message))[1]) > 3900
    assert bp.sample(undefined_above(9000), seed=1).mean[2] == pytest.approx(4200, rel=0.25)


def test_the_papers_samplers_warn_of_a_poor_chain_with_the_tables_numbers():
    post = paper.LH.posterior()
    for run in (
        lambda: bp.adaptive_metropolis(post, post.prior.mean, 600, 100, seed=1),
        lambda: bp.metropolis_hastings(post, paper.LH.truth, [1, 1e-3, 0.3], 600, 100, seed=1),
        lambda: bp.sample(post, 256, seed=1),
    ):
        with pytest.warns(bp.ConvergenceWarning) as caught:
            chain = run()
        assert f"R-hat is {chain.r_hat.max():.2f}" in str(caught[0].message)
        assert caught[0].filename == __file__


def test_the_papers_samplers_warn_of_a_misfit_and_not_of_a_good_fit():
    post = paper.LE.posterior()
    with pytest.warns(bp.ModelWarning, match="miss the measurements"):
        bp.adaptive_metropolis(replace(post, noise=bp.Noise(0.001)), [210], seed=1)
    with warnings.catch_warnings(action="error"):
        bp.adaptive_metropolis(post, [210], seed=1)


@public_files.needed
@pytest.mark.slow
def test_algorithm_2_warns_on_a_real_test_whose_long_tail_it_cannot_explore():
    specimen = lab.read(public_files.FOLDER / "paramaterial-aa6061/T_020_A_2_002_024_04.csv")
    rows = np.linspace(0, np.argmax(specimen.strain > 0.03), 31)[1:].astype(int)
    data = bp.Measurements(specimen.strain[rows], specimen.stress[rows])
    ranges = {"E": (40e3, 100e3), "sigma_y0": (100, 500), "Q": (10, 3000), "b": (1, 300)}
    prior = bp.Priors(**{name: lab.LogNormal(*ends) for name, ends in ranges.items()})
    noise = bp.CorrelatedNoise(lab.LogNormal(0.5, 20), length=0.005)
    post = bp.Posterior(bp.VoceHardening(), prior, noise, data)
    with pytest.warns(bp.ConvergenceWarning):
        bp.adaptive_metropolis(post, [68e3, 250, 60, 20, 3], seed=1)


def test_several_starts_show_a_mode_that_one_chain_misses():
    def two_peaks(x):
        return np.logaddexp(-((x[0] - 10) ** 2) / 2, -((x[0] + 10) ** 2) / 2)

    with warnings.catch_warnings(action="error"):
        bp.metropolis_hastings(two_peaks, [10], 2.4, seed=1)
    with pytest.warns(bp.ConvergenceWarning):
        chain = bp.metropolis_hastings(two_peaks, [[10], [-10]], 2.4, seed=1)
    assert chain.samples.shape == (2, 7000, 1) and chain.r_hat > 1.5
