"""Tables that print as aligned text in a terminal and as HTML in a notebook."""

from collections.abc import Iterable, Sequence
from html import escape

import numpy as np


class Table:
    """Rows under a header, with an optional note below. Every cell is shown as text.

    A row of one cell is a heading for the rows that follow.
    """

    def __init__(
        self, header: Sequence[str], rows: Iterable[Sequence[object]], note: str = ""
    ) -> None:
        self.header = list(header)
        self.rows = [[str(cell) for cell in row] for row in rows]
        self.note = note

    def __repr__(self) -> str:
        lines = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in self._columns(lines)]
        pad = [str.rjust if numeric else str.ljust for numeric in self._numeric()]
        text = [
            "  ".join(pad[i](cell, widths[i]) for i, cell in enumerate(line)).rstrip()
            for line in lines
        ]
        return "\n".join([*text, self.note]).rstrip()

    def _repr_html_(self) -> str:
        sides = ["right" if numeric else "left" for numeric in self._numeric()]

        def line(cells: list[str], tag: str) -> str:
            if len(cells) < len(sides):
                style = 'style="text-align:left;padding-top:1em"'
                return f'<tr><th colspan="{len(sides)}" {style}>{escape(cells[0])}</th></tr>'
            return "<tr>{}</tr>".format(
                "".join(
                    f'<{tag} style="text-align:{side}">{escape(cell)}</{tag}>'
                    for cell, side in zip(cells, sides, strict=True)
                )
            )

        body = "".join(line(row, "td") for row in self.rows)
        note = f"<caption>{escape(self.note)}</caption>" if self.note else ""
        head = line(self.header, "th")
        return f'<table class="results">{note}<thead>{head}</thead><tbody>{body}</tbody></table>'

    def _columns(self, lines: list[list[str]]) -> list[list[str]]:
        full = [line for line in lines if len(line) > 1 or len(self.header) == 1]
        return [[line[i] for line in full] for i in range(len(self.header))]

    def _numeric(self) -> list[bool]:
        return [
            all(cell.lstrip("+-−±<> ")[:1] in "0123456789" for cell in column)
            for column in self._columns(self.rows)
        ]


class Tabulated:
    """Something that prints as its table."""

    def table(self) -> Table:
        """What is printed."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return repr(self.table())

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()


def rounded(value: float, sd: float, digits: int = 2) -> str:
    """Round ``value`` to the decimal place at which ``sd`` has ``digits`` significant digits."""
    if not (0 < sd < np.inf and np.isfinite(value)):
        return f"{value:.4g}"
    places = digits - 1 - int(np.floor(np.log10(sd)))
    if -4 < places < 8:
        return f"{round(value, places) + 0.0:.{max(places, 0)}f}"
    shown = int(np.floor(np.log10(max(abs(value), sd)))) + places
    return f"{value:.{min(shown, 15)}e}"


def rounded_rows(
    names: Iterable[str], values: Iterable[Iterable[float]], sd: Iterable[float], digits: int = 2
) -> list[list[str]]:
    """A row for each name, rounded by that row's uncertainty."""
    return [
        [name, *(rounded(value, size, digits) for value in row)]
        for name, row, size in zip(names, values, sd, strict=True)
    ]
