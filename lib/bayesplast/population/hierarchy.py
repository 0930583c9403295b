"""The hierarchical model: each specimen has its own parameters, drawn from one population.

The paper leaves this to future work. With μ and Σ the population's mean and covariance, the
posterior is π(μ) π(Σ) times, for each specimen, N(xⱼ; μ, Σ) and its likelihood (Eq. 8 or 70).

For such models, see "Multivariate priors for hierarchical models" in Stan's user's guide, which
cites Gelman and Hill (2007). The priors are in ``hyperpriors``, and the sampler is in ``joint``.
"""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from .._support.arrays import Array, Seed, vector, whole_number
from .._support.tables import Table, Tabulated
from ..chain import Chain
from ..diagnostics import converged, run_longer, warn_unless_converged
from ..likelihoods import Likelihood
from ..measurements import Measurements
from ..model_checks import misfit
from ..models import Model
from ..noise import Noise
from ..posterior import Posterior
from ..priors import ModelWarning, NormalPrior
from ..sampler.sampling import explore
from .gaussian import GaussianApproximation, as_estimates, from_posterior, from_regression
from .hyperpriors import HyperPrior, NormalPopulation
from .joint import CHAINS, Draws, Exact, sample_jointly

# The scale of the scatter's prior, as a share of the mean. It is wide, but keeps a normal
# population away from zero.
SCATTER_SHARE = 0.2
LKJ = 2.0  # mildly favours weak correlations, since a few specimens say little about them

_DEFAULT_SAMPLES = 128 * CHAINS  # fewer than ``sample`` keeps, as each costs many evaluations
_LEAST_SAMPLES = 4 * CHAINS  # each half of a chain needs two draws to have a variance
_LONGER = (5,)  # times as many samples, in one more run, if the chains have not converged
_SAMPLES_ALONE = 2048  # of each specimen by itself: enough for a mean and a covariance
_PILOT_SAMPLES = 512  # enough to fit a quadratic to each likelihood
# A specimen's residuals are checked at the best of this many draws. A nearly best fit is enough.
_MISFIT_CANDIDATES = 200


@dataclass(frozen=True, eq=False, repr=False)
class Population(Tabulated):
    """N draws from the posterior of a population of d parameters. It prints as a table."""

    mean: Array
    """The population's mean, (N, d)."""
    scatter: Array
    """Its standard deviations, (N, d)."""
    correlation: Array
    """Its correlation matrix, (N, d, d)."""
    specimens: Array
    """The parameters of each specimen tested, (N, specimens, d)."""
    next_specimen: Array
    """The parameters of one not yet tested, (N, d)."""
    chain: Chain
    """The means, scatters and correlations as a chain, for intervals and diagnostics.

    Do not use its ``map``. Each draw's log density depends on the specimens' parameters too, so the
    highest one does not mark the mode of the population's marginal posterior.
    """

    def table(self) -> Table:
        """The table of ``chain``, without its MAP.

        Returns
        -------
        Table
        """
        return self.chain.table(with_map=False)


def hierarchical(
    model: Model,
    prior: NormalPrior,
    noise: Noise,
    tests: Sequence[Measurements],
    *,
    scatter_scale: ArrayLike | None = None,
    lkj: float = LKJ,
    n_samples: int | None = None,
    seed: Seed = None,
) -> Population:
    """Infer how parameters scatter between specimens, from one set of measurements for each.

    The population is normal, so it suits parameters whose scatter is well below their mean.
    Otherwise the result is biased, because that density is cut off at zero and not renormalised.

    Parameters
    ----------
    model : Model
    prior : NormalPrior
        The prior of the population's mean.
    noise : Noise
    tests : list of Measurements
        One for each specimen.
    scatter_scale : array of shape (d,), optional
        The scale of each standard deviation's half-normal prior. By default it is 20% of the
        prior's mean.
    lkj : float, default 2
        The shape of the LKJ prior on the correlation matrix. With 1 all matrices are equally
        probable, and a larger value favours weak correlations.
    n_samples : int, optional
        By default 8,192, or five times that if the chains need it.
    seed : int or Generator, optional
        The same seed gives the same result.

    Returns
    -------
    Population
    """
    _check_problem(prior, noise, tests)
    likelihoods = [Likelihood(model, noise, test) for test in tests]
    scale = _scatter_scale(scatter_scale, prior, model.parameters)
    if not 0 < lkj < np.inf:
        raise ValueError(f"lkj is {lkj}: give a number above zero, such as 2.")
    wanted = _DEFAULT_SAMPLES if n_samples is None else n_samples
    count = whole_number("n_samples", wanted, _LEAST_SAMPLES)

    hyperprior = HyperPrior(mean=prior, scatter=scale, lkj=lkj)
    series = _Series(model.parameters, likelihoods, hyperprior, np.random.default_rng(seed))
    pilot = series.pilot()
    # Shrinkage towards the population moves each specimen away from where it was when fitted alone.
    # So refit the approximations near the draws of the pilot run.
    approximations = series.approximations_near(pilot.specimens)
    population = series.run(approximations, pilot.specimens, count)

    def repeat(last: Population, factor: int) -> Population:
        return series.run(approximations, last.specimens, factor * count)

    if n_samples is None:
        population = run_longer(population, repeat, _LONGER, until=lambda run: converged(run.chain))

    warn_unless_converged(population.chain, "Raise n_samples.")
    _warn_of_misfits(likelihoods, population.specimens)
    return population


def _check_problem(prior: NormalPrior, noise: Noise, tests: Sequence[Measurements]) -> None:
    if isinstance(tests, Measurements) or len(tests) < 2:
        raise ValueError("tests needs two specimens or more: give a list of Measurements.")
    noise_is_unknown = isinstance(noise, Noise) and bool(noise.unknown)
    if not isinstance(prior, NormalPrior) or noise_is_unknown:
        raise ValueError(
            "hierarchical cannot compute other priors than a NormalPrior, or an unknown noise: "
            "sample each specimen, and give the results to population.from_estimates. To fit one "
            "law to real tests of several lots or temperatures, see the book's chapter "
            "'Temperature and lots'."
        )


def _scatter_scale(given: ArrayLike | None, prior: NormalPrior, names: tuple[str, ...]) -> Array:
    if len(prior.mean) != len(names):
        raise ValueError(f"The prior has size {len(prior.mean)}: give one for each of {names}.")
    size = np.where(prior.mean > 0, prior.mean, prior.sd)
    if given is None:
        return SCATTER_SHARE * size
    scale = vector("scatter_scale", given)
    if scale.shape != size.shape or (scale <= 0).any():
        raise ValueError(
            f"scatter_scale is {scale.tolist()}: give one value above zero for each of {names}."
        )
    return scale


class _Series:
    """The specimens that were tested, and runs of the joint sampler on them."""

    def __init__(
        self,
        names: tuple[str, ...],
        likelihoods: Sequence[Likelihood],
        prior: HyperPrior,
        rng: np.random.Generator,
    ) -> None:
        self.names = names
        self.posts = [Posterior.from_likelihoods([one], prior.mean) for one in likelihoods]
        self.likelihoods = [partial(_above_zero, likelihood) for likelihood in likelihoods]
        self.prior = prior
        self.rng = rng

    def pilot(self) -> Population:
        """A short run, with approximations and starts from each specimen's own posterior."""
        alone = []
        for post in self.posts:
            # These only start the joint chains, whose own convergence is what counts.
            alone.append(explore(post, _SAMPLES_ALONE, self.rng).chain.flat)
        draws = np.array(alone)
        approximations = [from_posterior(x, self.prior.mean) for x in draws]
        return self.run(approximations, draws.swapaxes(0, 1), _PILOT_SAMPLES)

    def approximations_near(self, specimens: Array) -> list[GaussianApproximation]:
        """Gaussian approximations of the likelihoods near the draws ``specimens``, (N, J, d)."""
        return [
            from_regression(likelihood, specimens[:, j])
            for j, likelihood in enumerate(self.likelihoods)
        ]

    def run(
        self, approximations: Sequence[GaussianApproximation], starts: Array, n_samples: int
    ) -> Population:
        return _infer(
            names=self.names,
            approximation=NormalPopulation(as_estimates(approximations), self.prior),
            exact=Exact(likelihoods=self.likelihoods, starts=starts),
            n_samples=n_samples,
            rng=self.rng,
        )


def _above_zero(likelihood: Likelihood, x: Array) -> Array:
    """The population is truncated at zero, like the prior, even if the model allows negatives."""
    return np.where((x >= 0).all(axis=-1), likelihood(x), -np.inf)


def _infer(
    names: tuple[str, ...],
    approximation: NormalPopulation,
    exact: Exact,
    n_samples: int,
    rng: np.random.Generator,
) -> Population:
    """A population from normal estimates, corrected by the ``exact`` likelihoods."""
    # A wild proposal may overflow or be singular. It is then rejected, and needs no warning.
    with np.errstate(invalid="ignore", over="ignore", divide="ignore"):
        draws = sample_jointly(approximation, exact, math.ceil(n_samples / CHAINS), rng)
    hyper, _ = approximation.unpack(draws.u.reshape(approximation.size, -1))
    mean = hyper.mean.T
    scatter = hyper.scatter.T
    root = np.moveaxis(hyper.root, -1, 0)
    correlation = root @ root.swapaxes(1, 2)
    return Population(
        mean=mean,
        scatter=scatter,
        correlation=correlation,
        specimens=draws.specimens.reshape(len(names), approximation.count, -1).T,
        next_specimen=_draw_next_specimen(mean, scatter, root, rng),
        chain=_as_chain(names, mean, scatter, correlation, draws),
    )


def _draw_next_specimen(
    mean: Array, scatter: Array, root: Array, rng: np.random.Generator
) -> Array:
    """One specimen from each population, drawn again while any of its parameters is negative."""
    size, d = mean.shape
    x = np.empty_like(mean)
    pending = np.arange(size)
    while len(pending) > 0:
        z = rng.standard_normal((len(pending), d, 1))
        correlated = (root[pending] @ z)[..., 0]
        x[pending] = mean[pending] + scatter[pending] * correlated
        pending = np.flatnonzero((x < 0).any(axis=1))
    return x


def _as_chain(
    names: tuple[str, ...], mean: Array, scatter: Array, correlation: Array, draws: Draws
) -> Chain:
    labels = [f"mean {name}" for name in names] + [f"scatter {name}" for name in names]
    columns = [mean, scatter]
    for i, j in combinations(range(len(names)), 2):
        labels.append(f"correlation {names[i]}, {names[j]}")
        columns.append(correlation[:, i, j])
    samples = np.column_stack(columns).reshape(CHAINS, -1, len(labels))
    return Chain(samples, draws.log_density, draws.acceptance_rate, tuple(labels))


def _warn_of_misfits(likelihoods: Sequence[Likelihood], specimens: Array) -> None:
    stride = 1 + len(specimens) // _MISFIT_CANDIDATES
    for j, likelihood in enumerate(likelihoods):
        candidates = specimens[::stride, j]
        best = candidates[likelihood(candidates).argmax()]
        for message in misfit(likelihood, best):
            warnings.warn(f"Specimen {j + 1}: {message}", ModelWarning, stacklevel=3)
