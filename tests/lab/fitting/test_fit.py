import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import bayesplast as bp
from bayesplast import lab
from bayesplast.book import machine


def width(estimate):
    return estimate.high - estimate.low


def test_a_law_changes_nothing_that_is_measured(example_fit):
    other, measured = lab.fit(lab.EXAMPLE, model="linear"), lab.measure(lab.EXAMPLE).summary()
    del measured["warnings"]
    for fit in (example_fit, other):
        assert {key: fit.summary()[key] for key in measured} == measured
        assert np.sort(fit.chain.flat[:, 0]).tolist() == np.sort(fit.measured.draws["E"]).tolist()
    assert example_fit.distances["swift"] < 0.01 < other.distances["linear"]


def test_it_is_said_when_no_law_is_near():
    stepped = machine.Material(2e5, lambda a: 400 + 900 * a + 30 * np.tanh(200 * (a - 0.03)))
    fit = lab.fit(machine.simulate(machine.Coupon.of(stepped), machine.WhiteNoise(), seed=1))
    assert "No law is within 1%" in fit.warnings[0] and min(fit.distances.values()) > 0.01


def test_the_force_error_enters_the_law_and_goes_with_the_modulus(example_fit):
    draws = lab.fit(lab.EXAMPLE, model="swift", force_error=5).draws
    assert draws["sigma_y0"].std() > 3 * example_fit.draws["sigma_y0"].std()
    assert np.corrcoef([draws["E"], draws["Rp02"], draws["sigma_y0"]]).min() > 0.85


def test_the_evidence_finds_a_plateau():
    material = machine.Material(2e5, lambda a: 500 - 200 * np.exp(-15 * np.maximum(a - 0.02, 0)))
    fit = lab.fit(lab.Specimen(*machine.Machine().test(material, seed=1)))
    assert (fit.model, len(fit.candidates), fit.warnings) == ("plateau", 8, ())
    assert fit.parameters["eps_L"].mean == pytest.approx(0.02, abs=4 * fit.parameters["eps_L"].sd)


def test_ten_times_the_rows_narrow_no_interval(example_fit):
    sparse = example_fit.specimen
    rows = np.linspace(0, len(sparse) - 1, 10 * len(sparse))
    dense = [np.interp(rows, np.arange(len(sparse)), v) for v in (sparse.strain, sparse.stress)]
    again = lab.fit(lab.Specimen(*dense), model="swift")
    for name, draws in example_fit.draws.items():
        assert width(lab.Estimate.of(again.draws[name])) > 0.75 * width(lab.Estimate.of(draws))


def test_a_brittle_specimen_has_a_strength_but_no_yield():
    strain = np.linspace(0, 0.002, 200)
    stress = np.r_[7e4 * strain[:-1], 0] + np.random.default_rng(1).normal(0, 0.5, 200)
    fit = lab.fit(lab.Specimen(strain, stress, strain_source="crosshead"))
    assert (fit.model, fit.Rp02, fit.Rm) == ("elastic", None, stress.max())
    assert fit.E.mean == pytest.approx(7e4, abs=4 * fit.E.sd)
    assert "crosshead" in fit.warnings[0] and "No yield" in fit.warnings[1]


def test_a_wrong_law_and_sparse_rows_draw_warnings(example_fit):
    assert not example_fit.warnings
    assert "perfect law does not fit" in lab.fit(lab.EXAMPLE, model="perfect").warnings[0]
    whole = example_fit.specimen
    sparse = lab.fit(lab.Specimen(whole.strain[:1100:50], whole.stress[:1100:50]), model="swift")
    assert "Too few elastic" in sparse.warnings[0] and "No maximum" in sparse.warnings[1]
    assert width(sparse.E) > width(example_fit.E)


def test_priors_and_a_known_noise_are_used():
    def fit(**options):
        return lab.fit(lab.EXAMPLE, model="elastic", **options)

    plain = fit()
    assert fit(priors={"E": bp.NormalPrior.from_sd(2e5, 10)}).E.mean < plain.E.mean - plain.E.sd
    assert width(fit(noise=bp.Noise(0.4, strain=2e-4)).E) > 2 * width(fit(noise=bp.Noise(0.4)).E)
    assert pickle.loads(pickle.dumps(plain)).summary() == fit().summary() != fit(seed=1).summary()


def test_results_in_the_header_do_not_feed_the_fit(example_fit, tmp_path):
    text = "E-Modul;70;GPa\nRp0.2;100;MPa\nRm;900;MPa\n" + lab.EXAMPLE.read_text(encoding="utf-8")
    (tmp_path / "example.csv").write_text(text)
    assert lab.fit(tmp_path / "example.csv", model="swift").summary() == example_fit.summary()


@pytest.mark.parametrize(
    "bad",
    [{"model": "ludwik"}, {"priors": {"Z": 1}}, {"priors": {"E": 1}}, {"noise": 2}, {"seed": -1}],
)
def test_a_bad_argument_is_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))[:5]):
        lab.fit(lab.EXAMPLE, **bad)


@pytest.mark.slow
def test_a_series_finds_its_scatter_and_warns_of_a_stranger(example_fit):
    def scaled(factor, fit=example_fit):
        specimen = replace(fit.specimen, stress=factor * fit.specimen.stress)
        draws = fit.measured.draws | {"Rp02": factor * fit.measured.draws["Rp02"]}
        return replace(fit, specimen=specimen, measured=replace(fit.measured, draws=draws))

    factors = 1 + 0.05 * stats.norm.ppf((np.arange(20) + 0.5) / 20)
    series, values = lab.combine([scaled(f) for f in factors]), factors * example_fit.Rp02.mean
    # The classical tolerance bound has a prior of 1/σ where ours is flat, worth one specimen.
    k = stats.nct.ppf(0.95, 18, stats.norm.ppf(0.9) * np.sqrt(20)) / np.sqrt(20)
    expected = values.mean() - k * np.sqrt(values.var() * 20 / 18)
    assert series.lower_bound == pytest.approx(expected, abs=1.0) and not series.warnings
    assert "different materials" in lab.combine([scaled(f) for f in (1, 1.01, 2)]).warnings[0]
    with pytest.raises(ValueError, match="three specimens"):
        lab.combine([example_fit] * 2)
    with pytest.raises(ValueError, match="no result"):
        lab.combine([lab.EXAMPLE] * 3)
    # One load cell serves all specimens, so its error moves their mean and adds no scatter.
    doubted = lab.fit(lab.EXAMPLE, model="linear", force_error=10)
    shared = lab.combine([scaled(f, doubted) for f in factors]).Rp02
    assert shared.scatter.mean() == pytest.approx(series.Rp02.scatter.mean(), rel=0.03)
    assert shared.mean.std() / shared.mean.mean() == pytest.approx(0.1 / np.sqrt(3), rel=0.1)


class HockettSherby(bp.Elastoplastic):
    parameters = ("E", "sigma_y0", "Q", "b", "m")
    dimensionless = ("b", "m")

    def flow_stress(self, alpha, p):
        _, sigma_y0, Q, b, m = p
        return sigma_y0 + Q * (1 - np.exp(-b * alpha**m))


def test_an_own_law_with_a_fixed_parameter_finds_the_rest(tmp_path):
    specimen = machine.simulate(machine.Coupon.of(machine.EXAMPLE), machine.WhiteNoise(), seed=1)
    priors = {"Q": stats.loguniform(10, 2000), "b": lab.LogNormal(1, 50), "m": 0.75}
    fit = lab.fit(specimen, model=HockettSherby(), priors=priors)
    assert (fit.model, fit.warnings, fit.parameters["m"].sd) == ("HockettSherby", (), 0)
    for name, truth in {"sigma_y0": 380, "Q": 330, "b": 7}.items():
        assert fit.parameters[name].low < truth < fit.parameters[name].high < 1.2 * truth
    lab.save(fit, tmp_path)
    assert "HockettSherby law" in (tmp_path / "material.inp").read_text()
    with pytest.raises(ValueError, match="priors lacks Q, b, m"):
        lab.fit(specimen, model=HockettSherby())


def test_a_masked_strain_is_a_missing_one():
    strain = np.ma.masked_equal([0, -999, 0.002], -999)
    assert np.isnan(lab.Specimen(strain, [0, 200, 400]).strain).tolist() == [False, True, False]
    with pytest.raises(ValueError, match="a stress in every row"):
        lab.Specimen([0, 0.001, 0.002], strain)


def test_a_log_normal_prior_is_scipys():
    prior, x = lab.LogNormal(20, 3000), np.array([-1, 0, 1e-3, 20, 300, 1e6])
    exact = stats.lognorm(np.log(150) / 2 / stats.norm.ppf(0.975), scale=np.sqrt(20 * 3000))
    np.testing.assert_allclose(prior.log_density(x[:, None]), exact.logpdf(x))
    assert stats.kstest(prior.draw(2000, seed=1)[:, 0], exact.cdf).pvalue > 0.001
    assert stats.kstest(1.3 * prior.draw(2000, seed=1)[:, 0], exact.cdf).pvalue < 0.001
