"""A log-likelihood that a user wrote, with advice for the usual mistakes in vectorising it."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ._support.arrays import Array
from ._support.batches import mixes_vectors


class OwnLikelihood:
    """A log-likelihood that a user wrote as a function of the named ``parameters``."""

    def __init__(
        self, f: Callable[[Array], ArrayLike], parameters: Sequence[str], vectorized: bool
    ) -> None:
        self.f = f
        self.parameters = tuple(parameters)
        self.vectorized = vectorized
        self._is_tried = False

    def __call__(self, x: Array) -> Array:
        """(N, d) → (N,)."""
        if not self.vectorized:
            return np.array([self._of_one(vector) for vector in x])
        values = self._of_many(x)
        if len(x) > 1 and not self._is_tried:
            if mixes_vectors(self._of_many, x, values):
                raise self._advice("gives other values for a batch than for each vector alone")
            self._is_tried = True
        return values

    def _of_one(self, vector: Array) -> float:
        value = np.asarray(self.f(vector), dtype=float)
        if value.size != 1:
            raise ValueError(
                f"The log-likelihood has shape {value.shape} for one parameter vector: return "
                "one number, the sum over the measurements."
            )
        return value.item()

    def _of_many(self, x: Array) -> Array:
        try:
            values = np.asarray(self.f(x.copy(order="K")), dtype=float)
        except Exception as error:
            if self._takes_one(x[0]):
                raise self._advice(f"fails with {error!r}") from error
            raise
        if values.shape != (len(x),):
            raise self._advice(f"has shape {values.shape} for {len(x)} parameter vectors")
        return values

    def _takes_one(self, vector: Array) -> bool:
        """Whether ``f`` works on a single vector. If not, its error is not due to the batch."""
        try:
            self.f(vector)
        except Exception:
            return False
        return True

    def _advice(self, fault: str) -> ValueError:
        return ValueError(
            f"The log-likelihood {fault}. Many parameter vectors arrive at once, with shape "
            f"(N, {len(self.parameters)}). If it takes one vector, as emcee's functions do, give "
            "vectorized=False. Otherwise take the parameters along the last axis, x[..., i], "
            "give axis=-1 to sums, and return one value each."
        )


def one_value_each(values: Array, count: int) -> Array:
    """Check that a log-likelihood has one value for each of ``count`` parameter vectors."""
    if np.shape(values) != (count,):
        raise ValueError(
            f"The log-likelihood has shape {np.shape(values)} for {count} parameter vectors: "
            "take them along the last axis, x[..., i], and return one value each."
        )
    return values
