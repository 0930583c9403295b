import numpy as np
import pytest
from scipy import stats
from scipy.integrate import simpson

import bayesplast as bp
from bayesplast import paper


@pytest.mark.parametrize(
    ("mean", "sd"), [(150, 50), (150, 5e4), (20, 0.5), (2e4, 100), (210, 1e-3)]
)
def test_against_the_closed_form(mean, sd):
    data = paper.LE.data
    post = bp.Posterior(paper.LE.model, bp.NormalPrior(mean, sd**2), paper.STRESS_NOISE, data)
    grid, exact = bp.quadrature(post), bp.closed_form(post)
    found = [*grid.mean, *grid.map, *grid.sd, *grid.interval()[0]]
    expected = [exact.mean, exact.mean, exact.sd, *stats.norm(*exact).interval(0.95)]
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-4 * exact.sd)
    log_evidence = post([exact.mean]) - np.log(exact.density(exact.mean))
    assert grid.log_evidence == pytest.approx(log_evidence, abs=1e-6)


def test_the_printed_measurement_with_both_noises():
    grid = bp.quadrature(paper.LE.posterior(paper.BOTH_NOISES, paper.ONE_POINT))
    assert [*grid.mean, *grid.sd, *grid.map] == pytest.approx([202.28, 24.15, 197.50], abs=5e-3)


@pytest.mark.parametrize("bounds", [None, [(170, 260), (0.23, 0.29)]])
def test_two_parameters_against_simpson(bounds):
    post = paper.PP.posterior()
    E, sigma_y0 = np.linspace(170, 260, 801), np.linspace(0.23, 0.29, 801)
    density = np.exp(post(np.stack(np.meshgrid(E, sigma_y0), axis=-1)))
    marginal = simpson(density, x=sigma_y0, axis=0)
    evidence = simpson(marginal, x=E)
    grid = bp.quadrature(post, bounds)
    assert grid.log_evidence == pytest.approx(np.log(evidence), abs=1e-4)
    assert grid.mean[0] == pytest.approx(simpson(E * marginal, x=E) / evidence, abs=1e-3)


def test_three_parameters_are_refused():
    with pytest.raises(ValueError, match="3 parameters"):
        bp.quadrature(paper.LH.posterior())
