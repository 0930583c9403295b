"""Pairs of measured strain and stress."""

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import vector


class Measurements:
    """Measured strains and stresses, in any order. Noise may have made some negative.

    ``len(data)`` counts them, ``data[:5]`` selects some, and ``a + b`` pools two sets.
    """

    def __init__(self, strain: ArrayLike, stress: ArrayLike) -> None:
        self.strain = vector("strain", strain)
        self.stress = vector("stress", stress)
        if len(self.strain) != len(self.stress):
            raise ValueError(
                f"strain has length {len(self.strain)} but stress has length "
                f"{len(self.stress)}: give one stress for each strain."
            )

    def __len__(self) -> int:
        return len(self.strain)

    def __getitem__(self, rows: int | slice | list[int] | np.ndarray) -> "Measurements":
        return Measurements(self.strain[rows], self.stress[rows])

    def __add__(self, other: "Measurements") -> "Measurements":
        return Measurements(np.r_[self.strain, other.strain], np.r_[self.stress, other.stress])

    def __repr__(self) -> str:
        return f"<{len(self)} measurements, strain {self.strain.min():g} to {self.strain.max():g}>"
