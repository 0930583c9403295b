"""The results that the paper prints."""

import json
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np

from .._support.arrays import Array


class Printed(NamedTuple):
    """One printed result, in GPa. What the paper does not print is ``None``.

    Attributes
    ----------
    where : str
        Its place in the paper.
    mean : array of shape (d,)
        The posterior mean.
    sd : array of shape (d,)
        The posterior standard deviations.
    cov : array of shape (d, d)
        The posterior covariance. Where it is printed, ``sd`` is computed from it.
    map : array of shape (d,)
        The point of highest posterior density.
    least_squares : array of shape (d,)
        The least-squares estimate.
    """

    where: str
    mean: Array
    sd: Array | None
    cov: Array | None
    map: Array | None
    least_squares: Array | None


def _parse(entry: dict[str, Any]) -> Printed:
    arrays: dict[str, Any] = {
        name: np.array(entry[name]) if name in entry else None for name in Printed._fields[1:]
    }
    if arrays["cov"] is not None:
        arrays["sd"] = np.sqrt(np.diag(arrays["cov"]))
    return Printed(entry["where"], **arrays)


_ENTRIES = json.loads(files(__package__).joinpath("published.json").read_text(encoding="utf-8"))

PRINTED: dict[str, Any] = {
    name: _parse(entry) for name, entry in _ENTRIES.items() if name != "about"
}
