"""What every card says, and in which order."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .... import __version__
from ..material import CardMaterial
from .names import labels, plain
from .units import DEFAULT_SYSTEM, SYSTEMS

_WIDTH = 80  # of a line in LS-DYNA, the narrowest of the three


class Entry(NamedTuple):
    """One material in a card's units, with its number, label and assumed constants."""

    number: int
    label: str
    material: CardMaterial
    poisson: float
    density: float | None

    @property
    def rows(self) -> list[tuple[float, float]]:
        """Plastic strain and stress."""
        return list(zip(self.material.plastic_strain, self.material.stress, strict=True))


@dataclass(frozen=True)
class CardFormat:
    """The syntax of one solver's material cards."""

    suffix: str
    comment: str  # starts a line that the solver ignores
    beyond: str  # a clause: what the solver assumes past the last row
    columns: str  # a sentence: what the rows hold
    without_density: str  # a sentence: what the user must then add
    keywords: Callable[[Entry], Iterator[str]]
    opening: tuple[str, ...] = ()
    closing: tuple[str, ...] = ()
    spelled_out: tuple[tuple[str, str], ...] = ()  # characters to keep out of comments

    def write(
        self,
        materials: Sequence[CardMaterial],
        poisson: float,
        density: float | None,
        system: str = DEFAULT_SYSTEM,
    ) -> str:
        """The text of a card in a ``system`` of units, from MPa and a density in kg/m³."""
        units = SYSTEMS[system]
        lines = self._comments(
            f"Written by bayesplast {__version__}. Units: {units.listed} ({system}).",
            f"Poisson's ratio {poisson:g} is assumed, not measured.",
            f"No density was given. {self.without_density} Its unit is {units.density_unit}."
            if density is None
            else f"The density was given as {density:g} kg/m^3, "
            f"and is written in {units.density_unit}.",
        )
        lines += self.opening
        converted = None if density is None else density * units.kg_per_m3
        names = labels(material.name for material in materials)
        for number, (label, material) in enumerate(zip(names, materials, strict=True), 1):
            title = f"Material {number}: {material.name}"
            lines += self._comments(title, *material.notes, *self._about_the_rows(material))
            scaled = material._replace(
                E=material.E * units.megapascal, stress=material.stress * units.megapascal
            )
            lines += self.keywords(Entry(number, label, scaled, poisson, converted))
        return "\n".join([*lines, *self.closing, ""])

    def _about_the_rows(self, material: CardMaterial) -> Iterator[str]:
        strain, until = material.plastic_strain, material.measured_until
        if not len(strain):
            yield "No yield: the material is elastic at any stress."
            return
        yield self.columns
        if until is not None and strain[-1] > until:
            first, last = (strain <= until).sum() + 1, len(strain)
            rows = f"Row {last} is" if first == last else f"Rows {first} to {last} are"
            yield f"{rows} extrapolated: the test ends at a plastic strain of {until:.4g}."
        yield f"Beyond the last row, at a plastic strain of {strain[-1]:.4g}, {self.beyond}."

    def _comments(self, *paragraphs: str) -> list[str]:
        first, later = f"{self.comment} ", f"{self.comment}   "
        wrapper = textwrap.TextWrapper(_WIDTH, first, later, break_on_hyphens=False)
        lines = []
        for text in map(plain, paragraphs):
            for character, words in self.spelled_out:
                text = text.replace(character, words)
            lines += wrapper.wrap(text)
        return lines
