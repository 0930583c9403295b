"""Where each column of deformation was measured, and which of them should give the strain.

A column's name decides if it is clear. Otherwise, the way in which it moves with the load does.
"""

from collections.abc import Iterable

from ...._support.arrays import Array
from ...specimen import StrainSource
from ..labels.columns import DEFORMATION, Column
from .motion import Motion, moves
from .options import Options


class Deformations:
    """The columns of a table that hold a strain or a length, and that change."""

    def __init__(
        self, columns: list[Column], candidates: list[Column], values: dict[int, Array], load: Array
    ) -> None:
        self._motions = {
            column: Motion.of(column, values[column.index], load)
            for column in columns
            if (column in candidates or _is_a_total_deformation(column))
            and moves(values[column.index])
        }
        self._axial = {column for column in self._motions if self._is_axial(column)}
        self._sources = {column: self._find_source(column) for column in self._motions}

    def source(self, column: Column) -> StrainSource:
        return self._sources[column]

    def along_the_load(self, columns: list[Column]) -> list[Column]:
        return [column for column in columns if column in self._axial]

    def counts_downwards(self, column: Column) -> bool:
        return self._motions[column].downwards

    def are_the_same(self, a: Column, b: Column) -> bool:
        """Whether two columns are one measurement."""
        first, second = self._motions[a], self._motions[b]
        if first.is_softer_than(second) or second.is_softer_than(first):
            return False
        return (a in self._axial) == (b in self._axial) and first.is_same_as(second)

    def rank(self, column: Column, options: Options) -> tuple[bool, ...]:
        """A sort key for strain columns: by the flags, then the instrument, then the form."""
        motion, source, unit = self._motions[column], self.source(column), options.unit("strain")
        is_length = column.kinds == ("length",)
        return (
            bool(unit and unit.kind not in column.kinds),
            ("plastic" in column.words) != (options.strain_kind == "plastic"),
            not motion.follows_load,
            source != "extensometer",
            not column.words,
            source == "crosshead",
            source == "unknown" and is_length,
            not self._is_named_extensometer(column),
            motion.downwards,
            ("true" in column.words) != (options.strain_kind == "true"),
            bool(options.gauge_length) and not is_length,
            not unit and (not column.unit or column.unit.kind == "unknown"),
            is_length,
            "displacement" in column.words,
        )

    def alternatives(self, strain: Column) -> list[Column]:
        """The other measurements that could give the strain, likeliest first."""
        found = [c for c in self._others(strain) if not self.are_the_same(strain, c)]
        return sorted(
            found, key=lambda column: (self.source(column) == "crosshead", _name_rank(column))
        )

    def is_ambiguous(self, strain: Column, alternative: Column) -> bool:
        """Whether the names or the values leave open that ``alternative`` is the right column."""
        is_clear_from_values = (
            self.source(strain) == "extensometer" or self.source(alternative) == "crosshead"
        )
        duplicates = [c for c in self._others(strain) if self.are_the_same(strain, c)]
        best_name = min(map(_name_rank, [strain, *duplicates]))
        return not is_clear_from_values or _name_rank(alternative) <= best_name

    def evidence_against(self, alternative: Column) -> str:
        """A clause for a warning, on why a column's values do not look like the strain."""
        if alternative not in self._axial:
            return ", which moves as a lateral strain or a shear does"
        return (
            ", which moves as a crosshead does" if self.source(alternative) == "crosshead" else ""
        )

    def crosshead_beside(self, strain: Column) -> Column | None:
        """The column, other than the strain's own, that best shows how far the grips have moved."""
        if self.source(strain) == "crosshead":
            return None
        found = [
            column
            for column in self.alternatives(strain)
            if self.source(column) == "crosshead"
            or (self.source(column) == "unknown" and "length" in column.kinds)
        ]
        return min(found, key=self._rank_as_crosshead, default=None)

    def _rank_as_crosshead(self, column: Column) -> tuple[bool, ...]:
        named, found = _named_source(column), self.source(column)
        return named != "crosshead", found != "crosshead", "displacement" not in column.words

    def _others(self, column: Column) -> list[Column]:
        return [c for c, motion in self._motions.items() if c != column and motion.follows_load]

    def _duplicate_among(self, column: Column, others: Iterable[Column]) -> Column | None:
        return next((other for other in others if self.are_the_same(column, other)), None)

    def _is_named_extensometer(self, column: Column) -> bool:
        """Whether this column, or a duplicate of it, is named as an extensometer."""
        named = (c for c in self._motions if _named_source(c) == "extensometer")
        return self._duplicate_among(column, named) is not None

    def _is_axial(self, column: Column) -> bool:
        """Whether a column is measured along the load.

        A strain is not axial if it falls while another column rises, or if it is negligible beside
        another gauge.
        """
        own, others = self._motions[column], [self._motions[c] for c in self._others(column)]
        if column.kinds != ("strain",):
            return True
        if own.downwards and _named_source(column) == "unknown":
            return all(other.downwards for other in others)
        gauges = (other for other in others if _named_source(other.column) != "crosshead")
        return not any(map(own.is_negligible_beside, gauges))

    def _credible_named_source(self, column: Column) -> StrainSource:
        """The source that the name gives, unless that is implausible.

        An LVDT may also sit on the specimen, so it counts as the crosshead only if no other column
        is more compliant.
        """
        named = _named_source(column)
        if named == "crosshead" and "sensor" in column.words:
            own, others = self._motions[column], self.along_the_load(self._others(column))
            if any(self._motions[other].is_softer_than(own) for other in others):
                return "unknown"
        return named

    def _find_source(self, column: Column) -> StrainSource:
        """The source, from the column's name, a duplicate's name, or its relative stiffness."""
        if (named := self._credible_named_source(column)) != "unknown" or column not in self._axial:
            return named
        own = self._motions[column]
        others = {
            c: self._credible_named_source(c) for c in self.along_the_load(self._others(column))
        }
        identified = (c for c in others if others[c] != "unknown")
        if duplicate := self._duplicate_among(column, identified):
            return others[duplicate]
        if any(own.is_softer_than(self._motions[c]) for c in others if others[c] != "crosshead"):
            return "crosshead"
        if any(self._motions[c].is_softer_than(own) for c in others if others[c] != "extensometer"):
            return "extensometer"
        from_displacement = filter(_is_strain_from_displacement, [column, *others])
        return "crosshead" if self._duplicate_among(column, from_displacement) else "unknown"


def _is_a_total_deformation(column: Column) -> bool:
    return bool(set(column.kinds) & set(DEFORMATION)) and "plastic" not in column.words


def _named_source(column: Column) -> StrainSource:
    if "extensometer" in column.words:
        return "extensometer"
    return "crosshead" if "crosshead" in column.words else "unknown"


def _is_strain_from_displacement(column: Column) -> bool:
    """Instron writes "Tensile strain (Displacement)" for a strain from the crosshead."""
    names_both = "strain" in column.words and column.words & {"displacement", "extension"}
    return column.kinds == ("strain",) and bool(names_both)


def _name_rank(column: Column) -> tuple[bool, ...]:
    """A sort key that is lowest for the name that most clearly means the specimen's strain."""
    named = _named_source(column)
    return named != "extensometer", named == "crosshead", "strain" not in column.words
