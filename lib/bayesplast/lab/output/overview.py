"""A series at a glance: one table of its specimens, and each of their warnings once."""

import re
from collections.abc import Sequence
from math import ceil, floor, log10
from statistics import mean, stdev
from typing import NamedTuple

from ..._support.tables import Table
from ..errors import printable
from ..fitting.results import Fit, Result, measured_of
from ..quantities import QUANTITIES, Quantity
from ..series import Series, has_population

_NUMBER = re.compile(r"[-+]?\d+(?:[.,]\d+)*(?:e[-+]?\d+)?")
_MOST_NAMED = 5  # more names than this would bury the warning; the table marks each specimen


class SharedWarning(NamedTuple):
    text: str
    rows: list[int]  # the specimens that have it, counted from zero
    who: str


def overview(results: Sequence[Result], series: Series | None = None) -> Table:
    """A row for each specimen, then the mean and the sd, unless the materials differ."""
    names = [printable(result.specimen.name) for result in results]
    columns = [
        ["", *map(str, range(1, len(results) + 1)), "", ""],
        ["specimen", *names, "mean", "sd"],
    ]
    for quantity in QUANTITIES.values():
        columns += _columns(quantity, results)
    if any(isinstance(result, Fit) for result in results):
        laws = [result.model if isinstance(result, Fit) else "-" for result in results]
        columns.append(["law", *laws, "", ""])
    if any(result.warnings for result in results):
        columns.append(["warnings", *_marks(results), "", ""])
    header, *rows = zip(*columns, strict=True)
    if series and not has_population(series):
        del rows[-2:]
    note = "E in GPa, strengths in MPa, elongations in per cent. ± is half the 95% interval."
    return Table(header, rows, note)


def _columns(quantity: Quantity, results: Sequence[Result]) -> list[list[str]]:
    """Its values and, if it has them, its intervals; nothing if no specimen has a value."""
    estimates = [quantity.of(measured_of(result)) for result in results]
    known = [estimate.mean for estimate in estimates if estimate]
    if not known:
        return []
    largest = max(map(abs, known))
    places = quantity.digits - 1 - floor(log10(largest)) if largest else 0
    places = min(max(places, 0), quantity.digits)

    def cell(value: float | None) -> str:
        return "-" if value is None else f"{value:.{places}f}"

    values = [estimate.mean if estimate else None for estimate in estimates]
    spread = stdev(known) if len(known) > 1 else None
    columns = [[quantity.label, *map(cell, [*values, mean(known), spread])]]
    if any(estimate and estimate.sd for estimate in estimates):
        halves = [cell(_rounded_up((e.high - e.low) / 2, places)) if e else "" for e in estimates]
        columns.append(["±", *halves, "", ""])
    return columns


def _rounded_up(half_width: float, places: int) -> float:
    """Round up, so that no interval is shown as zero."""
    return ceil(half_width * 10**places) / 10**places


def _marks(results: Sequence[Result]) -> list[str]:
    marks: list[list[str]] = [[] for _ in results]
    for number, warning in enumerate(shared_warnings(results), 1):
        for row in warning.rows:
            marks[row].append(f"[{number}]")
    return ["".join(mark) for mark in marks]


def shared_warnings(results: Sequence[Result]) -> list[SharedWarning]:
    """The specimens' warnings, in which those that differ only in their numbers count as one."""
    kinds: dict[str, dict[int, str]] = {}
    for row, result in enumerate(results):
        for text in result.warnings:
            kind = _NUMBER.sub("0", text)
            # A specimen's second warning of one kind is listed separately, or it would replace the
            # first.
            if row in kinds.get(kind, ()):
                kind = text
            kinds.setdefault(kind, {})[row] = text
    shared = []
    for texts in kinds.values():
        names = [result.specimen.name for row, result in enumerate(results) if row in texts]
        text = next(iter(texts.values()))
        if len(set(texts.values())) > 1:
            text += f" (These figures are for {names[0]}.)"
        shared.append(SharedWarning(text, list(texts), _who(names, len(results))))
    return shared


def _who(names: list[str], count: int) -> str:
    if len(names) <= _MOST_NAMED:
        return ", ".join(names)
    return f"all {count} specimens" if len(names) == count else f"{len(names)} specimens"
