import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp

import bayesplast as bp
import public_files
from bayesplast import lab
from bayesplast.book import machine
from bayesplast.lab.fitting import misfit
from bayesplast.lab.fitting.preparation import Points


def width(estimate):
    return estimate.high - estimate.low


def test_the_misfit_likelihood_is_a_mixture_of_student_densities():
    position = np.linspace(0, 1, 12)
    residuals = np.sin(5 * position) + np.random.default_rng(1).normal(0, 0.2, 12)
    distance = np.abs(position[:, None] - position)
    terms = [
        stats.multivariate_t(
            shape=0.9**2 * (r * shape(distance / length) + np.eye(12)) / (1 + r)
        ).logpdf(residuals)
        for length in misfit._LENGTHS
        for shape in (misfit._rough, misfit._smooth)
        for r in misfit._RATIOS
    ]
    points = Points(position, np.full(12, 300.0), position, np.ones(12))
    found = misfit.Misfit(points, 300, 0.003, np.inf, None).log_likelihood(residuals[:, None])
    assert found[0] == pytest.approx(logsumexp(terms) - np.log(len(terms)), abs=1e-3)


def test_the_example_is_what_the_simulator_writes():
    written = machine.export(*machine.Machine().test(machine.EXAMPLE, seed=1))
    assert lab.EXAMPLE.read_text(encoding="utf-8") == written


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


def test_a_series_finds_its_scatter_and_warns_of_a_stranger(example_fit):
    def scaled(factor):
        specimen = replace(example_fit.specimen, stress=factor * example_fit.specimen.stress)
        return replace(
            example_fit, specimen=specimen, _proof_stress=factor * example_fit.draws["Rp02"]
        )

    factors = 1 + 0.05 * stats.norm.ppf((np.arange(20) + 0.5) / 20)
    series, values = lab.combine([scaled(f) for f in factors]), factors * example_fit.Rp02.mean
    # The classical tolerance bound has a prior of 1/σ where ours is flat, worth one specimen.
    k = stats.nct.ppf(0.95, 18, stats.norm.ppf(0.9) * np.sqrt(20)) / np.sqrt(20)
    expected = values.mean() - k * np.sqrt(values.var() * 20 / 18)
    assert series.lower_bound == pytest.approx(expected, abs=1.0) and not series.warnings
    assert "different materials" in lab.combine([scaled(f) for f in (1, 1.01, 2)]).warnings[0]
    with pytest.raises(ValueError, match="three specimens"):
        lab.combine([example_fit] * 2)


@public_files.needed
@pytest.mark.parametrize("name", ["46NT75.csv", "example2.csv", "Tensile_E_01.lis"])
def test_agreement_with_a_laboratory(name):
    (entry,) = (e for e in public_files.INDEX if e["file"].endswith(name))
    fit = lab.fit(public_files.read(entry))
    assert fit.E.mean == pytest.approx(1e3 * entry["lab"]["E_gpa"], rel=0.04)
    assert fit.Rp02.mean == pytest.approx(entry["lab"]["Rp02_mpa"], rel=0.02)
    assert fit.Rm == pytest.approx(entry["lab"]["Rm_mpa"], rel=0.005)
