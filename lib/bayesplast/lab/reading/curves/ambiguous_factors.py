"""Decide from the values whether text such as "x10" in a label is a factor or part of a name."""

from dataclasses import replace
from itertools import product

from ...errors import FileError
from .conversion import Channel
from .options import EXAMPLES
from .plausibility import CurveSummary


def resolve_factors(deformation: Channel, load: Channel) -> tuple[Channel, Channel]:
    """Choose the interpretation that gives a metal's curve, or failing that any solid's.

    If several are plausible, the one that applies no factor is preferred.
    """
    ambiguous_axes = {
        a: c for a, c in (("strain", deformation), ("stress", load)) if c.ambiguous_factor
    }
    if not ambiguous_axes:
        return deformation, load
    pairs = list(product(_interpretations(deformation), _interpretations(load)))
    summaries = [CurveSummary.of(strain.values, stress.values) for strain, stress in pairs]
    fitting = [i for i, summary in enumerate(summaries) if summary.suits_a_metal()]
    if not fitting and all(channel.column.unit for channel in ambiguous_axes.values()):
        fitting = [i for i, summary in enumerate(summaries) if summary.suits_a_solid()]
    first_is_plain = all(
        c.unit.is_plain or not c.unit.alternatives for c in ambiguous_axes.values()
    )
    if len(fitting) != 1 and not (first_is_plain and 0 in fitting):
        axis, channel = next(iter(ambiguous_axes.items()))
        raise FileError(
            f'the numbers do not settle what "{channel.ambiguous_factor}" means in column '
            f"{channel.column}: give --{axis}-unit ({EXAMPLES[axis]})."
        )
    for axis, channel in zip(EXAMPLES, pairs[fitting[0]], strict=True):
        if axis in ambiguous_axes:
            channel.warnings.append(
                f'Column {channel.column}: "{ambiguous_axes[axis].ambiguous_factor}" can be read '
                "in several ways. It was read so that the curve reaches "
                f"{summaries[fitting[0]]}. If that is wrong, give --{axis}-unit ({EXAMPLES[axis]})."
            )
    return pairs[fitting[0]]


def _interpretations(channel: Channel) -> list[Channel]:
    scales = [alternative / channel.unit.factor for alternative in channel.unit.alternatives]
    return [channel, *(replace(channel, values=scale * channel.values) for scale in scales)]
