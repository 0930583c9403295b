import numpy as np
import pytest

import bayesplast as bp
from bayesplast import paper
from bayesplast.paper.cases import in_units


def test_the_printed_measurement():
    result = bp.closed_form(paper.LE.posterior(data=paper.ONE_POINT))
    assert result == pytest.approx((212.614, 13.296), abs=5e-4)


def test_the_closed_form_refuses_other_cases():
    with pytest.raises(ValueError, match="without strain noise"):
        bp.closed_form(paper.LE.posterior(paper.BOTH_NOISES))


def test_least_squares_is_the_flat_prior_limit():
    flat = bp.Posterior(paper.LE.model, bp.NormalPrior(1, 1e16), paper.STRESS_NOISE, paper.LE.data)
    fit = bp.least_squares(flat.model, flat.data, noise=flat.noise)
    assert (fit.x[0], fit.sd[0]) == pytest.approx(bp.closed_form(flat), rel=1e-7)


@pytest.mark.parametrize("factor", [1, 1e9])
@pytest.mark.parametrize("example", paper.EXAMPLES, ids=lambda e: e.key)
def test_least_squares_recovers_an_exact_curve(example, factor):
    exact = bp.Measurements(example.strain, example.model.stress(example.strain, example.truth))
    post, scale = in_units(example.posterior(data=exact), factor)
    fit = bp.least_squares(post.model, post.data, 0.95 * example.truth * scale)
    np.testing.assert_allclose(fit.x / scale, example.truth, rtol=1e-4)


def test_an_undetermined_parameter_has_an_infinite_error():
    fit = bp.least_squares(paper.PP.model, paper.PP.data[:4], [200, 0.3])
    assert np.isfinite(fit.sd[0]) and fit.sd[1] == np.inf
