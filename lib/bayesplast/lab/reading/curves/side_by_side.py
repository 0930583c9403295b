"""Tests that lie beside each other: the same columns, several times over."""

from bisect import bisect
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..labels.attribution import name_column
from ..labels.columns import DEFORMATION, LOAD, Column
from ..labels.geometry import is_size
from ..labels.vocabulary import meanings
from ..sheets.numerals import is_number, is_text
from ..sheets.sheet import Row
from ..tables.layout import Layout
from . import channels
from .options import FAMILIES, Options
from .true_forms import sample

_CELLS_AGREE = 0.005  # two load cells differ by less than this share, and two specimens by more


def side_by_side(layout: Layout, options: Options) -> tuple[list[Layout], list[Row], list[Row]]:
    """Split a table into one for each test.

    Also returns the notes that apply to all tests, and those for which that is uncertain.
    """
    groups = _groups(layout, options)
    requests = [name for name in (options.strain_column, options.stress_column) if name is not None]
    wanted = [all(channels.called(group, requested) for requested in requests) for group in groups]
    if not any(wanted):
        return [layout], [], []
    shared = set.intersection(*map(set, groups))
    owned = [[c.index for c in group if c not in shared] for group in groups]
    rows = list(layout.sheet.rows())
    edges = [*(own[0] for own in owned), max(map(len, layout.head))]
    in_blocks = all(own[-1] < edge for own, edge in zip(owned, edges[1:], strict=True))
    notes, common, ambiguous = _notes(layout.head[: layout.top], edges)
    unused = {c.index for c in layout.columns if c.kinds} - {c.index for g in groups for c in g}
    layouts = []
    for i in np.flatnonzero(wanted):
        block = range(edges[i], edges[i + 1]) if in_blocks else ()
        kept = sorted({*(c.index for c in groups[i]), *block} - unused)
        layouts.append(_narrowed(layout, rows, groups[i], kept, notes[i]))
    return layouts, common, ambiguous


def _narrowed(
    layout: Layout, rows: list[Row], columns: list[Column], kept: list[int], notes: list[Row]
) -> Layout:
    """Copy one test's columns, so that later steps need not scan those of all other tests."""
    rows = notes + [[row[j] if j < len(row) else "" for j in kept] for row in rows[len(notes) :]]
    own = [replace(c, index=kept.index(c.index), place=c.index) for c in columns]
    marks = {new.index: layout.marks[old.index] for new, old in zip(own, columns, strict=True)}
    sheet, header = layout.sheet._replace(rows=rows.__iter__), layout.header._replace(columns=own)
    return replace(layout, sheet=sheet, head=rows[: len(layout.head)], header=header, marks=marks)


def _groups(layout: Layout, options: Options) -> list[list[Column]]:
    """Each test's columns, including any that all share; empty if there is only one test."""
    alike = _alike(layout.columns)
    deformations, loads = (_most_repeated(layout, alike, axis, options) for axis in FAMILIES)
    count = len(loads)
    if count < 2 or not deformations or _one_load(layout, loads, len(deformations) % count == 0):
        return []
    # A test's columns start as far before its load as the first test's do.
    lead = loads[0].index - min(own[0].index for own in alike if len(own) == count)
    starts = [column.index - lead for column in loads]
    groups: list[list[Column]] = [[] for _ in loads]
    for columns in alike:
        for column in columns:
            for test in _owners(column, columns, starts, len(deformations) == 1):
                groups[test].append(column)
    return [sorted(group, key=lambda column: column.index) for group in groups]


def _owners(column: Column, alike: list[Column], starts: list[int], one_strain: bool) -> list[int]:
    """The tests that a column belongs to. ``starts`` holds the first column of each."""
    count, kinds = len(starts), set(column.kinds)
    if len(alike) % count == 0:
        return [alike.index(column) * count // len(alike)]
    if "derived" in column.words or (len(alike) == 1 and kinds & set(LOAD)):
        return []
    if column.index < starts[0] or (one_strain and kinds & set(DEFORMATION)):
        return list(range(count))
    return [bisect(starts, column.index) - 1]


def _alike(columns: list[Column]) -> list[list[Column]]:
    """The columns in groups whose names mean the same."""
    groups = defaultdict(list)
    for column in columns:
        label = column.words - {"specimen"} if column.kinds or column.words else column.name
        groups[column.kinds, label].append(column)
    return list(groups.values())


def _most_repeated(
    layout: Layout, alike: list[list[Column]], axis: str, options: Options
) -> list[Column]:
    """The largest group of columns that could be this axis."""
    requested = channels.called(layout.columns, options.column(axis))
    suited = [group for group in alike if set(group[0].kinds) & set(FAMILIES[axis])]
    return max([requested, *suited], key=len)


def _one_load(layout: Layout, loads: list[Column], own_strains: bool) -> bool:
    """Whether the columns are one load: in several units, or from two cells that agree."""
    factors = np.array([c.unit.factor if c.unit else 1 for c in loads])
    if own_strains and not np.ptp(factors):
        return False
    numbers = sample(layout, layout.head[layout.start :], loads)
    values = np.nan_to_num(np.column_stack(list(numbers.values())) * factors)
    gap = np.abs(values - values[:, :1]).mean(axis=0).max() / (np.abs(values[:, 0]).mean() or 1)
    return bool(gap < _CELLS_AGREE or (np.ptp(factors) and not own_strains))


def _notes(above: list[Row], edges: list[int]) -> tuple[list[list[Row]], list[Row], list[Row]]:
    """Sort the rows above the table into each test's own notes, common and ambiguous ones.

    A test's own notes are the cells above its columns, with one row for each line of the file.
    """
    notes: list[list[Row]] = [[] for _ in edges[1:]]
    common: list[Row] = []
    ambiguous: list[Row] = []
    in_list = False
    for row in above:
        cells = [[c for c in row[a:b] if c.strip()] for a, b in pairwise([0, *edges[1:]])]
        in_list = name_column(row) is not None or (in_list and _continues_a_list(row))
        if in_list or not _repeats(cells):
            under_a_name = not in_list and any(map(any, notes[0]))
            (ambiguous if under_a_name else common).append(row)
            first = cells[0] if under_a_name and not any(cells[1:]) else []
            cells = [first] + [[] for _ in cells[1:]]
        for own, mine in zip(notes, cells, strict=True):
            own.append(_labelled(mine, cells[0]))
    # Without a blank line above the header, a size in the first test's columns may be meant for
    # that test alone.
    if not any(map(any, notes[0])) and above and any(above[-1]):
        lone = [row for row in common if not any(row[edges[1] :]) and is_size(row[0])]
        return notes, [row for row in common if row not in lone], lone
    return notes, common, ambiguous


def _continues_a_list(row: Row) -> bool:
    """Whether a row could be the next of a list of specimens, or hold its units."""
    return any(row) and (any(map(is_number, row)) or not row[0].strip())


def _labelled(cells: Row, first_tests: Row) -> Row:
    """A test's cells, preceded by the row's label if only the first test has that label."""
    label = [cell for cell in first_tests[:1] if is_text(cell)]
    is_bare = 0 < len(cells) < len(first_tests) and cells[:1] != label
    return label + cells if is_bare else cells or [""]


def _repeats(cells: list[Row]) -> bool:
    """Whether a row has an entry for each test, rather than one that spans their columns."""
    filled = list(filter(None, cells))
    labels = {meanings(cell) for own in filled for cell in own if is_size(cell)}
    if len(filled) < 2:
        return not cells[0]
    counts = {sum(is_number(cell.split()[0]) for cell in own) for own in filled}
    return not labels or (len(counts) == 1 and labels <= {*map(meanings, filled[0])})
