"""The paper's printed results beside ours, and how much each comparison is worth."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from .._support.arrays import Seed
from ..chain import Chain
from ..estimates import least_squares
from ..grid import Grid
from ..noise import simulate
from ..posterior import Posterior
from . import experiments
from .cases import BOTH_NOISES, EXAMPLES, LE, ONE_POINT, PP, STRESS_NOISE
from .printed import PRINTED

SAME, CONSTRUCTED = "same data", "matched by construction"
PREDICTED, OTHER = "predicted", "other random data"

EVIDENCE = {
    "le_one_point_stress": SAME,
    "le_one_point_both": SAME,
    "le_stress_as_quoted_in_5_2_1": SAME,
    "pp_both": PREDICTED,
    "lh_both": PREDICTED,
    "nh_both": PREDICTED,
    "le_first_of_five": CONSTRUCTED,
    "pp_stress": CONSTRUCTED,
    "lh_stress": CONSTRUCTED,
    "nh_stress": CONSTRUCTED,
    "le_25_specimens": OTHER,
    "pp_10_specimens": OTHER,
    "pp_on_hardening_data": OTHER,
}
_EXAMPLES = {example.key: example for example in EXAMPLES}


def stand_in(name: str) -> Posterior:
    """The book's posterior for one of the printed results."""
    post = replicate(name, seed=1)
    if EVIDENCE[name] == OTHER:
        return post
    example = _EXAMPLES[name[:2]]
    if example is not LE:
        return example.posterior(post.noise)
    first_of_five = experiments.five_points(seed=1)[0]
    return LE.posterior(post.noise, ONE_POINT if EVIDENCE[name] == SAME else first_of_five)


def replicate(name: str, seed: Seed) -> Posterior:
    """The experiment behind a printed result, simulated afresh with exact strains."""
    example = _EXAMPLES[name[:2]]
    if name == "le_25_specimens":
        data = experiments.specimens(LE, experiments.LE_POPULATION, 25, seed).pooled
    elif name == "pp_10_specimens":
        data = experiments.specimens(PP, experiments.PP_POPULATION, 10, seed).pooled
    elif name == "pp_on_hardening_data":
        data = experiments.hardening_data(seed)
    elif example is LE:
        point = ONE_POINT if EVIDENCE[name] == SAME else experiments.five_points(seed=1)[0]
        data = simulate(LE.model, LE.truth, point.strain, STRESS_NOISE, seed)
    else:
        data = example.simulate(seed)
    return example.posterior(BOTH_NOISES if name.endswith("both") else STRESS_NOISE, data)


class Row(NamedTuple):
    """One printed number beside ours.

    ``difference`` is in printed standard deviations; for a covariance, in the product of two.
    """

    quantity: str
    indices: tuple[int, ...]
    printed: float
    ours: float
    difference: float

    @property
    def is_miss(self) -> bool:
        """Whether a location is off by over 0.6, or a width or covariance by over 0.2."""
        return abs(self.difference) > (0.2 if self.quantity in ("sd", "cov") else 0.6)


def compare(name: str, result: Chain | Grid) -> Iterator[Row]:
    """Compare each number of a printed result with ours.

    Differences are divided by the printed sd, or by our sd if the paper prints none.
    """
    printed = PRINTED[name]
    unit = result.sd if printed.sd is None else printed.sd
    pairs = {
        "mean": (printed.mean, result.mean),
        "sd": (printed.sd, result.sd),
        "MAP": (printed.map, result.map),
    }
    if printed.least_squares is not None:
        pairs["least squares"] = (
            printed.least_squares,
            least_squares(LE.model, stand_in(name).data).x,
        )
    for quantity, (theirs, ours) in pairs.items():
        for i in range(0 if theirs is None else len(theirs)):
            yield Row(quantity, (i,), theirs[i], ours[i], (ours[i] - theirs[i]) / unit[i])
    for i, j in combinations(range(len(unit)), 2):
        theirs, ours = printed.cov[i, j], result.cov[i, j]
        yield Row("cov", (i, j), theirs, ours, (ours - theirs) / (unit[i] * unit[j]))
