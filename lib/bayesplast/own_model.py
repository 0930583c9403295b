"""A model that a user wrote: one trial of it, with advice for the usual mistakes in vectorising."""

from functools import partial

import numpy as np

from ._support.arrays import Array
from ._support.batches import mixes_vectors
from .measurements import Measurements
from .models import Model, check_history, stress_along, unchecked_columns


def try_the_model(model: Model, data: Measurements, x: Array) -> None:
    """Compare a batch of vectors, (N, d), with single calls, since the model may mix them up."""
    if data.in_order:
        check_history(model, data.strain, unchecked_columns(model, x))
    stress = partial(stress_or_advice, model, data)
    if mixes_vectors(stress, x, stress(x)):
        raise ValueError(
            f"{type(model).__name__} gives other stresses for many parameter vectors at once than "
            "for each alone. In curve, each parameter is a column with a row for each vector: give "
            "axis=-1 to cumsum, diff, max and the like, so that they run along the strains."
        )


def stress_or_advice(model: Model, data: Measurements, x: Array) -> Array:
    """The stress at the measured strains, (N, d) → (N, k), or an error that says what to change."""
    try:
        with np.errstate(all="ignore"):
            stress = stress_along(model, data.strain, unchecked_columns(model, x), data.in_order)
            return np.reshape(stress, (len(x), len(data)))
    except (ValueError, TypeError, IndexError, RuntimeError) as error:
        raise ValueError(
            f"{type(model).__name__} fails on these {len(data)} measurements: "
            f"{str(error).strip()} (Many parameter vectors arrive at once: in curve, each "
            "parameter is a column, and the result has a row for each vector. Use NumPy's "
            "element-by-element functions and axis=-1, and wrap code that needs plain "
            "numbers, such as brentq or an if, in np.vectorize. A second input has one value "
            "for each measurement.)"
        ) from error
