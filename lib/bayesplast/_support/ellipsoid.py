"""An ellipsoid in any number of dimensions."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import Array, batch


class Ellipsoid(NamedTuple):
    """The points within a Mahalanobis distance ``radius`` of ``centre``.

    Attributes
    ----------
    centre : array of shape (d,)
    cov : array of shape (d, d)
        The covariance matrix that defines the distance.
    radius : float
    """

    centre: Array
    cov: Array
    radius: float

    def distance(self, x: ArrayLike) -> Array:
        """The Mahalanobis distance from the centre, √((x − centre)ᵀ cov⁻¹ (x − centre)).

        Parameters
        ----------
        x : array of shape (..., d)

        Returns
        -------
        array of shape (...)
        """
        sd, root = self._factors()
        z = (batch(x, len(sd)) - self.centre) / sd @ np.linalg.inv(root).T
        return np.linalg.norm(z, axis=-1)

    def contains(self, x: ArrayLike) -> NDArray[np.bool_]:
        """Whether each parameter vector lies inside the ellipsoid, or on its surface.

        Parameters
        ----------
        x : array of shape (..., d)

        Returns
        -------
        boolean array of shape (...)
        """
        return self.distance(x) <= self.radius

    def surface(self, directions: ArrayLike) -> Array:
        """Map points of the unit sphere to the ellipsoid's surface, as for drawing it.

        Parameters
        ----------
        directions : array of shape (..., d)
            Unit vectors, such as (cos t, sin t) for an ellipse.

        Returns
        -------
        array of shape (..., d)
        """
        sd, root = self._factors()
        return self.centre + self.radius * sd * (batch(directions, len(sd)) @ root.T)

    def _factors(self) -> tuple[Array, Array]:
        sd = np.sqrt(np.diag(self.cov))
        return sd, np.linalg.cholesky(self.cov / np.outer(sd, sd))
