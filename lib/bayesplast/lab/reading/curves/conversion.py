"""Convert one column to a strain or a stress, and record how that was done."""

from dataclasses import dataclass, field

from ...._support.arrays import Array
from ...errors import FileError
from ..labels.columns import Column
from ..labels.geometry import Geometry, Size
from ..labels.units import Unit
from ..tables.cell_formats import AS_SHOWN
from .deformations import Deformations
from .motion import first_known, is_a_position
from .options import EXAMPLES, FAMILIES, Options

_USUAL = {
    "strain": Unit("strain", 1, "a fraction"),
    "length": Unit("length", 1, "mm"),
    "stress": Unit("stress", 1, "MPa"),
    "force": Unit("force", 1, "N"),
}


@dataclass
class Channel:
    column: Column
    unit: Unit
    values: Array
    assumed: bool  # some unit was stated neither by the file nor by the user
    understood: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    ambiguous_factor: str = ""  # text in the label that may or may not be a factor
    in_inches: bool = False  # whether the area or gauge length was stated in inches

    def divide_by(self, size: Size, topic: str, symbol: str) -> None:
        self.values = self.values / size.value
        self.assumed |= size.unit_assumed
        self.in_inches = size.in_inches
        self.understood.append((topic, f"{size.value:.6g} {symbol}, from {size.origin}"))
        self.warnings += size.warnings


def to_stress(column: Column, values: Array, options: Options, geometry: Geometry) -> Channel:
    channel = _in_base_units(column, values, "stress", options)
    if channel.unit.kind == "force":
        area = Size(options.area, "--area") if options.area else geometry.area()
        if not area:
            raise FileError(
                f"column {column} is a force, and the section is not stated: give --area, in mm²."
            )
        channel.divide_by(area, "area", "mm²")
    elif options.area:
        _rescale(channel, geometry.area(), options.area, "--area")
    return channel


def to_strain(
    column: Column, values: Array, options: Options, geometry: Geometry, found: Deformations
) -> Channel:
    channel = _in_base_units(column, values, "strain", options)
    given, of_extensometer = options.gauge_length, found.source(column) == "extensometer"
    if channel.unit.kind == "length" and is_a_position(channel.values):
        zero = first_known(channel.values)
        channel.values = channel.values - zero
        channel.warnings.append(f"Column {column} is a position: {zero:g} mm is its zero.")
    if found.counts_downwards(column):
        channel.values = -channel.values
        channel.warnings.append(
            f"Column {column} falls as the load rises, so its sign was changed. That is wrong for "
            "a compression test, and for a lateral strain: choose another with --strain-column."
        )
    if channel.unit.kind == "length":
        length = Size(given, "--gauge-length") if given else geometry.gauge_length(of_extensometer)
        if not length:
            raise FileError(
                f"column {column} is an extension, and the gauge length is not stated: "
                "give --gauge-length, in mm."
            )
        channel.divide_by(length, "gauge length", "mm")
    elif given:
        _rescale(channel, geometry.gauge_length(of_extensometer), given, "--gauge-length")
    return channel


def _in_base_units(column: Column, values: Array, axis: str, options: Options) -> Channel:
    given, stated = options.unit(axis), column.unit
    if given and stated and stated.symbol == given.symbol + AS_SHOWN:
        given = stated
    hint = f"give --{axis}-unit ({EXAMPLES[axis]})"
    if not given and stated and stated.kind not in FAMILIES[axis]:
        raise FileError(f"column {column} is not in a known unit of {axis}: {hint}.")
    kinds = [kind for kind in column.kinds if kind in FAMILIES[axis]] or [axis]
    unit = given or stated or _USUAL["length" if options.gauge_length and kinds[1:] else kinds[0]]
    channel = Channel(column, unit, values * unit.factor, not (given or stated))
    if not given:
        channel.ambiguous_factor = unit.symbol if unit.alternatives else column.bare_factor
    how = f"--{axis}-unit" if given else "stated" if stated else "assumed"
    channel.understood.append((axis, f"column {column}, in {unit.symbol} ({how})"))
    if channel.assumed:
        channel.warnings.append(
            f"Column {column} has no unit and was read as {unit.symbol}. If it is not, {hint}."
        )
    elif given and stated and given[:2] != stated[:2]:
        channel.warnings.append(
            f"--{axis}-unit {given.symbol} overrides the unit of column {column}."
        )
    elif unit.warning:
        channel.warnings.append(f"Column {column}: {unit.warning} If that is wrong, {hint}.")
    return channel


def _rescale(channel: Channel, stated: Size | None, given: float, flag: str) -> None:
    """A flag overrides the file's geometry, even where the machine has already divided by it."""
    if stated:
        channel.values = channel.values * (stated.value / given)
        channel.warnings.append(
            f"Column {channel.column} was rescaled from {stated.origin} to {flag}."
        )
    else:
        channel.warnings.append(
            f"{flag} was not used: column {channel.column} is already a {channel.unit.kind}."
        )
