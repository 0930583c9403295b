"""A ModelWarning that a test does not expect is an error, so sampling alone shows quiet."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import bayesplast as bp
from bayesplast import paper

MODEL, NOISE = bp.LinearHardening(), bp.Noise(3)
PRIOR = bp.NormalPrior.from_sd([2e5, 280, 2000], [5e4, 100, 2000])
TRUTH = [205e3, 300, 2000]
PATHS = {"loop": [0, 6e-3, 4.6e-3, 1e-2], "cycles": [0, 5e-3, -5e-3, 5e-3, -5e-3]}
MISFIT = "units.*unloading.*model is wrong.*too small"
STRAIN = np.linspace(2e-4, 6e-3, 30)
DATA = bp.simulate(MODEL, TRUTH, STRAIN, NOISE, seed=1)


def sample(*parts):
    return bp.sample(bp.Posterior(*parts), 4096, seed=1)


def said(*parts):
    with pytest.warns(bp.ModelWarning) as caught:
        sample(*parts)
    return " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize("turns", PATHS.values(), ids=PATHS)
def test_unloading_is_right_in_order_and_warned_of_otherwise(turns):
    strain = np.linspace(turns[:-1], turns[1:], 13)[1:].T.ravel()
    data = bp.simulate(MODEL, TRUTH, strain, NOISE, seed=1, in_order=True)
    chain = sample(MODEL, PRIOR, NOISE, data)
    assert (np.abs(chain.mean - TRUTH) < 4 * chain.sd).all()
    assert (chain.sd[:2] < [3000, 3]).all()
    assert "unloading" in said(MODEL, PRIOR, NOISE, bp.Measurements(data.strain, data.stress))


@pytest.mark.parametrize(
    "noise",
    [NOISE, bp.Noise(3, 1e-5), bp.StudentNoise(3), bp.Noise(stats.halfnorm(scale=5))],
    ids=["stress", "both", "Student", "unknown"],
)
def test_megapascals_against_gigapascals(noise):
    prior = bp.NormalPrior(200, 50**2)
    assert "units" in said(bp.LinearElastic(), prior, noise, DATA[:7] + DATA[:7])


@pytest.mark.parametrize(
    "noise",
    [bp.Noise(1), bp.Noise(1, 1e-6), bp.StudentNoise(0.1), bp.CorrelatedNoise(3, length=0.01)],
    ids=["stress", "both", "Student", "correlated"],
)
def test_noise_that_is_set_too_small(noise):
    assert re.search(MISFIT, said(MODEL, PRIOR, noise, DATA))


def test_a_prior_that_the_data_contradict_although_the_curve_fits():
    prior = bp.Priors(E=205e3, sigma_y0=stats.lognorm(0.1, scale=150), H=2000)
    assert "contradict each other about sigma_y0" in said(MODEL, prior, NOISE, DATA)


def test_a_bound_that_an_unknown_noise_would_hide():
    noise = bp.Noise(stats.loguniform(0.1, 1000))
    prior = bp.Priors(E=205e3, sigma_y0=stats.uniform(100, 150), H=2000)
    assert "sigma_y0: the prior ends at 250" in said(MODEL, prior, noise, DATA)


def test_softening_needs_a_prior_that_is_not_cut_off():
    data = bp.simulate(MODEL, [205e3, 300, -5000], STRAIN, NOISE, seed=1)
    with pytest.warns(bp.ModelWarning, match="mostly below zero.*use Priors"):
        bp.NormalPrior(-5000, 1000**2)
    assert "about H: the prior ends at 0" in said(MODEL, PRIOR, NOISE, data)
    chain = sample(MODEL, bp.Priors(E=205e3, sigma_y0=300, H=stats.norm(0, 1e4)), NOISE, data)
    assert chain.parameters == ("H",) and abs(chain.mean[0] + 5000) < 4 * chain.sd[0] < 2000


def test_outliers_trouble_normal_noise_and_not_students():
    spoilt = bp.Measurements(STRAIN, DATA.stress + 150 * np.isin(range(30), [3, 15, 22]))
    assert "outliers" in said(MODEL, PRIOR, NOISE, spoilt)
    chain = sample(MODEL, PRIOR, bp.StudentNoise(3), spoilt)
    assert (np.abs(chain.mean - TRUTH) < 4 * chain.sd).all() and chain.sd[1] < 3


def test_a_population_names_the_specimen_that_does_not_fit():
    sound = [paper.LE.simulate(seed) for seed in range(2)]
    noisy = bp.simulate(paper.LE.model, [210], paper.LE.strain, bp.Noise(0.05), seed=1)
    with pytest.warns(bp.ModelWarning, match="^Specimen 3: "):
        bp.hierarchical(
            paper.LE.model,
            paper.LE.prior,
            paper.STRESS_NOISE,
            [*sound, noisy],
            n_samples=2048,
            seed=1,
        )


@pytest.mark.parametrize("post", paper.eight_cases().values(), ids=list(paper.eight_cases()))
def test_quiet_on_the_eight_cases_and_on_data_from_their_priors(post):
    drawn = bp.simulate(post.model, post.prior.draw(1, seed=1)[0], post.data.strain, post.noise, 1)
    for data in (post.data, drawn):
        bp.sample(replace(post, data=data), 4096, seed=1)


@pytest.mark.parametrize(
    "changes",
    [
        {"E": stats.uniform(0, 1e9)},
        {"E": stats.halfnorm(scale=1e9)},
        {"E": stats.loguniform(1e-3, 1e12)},
        {"E": stats.lognorm(10)},
        {"H": stats.cauchy(0, 1e6)},
        {"H": stats.uniform(2000, 1e9)},
        {"sigma_y0": stats.uniform(300, 100)},
        {"sigma_y0": stats.uniform(200, 100)},
        {"noise": stats.halfnorm(scale=1e7)},
        {"noise": stats.uniform(3, 10)},
    ],
    ids=lambda changes: repr(bp.Priors(**changes))[7:-1],
)
def test_quiet_on_vague_priors_and_on_a_truth_at_the_edge(changes):
    priors = dict(zip(MODEL.parameters, TRUTH, strict=True)) | changes
    noise = bp.Noise(priors.pop("noise", 3))
    chain = sample(MODEL, bp.Priors(**priors), noise, DATA)
    truth = dict(zip(MODEL.parameters, TRUTH, strict=True)).get(chain.parameters[0], 3)
    assert abs(chain.mean[0] - truth) < 4 * chain.sd[0] < truth
