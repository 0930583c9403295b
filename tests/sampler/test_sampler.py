from contextlib import nullcontext
from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy import stats

import bayesplast as bp
from awkward import awkward_cases
from bayesplast import paper
from bayesplast.book.crosscheck import TOLERANCE, Moments
from options import quick_emcee

CASES = paper.eight_cases()
AWKWARD = {
    f"{name}, {kind}": post
    for kind, noise in [("stress noise", paper.STRESS_NOISE), ("both noises", paper.BOTH_NOISES)]
    for name, post in awkward_cases(noise).items()
}
CONTRADICTED = ("prior far", "prior in the all-elastic", "prior 1000", "two modes, stress")


@pytest.mark.parametrize(("name", "post"), AWKWARD.items(), ids=list(AWKWARD))
@pytest.mark.slow
def test_awkward_posteriors_against_quadrature(name, post):
    with pytest.warns(bp.ModelWarning) if name.startswith(CONTRADICTED) else nullcontext():
        chain, grid = bp.sample(post, seed=1), bp.quadrature(post)
    assert np.abs((chain.mean - grid.mean) / grid.sd).max() < 0.1
    assert np.abs(chain.sd / grid.sd - 1).max() < 0.1
    assert Moments.of(chain).distance(Moments.exact(grid.mean, grid.cov)).max() < TOLERANCE
    assert abs(chain.log_evidence - grid.log_evidence) < TOLERANCE * chain.log_evidence_error


def test_a_random_walk_fails_in_the_all_elastic_mode():
    post = AWKWARD["prior 100 times too wide, stress noise"]
    chain, grid = (
        bp.adaptive_metropolis(post, [140, 2], seed=1, scale=[1, 1e-4]),
        bp.quadrature(post),
    )
    assert np.abs((chain.mean - grid.mean) / grid.sd).max() > 0.1


@pytest.mark.parametrize("name", ["lh_stress", "nh_stress", "lh_both", "nh_both"])
@pytest.mark.slow
def test_more_parameters_against_emcee(name):
    post = CASES[name]
    reference = Moments.of(quick_emcee(post, seed=1))
    assert Moments.of(bp.sample(post, seed=1)).distance(reference).max() < TOLERANCE
    noisier = replace(post, noise=replace(post.noise, stress=0.013))
    assert Moments.of(bp.sample(noisier, seed=1)).distance(reference).max() > TOLERANCE


def test_the_evidence_and_its_error_against_the_closed_form():
    post = CASES["le_stress"]
    strain = post.data.strain
    cov = 50**2 * np.outer(strain, strain) + 0.01**2 * np.eye(len(strain))
    uncut = stats.multivariate_normal(150 * strain, cov).logpdf(post.data.stress)
    chains = [bp.sample(post, seed=seed) for seed in range(40)]

    def p_value(exact):
        z = np.array([(chain.log_evidence - exact) / chain.log_evidence_error for chain in chains])
        return min(stats.kstest(z, "norm").pvalue, stats.chi2(len(z)).sf(z @ z))

    # Forgetting that the prior is cut off at zero is an error of only 0.00135.
    assert p_value(uncut - stats.norm.logcdf(3)) > 1e-3 > p_value(uncut)


def test_a_seed_repeats_the_chain_and_the_record_is_consistent():
    post = CASES["pp_both"]
    first, again, other = (bp.sample(post, 4000, seed) for seed in (1, 1, 2))
    assert first.samples.shape == (64, 63, 2)
    np.testing.assert_array_equal(first.samples, again.samples)
    assert not np.array_equal(first.samples, other.samples)
    np.testing.assert_allclose(first.log_density, post(first.samples))


@dataclass
class Custom:
    density: object
    parameters = ("a", "b")
    prior = bp.NormalPrior.from_sd([1, 1], [1, 1])

    def __call__(self, x):
        return self.prior.log_density(x) + self.density(*x.T)


def test_it_warns_when_the_chains_cannot_mix():
    needles = Custom(lambda a, b: -1e5 * (np.sin(40 * a) ** 2 + np.sin(40 * b) ** 2))
    with pytest.warns(bp.ConvergenceWarning, match="Do not trust"):
        chain = bp.sample(needles, 8192, seed=1)
    assert chain.r_hat.max() > 1.05


@pytest.mark.parametrize(
    ("post", "count", "message"),
    [
        (Custom(lambda a, b: a * np.nan), None, "NaN"),
        (Custom(lambda a, b: a - np.inf), None, "same units"),
        (np.sum, None, "no prior"),
        (CASES["le_stress"], 10, "n_samples is 10"),
    ],
)
def test_bad_input_is_named(post, count, message):
    with pytest.raises(ValueError, match=message):
        bp.sample(post, count)
