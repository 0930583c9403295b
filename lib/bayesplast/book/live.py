"""Eq. 47 with sliders. It runs in the reader's browser, so the site needs no server."""

import json
from importlib.resources import files
from string import Template

from ..plots import COLOURS
from ..posterior import Posterior


class LivePrior:
    """The live figure, for a linear elastic posterior in GPa and its true modulus."""

    def __init__(self, post: Posterior, truth: float) -> None:
        self._data = {
            "strain": post.data.strain.tolist(),
            "stress": post.data.stress.tolist(),
            "noise": post.noise.stress,
            "truth": truth,
        }
        self._count = len(post.data)

    def __repr__(self) -> str:
        return f"<a figure with sliders, over {self._count} measurements>"

    def _repr_html_(self) -> str:
        page = files(__package__).joinpath("live_prior.html").read_text(encoding="utf-8")
        return Template(page).substitute(COLOURS, data=json.dumps(self._data), count=self._count)
