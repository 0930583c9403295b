"""The record of one tensile test."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from .._support.arrays import Array
from .errors import printable

StrainSource = Literal["extensometer", "crosshead", "unknown"]


@dataclass(frozen=True, eq=False, repr=False)
class Specimen:
    """Engineering strain and stress, in the order in which they were recorded.

    :func:`read` makes one from a file. You can also make one from arrays that you already have.

    Parameters
    ----------
    strain : array_like
        Engineering strain as a fraction, with NaN where it was not recorded.
    stress : array_like
        Engineering stress in MPa, with a finite value in every row.
    name : str, default "specimen"
        The name to show in messages, tables and cards.
    strain_source : {"unknown", "extensometer", "crosshead"}, default "unknown"
        Where the strain was measured.
    understood : tuple of (str, str), optional
        How the file was read. :func:`read` fills it in.
    warnings : tuple of str, optional
        Warnings to pass on to the results.
    crosshead : array_like, optional
        The crosshead displacement in each row, in any unit. It is used to recognise slips, and to
        continue the strain after the extensometer has come off.
    plastic : bool, default False
        Whether the strain is plastic strain alone.

    Raises
    ------
    ValueError
        If the arrays differ in length, a stress is not finite, or no strain was recorded.
    """

    strain: Array
    """A fraction; NaN in rows that have a force but no strain."""
    stress: Array
    """In MPa."""
    name: str = "specimen"
    strain_source: StrainSource = "unknown"
    """``"extensometer"``, ``"crosshead"``, or ``"unknown"`` if the file does not show which."""
    understood: tuple[tuple[str, str], ...] = ()
    """How the file was read, as pairs of topic and statement."""
    warnings: tuple[str, ...] = ()
    """The assumptions that were made in reading the file, and anything else to check."""
    crosshead: Array | None = None
    """The crosshead displacement in each row, in any unit, if it was recorded as well."""
    plastic: bool = False
    """Whether the strain is plastic strain alone, as in a handbook's table of flow stress."""

    def __post_init__(self) -> None:
        try:
            strain, stress = _floats(self.strain), _floats(self.stress)
        except (TypeError, ValueError) as error:
            raise ValueError(f"strain and stress must hold numbers only ({error}).") from None
        if strain.ndim != 1 or strain.shape != stress.shape:
            raise ValueError(
                f"strain has shape {strain.shape} and stress {stress.shape}: "
                "give two flat lists of the same length."
            )
        if not np.isfinite(stress).all() or np.isinf(strain).any() or np.isnan(strain).all():
            raise ValueError(
                "strain or stress is not finite: give a stress in every row, "
                "and NaN only where the strain was not recorded."
            )
        if self.crosshead is not None:
            displacement = _floats(self.crosshead)
            if displacement.shape != stress.shape:
                raise ValueError(
                    f"crosshead has shape {displacement.shape}: give one value for each of the "
                    f"{len(stress)} rows, or None."
                )
            object.__setattr__(self, "crosshead", displacement)
        strain.flags.writeable = stress.flags.writeable = False
        object.__setattr__(self, "strain", strain)
        object.__setattr__(self, "stress", stress)

    def __len__(self) -> int:
        return len(self.stress)

    def summary(self) -> dict[str, Any]:
        """A description of the record as plain numbers, lists and strings.

        Returns
        -------
        dict
            What ``bayesplast read --json`` prints for this specimen.
        """
        return {
            "name": self.name,
            "rows": len(self),
            "max_strain": float(np.nanmax(self.strain)),
            "max_stress_mpa": float(self.stress.max()),
            "strain_source": self.strain_source,
            "understood": dict(self.understood),
            "warnings": list(self.warnings),
        }

    def __repr__(self) -> str:
        maxima = f"{np.nanmax(self.strain):.3%} strain, {self.stress.max():.5g} MPa"
        lines = [*self.understood, ("rows", f"{len(self):,}"), ("maxima", maxima)]
        shown = (f"  {topic:<13} {printable(text)}" for topic, text in lines)
        return "\n".join([printable(self.name), *shown])


def _floats(values: Any) -> Array:
    """A copy as floats, with NaN in place of masked values."""
    return np.ma.array(values, dtype=float, copy=True).filled(np.nan)
