"""Bayes' theorem: a posterior is a prior times likelihoods (Eq. 6, 9).

    log posterior(x) = log prior(x) + the sum over the tests of log likelihood(x) + a constant

A *test* is one experiment on one specimen, and its likelihood is in ``likelihoods``. The function
``log_posterior`` is the theorem. The class ``Posterior`` supplies its two terms, and matches their
parameters by name.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._support.arrays import Array, Seed, batch, numbered
from .likelihoods import Likelihood
from .measurements import Measurements
from .models import Model
from .noise import Noise
from .own_likelihood import OwnLikelihood, one_value_each
from .parameters import (
    Part,
    Selection,
    find_part,
    in_order_of,
    matched,
    model_parameters,
    noise_priors,
    try_each_model,
)
from .priors import Joint, Prior, Priors
from .simulation import simulate_test

if TYPE_CHECKING:
    from .chain import Chain


def log_posterior(prior: Prior, log_likelihood: Callable[[Array], Array], x: Array) -> Array:
    """Eq. 9 in logarithms, for parameter vectors (N, d) → (N,)."""
    total = np.array(prior.log_density(x), dtype=float)
    possible = np.flatnonzero(total > -np.inf)  # elsewhere, the model may have no stress at all
    if possible.size:
        total[possible] += log_likelihood(x.take(possible, axis=0))
    return total


@dataclass(frozen=True, repr=False)
class Posterior:
    """A prior times the likelihood of each test (Eq. 9). Calling it gives its logarithm.

    These arguments are for one test. For several, see :meth:`from_likelihoods`, and for a function
    of your own, :meth:`from_log_likelihood`. Such posteriors have no single ``model``, ``noise`` or
    ``data``. A subclass may override ``log_likelihood``.

    Parameters
    ----------
    model : Model
    prior : Prior
        A ``Priors`` is matched to the model's parameters by name, and any other by position.
    noise : Noise
    data : Measurements
    as_published : bool, default False
        As in :class:`Likelihood`.

    Examples
    --------
    >>> import bayesplast as bp
    >>> data = bp.Measurements(strain=[0.001], stress=[0.21])
    >>> prior = bp.NormalPrior.from_sd(200, 50)
    >>> post = bp.Posterior(bp.LinearElastic(), prior, bp.Noise(0.01), data)
    >>> bool(post([210]) > post([250]))
    True
    """

    model: Model
    prior: Prior
    noise: Noise
    data: Measurements
    as_published: bool = False
    # Only the two from_ methods set this. If it is empty, ``_likelihoods`` builds one likelihood
    # from the fields above.
    _factors: tuple[Likelihood | OwnLikelihood, ...] = field(default=(), kw_only=True, repr=False)

    def __call__(self, x: ArrayLike) -> Array:
        """The log prior plus the log-likelihood (Eq. 9).

        Parameters
        ----------
        x : array of shape (..., d)
            One or more parameter vectors, in the order of ``parameters``.

        Returns
        -------
        array of shape (...)
            The log posterior, without its normalising constant. Outside the prior's support it is
            −inf, and no likelihood is evaluated.
        """
        x = batch(x, len(self.parameters), self.parameters)
        vectors = x.reshape(-1, x.shape[-1])
        total = log_posterior(self.joint_prior, self._checked_log_likelihood, vectors)
        return total.reshape(x.shape[:-1])[()]  # for one vector, [()] makes it a plain number

    def log_likelihood(self, x: ArrayLike) -> Array:
        """The sum of all the tests' log-likelihoods (Eq. 8, 70), with all constants.

        Parameters
        ----------
        x : array of shape (..., d)
            One or more parameter vectors, in the order of ``parameters``.

        Returns
        -------
        array of shape (...)
        """
        x = batch(x, len(self.parameters), self.parameters)
        vectors = x.reshape(-1, x.shape[-1])
        if len(self._tests) > 1:
            vectors = np.asfortranarray(vectors)  # so that each test copies whole columns
        total = np.zeros(len(vectors))
        for likelihood in self._likelihoods:
            select = self._selection(likelihood)
            total += likelihood(select(vectors))
        return total.reshape(x.shape[:-1])[()]

    def each(self, x: ArrayLike) -> Array:
        """The log-likelihood of each measurement (Eq. 8, 70).

        A log-likelihood of your own has no such terms, so with one this raises ``ValueError``.

        Parameters
        ----------
        x : array of shape (..., d)
            One or more parameter vectors, in the order of ``parameters``.

        Returns
        -------
        array of shape (..., k)
            The k measurements are those of all the tests, one test after another.
        """
        if not self.is_stated:
            raise ValueError("A likelihood of your own has no term for each measurement.")
        x = batch(x, len(self.parameters), self.parameters)
        return np.concatenate([test.each(select(x)) for test, select in parts(self)], axis=-1)

    def predict(
        self,
        draws: "Chain | ArrayLike",
        strain: ArrayLike | None = None,
        test: int | Likelihood | Measurements | None = None,
        seed: Seed = None,
    ) -> Array:
        """Simulate measurements: the model's stress plus the noise (Eq. 7), for each draw.

        Draws from the posterior give the posterior predictive distribution, and draws from
        ``joint_prior`` give the prior predictive. The noise includes any model discrepancy.

        Parameters
        ----------
        draws : Chain or array of shape (N, d)
            A chain's columns are matched by name, so it may come from a fit of other tests.
            An array's columns are in the order of ``parameters``.
        strain : array of shape (k,), optional
            The measured strains at which to predict; by default the test's own. With noise in the
            strain, the true strains scatter around these, as in Eq. 70.
        test : int, Likelihood or Measurements, optional
            Which of several tests to predict, as in :meth:`Chain.for_test`. A ``Likelihood``
            need not be one of them: it may have another temperature or rate, for example.
        seed : int or Generator, optional

        Returns
        -------
        array of shape (N, k)
            One simulated test for each draw. A draw that the model does not allow, such as a
            negative modulus from a wide prior, gives a row of NaN and a ``ModelWarning``.

        Examples
        --------
        >>> import bayesplast as bp
        >>> data = bp.Measurements(strain=[0.001], stress=[0.21])
        >>> prior = bp.NormalPrior.from_sd(200, 50)
        >>> post = bp.Posterior(bp.LinearElastic(), prior, bp.Noise(0.01), data)
        >>> post.predict(post.joint_prior.draw(1000, seed=1), [0.001, 0.002], seed=2).shape
        (1000, 2)
        """
        if not self.is_stated:
            raise ValueError(
                "A likelihood of your own has no model and noise to simulate from: build the "
                "posterior from Likelihood objects, with from_likelihoods."
            )
        if isinstance(test, Likelihood):
            return simulate_test(Part(test, self._selection(test)), draws, strain, seed)
        return simulate_test(find_part(parts(self), test), draws, strain, seed)

    @staticmethod
    def from_likelihoods(likelihoods: Sequence[Likelihood], prior: Prior) -> "Posterior":
        """The posterior from several tests (Eq. 9), which share parameters of the same name.

        Parameters
        ----------
        likelihoods : list of Likelihood
            One for each test.
        prior : Prior
            A ``Priors`` names the models' parameters, in any order. Any other prior has them in
            the order in which they first occur. An unknown noise brings its own prior.

        Returns
        -------
        Posterior

        Examples
        --------
        >>> import bayesplast as bp
        >>> fine, coarse = bp.Measurements([0.001], [0.21]), bp.Measurements([0.004], [0.25])
        >>> elastic = bp.Likelihood(bp.LinearElastic(), bp.Noise(0.001), fine)
        >>> plastic = bp.Likelihood(bp.PerfectPlasticity(), bp.Noise(0.01), coarse)
        >>> prior = bp.NormalPrior.from_sd([200, 0.29], [50, 0.05])
        >>> bp.Posterior.from_likelihoods([elastic, plastic], prior).parameters
        ('E', 'sigma_y0')
        """
        tests = tuple(likelihoods) if np.iterable(likelihoods) else ()
        if not tests or not all(isinstance(test, Likelihood) for test in tests):
            raise ValueError(
                f"likelihoods is {likelihoods!r}: give a list with a Likelihood(model, noise, "
                "data) for each test."
            )
        return _product(prior, tests)

    @staticmethod
    def from_log_likelihood(
        f: Callable[[Array], ArrayLike],
        prior: Prior,
        parameters: Sequence[str] | None = None,
        vectorized: bool = True,
    ) -> "Posterior":
        """The posterior (Eq. 6) for any log-likelihood, with no material model.

        Parameters
        ----------
        f : callable
            The log-likelihood. It gets the parameters that are not fixed, and only values that
            the prior allows.
        prior : Prior
        parameters : list of str, optional
            The names of those parameters, in the order in which ``f`` takes them. By default
            the order is the prior's, and the names are those of a ``Priors``, or else x1, x2, …
        vectorized : bool, default True
            Whether ``f`` takes many vectors at once, (N, d) → (N,). With False it takes one, as
            emcee's functions do.

        Returns
        -------
        Posterior

        Examples
        --------
        >>> import bayesplast as bp
        >>> def log_likelihood(x):  # E was measured as 210 ± 10
        ...     return -0.5 * ((x[:, 0] - 210) / 10) ** 2
        >>> prior = bp.NormalPrior.from_sd(200, 50)
        >>> post = bp.Posterior.from_log_likelihood(log_likelihood, prior, ["E"])
        >>> round(float(bp.quadrature(post).mean[0]), 1)
        209.6
        """
        if isinstance(f, Likelihood):  # it knows its names, which need not be in the prior's order
            post = Posterior.from_likelihoods([f], prior)
            if parameters and not isinstance(prior, Priors):
                _check_order(tuple(parameters), post.parameters)
            return post
        if not (callable(f) and isinstance(prior, Prior) and len(prior.support) > 0):
            raise ValueError(f"prior is {prior!r}: give a function, then a Prior, and a name each.")
        own_names = prior.free if isinstance(prior, Priors) else numbered(len(prior.support))
        names = tuple(parameters or own_names)
        return _product(prior, (OwnLikelihood(f, names, vectorized),))

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        """The names in ``x``: the models' free parameters, then any unknowns of the noise."""
        if not self._tests:
            return self._likelihoods[0].parameters
        free = [name for name in model_parameters(self._tests) if name not in self._fixed]
        return (*free, *noise_priors(self._tests))

    @cached_property
    def joint_prior(self) -> Prior:
        """The prior of all of ``parameters``."""
        of_noise = noise_priors(self._tests)
        return Joint(self.prior, Priors(**of_noise)) if of_noise else self.prior

    @cached_property
    def sampled_model(self) -> Model | None:
        """With one test, its model as a function of ``parameters``; otherwise None."""
        return parts(self)[0].model if len(self._tests) == 1 else None

    @property
    def is_stated(self) -> bool:
        """Whether the likelihood is built from models and noises, rather than written by you."""
        return bool(self._tests) and type(self).log_likelihood is Posterior.log_likelihood

    def noise_at(self, x: Array) -> Noise:
        """With one test, its noise, with the unknowns taken from parameter vectors (N, d)."""
        if len(self._tests) != 1:
            raise ValueError("This posterior has no single noise: it has several tests, or none.")
        return parts(self)[0].noise_at(x)

    @cached_property
    def _likelihoods(self) -> tuple[Likelihood | OwnLikelihood, ...]:
        if self._factors:
            return self._factors
        return (Likelihood(self.model, self.noise, self.data, as_published=self.as_published),)

    @cached_property
    def _tests(self) -> tuple[Likelihood, ...]:
        """The likelihoods that have a model and measurements: all of them, or none."""
        return tuple(test for test in self._likelihoods if isinstance(test, Likelihood))

    @property
    def _fixed(self) -> dict[str, float]:
        return self.prior.fixed if isinstance(self.prior, Priors) else {}

    def _selection(self, likelihood: Likelihood | OwnLikelihood) -> Selection:
        return Selection(wanted=likelihood.parameters, sampled=self.parameters, fixed=self._fixed)

    def __post_init__(self) -> None:
        if self._factors and not (self.model is self.noise is self.data is None):
            raise ValueError("This posterior has no single model, noise or data to replace.")
        if not isinstance(self.prior, Prior):
            raise ValueError(f"prior is {self.prior!r}: give an instance of Prior, such as Priors.")
        if self._tests:
            object.__setattr__(self, "prior", in_order_of(self._tests, self.prior))  # it is frozen
            if not self.parameters:
                raise ValueError("Every parameter is fixed: give at least one a distribution.")
            try_each_model(parts(self), self.joint_prior)
        else:  # a function gets none of the fixed parameters
            names = (*self.parameters, *self._fixed)
            prior = matched(self.prior, names, "the function has", "give a prior and a name each")
            object.__setattr__(self, "prior", prior)

    def _checked_log_likelihood(self, x: Array) -> Array:
        """A subclass may override ``log_likelihood``, and return the wrong shape."""
        return one_value_each(self.log_likelihood(x), len(x))

    def __repr__(self) -> str:
        if self._factors:
            return f"Posterior(prior={self.prior!r}, likelihoods={list(self._factors)})"
        return (
            f"{type(self).__name__}(model={self.model!r}, prior={self.prior!r}, "
            f"noise={self.noise!r}, data={self.data!r}, as_published={self.as_published})"
        )


def parts(post: Posterior) -> tuple[Part, ...]:
    """The tests of a posterior, for the checks and plots that take them one by one."""
    return tuple(Part(test, post._selection(test)) for test in post._tests)


def _product(prior: Prior, likelihoods: tuple[Likelihood | OwnLikelihood, ...]) -> Posterior:
    no_single: Any = None
    return Posterior(no_single, prior, no_single, no_single, _factors=likelihoods)


def _check_order(given: tuple[str, ...], own: tuple[str, ...]) -> None:
    if given != own[: len(given)]:
        raise ValueError(
            f"parameters is {given}, but this Likelihood has its own names and order, {own}: give "
            "the prior in that order, or name each parameter with Priors."
        )
