"""What is taken out of a record and what stays, over materials, rates and sizes of fault.

Most tests look at the repaired rows alone, which is a hundred times as quick as measuring them.
"""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

from bayesplast import lab
from bayesplast.book import machine as m
from bayesplast.lab.measuring.settings import Settings
from bayesplast.lab.measuring.trace import Trace

STEEL = m.Coupon.of(m.EXAMPLE)
ALUMINIUM = m.Coupon.of(m.Material(70e3, lambda a: 340 - 85 * np.exp(-9 * a**0.8)))
TITANIUM = m.Coupon.of(m.Material(110e3, lambda a: 1150 - 300 * np.exp(-12 * a**0.9)))
MILD = m.Coupon.of(m.Material(205e3, lambda a: 850 * (a + 1e-4) ** 0.18)).with_plateau(0.02)
CAST_IRON = m.Coupon.of(m.Material(110e3, lambda a: 900 * a**0.25)).broken(0.007)
DUCTILE = [STEEL, ALUMINIUM, TITANIUM]
SEEDS = range(12)


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def record(rng, coupon, *faults, rows=None):
    """At any rate, from any zero of strain, and with a crosshead that counts either way."""
    rows = rows or pick(rng, [500, 1500, 6000])
    usual = m.Toe(zero_error=rng.uniform(-2, 2)), m.WhiteNoise()
    specimen = m.simulate(coupon, *usual, *faults, rows=rows, seed=rng)
    return replace(specimen, crosshead=pick(rng, [1, -1]) * specimen.crosshead + rng.normal(0, 50))


def rows_of(specimen, rows):
    travel = None if specimen.crosshead is None else specimen.crosshead[rows]
    return lab.Specimen(specimen.strain[rows], specimen.stress[rows], crosshead=travel)


def idling(rng, specimen, before, after):
    longer = rows_of(specimen, np.arange(-before, len(specimen) + after).clip(0, len(specimen) - 1))
    noise = rng.normal(0, 2e-4 * np.ptp(specimen.stress), len(longer))
    return replace(longer, stress=longer.stress + noise)


def repaired(specimen):
    return Trace.of(specimen, Settings())


def plastic_strain(trace):
    return trace.line.plastic_strain(trace.x, trace.y)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_slip_that_lasts_is_taken_out(seed):
    rng = np.random.default_rng(seed)
    coupon, sign = pick(rng, DUCTILE), pick(rng, [1, -1])
    elastic = m.Slip(sign * rng.uniform(0.05, 0.4), rng.uniform(0.2, 0.7))
    plastic = m.Slip(sign * rng.uniform(1, 4), rng.uniform(0.015, 0.06), plastic=True)
    for slip in elastic, plastic:
        trace = repaired(record(rng, coupon, slip))
        size = slip.size * coupon.Rp02 / coupon.E
        assert [found for _, found in trace.slips] == [pytest.approx(size, rel=0.1)]
        assert not trace.ambiguous


@pytest.mark.parametrize("seed", SEEDS)
def test_a_saw_tooth_is_no_slip(seed):
    rng = np.random.default_rng(seed)
    coupon = pick(rng, DUCTILE)
    specimen = record(rng, coupon)
    load = np.minimum(np.maximum.accumulate(specimen.stress) / coupon.Rp02, 1)
    teeth = (load * rng.integers(6, 20)) % 1 - 0.5
    size = pick(rng, [1, -1]) * rng.uniform(0.03, 0.2) * coupon.Rp02 / coupon.E
    trace = repaired(replace(specimen, strain=specimen.strain + size * teeth))
    assert not trace.slips and not trace.ambiguous


@pytest.mark.parametrize("seed", SEEDS)
def test_steps_that_keep_pace_with_the_crosshead_are_no_slips(seed):
    rng = np.random.default_rng(seed)
    specimen = record(rng, pick(rng, DUCTILE))
    edges = 0.025 + np.cumsum(rng.uniform(0.003, 0.01, rng.integers(2, 9)))
    bursts = edges[1:] - rng.uniform(0.02, 0.4) * np.diff(edges)
    real = np.r_[-1, np.sort(np.r_[edges, bursts]), 1]
    seen = np.r_[-1, np.repeat(edges, 2)[:-1], 1]
    trace = repaired(replace(specimen, strain=np.interp(specimen.strain, real, seen)))
    assert not trace.slips and not trace.ambiguous


@pytest.mark.parametrize("seed", SEEDS)
def test_a_gauge_that_sticks_has_slipped_unless_it_catches_up(seed):
    rng = np.random.default_rng(seed)
    coupon, start = pick(rng, [STEEL, TITANIUM]), rng.uniform(0.3, 0.5)
    specimen = record(rng, coupon)
    stuck = np.abs(specimen.stress / coupon.Rp02 - start - 0.15) < 0.15
    first, last = np.flatnonzero(stuck[: specimen.stress.argmax()])[[0, -1]]
    caught_up = specimen.strain.copy()
    caught_up[first:last] = caught_up[first]
    assert not repaired(replace(specimen, strain=caught_up)).slips

    lost = specimen.strain[last] - specimen.strain[first]
    behind = caught_up - lost * (np.arange(len(specimen)) >= last)
    slips = repaired(replace(specimen, strain=behind)).slips
    assert [size for _, size in slips] == [pytest.approx(-lost, rel=0.1)]


@pytest.mark.usefixtures("few_draws")
def test_no_elastic_range_reaches_across_a_slip():
    specimen = m.simulate(STEEL, m.WhiteNoise(), m.Slip(0.04, 0.45), seed=1)
    [(stress, _)] = repaired(specimen).slips
    ranges = lab.measure(specimen).shown_working().elastic.ranges
    assert ((ranges.high <= stress) | (ranges.low >= stress)).all()


def test_a_few_similar_jumps_are_ambiguous():
    slips = [m.Slip(0.04, at) for at in (0.25, 0.45, 0.65)]
    found = lab.measure(m.simulate(STEEL, m.WhiteNoise(), *slips, seed=1))
    assert found.E.low < STEEL.E < found.E.high
    assert "cover both" in str(found.warnings)


def test_the_band_covers_both_readings_of_a_leap_that_no_crosshead_saw():
    slip = m.Slip(5, 0.02, plastic=True)
    found = lab.measure(m.simulate(STEEL, m.WhiteNoise(), slip, crosshead=False, seed=1))
    flow, size = found.flow, 5 * STEEL.Rp02 / STEEL.E
    low, high = (np.interp(0.05, flow.plastic_strain, edge) for edge in (flow.low, flow.high))
    as_real = STEEL.flow(0.05 - size / 1.05) * (1 + size / 1.05)
    assert (low, high) == pytest.approx((as_real, STEEL.flow(0.05)), rel=0.003)
    assert "cover both" in str(found.warnings)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_dip_goes_only_if_the_strain_stands_still(seed):
    rng = np.random.default_rng(seed)
    depth, at = rng.uniform(0.03, 0.06), rng.uniform(0.006, 0.016)
    dip = 1 - depth * np.maximum(1 - np.abs(MILD.plastic - at) / rng.uniform(0.001, 0.002), 0)
    dipping = record(rng, replace(MILD, stress=MILD.stress * dip), rows=4000)
    assert not repaired(dipping).left_out["pause or unloading"].size
    pause = m.Pause(at, depth, rows=pick(rng, [5, 30, 300]))
    trace = repaired(record(rng, MILD, pause, rows=4000))
    on_plateau = np.abs(plastic_strain(trace) - 0.011) < 0.009
    assert trace.y[on_plateau].min() > 0.99 * MILD.ReL


@pytest.mark.parametrize("seed", SEEDS)
def test_an_overshoot_goes_with_its_pause(seed):
    rng = np.random.default_rng(seed)
    coupon = pick(rng, DUCTILE)
    at, overshoot = rng.uniform(0.8, 1) * coupon.Ag / 100, rng.uniform(0.01, 0.04)
    pause = m.Pause(at, rng.uniform(0.03, 0.08), pick(rng, [5, 100]), overshoot)
    specimen = record(rng, coupon, pause, rows=pick(rng, [1500, 6000]))
    assert repaired(specimen).y.max() == pytest.approx(coupon.Rm, rel=0.004)
    assert specimen.stress.max() > 1.004 * coupon.Rm


@pytest.mark.parametrize("seed", range(24))
def test_the_fracture_does_not_depend_on_the_logging(seed):
    rng = np.random.default_rng(seed)
    coupon = pick(rng, [*DUCTILE, MILD, CAST_IRON, STEEL.broken(0.03)])
    whole = record(rng, coupon, rows=pick(rng, [150, 1000, 10_000]))
    count = pick(rng, [1, 3, 15, 100])
    fall = np.linspace(0, pick(rng, [0.4, 1]), count + 1)[1:]
    opening = pick(rng, [-0.001, 0, 0.02]) * np.ptp(whole.strain)
    # With no crosshead, a slow fall at a steady strain is what a gauge that came off shows too.
    is_plain = opening > 0 or count < len(whole) / 50
    travel = np.r_[whole.crosshead, np.full(count, whole.crosshead[-1])]
    broken = lab.Specimen(
        np.r_[whole.strain, whole.strain[-1] + opening * fall],
        np.r_[whole.stress, whole.stress[-1] * (1 - fall)],
        crosshead=pick(rng, [travel, None]) if is_plain else travel,
    )
    trace = repaired(idling(rng, broken, *rng.choice([0, 20, 3000], 2)))
    assert trace.broke and not trace.force_only.size
    expected = plastic_strain(repaired(whole))[-1]
    assert plastic_strain(trace)[-1] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("rows", [40, 400, 20_000])
def test_a_neck_or_a_yield_drop_is_no_fracture(rows):
    falling = replace(MILD, stress=MILD.stress * (1 + 0.3 * (MILD.plastic < 0.001)))
    for coupon in (*DUCTILE, ALUMINIUM.serrated(0.015), falling, falling.broken(0.015)):
        trace = repaired(m.simulate(coupon, m.Rupture(), m.WhiteNoise(), rows=rows, seed=1))
        assert plastic_strain(trace)[-1] == pytest.approx(coupon.A / 100, rel=0.03)


def test_a_poor_crosshead_makes_no_fracture():
    specimen = m.simulate(STEEL, m.WhiteNoise(), seed=1)
    noisy = specimen.crosshead + np.random.default_rng(1).normal(0, 1, len(specimen))
    for travel in noisy, np.r_[specimen.crosshead[:-100], np.full(100, np.nan)]:
        assert repaired(replace(specimen, crosshead=travel)).rows[-1] == len(specimen) - 1


@pytest.mark.parametrize(("coupon", "error"), [(STEEL, -15), (ALUMINIUM, 20), (TITANIUM, -400)])
def test_a_zero_that_both_ends_show_is_corrected(coupon, error):
    specimen = m.simulate(coupon, m.Rupture(40), m.WhiteNoise(), rows=500, seed=1)
    found = lab.measure(replace(specimen, stress=specimen.stress + error))
    assert (found.Rp02.mean, found.Rm) == pytest.approx((coupon.Rp02, coupon.Rm), rel=0.005)
    assert "force's zero is off" in found.warnings[0]


def test_a_zero_that_one_end_shows_is_named_and_a_preload_is_not():
    specimen = m.simulate(STEEL, m.WhiteNoise(), rows=500, seed=1)
    found = lab.measure(replace(specimen, stress=specimen.stress - 15))
    assert found.Rm == pytest.approx(STEEL.Rm - 15, abs=1)
    assert "force's zero may be off" in found.warnings[0]

    pulled = m.simulate(STEEL, m.Preload(), m.Stop(0.05), rows=500)
    back = np.r_[np.linspace(pulled.stress[-1], pulled.stress[0], 50), [pulled.stress[0]] * 20]
    strain = np.r_[pulled.strain, pulled.strain[-1] - (back[0] - back) / STEEL.E]
    found = lab.measure(lab.Specimen(strain, np.r_[pulled.stress, back]))
    assert found.Rp02.mean == pytest.approx(STEEL.Rp02, rel=0.005)
    assert "zero" not in str(found.warnings)


def cut(rng, specimen):
    start = pick(rng, [0, rng.integers(len(specimen))])
    rows = np.arange(start, len(specimen), pick(rng, [1, 1, 7, 40]))
    return rows_of(specimen, rows[: pick(rng, [1, 9, 20, 60, 200, None])])


def offset(rng, specimen):
    strain, stress = rng.normal(0, [0.01, 300]) * rng.choice([0, 0.1, 1], 2)
    return replace(specimen, strain=specimen.strain + strain, stress=specimen.stress + stress)


def rounded(rng, specimen):
    strain, stress = specimen.strain.round(rng.integers(1, 5)), specimen.stress
    return replace(specimen, strain=strain, stress=stress.round(rng.integers(-2, 1)))


def backwards(rng, specimen):
    if rng.random() < 0.5:
        return rows_of(specimen, slice(None, None, -1))
    strain, stress = rng.choice([-1, 0, 1], 2)
    return replace(specimen, strain=strain * specimen.strain, stress=stress * specimen.stress)


def looped(rng, specimen):
    rows = np.arange(len(specimen))
    start, end = np.sort(rng.integers(len(rows), size=2))
    loop = np.r_[rows[start:end][:: pick(rng, [1, -1])], rows[start:end]]
    return rows_of(specimen, np.insert(rows, end, np.tile(loop, rng.integers(1, 4))))


def idle(rng, specimen):
    return idling(rng, specimen, *rng.choice([0, 5, 500], 2))


def edited_record(seed):
    rng = np.random.default_rng(seed)
    then = pick(rng, ["blank", "frozen", "jumping", "zeroed"])
    faults = [
        m.Loop(0.003),
        m.Pause(0.004),
        m.Rupture(20),
        m.Slip(0.3, 0.5),
        m.WhiteNoise(0.004, 0.01),
    ]
    faults = [fault for fault in (*faults, m.Removal(0.005, then)) if rng.random() < 0.3]
    coupon, rows = pick(rng, [*DUCTILE, MILD, CAST_IRON]), pick(rng, [60, 400])
    specimen = m.simulate(coupon, *faults, rows=rows, crosshead=rng.random() < 0.7, seed=rng)
    for _ in range(rng.integers(1, 4)):
        try:
            specimen = pick(rng, [cut, offset, rounded, backwards, looped, idle])(rng, specimen)
        except ValueError:  # the edit has left no strain at all
            break
    return specimen


@pytest.mark.parametrize("seed", range(40))
def test_any_edit_of_a_record_gives_numbers_or_a_clear_error(seed):
    try:
        found = lab.measure(edited_record(seed))
    except lab.FileError as error:
        assert re.search(r": (give|check) ", str(error))
    else:
        json.dumps(found.summary(), allow_nan=False)
        assert 0 < found.E.low <= found.E.high
