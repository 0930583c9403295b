"""Which models, noises and measurements a likelihood can combine."""

import numpy as np

from .measurements import Measurements
from .models import Model, PowerHardening, is_power_law
from .noise import Noise


def check_kinds(model: Model, noise: Noise, data: Measurements) -> None:
    """Refuse arguments of the wrong type, which are most often in the wrong order."""
    arguments = [("model", model, Model), ("noise", noise, Noise), ("data", data, Measurements)]
    for name, value, kind in arguments:
        if not isinstance(value, kind):
            raise ValueError(
                f"{name} is {value!r}: give an instance of {kind.__name__}, as in Posterior("
                "LinearElastic(), prior, noise, data) or Likelihood(LinearElastic(), noise, data)."
            )
    if type(model).stress is not Model.stress:
        raise ValueError(
            f"{type(model).__name__} overrides stress, which no likelihood calls: define curve."
        )
    noise.check_length(len(data))


def check_combination(model: Model, noise: Noise, data: Measurements, as_published: bool) -> None:
    """Refuse the combinations for which the library has no likelihood."""
    if noise.in_strain and not noise.is_normal:
        raise _cannot_compute(f"{type(noise).__name__} with strain noise")
    if noise.in_strain and data.in_order:
        raise _cannot_compute("in_order=True with strain noise")
    if not noise.even_strains and noise.unknown:
        raise _cannot_compute("even_strains=False with an unknown noise")
    if not noise.even_strains and noise.max_strain < np.inf:
        raise _cannot_compute("even_strains=False with max_strain")
    altered_law = isinstance(model, PowerHardening) and not is_power_law(model)
    in_the_paper = noise.is_normal and noise.even_strains and not (data.in_order or altered_law)
    if as_published and not in_the_paper:
        raise _cannot_compute("as_published=True with anything that the paper does not have")


def _cannot_compute(combination: str) -> ValueError:
    return ValueError(
        f"{combination} cannot be computed: leave one of them out, or write the likelihood "
        "yourself for Posterior.from_log_likelihood."
    )
