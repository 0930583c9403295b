"""What a misfit leaves in doubt even when the law is known, added to each draw."""

import numpy as np

from ..._arrays import Array
from ...models import Elastoplastic
from .curve_posterior import CurvePosterior
from .elastic_range import PROOF_STRAIN
from .preparation import Prepared


def hidden_tilt(curve: Prepared, misfit: Array, rng: np.random.Generator) -> Array:
    """Factors on E, for an error that wanders so slowly that it only tilts the elastic line.

    No residual shows such an error, so its posterior is its prior: one error at each end of the
    line, of the size that the rest of the curve has revealed.
    """
    return rng.lognormal(0, np.sqrt(2) * np.minimum(misfit / curve.line.yield_stress, 0.05))


def proof_stress(
    post: CurvePosterior, x: Array, residuals: Array, misfit: Array, rng: np.random.Generator
) -> Array | None:
    """Rp0.2: the law's stress at 0.2% plastic strain, plus the material's share of the residual.

    One test cannot tell how much of a misfit is the material's, and how much the machine's.
    So that share is drawn too, leaning to the material. The law may have absorbed some misfit,
    which no residual shows, so an error of the misfit's size is added.
    """
    curve = post.curve
    if not (curve.reaches_proof_strain and isinstance(post.model, Elastoplastic)):
        return None
    p, alpha = tuple(x.T[:-1]), np.array(PROOF_STRAIN)
    stress, strain = post.model.flow_stress(alpha, p), post.model.total_strain(alpha, p)
    order = np.argsort(curve.strain)
    units = np.eye(len(order))[:, order]
    weights = np.array([np.interp(strain.mean(), curve.strain[order], unit) for unit in units])
    share = rng.beta(2, 1, len(x))
    stress = rng.normal(stress + share * (weights @ residuals), misfit)
    return stress * np.exp(-strain)
