"""Tests that lie under each other in one table: named in a column, or each starting afresh."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...._support.arrays import Array
from ..labels.naming import stated_name
from .motion import counts_downwards, first_known, is_a_position, moves
from .restarts import LEAST_ROWS, restarts
from .scanning import Scan

_AT_ZERO = 0.1  # of the shortest curve's strain
# The groups are separate curves only if the load's total variation in the file's order is at least
# this share of its sum over the groups. Interleaved parts of one curve would vary far more when
# taken apart.
_NOT_SMOOTHER = 0.9


class Piece(NamedTuple):
    name: str
    rows: np.ndarray  # indices into the table's rows of numbers
    unannounced: bool  # no name or text marks the start of this test


def stacked(scan: Scan) -> list[Piece]:
    body = scan.body
    strain, load = _strain_and_load(scan)
    after_text, renamed = np.zeros((2, len(strain) + 1), bool)
    after_text[[found.row for found in body.breaks]] = True
    renamed[list(_renamed(scan))] = True
    pieces = []
    for name, named in _named(scan, strain, load):
        for rows in np.split(named, np.flatnonzero(renamed[named[1:]]) + 1):
            breaks = np.flatnonzero(after_text[rows])
            cuts = restarts(strain[rows], load[rows], breaks, scan.plastic)
            first, *later = np.split(rows, cuts)
            pieces.append(Piece(name, first, False))
            pieces += [Piece(name, part, not after_text[part[0]]) for part in later]
    starts = {int(piece.rows[0]) for piece in pieces if piece.rows.size}
    for row, _, error in body.breaks:
        if error and (row not in starts or not row):
            raise error
    return pieces


def _strain_and_load(scan: Scan) -> tuple[Array, Array]:
    """The first strain and load columns that change, with the strain zeroed and rising."""
    strains, loads = ([scan.body.values[c.index] for c in side] for side in scan.pairs[0])
    strain, load = next(filter(moves, strains), strains[0]), next(filter(moves, loads), loads[0])
    if is_a_position(strain):
        strain = strain - first_known(strain)
    return (-strain if moves(load) and counts_downwards(strain, load) else strain), load


def _renamed(scan: Scan) -> Iterator[int]:
    """The rows after text that names another specimen."""
    last = stated_name(scan.layout.above()) if scan.body.breaks else ""
    for row, text, _ in scan.body.breaks:
        name = stated_name(text) or last
        if last and name != last:
            yield row
        last = name


def _named(scan: Scan, strain: Array, load: Array) -> list[tuple[str, np.ndarray]]:
    """The name and the rows of each specimen, if a column of labels identifies them.

    A column does so if its header says "specimen", or if each label's rows form a curve of their
    own.
    """
    columns = {}
    for column, cells in scan.body.labels.items():
        given = np.flatnonzero([bool(cell) for cell in cells])
        if not given.size or given[0] or not 1 < len(set(cells) - {""}) <= len(cells) / LEAST_ROWS:
            continue
        names = np.array(cells)[given[np.searchsorted(given, np.arange(len(cells)), "right") - 1]]
        groups = _groups([names])
        # Notes beside the table also stand under a header, but each on a single row.
        says_so = "specimen" in column.words and len(groups[0]) > 1
        if says_so or _are_curves(groups, strain, load):
            columns[column] = names
    if not columns:
        return [("", np.arange(len(strain)))]
    groups = _groups(list(columns.values()))
    ranked = sorted(columns, key=lambda column: "specimen" not in column.words)
    enough = [columns[c] for c in ranked if len({columns[c][g[0]] for g in groups}) == len(groups)]
    used = enough[:1] or columns.values()
    return [(" ".join(names[group[0]] for names in used), group) for group in groups]


def _groups(columns: list[np.ndarray]) -> list[np.ndarray]:
    """The rows that agree in every column, in the order in which they first appear."""
    order = np.lexsort(columns)
    changes = np.any([names[order[1:]] != names[order[:-1]] for names in columns], axis=0)
    return sorted(np.split(order, np.flatnonzero(changes) + 1), key=lambda rows: rows[0])


def _are_curves(groups: list[np.ndarray], strain: Array, load: Array) -> bool:
    """Whether each group starts from zero, and they are not all parts of one smooth curve."""
    firsts, tops = np.nan_to_num([(strain[g[0]], np.fmax.reduce(strain[g])) for g in groups]).T
    together, *apart = (np.nansum(np.abs(np.diff(y))) for y in (load, *(load[g] for g in groups)))
    return bool(
        np.abs(firsts).max() < _AT_ZERO * tops.min() and together >= _NOT_SMOOTHER * sum(apart)
    )
