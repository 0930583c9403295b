"""Edited records are read or refused, and never crash the reader."""

from functools import cache

import numpy as np
import pytest

from bayesplast import lab
from bayesplast.book import machine

HEADERS = [
    "Strain (-),Stress (MPa),Displacement (mm)",
    "Strain,Stress,Strain 2",
    "True strain (-),True stress (MPa),Position (mm)",
    "Extension (mm),Load (N),Stress (MPa)",
    "Plastic strain,Stress (MPa)",
    "x,y",
]


@cache
def record():
    coupon = machine.Coupon.of(machine.EXAMPLE)
    test = machine.simulate(coupon, machine.Rupture(), machine.WhiteNoise(), rows=100, seed=0)
    return np.c_[test.strain, test.stress, test.crosshead]


def sizes(table, rng):
    """Each column's size, or zero for some."""
    return np.nan_to_num(np.fmax.reduce(np.abs(table))) * rng.integers(2, size=3)


def cut(table, rng):
    first = rng.integers(len(table))
    return table[first : rng.integers(first, len(table)) + 1]


def offset(table, rng):
    return table + sizes(table, rng) * rng.normal(size=3) * rng.choice([0.03, 0.3, 3])


def rounded(table, rng):
    step = sizes(table, rng) / rng.choice([1, 5, 100]) + 1e-9
    return np.round(table / step) * step


def backwards(table, rng):
    return table[::-1]


def signed(table, rng):
    return table * rng.choice([1, -1], 3)


def looped(table, rng):
    part = cut(table, rng)
    return np.r_[table, part[::-1], part]


def repeated(table, rng):
    return np.r_[table, cut(table, rng) * rng.choice([0.05, 1])]


def idle(table, rng):
    level = [table[0], table[-1], np.zeros(3)][rng.integers(3)]
    rest = level + sizes(table, rng) * rng.normal(0, 1e-3, (rng.integers(1, 60), 3))
    return np.r_[rest, table] if rng.integers(2) else np.r_[table, rest]


def blanked(table, rng):
    table = table.copy()
    cut(table, rng)[:, rng.integers(3)] = np.nan
    return table


EDITS = [cut, offset, rounded, backwards, signed, looped, repeated, idle, blanked]


def edited_file(seed):
    rng, table = np.random.default_rng(seed), record()
    for edit in rng.choice(EDITS, rng.integers(1, 5)):
        table = edit(table, rng)
    header = rng.choice(HEADERS)
    lines = [",".join(f"{v:.6g}" for v in row[: header.count(",") + 1]) for row in table]
    for _ in range(rng.integers(3)):
        lines.insert(rng.integers(len(lines) + 1), header)
    return "\n".join(["Area,1,mm2", "L0,1,mm", header, *lines])


def test_only_file_errors_come_out(tmp_path):
    count, refused = 100, 0
    for seed in range(count):
        (tmp_path / "a").write_text(edited_file(seed))
        try:
            lab.read_all(tmp_path / "a")
        except lab.FileError:
            refused += 1
    assert 0 < refused < count


@pytest.mark.parametrize("zero", [-60, -15, 15, 60])
@pytest.mark.parametrize("count", [1, 3])
def test_the_zero_of_the_force_does_not_change_where_tests_start(zero, count, tmp_path):
    rest = np.random.default_rng(0).normal(0, [1e-6, 0.2, 1e-4], (2, 30, 3))
    table = np.r_[rest[0], record(), rest[1] + record()[-1] * [1, 0, 1]] + [0, zero, 0]
    tests = np.tile(table, (count, 1))
    np.savetxt(tmp_path / "a", tests, delimiter=",", header=HEADERS[0], comments="")
    assert list(map(len, lab.read_all(tmp_path / "a"))) == [len(table)] * count
