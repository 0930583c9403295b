"""Pairs of measured strain and stress."""

import numpy as np
from numpy.typing import ArrayLike

from ._support.arrays import vector


class Measurements:
    """Measured strains and stresses. Noise may have made some negative.

    ``len(data)`` counts them, ``data[:5]`` selects some, and ``a + b`` pools two sets.

    Parameters
    ----------
    strain, stress : array of shape (k,)
        Strain is a fraction, and stress may have any unit.
    in_order : bool, default False
        By default the points lie on the curve of monotonic tension, in any order. True makes them a
        loading history from the unloaded state, which must include every reversal.
    """

    in_order = False
    # These label the axes of a plot. The unit is empty, because stresses may have any unit.
    strain_name, stress_name, unit = "strain", "stress", ""
    starts_unloaded = True

    def __init__(self, strain: ArrayLike, stress: ArrayLike, in_order: bool = False) -> None:
        self.strain, self.stress = vector("strain", strain), vector("stress", stress)
        self.in_order = bool(in_order)
        if len(self.strain) != len(self.stress):
            raise ValueError(
                f"strain has length {len(self.strain)} but stress has length "
                f"{len(self.stress)}: give one stress for each strain."
            )

    def __len__(self) -> int:
        return len(self.strain)

    def __getitem__(self, rows: int | slice | list[int] | np.ndarray) -> "Measurements":
        return Measurements(self.strain[rows], self.stress[rows], self.in_order)

    def __add__(self, other: "Measurements") -> "Measurements":
        if self.in_order or other.in_order:
            raise ValueError(
                "Histories (in_order=True) cannot be pooled: make a Likelihood of each "
                "test, and fit them together with Posterior.from_likelihoods([a, b], prior)."
            )
        return Measurements(np.r_[self.strain, other.strain], np.r_[self.stress, other.stress])

    def __repr__(self) -> str:
        return f"<{len(self)} measurements, strain {self.strain.min():g} to {self.strain.max():g}>"
