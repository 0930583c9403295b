"""Answers that need no sampling: the closed form of Eq. 47, and least squares."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, vector
from .measurements import Measurements
from .models import LinearElastic, Model
from .noise import Noise
from .posterior import Posterior


class Normal(NamedTuple):
    """The mean and standard deviation of a normal distribution."""

    mean: float
    sd: float

    def density(self, x: ArrayLike) -> Array:
        """The probability density at ``x``."""
        z = (np.asarray(x, dtype=float) - self.mean) / self.sd
        return np.exp(-(z**2) / 2) / (np.sqrt(2 * np.pi) * self.sd)


def closed_form(post: Posterior) -> Normal:
    """The posterior of E for a linear elastic model with stress noise (Eq. 46, 47).

    Like the prior, the posterior is this normal cut off at zero. The cut changes nothing
    that matters while the mean is several standard deviations above zero.
    """
    if not isinstance(post.model, LinearElastic) or post.noise.strain:
        raise ValueError(
            f"Eq. 47 holds for LinearElastic without strain noise, not for {post.model} with "
            f"{post.noise}: use quadrature or a sampler."
        )
    strain, stress = post.data.strain, post.data.stress
    prior_mean, prior_var, noise_var = (
        post.prior.mean[0],
        post.prior.cov[0, 0],
        post.noise.stress**2,
    )
    denominator = noise_var + prior_var * (strain @ strain)
    mean = (noise_var * prior_mean + prior_var * (strain @ stress)) / denominator
    return Normal(float(mean), float(np.sqrt(noise_var * prior_var / denominator)))


class LeastSquares(NamedTuple):
    """Least-squares parameters ``x`` and their standard errors ``sd``."""

    x: Array
    sd: Array


def least_squares(
    model: Model, data: Measurements, x0: ArrayLike | None = None, noise: Noise | None = None
) -> LeastSquares:
    """Minimise the squared stress residuals, keeping the parameters at or above zero.

    Models that yield need a start ``x0``, and the minimum found is the one nearest to it.
    Standard errors use the stress noise if it is given, and the residuals otherwise. They
    are infinite for a parameter that the measurements do not determine.
    """
    from scipy import optimize  # slow to import

    if x0 is None:
        if not isinstance(model, LinearElastic) or not data.strain.any():
            raise ValueError(f"x0 is missing: give a first guess of {model.parameters}.")
        x0 = abs(data.strain @ data.stress) / (data.strain @ data.strain)
    start = vector("x0", x0)
    model.columns(start)
    stress_scale = np.abs(data.stress).max() or 1.0
    sizes = [1.0 if name in model.dimensionless else stress_scale for name in model.parameters]
    scale = np.where(start > 0, start, sizes)

    def residuals(relative: Array) -> Array:
        return (model.stress(data.strain, relative * scale) - data.stress) / stress_scale

    fit = optimize.least_squares(
        residuals, start / scale, "3-point", bounds=(0, np.inf), xtol=1e-13, ftol=1e-13, gtol=1e-13
    )
    spare = len(data) - len(start)
    if noise is not None:
        sd = noise.stress / stress_scale
    else:
        sd = np.sqrt(2 * fit.cost / spare) if spare > 0 else np.inf
    _, singular, directions = np.linalg.svd(fit.jac.T @ fit.jac)
    known = singular > 1e-14 * singular[0]
    variance = (directions[known] ** 2).T @ (1 / singular[known])
    variance[(np.abs(directions[~known]) > 1e-6).any(axis=0)] = np.nan
    errors = np.nan_to_num(sd * scale * np.sqrt(variance), nan=np.inf, posinf=np.inf)
    return LeastSquares(fit.x * scale, errors)
