"""``measure`` against simulated tests, whose right answers are known."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import stats

from bayesplast import lab
from bayesplast.book import machine as m
from studies import coverage

STEEL = m.Coupon.of(m.EXAMPLE)
HOLLOMON = m.Coupon.of(m.Material(205e3, lambda a: 850 * (a + 1e-4) ** 0.18))
MILD = HOLLOMON.with_plateau(0.02)
ALUMINIUM = m.Coupon.of(m.Material(70e3, lambda a: 340 - 85 * np.exp(-9 * a**0.8)))
ROUND_KNEE = m.Coupon.of(m.Material(195e3, lambda a: 280 * (a / 0.002) ** 0.09 + 900 * a))
POLYMER = m.Coupon.of(m.Material(2400, lambda a: 60 * np.tanh((a / 0.02) ** 0.4)))
CAST_IRON = m.Coupon.of(m.Material(110e3, lambda a: 900 * a**0.25)).broken(0.007)
GLASSY = STEEL.broken(0)

TOLERANCES = {"E": 0.01, "Rp02": 0.006, "ReH": 0.006, "Rm": 0.008, "ReL": 0.008}
TOLERANCES |= {"Ag": 1 / 7, "A": 1 / 7, "flow": 0.012}
PLASTIC_STRAINS = np.array([0.004, 0.01, 0.015, 0.03, 0.05, 0.08, 0.12])


def record(coupon, *faults, ending=None, **machine):
    """With a toe and noise, which every real test has."""
    usual = (m.Toe(), m.WhiteNoise(), m.Drift())
    return m.simulate(coupon, *usual, *faults, ending or m.Rupture(), seed=1, **machine)


def case(coupon, *faults, warns=None, unchecked=(), modulus=None, **machine):
    return coupon, faults, machine, modulus, warns, unchecked


CASES = {
    "steel": case(STEEL),
    "aluminium": case(ALUMINIUM),
    "round knee": case(ROUND_KNEE),
    "no crosshead": case(STEEL, crosshead=False),
    "long toe": case(ALUMINIUM, m.Toe(0.3, 0.06)),
    "stiff toe": case(STEEL, m.Toe(-0.1, 0.05, -0.5)),
    "preload": case(STEEL, m.Preload(0.15)),
    "noisy force": case(STEEL, m.WhiteNoise(0.003, 0), rows=4000),
    "noisy strain": case(STEEL, m.WhiteNoise(0, 0.005), rows=4000),
    "rough drift": case(STEEL, m.Drift(0.0007, 0.0007, rough=True)),
    "quantised": case(STEEL, m.Quantised(), rows=4000),
    "sparse": case(ALUMINIUM, rows=150),
    "dense": case(MILD, rows=20_000),
    "plateau": case(MILD),
    "plateau with a band": case(MILD, m.LuedersBand(0.02)),
    "plateau with no peak": case(HOLLOMON.with_plateau(0.02, upper=0, waves=0), unchecked=["ReH"]),
    "upper yield above Rm": case(HOLLOMON.with_plateau(0.03, upper=0.25)),
    "saw teeth": case(ALUMINIUM.serrated(0.015), rows=4000),
    "waves": case(ALUMINIUM.serrated(0.01, saw=False), rows=4000),
    "teeth after a plateau": case(MILD.serrated(0.01, 0.004), unchecked=["ReL"], rows=4000),
    "loops": case(STEEL, m.Loop(0.01), m.Loop(0.04, down_to=0)),
    "loop before the proof stress": case(ALUMINIUM, m.Loop(0.001)),
    "pauses": case(STEEL, m.Pause(0.003), m.Pause(0.05)),
    "pause on the plateau": case(MILD, m.Pause(0.01)),
    "change of speed": case(STEEL.faster(0.02)),
    "logging after rupture": case(STEEL, ending=m.Rupture(600)),
    "spikes in force": case(STEEL, m.Spikes("stress")),
    "spikes in strain": case(STEEL, m.Spikes("strain", 2)),
    "slip forward": case(STEEL, m.Slip(0.15, 0.45), warns="slip"),
    "slip back": case(STEEL, m.Slip(-0.15, 0.45), warns="slip"),
    "small slip": case(ALUMINIUM, m.Slip(0.03, 0.4), warns="slip"),
    "slip with no crosshead": case(STEEL, m.Slip(0.15, 0.45), warns="slip", crosshead=False),
    "creep forward": case(STEEL, m.Slip(0.2, 0.3, 0.4), warns="slip"),
    "creep back": case(STEEL, m.Slip(-0.06, 0.3, 0.4), warns="slip"),
    "creep and slip": case(STEEL, m.Slip(0.2, 0.25, 0.35), m.Slip(0.3, 0.7), warns="slip"),
    "plastic slip forward": case(STEEL, m.Slip(4, 0.02, plastic=True), warns="slip"),
    "plastic slip back": case(STEEL, m.Slip(-4, 0.02, plastic=True), warns="slip"),
    "plastic creep": case(STEEL, m.Slip(-3, 0.02, 0.03, plastic=True), warns="slip"),
    **{
        f"removed, {then}{', in a pause' * len(pause)}": case(
            STEEL, *pause, m.Removal(0.0302, then), warns="crosshead"
        )
        for then in ("blank", "frozen", "jumping", "zeroed")
        for pause in ((), (m.Pause(0.0298),))
    },
    "removed after a plateau": case(MILD, m.LuedersBand(0.02), m.Removal(0.035), warns="crosshead"),
    "removed in a soft frame": case(
        ALUMINIUM, m.Removal(0.02), warns="crosshead", frame=m.Frame(compliance=6, seating=3)
    ),
    # The neck is as long in any length, so travel over the parallel length does not give A.
    **{
        f"crosshead only, {name}": case(
            coupon, modulus=coupon.E, unchecked=["A"], extensometer=False, frame=frame
        )
        for name, coupon, frame in (
            ("stiff frame", STEEL, m.Frame(compliance=0.5, seating=0)),
            ("soft frame", ALUMINIUM, m.Frame(compliance=4, seating=0.5)),
            ("plateau", MILD, m.Frame()),
        )
    },
}


def misses(measured, coupon, unchecked=()):
    """What is off by more than its tolerance, missing, or given though there is none."""
    wrong = {}
    for name in TOLERANCES.keys() - {"flow", *unchecked}:
        found, truth = getattr(measured, name), getattr(coupon, name)
        found = found.mean if isinstance(found, lab.Estimate) else found
        if found != (truth and pytest.approx(truth, rel=TOLERANCES[name])):
            wrong[name] = found, truth
    if "flow" not in unchecked:
        at = PLASTIC_STRAINS[np.isfinite(coupon.flow(PLASTIC_STRAINS / 0.85))]
        found = np.interp(at, measured.flow.plastic_strain, measured.flow.mean, right=np.nan)
        if found != pytest.approx(coupon.flow(at), rel=TOLERANCES["flow"]):
            wrong["flow"] = found, coupon.flow(at)
    return wrong


def mentions(measured, word):
    return any(word in warning.lower() for warning in measured.warnings)


@pytest.mark.parametrize("name", CASES)
@pytest.mark.slow
def test_a_variation_spoils_nothing(name):
    coupon, faults, machine, modulus, warns, unchecked = CASES[name]
    measured = lab.measure(record(coupon, *faults, **machine), modulus=modulus)
    assert misses(measured, coupon, unchecked) == {}
    assert mentions(measured, "slip") == (warns == "slip")
    assert warns is None or mentions(measured, warns)
    flow = measured.flow
    assert (np.diff(flow.plastic_strain) > 0).all() and (np.diff(flow.mean) >= 0).all()
    assert (flow.low <= flow.mean).all() and (flow.mean <= flow.high).all()


def test_a_force_that_is_two_per_cent_high_is_a_miss():
    specimen = record(MILD)
    measured = lab.measure(replace(specimen, stress=1.02 * specimen.stress))
    assert misses(measured, MILD).keys() == TOLERANCES.keys() - {"Ag", "A"}


def test_the_exponent_of_a_power_law_is_found():
    assert lab.measure(record(MILD)).n.mean == pytest.approx(MILD.n(0.05, 0.15), abs=0.005)


def test_points_from_the_crosshead_are_marked_and_less_certain():
    whole, cut = (lab.measure(record(STEEL, *f)).flow for f in ((), (m.Removal(0.03),)))
    source, alpha = np.asarray(cut.source), cut.plastic_strain
    assert set(whole.source) == set(source[alpha < 0.027]) == {"extensometer"}
    assert set(source[alpha > 0.032]) == {"crosshead"}
    narrow, wide = (np.interp(0.08, f.plastic_strain, f.high - f.low) for f in (whole, cut))
    assert wide > narrow


def test_with_nothing_to_go_on_with_the_curve_ends_and_rm_stands():
    measured = lab.measure(record(STEEL, m.Removal(0.03), crosshead=False))
    assert misses(measured, STEEL, ["flow"]) == {"Ag": (None, STEEL.Ag), "A": (None, STEEL.A)}
    assert measured.flow.plastic_strain[-1] == pytest.approx(0.03, abs=0.002)
    assert measured.warnings


def test_a_test_stopped_before_the_maximum_has_no_elongations():
    measured = lab.measure(record(STEEL, ending=m.Stop(0.04)))
    assert misses(measured, STEEL, ["flow", "Rm"]) == {"Ag": (None, STEEL.Ag), "A": (None, STEEL.A)}
    assert measured.warnings


def test_max_strain_ends_the_flow_curve():
    measured = lab.measure(record(STEEL), max_strain=0.05)
    assert 0.04 < measured.flow.plastic_strain[-1] < 0.05
    assert measured.A is None


def test_a_brittle_coupon_has_a_modulus_and_a_strength_only():
    measured = lab.measure(record(GLASSY))
    assert misses(measured, GLASSY, ["flow", "Ag", "A"]) == {}
    assert measured.flow is None and measured.n is None


def test_the_crosshead_alone_gives_the_machines_modulus_and_says_so():
    measured = lab.measure(record(ALUMINIUM, extensometer=False))
    assert mentions(measured, "crosshead")
    assert measured.E is None or measured.E.high < ALUMINIUM.E / 2


@pytest.mark.parametrize(("coupon", "stresses"), [(POLYMER, (6, 15)), (CAST_IRON, (40, 110))])
def test_a_curve_that_bends_from_the_start_takes_the_range_given(coupon, stresses):
    specimen = m.simulate(coupon, m.Rupture(), m.WhiteNoise(), rows=4000, seed=1)
    measured = lab.measure(specimen, elastic_range=stresses)
    assert measured.E.mean == pytest.approx(coupon.slope(*stresses), rel=TOLERANCES["E"])
    assert measured.elastic_range == pytest.approx(stresses, rel=0.02)
    assert measured.Rm == pytest.approx(coupon.Rm, rel=TOLERANCES["Rm"])


def test_instruments_errors_add_as_rectangular():
    specimen = m.simulate(STEEL, m.WhiteNoise(), seed=1)
    without, measured = (lab.measure(specimen, force_error=e, strain_error=e) for e in (0, 1))
    added = np.sqrt(measured.E.sd**2 - without.E.sd**2) / measured.E.mean
    error_of_an_sd = 1 / np.sqrt(2 * len(measured.flow.draws))
    assert added == pytest.approx(0.01 * np.sqrt(2 / 3), rel=4 * error_of_an_sd)


@cache
def short_study():
    return [coverage.one_test(index) for index in range(45)]


def holds_nine_in_ten(results, name):
    """A test's flow stresses err together, so the Monte Carlo error is that of the tests."""
    summary, tests = coverage.summarise(results)[name], len(results)
    return summary["covered"] / summary["intervals"] >= stats.binom.ppf(0.005, tests, 0.9) / tests


@pytest.mark.parametrize(("name", "widest"), [("E", 0.008), ("Rp02", 0.006), ("flow", 0.006)])
@pytest.mark.slow
def test_intervals_hold_the_truth_and_are_narrow(name, widest):
    assert holds_nine_in_ten(short_study(), name)
    assert coverage.summarise(short_study())[name]["half_width"] < widest


@pytest.mark.parametrize("name", coverage.QUANTITIES)
@pytest.mark.slow
def test_intervals_that_are_one_per_cent_off_do_not(name):
    shifted = [{key: 1.01 * ends for key, ends in result.items()} for result in short_study()]
    assert not holds_nine_in_ten(shifted, name)
