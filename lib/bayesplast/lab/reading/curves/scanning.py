"""A table's numbers, and which of its columns could be the strain and the stress."""

from itertools import permutations
from typing import NamedTuple

from ...errors import FileError
from ..labels.columns import Column
from ..sheets.numerals import is_number
from ..tables.body import Body, read_body
from ..tables.layout import Layout
from . import channels
from .options import Options

Pair = tuple[list[Column], list[Column]]


class Scan(NamedTuple):
    layout: Layout
    body: Body
    pairs: list[Pair]  # candidate strain and stress columns; several if the names are unclear
    guessed: bool
    mark: str
    plastic: bool  # a table of plastic strain, whose load does not start from zero


def scan(layout: Layout, options: Options) -> Scan:
    columns, mismatched = layout.columns, layout.header.mismatched_line
    if mismatched is not None and not (options.strain_column and options.stress_column):
        raise FileError(
            f"the names on line {mismatched + 1} do not match the {len(columns)} columns "
            "of numbers under them: fix that line, or give --strain-column and --stress-column."
        )
    strains, stresses = (channels.candidates(columns, a, options) for a in ("strain", "stress"))
    if not stresses and strains and all("plastic" in column.words for column in strains):
        stresses = [column for column in columns if "stress" in column.words]  # "Yield stress"
    named = bool(strains and stresses)
    pairs = [(strains, stresses)] if named else _guesses(columns, strains, stresses)
    wanted = {c.index for pair in pairs for side in pair for c in side}
    body = read_body(layout, sorted(wanted | {c.index for c in columns if c.kinds}))
    marks = {layout.marks[j] for j in wanted}
    if "" in marks:
        _refuse_ambiguous_numbers(layout, wanted)
    plastic = all("plastic" in column.words for column in pairs[0][0])
    plastic = options.strain_kind == "plastic" if options.strain_kind else plastic
    return Scan(layout, body, pairs, not named, "," if "," in marks else max(marks), plastic)


def _guesses(columns: list[Column], strains: list[Column], stresses: list[Column]) -> list[Pair]:
    """Guess the columns that the names do not identify, which is safe only if there are two."""
    free = [
        c
        for c in columns
        if c not in strains + stresses
        and not c.words & {"other", "result"}
        and (not c.unit or c.unit.kind != "other")
    ]
    if len(columns) == len(free) == 2:
        return [([a], [b]) for a, b in permutations(free)]
    if len(columns) == 2 and len(free) == 1 and not free[0].kinds and (strains or stresses):
        return [(strains or free, stresses or free)]
    missing = [axis for axis, found in (("strain", strains), ("stress", stresses)) if not found]
    flags = " and ".join(f"--{axis}-column" for axis in missing)
    raise FileError(
        f"no column is recognised as {' or '.join(missing)}: give {flags}. "
        + channels.listing(columns)
    )


def _refuse_ambiguous_numbers(layout: Layout, wanted: set[int]) -> None:
    for line, row in enumerate(layout.head[layout.start :], layout.start + 1):
        for cell in (row[j] for j in wanted if j < len(row)):
            if "," in cell and is_number(cell):
                raise FileError(
                    f'"{cell.strip()}" on line {line} could hold a decimal comma or thousands: '
                    "save the file with decimal points and no thousands separator."
                )
