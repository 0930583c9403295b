"""Many parameter vectors at once: dividing them into blocks, and testing a function on them."""

from collections.abc import Callable

import numpy as np

from .arrays import Array

# Work is done in blocks of this many (parameter vector, measurement) pairs. That bounds
# the memory, and keeps the temporary arrays in the processor's cache.
_BLOCK = 12_288
# A model that loops over a long history in Python has a fixed cost per block, so its blocks are
# made larger.
_LEAST_VECTORS = 256
_LARGEST_BLOCK = 500_000

# This many vectors, evenly spaced through a batch, are also evaluated one at a time. A few are
# enough, because code that mixes vectors up gives wrong values for nearly all of them.
_COMPARED = 3
_AGREEMENT = 1e-3  # relative: far above a solver's tolerance, and far below a mix-up


def in_blocks(x: Array, measurements: int, is_history: bool) -> list[Array]:
    """Divide parameter vectors (..., d) into at least one block of shape (N, d)."""
    vectors = x.reshape(-1, x.shape[-1])
    size = 1 + _BLOCK // measurements
    if is_history:
        size = max(size, min(_LEAST_VECTORS, _LARGEST_BLOCK // measurements))
    return [vectors[start : start + size] for start in range(0, max(len(vectors), 1), size)]


def mixes_vectors(f: Callable[[Array], Array], x: Array, together: Array) -> bool:
    """Whether ``together``, which is ``f`` of the batch ``x``, differs from single calls."""
    for i in np.unique(np.linspace(0, len(x) - 1, _COMPARED).astype(int)):
        one = x[i : i + 1]
        alone = f(one)
        # A function that uses random numbers gives another value at each call. So a difference
        # counts only if a second single call reproduces the first.
        if not _agree(together[i : i + 1], alone) and _agree(f(one), alone, exactly=True):
            return True
    return False


def _agree(found: Array, expected: Array, exactly: bool = False) -> bool:
    size = np.abs(expected[np.isfinite(expected)]).max(initial=0)
    allowed = 0 if exactly else _AGREEMENT * size
    return np.allclose(found, expected, rtol=0, atol=allowed, equal_nan=True)
