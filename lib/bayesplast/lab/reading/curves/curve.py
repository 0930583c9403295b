"""From a table's columns to the one curve that they most plausibly hold."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...._support.arrays import Array
from ...errors import FileError
from ...specimen import StrainSource
from ..labels.columns import Column
from ..labels.geometry import Geometry
from . import channels
from .ambiguous_factors import resolve_factors
from .conversion import Channel, to_strain, to_stress
from .deformations import Deformations
from .motion import moves
from .options import Options
from .plausibility import LONGEST_STRAIN, check
from .scanning import Pair

_LONGEST_TRUE = np.log(LONGEST_STRAIN)
# At most this many are named in a message, because image correlation may export hundreds.
_MOST_ALTERNATIVES = 3


class Curve(NamedTuple):
    """Engineering values for every row of the table; NaN where a cell is empty."""

    strain: Array
    stress: Array
    source: StrainSource
    understood: list[tuple[str, str]]
    warnings: list[str]
    crosshead: Array | None
    plastic: bool  # the strain has no elastic part


class TableData(NamedTuple):
    columns: list[Column]
    values: dict[int, Array]
    geometry: Geometry
    options: Options


def only_curve(table: TableData, pairs: list[Pair]) -> Curve:
    """The curve in a table. If its columns are unnamed, exactly one order must be plausible."""
    if len(pairs) == 1:
        return _find_curve(table, *pairs[0])
    curves, failures = [], []
    for pair in pairs:
        try:
            curves.append(_find_curve(table, *pair))
        except FileError as error:
            failures.append(f"With the first as strain, {error}")
    curves = [curve for curve in curves if np.nanmax(curve.strain) < LONGEST_STRAIN]
    if len(curves) != 1:
        why = failures[0] if failures else channels.listing(table.columns)
        raise FileError(
            f"its columns are not named: give --strain-column and --stress-column. {why}"
        )
    return curves[0]


def _find_curve(table: TableData, strains: list[Column], stresses: list[Column]) -> Curve:
    """The curve from the best of the candidate columns."""
    load = _choose_load(table, stresses)
    found = Deformations(table.columns, strains, table.values, load.values)
    deformation = _choose_deformation(table, strains, found)
    if load.column is deformation.column:
        raise FileError(f"column {load.column} cannot be both strain and stress: name another.")
    kinds = _kinds(deformation, load, stresses, table.options)
    deformation, load = resolve_factors(deformation, load)
    strain, stress = _engineering(deformation, load, *kinds)
    plastic = kinds[0] == "plastic"
    try:
        implausible = check(strain, stress, deformation, load, table.options, plastic)
    except FileError as error:
        raise FileError(f"{error} {channels.listing(table.columns)}") from None

    source = found.source(deformation.column)
    displacement = found.crosshead_beside(deformation.column)
    understood = [*deformation.understood, ("strain source", source), *load.understood]
    if displacement:
        understood.append(("crosshead", f"column {displacement}"))
    warnings = deformation.warnings + load.warnings + implausible
    crosshead = table.values[displacement.index] if displacement else None
    return Curve(strain, stress, source, understood, warnings, crosshead, plastic)


def _choose_load(table: TableData, stresses: list[Column]) -> Channel:
    _, values, geometry, options = table
    ranks = {c: channels.load_rank(c, options) for c in _changing(stresses, "stress", table)}
    load = _best(ranks, lambda c: to_stress(c, values[c.index], options, geometry), table)
    if equals := [c for c in ranks if c != load.column and ranks[c] == ranks[load.column]]:
        load.warnings.append(
            f"Column {load.column} was used, not {equals[0]}: choose with --stress-column."
        )
    return load


def _choose_deformation(table: TableData, strains: list[Column], found: Deformations) -> Channel:
    _, values, geometry, options = table
    changing = _changing(strains, "strain", table)
    ranks = {
        column: found.rank(column, options) for column in found.along_the_load(changing) or changing
    }
    deformation = _best(
        ranks, lambda c: to_strain(c, values[c.index], options, geometry, found), table
    )
    taken, alternatives = deformation.column, found.alternatives(deformation.column)
    if alternatives:
        others = ", ".join(map(str, alternatives[:_MOST_ALTERNATIVES]))
        deformation.understood.append(("other strains", f"column {others}, with --strain-column"))
    equals = [c for c in ranks if c != taken and ranks[c] == ranks[taken]]
    ambiguous = [
        c for c in alternatives if c in changing and found.is_ambiguous(taken, c)
    ] or equals
    if ambiguous and options.strain_column is None:
        deformation.warnings.append(
            f"Column {taken} was used, not {ambiguous[0]}{found.evidence_against(ambiguous[0])}: "
            "choose with --strain-column."
        )
    return deformation


def _changing(columns: list[Column], axis: str, table: TableData) -> list[Column]:
    if changing := [column for column in columns if moves(table.values[column.index])]:
        return changing
    raise FileError(
        f"column {columns[0]} does not change, so it holds no curve: "
        f"check the export, or give --{axis}-column. {channels.listing(table.columns)}"
    )


def _best(
    ranks: dict[Column, tuple[bool, ...]], convert: Callable[[Column], Channel], table: TableData
) -> Channel:
    """Convert the best-ranked column that can be converted, and warn if a better one failed."""
    failures: list[FileError] = []
    for column in sorted(ranks, key=lambda column: ranks[column]):
        try:
            channel = convert(column)
        except FileError as error:
            failures.append(error)
            continue
        channel.warnings += [f"Column {column} was used because {error}" for error in failures[:1]]
        return channel
    raise FileError(f"{failures[0]} {channels.listing(table.columns)}")


def _kinds(
    deformation: Channel, load: Channel, stresses: list[Column], options: Options
) -> tuple[str, str]:
    """Whether strain and stress are engineering, true or plastic, by the flags or the header."""
    named = (kind for kind in ("plastic", "true") if kind in deformation.column.words)
    strain = options.strain_kind or next(named, "engineering")
    stress = options.stress_kind or ("true" if "true" in load.column.words else "engineering")
    if load.unit.kind == "force":
        if options.stress_kind == "true":
            raise FileError(f"column {load.column} is a force: leave out --stress-kind.")
        return strain, "engineering"
    stated = any(column.words & {"true", "engineering"} for column in stresses)
    if strain == "plastic" and not (options.stress_kind or stated):
        load.warnings.append(
            f"Column {load.column} was read as true stress, as is usual beside plastic strain. "
            "If it is not, give --stress-kind."
        )
        return strain, "true"
    return strain, stress


def _engineering(
    deformation: Channel, load: Channel, strain_kind: str, stress_kind: str
) -> tuple[Array, Array]:
    strain, stress, plastic = deformation.values, load.values, strain_kind == "plastic"
    if deformation.assumed and strain_kind != "engineering" and np.nanmax(strain) > _LONGEST_TRUE:
        raise FileError(
            f"column {deformation.column} is too large for a fraction: give --strain-unit."
        )
    if strain_kind == "true" or (plastic and "engineering" not in deformation.column.words):
        strain = np.expm1(strain)
    if stress_kind == "true":
        stress = stress / (1 + strain)
    for channel, axis, kind in (
        (deformation, "strain", strain_kind),
        (load, "stress", stress_kind),
    ):
        channel.understood.append((f"{axis} kind", kind))
        if kind == "true" and not plastic:
            channel.warnings.append(f"The true {axis} was converted to engineering {axis}.")
    return strain, stress
