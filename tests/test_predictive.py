import numpy as np
import pytest
from scipy import stats

import bayesplast as bp
from bayesplast import paper


def test_the_p_value_against_the_chi_squared_distribution():
    post = paper.LE.posterior()
    check = bp.predictive_check(post, bp.sample(post, seed=1), seed=1)
    grid = bp.quadrature(post)
    residuals = (post.data.stress - grid.axes[0][:, None] * post.data.strain) / 0.01

    def errors_off(degrees):
        exact = grid.mass @ stats.chi2(degrees).sf((residuals**2).sum(axis=1))
        return abs(check.p_value - exact) / np.sqrt(exact * (1 - exact) / len(check.observed))

    assert errors_off(10) < 4 < errors_off(8)


def test_strain_noise_is_refused():
    post = paper.LE.posterior(paper.BOTH_NOISES)
    with pytest.raises(ValueError, match="exact strains"):
        bp.predictive_check(post, bp.sample(post, seed=1))
