import pickle

import emcee
import numpy as np
import pytest
from scipy import stats

import bayesplast as bp
from bayesplast import paper
from bayesplast.book.crosscheck import TOLERANCE, Moments
from bayesplast.paper import experiments

NOISE = paper.STRESS_NOISE


def grid_moments(tests, noise, scale):
    """Mean and scatter of E on a grid, with each specimen's own E summed over a finer one."""
    E = np.arange(120, 300, 0.25)
    likelihoods = np.array([paper.LE.posterior(noise, t).log_likelihood(E[:, None]) for t in tests])
    likelihoods = np.exp(likelihoods - likelihoods.max(axis=1, keepdims=True))
    means, scatters = np.arange(100, 300, 0.5), np.arange(0.25, 100, 0.5)
    weights = np.array(
        [(stats.norm.pdf(E, means[:, None], s) @ likelihoods.T).prod(axis=1) for s in scatters]
    )
    weights *= np.outer(stats.halfnorm.pdf(scatters, scale=scale), stats.norm.pdf(means, 150, 50))
    points = np.reshape(np.meshgrid(means, scatters), (2, -1))
    mean = np.average(points, axis=1, weights=weights.ravel())
    return Moments.exact(mean, np.cov(points, aweights=weights.ravel(), ddof=0))


@pytest.mark.parametrize("noise", [NOISE, paper.BOTH_NOISES], ids=["stress", "both"])
@pytest.mark.slow
def test_linear_elasticity_agrees_with_quadrature(noise):
    tests = experiments.specimens(paper.LE, experiments.LE_POPULATION, 6, seed=1).tests
    found = Moments.of(bp.hierarchical(paper.LE.model, paper.LE.prior, noise, tests, seed=1).chain)
    assert found.distance(grid_moments(tests, noise, 30)).max() < TOLERANCE
    assert found.distance(grid_moments(tests, noise, 12)).max() > TOLERANCE


@pytest.mark.slow
def test_perfect_plasticity_agrees_with_emcee_on_the_joint_posterior():
    material = bp.NormalPrior([210, 0.25], [[400, 0.4], [0.4, 6e-4]])
    tests = experiments.specimens(paper.PP, material, 4, seed=2).tests
    posts, scale = [paper.PP.posterior(data=test) for test in tests], 0.2 * paper.PP.prior.mean

    def log_joint(w):
        mean, scatter, rho, x = w[:, :2], w[:, 2:4], w[:, 4], w[:, 5:].reshape(-1, 4, 2)
        a, b = ((x - mean[:, None]) / scatter[:, None]).T
        with np.errstate(invalid="ignore"):
            total = -((a * a - 2 * rho * a * b + b * b) / (2 * (1 - rho**2))).sum(axis=0)
            total -= 4 * (np.log(scatter).sum(axis=1) + np.log(1 - rho**2) / 2)
            total += np.log(1 - rho**2) - ((scatter / scale) ** 2).sum(axis=1) / 2
        total += sum(post.log_likelihood(x[:, j]) for j, post in enumerate(posts))
        return np.nan_to_num(total + paper.PP.prior.log_density(mean), nan=-np.inf, neginf=-np.inf)

    with pytest.warns(bp.ModelWarning, match="sigma_y0"):  # one specimen is far from the mean
        alone = [bp.sample(post, seed=1).mean for post in posts]
    centre = np.r_[210, 0.25, 20, 0.025, 0.3, *alone]
    sampler = emcee.EnsembleSampler(128, 13, log_joint, vectorize=True, moves=emcee.moves.DEMove())
    sampler.random_state = np.random.RandomState(1).get_state()
    sampler.run_mcmc(centre * np.random.default_rng(1).normal(1, 0.01, (128, 13)), 8000)
    samples = sampler.get_chain(discard=1500, thin=5).swapaxes(0, 1)[..., :7]
    reference = Moments.of(bp.Chain(samples, samples[..., 0], 1, ()))

    def distance(**options):
        found = bp.hierarchical(paper.PP.model, paper.PP.prior, NOISE, tests, seed=1, **options)
        ours = np.dstack([found.chain.samples, found.specimens[:, 0].reshape(64, -1, 2)])
        return Moments.of(bp.Chain(ours, ours[..., 0], 1, ())).distance(reference).max()

    assert distance() < TOLERANCE < distance(lkj=1)


def test_identical_specimens_pile_the_scatter_up_at_zero():
    def share_near_zero(sd):
        tests = experiments.specimens(paper.LE, bp.NormalPrior.from_sd(210, sd), 25, seed=1).tests
        scatter = bp.hierarchical(paper.LE.model, paper.LE.prior, NOISE, tests, seed=1).scatter
        return np.histogram(scatter, [0, 1.5, 3, 4.5, 6])[0] / len(scatter)

    assert (np.diff(share_near_zero(1e-9)) < 0).all()
    assert share_near_zero(10).sum() < 0.01


def test_what_no_measurement_informs_keeps_its_prior():
    """In pascals, and with every point elastic, so that yield and hardening stay unknown."""
    model, noise = bp.LinearHardening(), bp.Noise(1e7)
    prior = bp.NormalPrior.from_sd([2e11, 3e10, 5e10], [1e10, 1e9, 1e9])
    tests = [bp.simulate(model, prior.mean, [1e-3], noise, seed) for seed in range(2)]
    scale = [1e9, 1e9, 2e9]
    population = bp.hierarchical(model, prior, noise, tests, scatter_scale=scale, seed=1)
    error = TOLERANCE / np.sqrt(population.chain.ess.min())
    assert population.scatter[:, 2].mean() / 2e9 == pytest.approx(np.sqrt(2 / np.pi), abs=error)
    variances = population.correlation[:, [0, 0, 1], [1, 2, 2]].var(axis=0)
    np.testing.assert_allclose(variances, 1 / 6, rtol=1.2 * error)  # LKJ(2); LKJ(1) gives 1/4
    spread = population.next_specimen[:, 2].std() / 1e9
    assert spread == pytest.approx(np.hypot(1, 2), rel=1.5 * error)
    assert "scatter H" in repr(pickle.loads(pickle.dumps(population)))


def test_specimens_stay_above_zero_like_their_population():
    model, strain = bp.LinearHardening(), np.linspace(2e-4, 3e-3, 8)
    prior = bp.NormalPrior.from_sd([210, 0.25, 3], [10, 0.01, 3])
    tests = [bp.simulate(model, [210, 0.25, 0], strain, NOISE, seed) for seed in range(2)]
    found = bp.hierarchical(model, prior, NOISE, tests, n_samples=4096, seed=1)
    assert 0 <= found.specimens[..., 2].min() < 0.1


@pytest.mark.parametrize(
    "bad", [{"tests": [paper.ONE_POINT]}, {"scatter_scale": [1, 2]}, {"lkj": 0}, {"n_samples": 3}]
)
def test_bad_input_is_named(bad):
    arguments = {"tests": [paper.ONE_POINT] * 3} | bad
    with pytest.raises(ValueError, match=f"^{next(iter(bad))} "):
        bp.hierarchical(paper.LE.model, paper.LE.prior, NOISE, **arguments)
