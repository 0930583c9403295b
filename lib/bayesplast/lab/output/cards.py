"""Which cards are written and under which names, and how an edited card is recognised."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from numbers import Real
from pathlib import Path

from ..._support.arrays import whole_number
from ..fitting.results import Result
from ..measuring.values import DRAWS
from ..series import Series
from . import materials
from .formats import DEFAULT_SYSTEM, FORMATS, SYSTEMS

_NAME = re.compile(r"(material(-lower|-upper|-next)?|cards/material-\d+)\.(inp|mac|k)")
_CHECKSUM = "Checksum, by which a later run knows an edited card and keeps it:"


@dataclass(frozen=True)
class CardOptions:
    card: str | Sequence[str] | None = None
    poisson: float = 0.3
    density: float | None = None
    card_draws: int = 0
    card_units: str = DEFAULT_SYSTEM

    def __post_init__(self) -> None:
        if unknown := [name for name in self.formats if name not in FORMATS]:
            raise ValueError(f"card is {unknown[0]!r}: give any of {', '.join(FORMATS)}.")
        if self.card_units not in list(SYSTEMS):
            raise ValueError(
                f"card_units is {self.card_units!r}: give one of {', '.join(SYSTEMS)}."
            )
        if not -1 < self.poisson < 0.5:
            raise ValueError(
                f"poisson is {self.poisson}: give a ratio between -1 and 0.5, such as 0.3."
            )
        density = self.density
        if density is not None and not (isinstance(density, Real) and 25 < float(density) < inf):
            raise ValueError(f"density is {density!r}: give it in kg/m³, such as 7850 for steel.")
        if whole_number("card_draws", self.card_draws, 0) > DRAWS:
            raise ValueError(f"card_draws is {self.card_draws}: give at most {DRAWS}.")

    @property
    def formats(self) -> list[str]:
        return (
            [self.card] if isinstance(self.card, str) else [*dict.fromkeys(self.card or ["abaqus"])]
        )


def cards(results: Sequence[Result], series: Series | None, options: CardOptions) -> dict[str, str]:
    """The text of each card, by its path within the folder."""
    ensembles = [materials.of_specimen(result) for result in results if result.E]
    if not ensembles:
        return {}
    sets = {"material": [ensemble.mean() for ensemble in ensembles]}
    if next_specimen := series and materials.of_next_specimen(ensembles, series, results[0].seed):
        sets["material-next"] = [next_specimen.mean()]
        ensembles.append(next_specimen)
    for side in ("lower", "upper") if options.card_draws else ():
        sets[f"material-{side}"] = [ensemble.bound(side) for ensemble in ensembles]
    for i in range(int(options.card_draws)):
        sets[f"cards/material-{i + 1:04}"] = [ensemble.draw(i) for ensemble in ensembles]
    texts = {}
    for solver in map(FORMATS.__getitem__, options.formats):
        for stem, chosen in sets.items():
            text = solver.write(chosen, options.poisson, options.density, options.card_units)
            first, rest = text.split("\n", 1)
            checksum = f"{solver.comment} {_CHECKSUM} {_digest(f'{first}{rest}')}"
            texts[stem + solver.suffix] = f"{first}\n{checksum}\n{rest}"
    return texts


def is_card(name: str) -> bool:
    return bool(_NAME.fullmatch(name))


def signature(name: str) -> str:
    """The text with which every card written by bayesplast starts."""
    (comment,) = (f.comment for f in FORMATS.values() if name.endswith(f.suffix))
    return f"{comment} Written by bayesplast"


def is_untouched(path: Path) -> bool:
    """Whether a card still matches its checksum.

    The first release wrote no checksum, so its cards count as possibly edited.
    """
    first, second, rest = [*path.read_text("latin-1").split("\n", 2), "", ""][:3]
    return second.endswith(f"{_CHECKSUM} {_digest(first + rest)}")


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:10]
