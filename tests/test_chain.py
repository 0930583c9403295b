import pickle

import numpy as np
import pytest
from scipy import signal, stats

import bayesplast as bp
from bayesplast import paper
from bayesplast.tables import Table, rounded


def chain_of(samples, post=None):
    return bp.Chain.of(post, samples, -(samples**2).sum(axis=-1), 1.0)


def normal(*shape):
    return np.random.default_rng(1).standard_normal(shape)


def test_summaries_of_four_known_samples():
    chain = chain_of(np.array([[[1.0, 0], [3, 4], [1, 2], [3, 2]]]))
    np.testing.assert_array_equal(chain.mean, [2, 2])
    np.testing.assert_array_equal(chain.cov, [[1, 1], [1, 2]])
    np.testing.assert_array_equal(chain.map, [1, 0])
    np.testing.assert_array_equal(chain.interval(0.5), [[1, 3], [1.5, 2.5]])


def test_ess_of_an_autoregression():
    samples = signal.lfilter([1], [1, -0.8], normal(4, 20_000, 1), axis=1)
    # An ESS of this size is estimated to about 4%.
    assert chain_of(samples).ess[0] == pytest.approx(80_000 * 0.2 / 1.8, rel=0.16)


def test_r_hat_notices_disagreement_drift_and_standstill():
    samples = normal(4, 1000, 1)
    assert chain_of(samples).r_hat[0] < 1.01
    assert chain_of(samples + np.arange(4)[:, None, None]).r_hat[0] > 1.1
    assert chain_of(samples[:1] + np.linspace(0, 3, 1000)[:, None]).r_hat[0] > 1.1
    stuck = chain_of(np.ones((1, 100, 1)))
    assert stuck.r_hat[0] == np.inf and stuck.ess[0] == 1
    with pytest.raises(ValueError, match="hardly moved"):
        stuck.ellipsoid()


def test_the_ellipsoid_of_a_normal_has_the_chi_radius():
    chain = chain_of(normal(1, 40_000, 2) @ [[1e9, 0.5e-3], [0, 1e-3]])
    region, radius = chain.ellipsoid(), stats.chi(2).ppf(0.95)
    error = np.sqrt(0.95 * 0.05 / 40_000) / stats.chi(2).pdf(radius)
    assert abs(region.radius - radius) < 4 * error < abs(region.radius - 1.96)
    assert region.distance(region.surface([0.6, 0.8])) == pytest.approx(region.radius)


def test_the_elastic_band_is_the_interval_times_the_strain():
    samples = np.linspace(190, 230, 4001).reshape(1, -1, 1)
    band = chain_of(samples, paper.LE.posterior()).band([1e-3, 2e-3])
    np.testing.assert_allclose(band, [[0.191, 0.382], [0.229, 0.458]], rtol=1e-4)


def test_it_prints_and_pickles():
    chain = chain_of(np.abs(normal(2, 50, 2)), paper.PP.posterior())
    assert repr(chain).splitlines()[2].startswith("sigma_y0")
    assert chain._repr_html_().count("<tr>") == 3
    assert repr(pickle.loads(pickle.dumps(chain))) == repr(chain)


def test_a_table_shows_markup_as_text():
    assert "<b>" not in Table(["<b>"], [["<b>"]], "<b>")._repr_html_()


@pytest.mark.parametrize(
    ("value", "sd", "text"),
    [(212.614, 1.33, "212.6"), (201876, 1500, "201900"), (2.126e11, 1.3e9, "2.126e+11")],
)
def test_rounding_follows_the_uncertainty(value, sd, text):
    assert rounded(value, sd) == text
