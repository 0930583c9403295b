"""Match parameters by name between one prior and the likelihoods that share it.

A sampler moves one vector. It contains the models' parameters that are not fixed, in the order in
which the likelihoods name them, and then the unknowns of the noise.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ._support.arrays import Array, Columns
from ._support.distributions import are_the_same, describe
from .likelihoods import Likelihood
from .measurements import Measurements
from .models import Model, stress_along
from .noise import Noise
from .priors import Prior, Priors

# Each model is tried at these distances from the prior's mean, in standard deviations: near enough
# to be sensible values, and far enough apart for a mix-up of vectors to show.
_TRIAL_SCORES = np.array([0.0, -0.2, 0.2])


class Selection(NamedTuple):
    """Turns vectors of the ``sampled`` parameters into vectors of the ``wanted`` ones."""

    wanted: tuple[str, ...]
    sampled: tuple[str, ...]
    fixed: Mapping[str, float]

    def __call__(self, x: Array) -> Array:
        if self.wanted == self.sampled:
            return x
        selected = np.empty_like(x, dtype=float, shape=(*x.shape[:-1], len(self.wanted)))
        for i, name in enumerate(self.wanted):
            if name in self.fixed:
                selected[..., i] = self.fixed[name]
            else:
                selected[..., i] = x[..., self.sampled.index(name)]
        return selected


class SampledModel(Model):
    """A test's model as a function of the sampled vector, so that a chain can draw its curves.

    ``select`` gives the test's parameters, of which the model's come first.
    """

    def __init__(
        self, model: Model, select: Selection, in_order: bool, dimensionless: tuple[str, ...]
    ) -> None:
        self.model, self.select, self.in_order = model, select, in_order
        new_name = dict(zip(model.parameters, select.wanted, strict=False))
        positive = [new_name[name] for name in model.parameters if name in model.positive]
        # Other models declare these three on the class.
        self.parameters = select.sampled  # type: ignore[misc]
        self.dimensionless = dimensionless  # type: ignore[misc]
        self.positive = tuple(positive)  # type: ignore[misc]

    def curve(self, strain: Array, p: Columns) -> Array:
        x = self.select(np.stack(np.broadcast_arrays(*p), axis=-1))
        p = tuple(x[..., i] for i in range(len(self.model.parameters)))
        return stress_along(self.model, strain, p, self.in_order)

    def __repr__(self) -> str:
        return f"<{self.model!r} as a function of {', '.join(self.parameters)}>"


class Part(NamedTuple):
    """One test within a posterior: its likelihood, and the selection of its parameters."""

    likelihood: Likelihood
    select: Selection

    @property
    def model(self) -> Model:
        """The test's model, for vectors of the sampled parameters."""
        test = self.likelihood
        same_vector = self.select.sampled == test.parameters == test.model.parameters
        if same_vector and not test.data.in_order:
            return test.model
        return SampledModel(test.model, self.select, test.data.in_order, self.dimensionless)

    @property
    def dimensionless(self) -> tuple[str, ...]:
        """The test's parameters that do not have the unit of a stress."""
        test = self.likelihood
        of_model = [name in test.model.dimensionless for name in test.model.parameters]
        of_noise = [name != "stress" for name in test.noise.unknown]
        flags = zip(test.parameters, of_model + of_noise, strict=True)
        return tuple(name for name, has_no_unit in flags if has_no_unit)

    def noise_at(self, x: Array) -> Noise:
        """The test's noise, with its unknowns taken from sampled vectors (N, d)."""
        return self.likelihood.noise_at(self.select(x))


def try_each_model(parts: Sequence[Part], prior: Prior) -> None:
    """Evaluate each model once, so that a fault is reported now and not inside a sampler."""
    x = prior.mean + prior.sd * _TRIAL_SCORES[:, None]
    x = np.where(prior.support[:, 0] >= 0, np.abs(x), x)
    for test, select in parts:
        vectors = np.where(test.allows(select(x))[:, None], select(x), select(np.abs(x)))
        test.model.columns(vectors[:, : len(test.model.parameters)])  # checks the fixed values
        test(vectors)


def find_part(parts: Sequence[Part], test: int | Likelihood | Measurements | None) -> Part:
    """The part for a test, which is given by its number, its likelihood or its measurements."""
    if test is None:
        if len(parts) > 1:
            raise ValueError(f"This fit has {len(parts)} tests: choose one, as in test=0.")
        return parts[0]
    if isinstance(test, int | np.integer):
        found = [parts[test]] if -len(parts) <= test < len(parts) else []
    else:
        found = [part for part in parts if test in (part.likelihood, part.likelihood.data)]
        found = found or [part for part in parts if _has_the_values(part.likelihood.data, test)]
    if len(found) != 1:
        raise ValueError(
            f"This {type(test).__name__} is not exactly one of the {len(parts)} tests of this fit: "
            "give a test's Likelihood, or its number, counting from 0."
        )
    return found[0]


def _has_the_values(data: Measurements, test: object) -> bool:
    if not isinstance(test, Measurements):
        return False
    return np.array_equal(data.strain, test.strain) and np.array_equal(data.stress, test.stress)


def model_parameters(tests: Sequence[Likelihood]) -> tuple[str, ...]:
    """The names of all the models' parameters, each once."""
    names = [name for test in tests for name in test.parameters[: len(test.model.parameters)]]
    of_noise = noise_priors(tests)
    return tuple(name for name in dict.fromkeys(names) if name not in of_noise)


def noise_priors(tests: Sequence[Likelihood]) -> dict[str, Any]:
    """The prior that each unknown of a noise brings with it, by name."""
    priors: dict[str, Any] = {}
    for test in tests:
        names = test.parameters[len(test.model.parameters) :]
        for name, prior in zip(names, test.noise.unknown.values(), strict=True):
            _check_same(name, priors.setdefault(name, prior), prior)
    return priors


def in_order_of(tests: Sequence[Likelihood], prior: Prior) -> Prior:
    """``prior``, with its parameters in the order of ``model_parameters``."""
    if isinstance(prior, Priors):
        given = prior.free | prior.fixed
        for name, of_noise in noise_priors(tests).items():
            _check_same(name, of_noise, given.pop(name, of_noise))
        prior = Priors(**given)
    owner = f"{type(tests[0].model).__name__} has" if len(tests) == 1 else "the models have"
    return matched(prior, model_parameters(tests), owner, tests[0].advice_on_the_prior)


def matched(prior: Prior, names: tuple[str, ...], owner: str, advice: str) -> Prior:
    """``prior``, in the order of ``names``. This is the only place where the two are matched."""
    if isinstance(prior, Priors):
        given = prior.free | prior.fixed
        if sorted(given) == sorted(names):
            return Priors(**{name: given[name] for name in names})
        fault = f"names {tuple(given)}"
    elif len(prior.support) == len(names):  # it has no names, so only its size can be wrong
        return prior
    else:
        fault = f"has size {len(prior.support)}"
    raise ValueError(f"The prior {fault}, but {owner} the parameters {names}: {advice}.")


def _check_same(name: str, one: Any, other: Any) -> None:
    if one is not other and (np.isscalar(other) or not are_the_same(one, other)):
        raise ValueError(
            f"{name} has two different priors, {describe(one)} and {describe(other)}. An unknown "
            "noise brings its own: give the same one everywhere, or give a test a parameter of "
            f"its own, with Likelihood(..., rename={{{name!r}: 'another_name'}})."
        )
