"""Several likelihoods in one posterior."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import bayesplast as bp
import own
from bayesplast import paper, plots
from bayesplast.book.crosscheck import TOLERANCE, Moments
from options import quick_emcee

SMALL, UNKNOWN = bp.Noise(0.01), stats.lognorm(0.5, scale=0.01)
SHORT, LONG = np.linspace(1e-4, 8e-4, 6), np.linspace(3e-4, 3e-3, 8)
PRIOR = bp.Priors(sigma_y0=stats.norm(0.3, 0.03), E=stats.norm(200, 20))


def two_models(truth, seed):
    """An elastic test, and a noisier one that yields. They share E."""
    rng, louder = np.random.default_rng(seed), bp.Noise(0.02)
    elastic = bp.simulate(bp.LinearElastic(), truth[:1], SHORT, SMALL, rng)
    plastic = bp.simulate(bp.PerfectPlasticity(), truth, LONG, louder, rng)
    return [
        bp.Likelihood(bp.LinearElastic(), SMALL, elastic),
        bp.Likelihood(bp.PerfectPlasticity(), louder, plastic),
    ]


TESTS = two_models([210, 0.28], seed=1)
JOINT = bp.Posterior.from_likelihoods(TESTS, PRIOR)


@pytest.fixture(scope="module")
def chain():
    return bp.sample(JOINT, seed=1)


def on_a_grid(tests):
    """The moments and the log evidence by the midpoint rule, without the library."""
    E, top = np.meshgrid(np.linspace(100, 300, 501), np.linspace(0.15, 0.45, 501), indexing="ij")
    density = stats.norm.pdf(E, 200, 20) * stats.norm.pdf(top, 0.3, 0.03)
    for test in tests:
        stress = E[..., None] * test.data.strain
        if "sigma_y0" in test.parameters:
            stress = np.minimum(stress, top[..., None])
        density *= stats.norm.pdf(test.data.stress, stress, test.noise.stress).prod(axis=-1)
    x, weights = np.c_[E.ravel(), top.ravel()], density.ravel()
    moments = Moments.exact(weights @ x / weights.sum(), np.cov(x.T, aweights=weights, ddof=0))
    return moments, np.log(weights.sum() * 0.4 * 0.0006)


@pytest.mark.parametrize(
    "run",
    [
        lambda: bp.sample(JOINT, seed=2),
        lambda: bp.metropolis_hastings(JOINT, [200, 0.3], [10, 0.015], 4000, 500, seed=1),
        lambda: bp.adaptive_metropolis(JOINT, [200, 0.3], 4500, 1000, seed=1),
        lambda: quick_emcee(JOINT, 1, steps=400),
    ],
    ids=["sample", "Algorithm 1", "Algorithm 2", "emcee"],
)
@pytest.mark.slow
def test_two_different_models_agree_with_quadrature(run):
    found = Moments.of(run())
    assert found.distance(on_a_grid(TESTS)[0]).max() < TOLERANCE
    assert found.distance(on_a_grid(TESTS[1:])[0]).max() > TOLERANCE


def test_their_evidence_agrees_too(chain):
    right, without_one = on_a_grid(TESTS)[1], on_a_grid(TESTS[1:])[1]
    allowed = TOLERANCE * chain.log_evidence_error
    assert abs(chain.log_evidence - right) < allowed < abs(chain.log_evidence - without_one)
    assert bp.quadrature(JOINT).log_evidence == pytest.approx(right, abs=1e-4)


@pytest.mark.slow
def test_a_joint_posterior_is_calibrated_and_one_that_counts_tests_twice_is_not():
    def ranks(copies):
        for seed, (top, E) in enumerate(PRIOR.draw(150, seed=1)):
            post = bp.Posterior.from_likelihoods(copies * two_models([E, top], seed), PRIOR)
            yield (bp.sample(post, 2048, seed).flat < [E, top]).mean(axis=0)

    def p_value(copies):
        z = stats.norm.ppf(np.clip(list(ranks(copies)), 1e-4, 1 - 1e-4))
        tail = stats.chi2.sf((z**2).sum(), z.size)
        return 2 * min(tail, 1 - tail)

    assert p_value(1) > 0.001 > p_value(2)


def test_two_histories_with_a_prior_in_another_order_give_the_truth():
    model, noise, truth = bp.LinearHardening(), bp.Noise(2), [200e3, 300, 2000]
    tests = []
    for seed, peak in enumerate([0.01, 0.02]):
        strain = np.r_[np.linspace(0, peak, 15)[1:], np.linspace(peak, 0, 10)[1:]]
        data = bp.simulate(model, truth, strain, noise, seed, in_order=True)
        tests.append(bp.Likelihood(model, noise, data))
    with pytest.raises(ValueError, match=r"Likelihood of each test.*from_likelihoods"):
        tests[0].data + tests[1].data

    prior = bp.Priors(E=200e3, H=stats.uniform(0, 5000), sigma_y0=stats.uniform(0, 5000))
    chain = bp.sample(bp.Posterior.from_likelihoods(tests, prior), 4096, seed=1)
    assert chain.parameters == ("sigma_y0", "H")
    assert (np.abs(chain.mean - truth[1:]) < 4 * chain.sd).all() and (chain.sd < [2, 100]).all()
    for test in tests:
        ax = plots.curves(chain, test.data, truth=truth[1:], ax=Figure().subplots())
        assert ax.lines[1].get_ydata()[::4] == pytest.approx(test.data.stress, abs=8)


def test_names_are_matched_and_a_renamed_one_is_a_tests_own():
    data, noise = TESTS[1].data, bp.Noise(UNKNOWN)
    a = bp.Likelihood(bp.PerfectPlasticity(), noise, data)
    b = bp.Likelihood(own.Saturating(), noise, data, rename={"noise_stress": "noise_fast"})
    c = bp.Likelihood(a.model, bp.Noise(stats.lognorm(s=0.5, scale=0.01)), data, {"E": "E_c"})
    prior = bp.Priors(top=UNKNOWN, E_c=190, sigma_y0=UNKNOWN, E=stats.norm(200, 20))
    post = bp.Posterior.from_likelihoods([a, b, c], prior)
    assert post.parameters == ("E", "sigma_y0", "top", "noise_stress", "noise_fast")
    x = [205, 0.28, 0.3, 0.01, 0.02]
    expected = a([205, 0.28, 0.01]) + b([205, 0.3, 0.02]) + c([190, 0.28, 0.01])
    log_prior = UNKNOWN.logpdf(x[1:]).sum() + stats.norm(200, 20).logpdf(205)
    assert post(x) == pytest.approx(log_prior + expected)
    assert post.each(x).shape == (3 * len(data),) and post.each(x).sum() == pytest.approx(expected)
    assert pickle.loads(pickle.dumps(post))(x) == post(x)


@pytest.mark.parametrize("post", paper.eight_cases().values(), ids=paper.eight_cases())
def test_one_likelihood_is_the_usual_posterior_and_each_term_is_one_measurement(post):
    like, x = bp.Likelihood(post.model, post.noise, post.data), post.prior.draw(4, seed=1)
    np.testing.assert_allclose(bp.Posterior.from_likelihoods([like], post.prior)(x), post(x))
    alone = [bp.Likelihood(post.model, post.noise, post.data[i])(x) for i in range(len(post.data))]
    np.testing.assert_allclose(like.each(x), np.transpose(alone), atol=1e-6)
    assert like.each(x.reshape(2, 2, -1)).shape == (2, 2, len(post.data))
    assert like(-x[0]) == -np.inf


def test_correlated_terms_are_in_the_order_of_the_measurements():
    data, noise = TESTS[0].data, bp.CorrelatedNoise(0.01, length=1e-3)
    shuffle = [3, 0, 5, 1, 4, 2]
    terms = bp.Likelihood(bp.LinearElastic(), noise, data).each([200])
    shuffled = bp.Likelihood(bp.LinearElastic(), noise, data[shuffle]).each([200])
    np.testing.assert_allclose(shuffled, terms[shuffle])


def test_each_test_has_its_band_and_plot(chain):
    elastic, plastic = chain.for_test(0), chain.for_test(TESTS[1])
    assert (elastic.parameters, plastic.parameters) == (("E",), ("E", "sigma_y0"))
    np.testing.assert_allclose(elastic.band([1.0]).T, chain.interval()[:1], rtol=0.005)
    assert plastic.band([1.0]).max() < 0.35
    assert len(plots.corner(chain, figure=Figure()).axes) == 3
    with pytest.raises(ValueError, match=r"several tests.*for_test"):
        chain.band([1.0])
    with pytest.raises(ValueError, match="one of the 2 tests"):
        chain.for_test(2)


def test_the_checks_name_the_test_that_does_not_fit(chain):
    assert bp.predictive_check(JOINT, chain, seed=1).p_value > 0.01
    too_quiet = replace(TESTS[1], noise=bp.Noise(0.003))
    post = bp.Posterior.from_likelihoods([TESTS[0], too_quiet], PRIOR)
    with pytest.warns(bp.ModelWarning, match="Test 1 .*miss the measurements") as caught:
        wrong = bp.sample(post, 2048, seed=1)
    assert len(caught) == 1
    good, bad = (bp.predictive_check(post, wrong, seed=1, test=i).p_value for i in (0, 1))
    assert bad < 0.001 and good > 0.01


def test_the_closed_form_takes_several_elastic_tests():
    halves = [replace(TESTS[0], data=TESTS[0].data[i::2]) for i in (0, 1)]
    found = bp.closed_form(bp.Posterior.from_likelihoods(halves, paper.LE.prior))
    assert found == pytest.approx(bp.closed_form(paper.LE.posterior(SMALL, TESTS[0].data)))


def with_noise(prior):
    return replace(TESTS[1], noise=bp.Noise(prior))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (
            lambda: ([with_noise(UNKNOWN), with_noise(stats.expon())], PRIOR),
            "two different.*rename",
        ),
        (lambda: ([with_noise(UNKNOWN)], bp.Priors(**PRIOR.free, noise_stress=1)), "two different"),
        (lambda: (TESTS, bp.Priors(E=UNKNOWN)), "models have the parameters .*sigma_y0"),
        (lambda: (TESTS, bp.Priors(**PRIOR.free, H=1)), "prior names .*H"),
        (lambda: (TESTS, paper.LH.prior), "prior has size 3"),
        (lambda: ([JOINT], PRIOR), "list with a Likelihood"),
        (lambda: (TESTS[0], PRIOR), "list with a Likelihood"),
        (lambda: ([], PRIOR), "list with a Likelihood"),
        (lambda: ([replace(TESTS[0], rename={"H": "H2"})], PRIOR), "rename has 'H'"),
        (lambda: ([replace(TESTS[1], rename={"E": "sigma_y0"})], PRIOR), "name of its own"),
    ],
)
def test_what_does_not_match_is_refused(make, message):
    with pytest.raises(ValueError, match=message):
        bp.Posterior.from_likelihoods(*make())
