"""Stand-ins for measurements that the paper does not print."""

import numpy as np
from scipy.special import ndtri, softmax

from .._support.arrays import Array
from ..measurements import Measurements
from ..posterior import Posterior
from .printed import Printed

_POINTS = 2**16
_INFLATION = 1.6


def reconstruct(exact: Posterior, printed: Printed) -> Measurements:
    """Add noise to exact stresses, as little as possible, to get the printed posterior mean.

    ``exact`` has stress noise only, and noise-free data. The mean's derivative with respect
    to each stress is a posterior covariance, so Gauss-Newton steps solve the problem. The
    integrals are computed by importance sampling, at a fixed set of quasi-Monte Carlo points around
    the printed result, so no random numbers are used.
    """
    assert printed.cov is not None and printed.sd is not None
    z = _INFLATION * ndtri(_lattice(len(printed.mean)))
    x = printed.mean + z @ np.linalg.cholesky(printed.cov).T
    allowed = (x > 0).all(axis=1)
    x, z = x[allowed], z[allowed]
    log_weight = exact.prior.log_density(x) + (z**2).sum(axis=1) / (2 * _INFLATION**2)
    curves = (exact.model.stress(exact.data.strain, x) - exact.data.stress) / exact.noise.stress
    offsets = (x - printed.mean) / printed.sd

    noise = np.zeros(len(exact.data))
    for _ in range(300):
        weight = softmax(log_weight - ((curves - noise) ** 2).sum(axis=1) / 2)
        miss = weight @ offsets
        jacobian = (offsets - miss).T @ (curves * weight[:, None])
        step = np.linalg.lstsq(jacobian, jacobian @ noise - miss)[0] - noise
        if np.abs(step).max() < 1e-7:
            stress = exact.data.stress + exact.noise.stress * noise
            return Measurements(exact.data.strain, stress.round(7))
        noise += step * min(0.7, 1 / np.linalg.norm(step))
    raise ValueError(
        f"No noise was found that gives the mean of {printed.where}: try another prior or grid."
    )


def _lattice(d: int) -> Array:
    """Evenly spread points in the unit cube: the midpoints of a Sobol' net."""
    from scipy.stats import qmc  # slow to import

    return qmc.Sobol(d, scramble=False).random(_POINTS) + 0.5 / _POINTS
