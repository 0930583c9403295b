"""SciPy's distributions, in either of its two styles."""

import io
import pickle
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

_COMPARED_AT = np.array([0.001, 0.1, 0.3, 0.5, 0.7, 0.9, 0.999])  # the middle and both tails
_SAME = 1e-9  # relative; two ways to write one distribution differ by rounding


class NewStyle:
    """An adapter that gives a distribution like ``stats.Normal`` the methods of ``stats.norm``."""

    def __init__(self, given: Any) -> None:
        self.given = given

    def ppf(self, share: ArrayLike) -> Any:
        return self.given.icdf(share)

    def cdf(self, x: ArrayLike) -> Any:
        return self.given.cdf(x)

    def logpdf(self, x: ArrayLike) -> Any:
        return self.given.logpdf(x)

    def support(self) -> Any:
        return self.given.support()

    def __repr__(self) -> str:
        return " ".join(str(self.given).split())

    def __getstate__(self) -> bytes:
        """Pickle each ``Normal`` with its mean and sd, even inside another distribution.

        Otherwise SciPy 1.17 would unpickle it as the standard normal distribution.
        """
        from cloudpickle import Pickler  # SciPy builds a transformed distribution from lambdas
        from scipy import stats  # slow to import

        stored = io.BytesIO()

        class WithNormals(Pickler):
            def reducer_override(self, value: Any) -> Any:
                kind: Any = type(value)
                if kind is stats.Normal:
                    return partial(kind, mu=value.mu, sigma=value.sigma), ()
                return super().reducer_override(value)

        WithNormals(stored).dump(self.given)
        return stored.getvalue()

    def __setstate__(self, stored: bytes) -> None:
        self.given = pickle.loads(stored)


def is_distribution(value: Any) -> bool:
    """Whether ``value`` is meant as a prior, and not as a number."""
    return hasattr(value, "logpdf")


def distribution(name: str, value: Any) -> Any:
    """``value`` as a continuous distribution of one number, with the methods of a frozen one."""
    has_parameters = is_distribution(value) and not callable(value)  # not a bare stats.norm
    frozen = NewStyle(value) if hasattr(value, "icdf") else value
    if not (has_parameters and _is_of_one_continuous_value(frozen)):
        raise ValueError(
            f"The prior of {name} is {describe(value)}: give a number, or a frozen, continuous "
            "SciPy distribution of one value, such as stats.norm(200, 50) or "
            "stats.Normal(mu=200, sigma=50)."
        )
    return frozen


def _is_of_one_continuous_value(frozen: Any) -> bool:
    if not hasattr(frozen, "ppf"):
        return False
    median = frozen.ppf(0.5)
    if np.ndim(median) > 0 or not np.isfinite(median):
        return False
    # In the new style a discrete distribution has a density too, which is infinite at its values.
    return not isinstance(frozen, NewStyle) or frozen.logpdf(median) < np.inf


def are_the_same(one: Any, other: Any) -> bool:
    """Whether two distributions have the same quantiles, however they were written."""
    return np.allclose(one.ppf(_COMPARED_AT), other.ppf(_COMPARED_AT), rtol=_SAME, atol=0)


def describe(prior: Any) -> str:
    """A frozen distribution as it was written."""
    if not hasattr(prior, "dist"):
        return repr(prior)
    arguments = [*map(str, prior.args), *(f"{key}={value}" for key, value in prior.kwds.items())]
    return f"{prior.dist.name}({', '.join(arguments)})"
