"""Find where another test begins within one continuous table.

A new test begins where the strain jumps back, and the load then rises from zero at about the strain
where the previous test began. An unloading loop does not qualify, because its strain returns
gradually. Nor does an extensometer that is zeroed or removed, because it jumps under load.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...._support.arrays import Array

LEAST_ROWS = 3  # of a test
# Shares of the highest load:
_AT_REST = 0.01  # a load cell's noise stays below it
_PRELOAD = 0.2  # the largest preload that is expected
_UNDER_WAY = 0.25  # past slack and preload, and still elastic
_WEAKEST, _WEAKEST_AFTER_TEXT = 0.1, 0.02  # a weaker loading is noise, or the grips closing
# Shares of the strain that a test reaches:
_SUDDEN = 0.1  # more than the increment of one row; only such falls are examined
# A new test starts within this share of the previous start. That allows for gauges that are zeroed
# differently, and excludes a test that is resumed.
_SAME_START = 0.4
_TRIAL = 0.1  # a trial loading goes less far than this


class _Loading(NamedTuple):
    start: int  # its first row
    after_text: bool
    strain: Array  # from the row in which the load has passed slack and preload
    load: Array

    @property
    def strain_range(self) -> float:
        return float(self.strain.max() - self.strain[0])


def restarts(strain: Array, load: Array, texts: np.ndarray, is_table: bool) -> list[int]:
    """The first row of each later test. ``texts`` are the rows that follow text.

    In a table of plastic strain the load does not start from zero, so a jump back of the strain is
    enough.
    """
    load = np.nan_to_num(load if is_table else load - _zero_load(load))
    loaded = np.flatnonzero(~np.isnan(strain) & (np.abs(load) > _AT_REST * load.max(initial=0)))
    if len(loaded) < 2 * LEAST_ROWS:
        return []
    jumps = _jumps(strain[loaded], load[loaded], np.searchsorted(loaded, texts))
    spans = [
        (i, end) for i, end in pairwise([*jumps, len(loaded)]) if min(i, end - i) >= LEAST_ROWS
    ]
    if is_table or not spans:
        return [int(loaded[i]) for i, _ in spans]

    tests = [_first_loading(strain, load, loaded[: spans[0][0]])]
    for i, end in spans:
        # Include the unloaded rows before the jump, because they show how low the load fell.
        new = _loading(strain, load, slice(loaded[i - 1] + 1, loaded[end - 1] + 1), texts)
        if new and _starts_over(tests[-1], new, load[new.start]):
            tests.append(new)
        else:
            tests[-1] = _continued(tests[-1], strain[loaded[i:end]], load[loaded[i:end]])
    return _starts_without_trials(tests)


def _zero_load(load: Array) -> float:
    """What the load cell reads with nothing on it, which need not be zero."""
    known = load[~np.isnan(load)]
    if not known.size or abs(known[0]) > _PRELOAD * known.max():
        return 0
    return float(min(known[0], max(known.min(), 0)))


def _jumps(strain: Array, load: Array, texts: np.ndarray) -> Iterator[int]:
    """Rows in which the strain falls by half of its range, or that follow text at a low load.

    The range is that since the previous such row.
    """
    fall = -np.diff(strain, prepend=strain[0])
    load_halves = np.r_[False, load[1:] < load[:-1] / 2]
    sudden = np.flatnonzero((fall > _SUDDEN * np.ptp(strain)) | (load_halves & (fall > 0)))
    # A cyclic test passes through zero load twice in every cycle, so text at a low load does not
    # announce a new test there.
    is_cyclic = load.min() < -load.max() / 2
    after_text = set() if is_cyclic else set(texts[(texts > 0) & (texts < len(load))].tolist())
    low, high, highest_load = np.inf, -np.inf, -np.inf
    for before, i in pairwise([0, *sorted({*sudden.tolist(), *after_text})]):
        low, high = min(low, strain[before:i].min()), max(high, strain[before:i].max())
        highest_load = max(highest_load, load[before:i].max())
        is_announced = i in after_text and abs(load[i]) < _PRELOAD * highest_load
        if fall[i] > (high - low) / 2 or is_announced:
            yield i
            low, high, highest_load = np.inf, -np.inf, -np.inf


def _first_loading(strain: Array, load: Array, rows: np.ndarray) -> _Loading:
    rows = rows[np.argmax(load[rows] > _UNDER_WAY * load[rows].max()) :]
    return _Loading(0, False, strain[rows], load[rows])


def _loading(strain: Array, load: Array, rows: slice, texts: np.ndarray) -> _Loading | None:
    """The part of these rows in which load and strain rise from rest, if there is one."""
    strain, load, texts = strain[rows], load[rows], texts - rows.start
    gain = load - np.minimum.accumulate(load)
    under_way = int(np.argmax(gain > _UNDER_WAY * gain.max()))
    trough = int(load[: under_way + 1].argmin())
    known = under_way + np.flatnonzero(~np.isnan(strain[under_way:]))
    found = _Loading(int(rows.start), False, strain[known], load[known])
    if len(known) < LEAST_ROWS - 1 or load[trough] > found.load.max() / 2 or not found.strain_range:
        return None
    if (texts := texts[(texts >= 0) & (texts <= under_way)]).size:
        return found._replace(start=found.start + int(texts[-1]), after_text=True)
    # Skip the first rows if the gauge still shows a value from the previous test.
    near = np.abs(strain[:under_way] - found.strain[0]) < found.strain_range / 2
    settled = int(np.flatnonzero(~near).max(initial=-1)) + 1
    first = settled if load[settled] < load[under_way] else trough
    return found._replace(start=found.start + first)


def _continued(test: _Loading, strain: Array, load: Array) -> _Loading:
    return test._replace(strain=np.r_[test.strain, strain], load=np.r_[test.load, load])


def _starts_over(last: _Loading, new: _Loading, first_load: float) -> bool:
    """Whether a loading is a new test, and neither noise nor the previous test resumed."""
    if first_load > last.load.max() and not new.after_text:  # the load never fell
        return False
    lower, higher = sorted([last.load.max(), new.load.max()])
    strain_range = max(last.strain_range, min(new.strain_range, 2 * last.strain_range))
    is_back = new.strain[0] - last.strain[0] < _SAME_START * strain_range
    return bool(is_back and lower > (_WEAKEST_AFTER_TEXT if new.after_text else _WEAKEST) * higher)


def _starts_without_trials(loadings: list[_Loading]) -> list[int]:
    """The first row of each later test, counting a trial loading as part of the test after it."""
    starts, test = [], loadings[-1]
    for earlier, later in reversed(list(pairwise(loadings))):
        if later.after_text or not _is_a_trial(earlier, test):
            starts.append(later.start)
            test = earlier
    return starts[::-1]


def _is_a_trial(earlier: _Loading, test: _Loading) -> bool:
    """Whether a loading stays in the elastic range of the test that follows."""
    highest = earlier.load.max()
    elastic_range = test.strain[np.argmax(test.load >= highest)] - earlier.strain[0]
    is_short = earlier.strain_range < min(_TRIAL * test.strain_range, 2 * elastic_range)
    return bool(highest < test.load.max() and is_short)
