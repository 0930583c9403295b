"""Answers that need no sampling: the closed form of Eq. 47, and least squares."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._support.arrays import Array, inverse_diagonal, vector
from .measurements import Measurements
from .models import LinearElastic, Model, is_standard, return_mapping
from .noise import Noise
from .posterior import Posterior, parts
from .priors import NormalPrior

_TOLERANCE = 1e-13  # near rounding error, so that a flat valley is followed to its end


class Normal(NamedTuple):
    """A normal distribution, such as the posterior of Eq. 46 and 47.

    Attributes
    ----------
    mean : float
    sd : float
        The standard deviation.
    """

    mean: float
    sd: float

    def density(self, x: ArrayLike) -> Array:
        """The probability density, without any cut at zero.

        Parameters
        ----------
        x : float or array

        Returns
        -------
        float or array
        """
        z = (np.asarray(x, dtype=float) - self.mean) / self.sd
        return np.exp(-(z**2) / 2) / (np.sqrt(2 * np.pi) * self.sd)


def closed_form(post: Posterior) -> Normal:
    """The posterior of E for a linear elastic model with stress noise (Eq. 46, 47).

    Like the prior, the posterior is this normal distribution cut off at zero. The cut makes no
    difference while the mean is several standard deviations above zero.

    Parameters
    ----------
    post : Posterior
        It must have ``LinearElastic``, a ``NormalPrior`` and a known, normal noise in the stress.

    Returns
    -------
    Normal
        The mean and the standard deviation.

    Examples
    --------
    >>> import bayesplast as bp
    >>> data = bp.Measurements(strain=[0.001], stress=[0.21])
    >>> prior = bp.NormalPrior.from_sd(200, 50)
    >>> post = bp.Posterior(bp.LinearElastic(), prior, bp.Noise(0.01), data)
    >>> round(float(bp.closed_form(post).mean), 1)
    209.6
    """
    prior = post.prior
    if not (_is_linear_and_normal(post) and isinstance(prior, NormalPrior)):
        raise ValueError(
            "Eq. 47 holds for LinearElastic with a NormalPrior and known, normal noise, without "
            f"strain noise, not for {post.model} with {post.noise}: use quadrature or a sampler."
        )
    tests = [part.likelihood for part in parts(post)]
    strain = np.concatenate([test.data.strain / test.noise.stress for test in tests])
    stress = np.concatenate([test.data.stress / test.noise.stress for test in tests])
    precision = 1 / prior.cov[0, 0] + strain @ strain
    mean = (prior.mean[0] / prior.cov[0, 0] + strain @ stress) / precision
    return Normal(float(mean), float(precision**-0.5))


def _is_linear_and_normal(post: Posterior) -> bool:
    for test, _ in parts(post):
        linear = isinstance(test.model, LinearElastic) and is_standard(test.model)
        if not (linear and test.noise.is_normal) or test.noise.in_strain:
            return False
    return post.is_stated and len(post.parameters) == 1


class LeastSquares(NamedTuple):
    """A least-squares estimate.

    Attributes
    ----------
    x : array of shape (d,)
        The parameters, in the model's order.
    sd : array of shape (d,)
        Their standard errors.
    """

    x: Array
    sd: Array


def least_squares(
    model: Model, data: Measurements, x0: ArrayLike | None = None, noise: Noise | None = None
) -> LeastSquares:
    """Minimise the squared stress residuals, without letting any parameter change its sign.

    Parameters
    ----------
    model : Model
    data : Measurements
    x0 : array of shape (d,), optional
        The first guess, which is required for every model except ``LinearElastic``. The minimum
        found is the one nearest to this guess.
    noise : Noise, optional
        If it is given, the standard errors use its stress noise, and otherwise the residuals.

    Returns
    -------
    LeastSquares
        The estimate and its standard errors. These are infinite for a parameter that the
        measurements do not determine.
    """
    from scipy import optimize  # slow to import

    start = vector("x0", _slope(model, data) if x0 is None else x0)
    model.columns(start)  # checks the start
    # The optimiser works best with numbers near one, so parameters and stresses are scaled.
    stress_scale = np.abs(data.stress).max() or 1.0
    typical = [1.0 if name in model.dimensionless else stress_scale for name in model.parameters]
    scale = np.where(start != 0, start, typical)
    known = noise.stress if noise and "stress" not in noise.unknown else None
    weights = 1.0 if known is None else np.min(known) / known

    def residuals(relative: Array) -> Array:
        if data.in_order:
            stress = return_mapping(model, data.strain, relative * scale).stress
        else:
            stress = model.stress(data.strain, relative * scale)
        return weights * (stress - data.stress) / stress_scale

    tolerances = {"xtol": _TOLERANCE, "ftol": _TOLERANCE, "gtol": _TOLERANCE}
    fit = optimize.least_squares(residuals, start / scale, "3-point", (0, np.inf), **tolerances)
    degrees_of_freedom = len(data) - len(start)
    if known is not None:
        scatter = np.min(known) / stress_scale
    elif degrees_of_freedom > 0:
        scatter = np.sqrt(2 * fit.cost / degrees_of_freedom)
    else:
        scatter = np.inf
    errors = scatter * np.abs(scale) * np.sqrt(inverse_diagonal(fit.jac.T @ fit.jac))
    return LeastSquares(x=fit.x * scale, sd=np.nan_to_num(errors, nan=np.inf, posinf=np.inf))


def _slope(model: Model, data: Measurements) -> float:
    """The start for Hooke's law, the only model that needs no guess."""
    if not isinstance(model, LinearElastic) or not data.strain.any():
        raise ValueError(f"x0 is missing: give a first guess of {model.parameters}.")
    return float(abs(data.strain @ data.stress) / (data.strain @ data.strain))
