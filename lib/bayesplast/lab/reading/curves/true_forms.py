"""Recognise columns of true strain or stress by their values, where their names do not say so."""

from dataclasses import replace
from itertools import islice, permutations

import numpy as np

from ...._support.arrays import Array
from ..labels.columns import LOAD, Column
from ..sheets.numerals import number
from ..sheets.sheet import HEAD_ROWS, Row
from ..tables.layout import Layout

_SAMPLE = 200  # rows
# Only columns this close are compared. One test's columns lie together, and comparing all of them
# would take a time that grows as the cube of their number.
_NEAR = 5
_ROUNDING = 0.002  # the relative residual of numbers printed with three digits
_EXACT = 1e-7  # the relative residual of numbers in single precision
_FAR_BETTER = 0.2  # the share of the residual that may remain after the conversion


def with_true_forms_marked(layout: Layout) -> Layout:
    columns = [c for c in layout.columns if c.kinds and not c.words & {"true", "plastic"}]
    strains = [column for column in columns if "strain" in column.kinds]
    if not strains or len(columns) <= 2:
        return layout
    rows = layout.head[layout.start :]
    # Sample the whole file, because its first rows may all be elastic, where true and engineering
    # values agree.
    if len(layout.head) == HEAD_ROWS and _has_two_alike(columns):
        rows = list(islice(layout.sheet.rows(), layout.start, None, HEAD_ROWS // _SAMPLE))
    values = sample(layout, rows, columns)
    found: set[Column] = set()
    for column in strains:
        near = {c: v for c, v in values.items() if 0 < abs(c.index - column.index) <= _NEAR}
        for factor in [column.unit.factor] if column.unit else [1, 0.01]:
            strain = factor * values[column]
            found |= {column} if _is_true_strain(strain, near) else _true_stresses(strain, near)
    marked = [replace(column, is_true_form=column in found) for column in layout.columns]
    return replace(layout, header=layout.header._replace(columns=marked))


def sample(layout: Layout, rows: list[Row], columns: list[Column]) -> dict[Column, Array]:
    """Some numbers of each column, from evenly spaced rows."""
    rows = rows[:: 1 + len(rows) // _SAMPLE]
    found = {}
    for column in columns:
        cells = (row[column.index] if column.index < len(row) else "" for row in rows)
        found[column] = np.array([number(c, layout.marks[column.index]) for c in cells], float)
    return found


def _has_two_alike(columns: list[Column]) -> bool:
    return len({(c.kinds, c.words) for c in columns}) < len(columns)


def _is_true_strain(strain: Array, others: dict[Column, Array]) -> bool:
    """Whether another deformation is a multiple of exp(strain) - 1."""
    deformations = (values for c, values in others.items() if c.kinds[0] not in LOAD)
    return any(_is_converted(values, strain, np.expm1(strain)) for values in deformations)


def _true_stresses(strain: Array, others: dict[Column, Array]) -> set[Column]:
    """The stresses that are a multiple of another load times (1 + strain)."""
    loads = [column for column in others if column.kinds[0] in LOAD]
    return {
        stress
        for stress, load in permutations(loads, 2)
        if stress.kinds == ("stress",)
        and _is_converted(others[stress], others[load], others[load] * (1 + strain))
    }


def _is_converted(values: Array, before: Array, after: Array) -> bool:
    known = np.isfinite(values + after)
    was, remains = (_relative_residual(values[known], form[known]) for form in (before, after))
    return remains < min(_ROUNDING, _FAR_BETTER * was) and was > _EXACT


def _relative_residual(values: Array, form: Array) -> float:
    """The relative residual of the least-squares fit of a multiple of ``form`` to ``values``."""
    rest = values - form * (values @ form) / (form @ form)
    return float(np.sqrt((rest @ rest) / (values @ values)))
