"""Samples of a posterior, and what they say about it (Eq. 28–30)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ._support.arrays import Array, numbered, tail_probabilities, vector
from ._support.ellipsoid import Ellipsoid
from ._support.tables import Table, Tabulated, rounded, rounded_rows
from .likelihoods import Likelihood
from .measurements import Measurements
from .models import Model
from .parameters import Part, find_part
from .posterior import Posterior, parts

_BLOCK = 50_000  # stresses computed at a time for a band, to bound the memory
_LEAST_DRAWS = 4  # each half of a chain needs two draws to have a variance


class Summarised(Tabulated):
    """What follows from a posterior's covariance, ``cov``."""

    @property
    def sd(self: Any) -> Array:
        """The posterior standard deviations."""
        return np.sqrt(np.diag(self.cov))

    @property
    def correlation(self: Any) -> Array:
        """The posterior correlation matrix."""
        return self.cov / np.outer(self.sd, self.sd)


@dataclass(frozen=True, eq=False, repr=False)
class Chain(Summarised):
    """The kept samples of one or more Markov chains (Eq. 25, 28–30). It prints as a table."""

    samples: Array
    """Shape (chains, draws, d), with the burn-in removed."""
    log_density: Array
    """The log posterior at each sample, with shape (chains, draws)."""
    acceptance_rate: float
    """The share of proposals accepted after the burn-in."""
    parameters: tuple[str, ...]
    """The name of each parameter."""
    model: Model | None = None
    """The material model, as a function of these parameters; None unless there is one test."""
    log_evidence: float | None = None
    """The logarithm of Eq. 4. Only ``sample`` estimates it."""
    log_evidence_error: float | None = None
    """The standard error of ``log_evidence``."""
    parts: tuple[Part, ...] = ()

    @classmethod
    def of(
        cls, post: object, samples: Array, log_density: Array, acceptance_rate: float, **more: Any
    ) -> Self:
        """Make a chain with the parameter names and the model of ``post``, if it has them."""
        if isinstance(post, Posterior):
            names, model = post.parameters, post.sampled_model
            several = parts(post) if model is None else ()
        else:  # a plain function, or a user's own object
            names = getattr(post, "parameters", numbered(samples.shape[-1]))
            model, several = getattr(post, "model", None), ()
        return cls(samples, log_density, acceptance_rate, names, model, parts=several, **more)

    def for_test(self, test: int | Likelihood | Measurements) -> Self:
        """Reduce a fit of several tests to the parameters and the model of one test.

        Parameters
        ----------
        test : int, Likelihood or Measurements
            The test's number, counting from 0, or its likelihood, or its measurements.

        Returns
        -------
        Chain
            The chain of a single test is returned as it is.
        """
        if not self.parts:
            return self
        likelihood, select = find_part(self.parts, test)
        used = [i for i, name in enumerate(self.parameters) if name in likelihood.parameters]
        names = tuple(self.parameters[i] for i in used)
        model = Part(likelihood, select._replace(sampled=names)).model
        samples = self.samples[..., used]
        return replace(self, samples=samples, parameters=names, model=model, parts=())

    @cached_property
    def flat(self) -> Array:
        """All samples in one array of shape (chains × draws, d)."""
        return self.samples.reshape(-1, self.samples.shape[-1])

    @property
    def mean(self) -> Array:
        """The posterior mean (Eq. 28)."""
        return self.flat.mean(axis=0)

    @property
    def cov(self) -> Array:
        """The posterior covariance (Eq. 29)."""
        deviations = self.flat - self.mean
        return deviations.T @ deviations / len(deviations)

    @property
    def map(self) -> Array:
        """The sample of highest posterior density (Eq. 30)."""
        return self.flat[self.log_density.argmax()].copy()

    @cached_property
    def ess(self) -> Array:
        """The bulk effective sample size of each parameter, from ``arviz-stats``."""
        from arviz_stats.base import array_stats  # slow to import

        return _diagnostic(array_stats.ess, self.samples, if_stuck=1.0)

    @cached_property
    def r_hat(self) -> Array:
        """The rank-normalised split R-hat of each parameter; near 1 for chains that agree.

        A single chain is compared with itself, in quarters.
        """
        from arviz_stats.base import array_stats  # slow to import

        chains, draws, d = self.samples.shape
        pieces = self.samples if chains > 1 else self.samples[0, draws % 2 :].reshape(2, -1, d)
        return _diagnostic(array_stats.rhat, pieces, if_stuck=np.inf)

    def interval(self, level: float = 0.95) -> Array:
        """The central credible interval of each parameter, from the samples' quantiles.

        Parameters
        ----------
        level : float, default 0.95
            The probability inside each interval.

        Returns
        -------
        array of shape (d, 2)
            The lower and upper limits.
        """
        return np.quantile(self.flat, tail_probabilities(level), axis=0).T

    def ellipsoid(self, level: float = 0.95) -> Ellipsoid:
        """A credible region: an ellipsoid around the mean, shaped by the covariance (Eq. 28, 29).

        Parameters
        ----------
        level : float, default 0.95
            The share of the samples that it contains.

        Returns
        -------
        Ellipsoid
        """
        tail_probabilities(level)
        if len(np.unique(self.flat[:, 0])) <= len(self.parameters):
            raise ValueError("The chain hardly moved: run it for longer, or with smaller steps.")
        unit = Ellipsoid(self.mean, self.cov, 1.0)
        return unit._replace(radius=float(np.quantile(unit.distance(self.flat), level)))

    def band(self, strain: ArrayLike, level: float = 0.95) -> Array:
        """The envelope of the curves of all the samples inside ``ellipsoid(level)``.

        This is the paper's band. It contains whole curves, so with several parameters it is wider
        than an interval for the stress at one strain. It leaves out the noise.

        Parameters
        ----------
        strain : array of shape (k,)
        level : float, default 0.95

        Returns
        -------
        array of shape (2, k)
            The lowest and the highest stress at each strain.
        """
        if self.parts:
            raise ValueError("This chain has several tests: choose one, as in for_test(0).band.")
        if self.model is None:
            raise ValueError("This chain has no material model: sample a Posterior to get a band.")
        region, strain = self.ellipsoid(level), vector("strain", strain)
        inside = self.flat[region.contains(self.flat)]
        size = 1 + _BLOCK // len(strain)
        low, high = np.full(len(strain), np.inf), np.full(len(strain), -np.inf)
        for start in range(0, len(inside), size):
            curves = self.model.stress(strain, inside[start : start + size])
            low = np.minimum(low, curves.min(axis=0))
            high = np.maximum(high, curves.max(axis=0))
        return np.array([low, high])

    def as_dict(self) -> dict[str, Array]:
        """The samples in the form that ArviZ takes.

        Returns
        -------
        dict
            For each parameter's name, its samples with shape (chains, draws).
        """
        return {name: self.samples[..., i] for i, name in enumerate(self.parameters)}

    def table(self, with_map: bool = True) -> Table:
        """Each parameter's mean, sd, 95% interval, MAP, effective sample size and R-hat.

        Parameters
        ----------
        with_map : bool, default True
            False leaves out the MAP.

        Returns
        -------
        Table
            It prints as text in a terminal, and as HTML in a notebook.
        """
        low, high = self.interval().T
        columns = {"mean": self.mean, "sd": self.sd, "2.5%": low, "97.5%": high}
        if with_map:
            columns["MAP"] = self.map
        rows = rounded_rows(self.parameters, np.column_stack(list(columns.values())), self.sd)
        for row, ess, r_hat in zip(rows, self.ess, self.r_hat, strict=True):
            row += [rounded(ess, ess), f"{r_hat:.2f}"]
        chains, draws, _ = self.samples.shape
        note = f"{chains} × {draws:,} samples, {self.acceptance_rate:.0%} of proposals accepted"
        return Table(["", *columns, "ESS", "R-hat"], rows, note)


def _diagnostic(of_one: Callable[..., float], samples: Array, if_stuck: float) -> Array:
    """One of ArviZ's diagnostics for each parameter; ``if_stuck`` for one that never moved."""
    values = np.full(samples.shape[-1], if_stuck)
    if samples.shape[1] < _LEAST_DRAWS:
        return values
    for i in np.flatnonzero(np.ptp(samples, axis=(0, 1))):
        # Rescale, because ArviZ treats samples as constant if their range is below 1e-15.
        scaled = samples[..., i] / samples[..., i].std()
        with np.errstate(divide="ignore", invalid="ignore"):
            values[i] = of_one(scaled, chain_axis=0, draw_axis=1)
    return np.where(np.isnan(values), if_stuck, values)
