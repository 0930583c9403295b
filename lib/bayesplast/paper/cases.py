"""The paper's examples (section 5), in GPa: four models, each with two kinds of noise."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from .._support.arrays import Array, Seed
from ..measurements import Measurements
from ..models import LinearElastic, LinearHardening, Model, PerfectPlasticity, PowerHardening
from ..noise import Noise, simulate
from ..posterior import Posterior
from ..priors import NormalPrior
from .printed import PRINTED
from .reconstruction import reconstruct

STRESS_NOISE = Noise(stress=0.01)
BOTH_NOISES = Noise(stress=0.01, strain=1e-4)
ONE_POINT = Measurements(7.25e-4, 0.1576)


@dataclass(frozen=True, eq=False)
class Example:
    """A specimen and a prior from section 5 of the paper, with strains that this book chose.

    Attributes
    ----------
    key : str
        Its short name, such as "pp".
    title : str
    model : Model
    truth : array of shape (d,)
        The specimen's true parameters, with stresses in GPa.
    prior : NormalPrior
    strain : array of shape (k,)
        The true strains at which it is measured.
    """

    key: str
    title: str
    model: Model
    truth: Array
    prior: NormalPrior
    strain: Array

    @property
    def origin(self) -> str:
        """How ``data`` were made: "simulated" or "reconstructed". They are not the paper's."""
        return "simulated" if self.key == "le" else "reconstructed"

    @property
    def data(self) -> Measurements:
        """The measurements that stand in for the paper's."""
        return _data(self)

    def simulate(self, seed: Seed = None) -> Measurements:
        """A fresh, simulated run of the experiment, with exact strains as in the paper.

        Parameters
        ----------
        seed : int or Generator, optional
            The same seed gives the same result.

        Returns
        -------
        Measurements
        """
        return simulate(self.model, self.truth, self.strain, STRESS_NOISE, seed)

    def posterior(self, noise: Noise = STRESS_NOISE, data: Measurements | None = None) -> Posterior:
        """The posterior (Eq. 9) with this example's model and prior.

        Parameters
        ----------
        noise : Noise, default ``STRESS_NOISE``
        data : Measurements, optional
            By default the example's own ``data``.

        Returns
        -------
        Posterior
        """
        return Posterior(self.model, self.prior, noise, self.data if data is None else data)


@cache
def _data(example: Example) -> Measurements:
    if example.origin == "simulated":
        return example.simulate(seed=1)
    exact = Measurements(example.strain, example.model.stress(example.strain, example.truth))
    return reconstruct(example.posterior(data=exact), PRINTED[f"{example.key}_stress"])


_PRIOR_VARIANCES = [2500, 2.7778e-4]
_GRID = 2e-4 * np.arange(1, 13)

LE = Example(
    "le",
    "linear elastic",
    LinearElastic(),
    np.array([210.0]),
    NormalPrior(150, 50**2),
    1.2e-4 * np.arange(1, 11),
)
PP = Example(
    "pp",
    "perfectly plastic",
    PerfectPlasticity(),
    np.array([210, 0.25]),
    NormalPrior([200, 0.29], np.diag(_PRIOR_VARIANCES)),  # Eq. 99
    _GRID,
)
LH = Example(
    "lh",
    "linear hardening",
    LinearHardening(),
    np.array([210, 0.25, 50]),
    NormalPrior([200, 0.29, 60], np.diag([*_PRIOR_VARIANCES, 100])),  # Eq. 107
    _GRID,
)
# Eq. 110 prints 0.57 as the prior mean of n, but only 0.5 is consistent with Eq. 111.
NH = Example(
    "nh",
    "power-law hardening",
    PowerHardening(),
    np.array([210, 0.25, 2, 0.57]),
    NormalPrior([200, 0.29, 2.5, 0.5], np.diag([*_PRIOR_VARIANCES, 0.1111, 0.0025])),
    np.r_[_GRID[:6], np.linspace(1.2e-3, 4e-3, 7)[1:]],
)
NH_PRINTED_PRIOR = NormalPrior([200, 0.29, 2.5, 0.57], NH.prior.cov)
EXAMPLES = (LE, PP, LH, NH)


def eight_cases() -> dict[str, Posterior]:
    """The posteriors of section 5: each example with stress noise, and with both noises.

    Returns
    -------
    dict of Posterior
        The keys run from ``"le_stress"`` to ``"nh_both"``.
    """
    return {
        f"{example.key}_{name}": example.posterior(noise)
        for name, noise in (("stress", STRESS_NOISE), ("both", BOTH_NOISES))
        for example in EXAMPLES
    }


def in_units(post: Posterior, factor: float) -> tuple[Posterior, Array]:
    """The same problem with stresses multiplied by ``factor``, and each parameter's factor."""
    scale = np.array(
        [1 if name in post.model.dimensionless else factor for name in post.parameters]
    )
    assert isinstance(post.prior, NormalPrior)
    prior = NormalPrior(post.prior.mean * scale, post.prior.cov * np.outer(scale, scale))
    noise = replace(post.noise, stress=post.noise.stress * factor)
    data = Measurements(post.data.strain, post.data.stress * factor)
    return replace(post, prior=prior, noise=noise, data=data), scale
