"""Find every test in a sheet, with its name and the notes that are about it."""

from dataclasses import replace
from itertools import count, islice
from typing import NamedTuple

from ...errors import FileError
from ..labels.columns import holds_a_curve
from ..labels.geometry import Geometry, is_size
from ..labels.naming import names_in_header, names_in_notes, stated_name
from ..sheets.sheet import HEAD_ROWS, Row
from ..tables.layout import LONGEST_NOTES, Layout, find_layout
from .options import Options
from .scanning import Scan, scan
from .side_by_side import side_by_side
from .stacked import Piece, stacked
from .true_forms import with_true_forms_marked

# Each pair is a number of rows to search for a further table, and how many of them must be numbers,
# since a table of results has only a few. The short search comes first, so that a file of many
# tests is not scanned far ahead for each of them.
_SEARCHES = ((150, 20), (HEAD_ROWS, 5))
_ROWS_WITH_NOTES = 30  # notes beside a test stand in its first rows


class RawTest(NamedTuple):
    """One test, not yet converted."""

    scan: Scan
    line: int  # the line of its first numbers
    notes: list[Row]  # the notes about this test alone
    shared: list[Row]  # notes about all tests, which supply any size that its own notes lack
    name: str = ""
    warnings: tuple[str, ...] = ()
    ambiguous_notes: tuple[Row, ...] = ()  # notes that may be meant only for another test


def parts_of(layout: Layout, options: Options) -> list[RawTest]:
    layouts, common, ambiguous = side_by_side(with_true_forms_marked(layout), options)
    parts = [part for own in layouts for part in _down_the_sheet(own, options)]
    parts = _share_notes(parts, common, ambiguous)
    if len(parts) > 1 and (len({part.name for part in parts}) < len(parts) or not parts[0].name):
        names = names_in_notes([part.notes for part in parts])
        names = names or names_in_header([part.scan.layout.columns for part in parts])
        parts = [p._replace(name=p.name or name) for p, name in zip(parts, names, strict=True)]
    return parts


def _down_the_sheet(layout: Layout, options: Options) -> list[RawTest]:
    """The tests of this table, and of each that follows it."""
    parts = _in_table(scan(layout, options))
    rows: list[Row] = []
    offset = 0
    while line := parts[-1].scan.body.next_table:
        rows = rows or list(layout.sheet.rows())
        offset += line - 1
        try:
            found = _in_table(scan(_next_layout(layout, rows[offset:]), options))
        except FileError as error:
            warning = f"Another table starts at line {offset + 1}, and was not read: {error}"
            parts[0] = parts[0]._replace(warnings=(*parts[0].warnings, warning))
            rest = rows[offset:] if len(rows) - offset <= LONGEST_NOTES else []
            parts = _share_notes(parts, rest, []) if parts[1:] else parts
            break
        parts += [part._replace(line=part.line + offset) for part in found]
    body = parts[-1].scan.body
    footer = [] if body.next_table else body.footer
    if len(parts) == 1:
        return [parts[0]._replace(notes=parts[0].notes + footer)]
    return _with_sizes_from_above(_with_sizes_from_below(parts, footer))


def _next_layout(last: Layout, rows: list[Row]) -> Layout:
    sheet = last.sheet._replace(rows=rows.__iter__)
    for length, least_rows in _SEARCHES:
        try:
            layout = find_layout(sheet, length)
        except FileError:
            continue
        if holds_a_curve(layout.columns) and layout.size >= least_rows:
            return with_true_forms_marked(layout)
    raise FileError("it holds no curve.")


def _in_table(found: Scan) -> list[RawTest]:
    layout, body, pieces = found.layout, found.body, stacked(found)
    if len(pieces) == 1:
        return [RawTest(found, layout.start + 1, layout.notes(), [])]
    pieces.sort(key=lambda piece: int(piece.rows[0]))
    header = [layout.head[i] for i in layout.header.lines]
    texts = {row: [r for r in text if r not in header] for row, text, _ in body.breaks}
    notes = [layout.above(), *(texts.get(piece.rows[0], []) for piece in pieces[1:])]
    parts = []
    for piece, text, head in zip(pieces, notes, _first_rows(found, pieces), strict=True):
        own = replace(layout, head=head, start=0, header=layout.header._replace(lines=[]))
        values = {j: column[piece.rows] for j, column in body.values.items()}
        part = found._replace(body=body._replace(values=values))
        line = int(body.lines[piece.rows[0]])
        parts.append(RawTest(part, line, [*text, [], *own.notes()], [], piece.name))
    if lines := [p.line for p, piece in zip(parts, pieces, strict=True) if piece.unannounced]:
        parts[0] = parts[0]._replace(warnings=(_why_split(lines),))
    return parts


def _first_rows(found: Scan, pieces: list[Piece]) -> list[list[Row]]:
    """The first rows of each test, as they stand in the sheet."""
    owners = {
        int(line): i
        for i, piece in enumerate(pieces)
        for line in found.body.lines[piece.rows[:_ROWS_WITH_NOTES]]
    }
    heads: list[list[Row]] = [[] for _ in pieces]
    for line, row in enumerate(islice(found.layout.sheet.rows(), max(owners)), 1):
        if line in owners:
            heads[owners[line]].append(row)
    return heads


def _why_split(lines: list[int]) -> str:
    more = f" and {len(lines) - 1} more" if lines[1:] else ""
    return (
        f"The table was split into several tests, because strain and load start afresh on line "
        f"{lines[0]}{more}. If it is one curve with its points out of order, sort it by strain."
    )


def _with_sizes_from_below(parts: list[RawTest], footer: list[Row]) -> list[RawTest]:
    """Assign the sizes that are stated below a table to the test above them.

    If a size follows the last test but does not precede the first, the file is taken to state it
    after each test.
    """
    *earlier, last = parts
    trailing = _sizes(footer) - _sizes(parts[0].notes)
    if not any(trailing & _sizes(part.notes) for part in parts):
        lone = [row for row in footer if _sizes([row]) & trailing]
        earlier = _share_notes(earlier, [] if lone or not trailing else footer, lone)
        return [*earlier, last._replace(notes=[*last.notes, [], *footer])]
    ends = []
    for part in parts:
        kinds = trailing & _sizes(part.notes)
        ends.append(next(n for n in count() if kinds <= _sizes(part.notes[:n])))
    below = [part.notes[:end] for part, end in zip(parts[1:], ends[1:], strict=True)]
    return [
        part._replace(notes=[*part.notes[end:], [], *after])
        for part, end, after in zip(parts, ends, [*below, footer], strict=True)
    ]


def _with_sizes_from_above(parts: list[RawTest]) -> list[RawTest]:
    """Apply to every test the sizes that only the first test states."""
    first, *later = parts
    stated = {kind for part in later for kind in _sizes(part.notes)}
    notes = [row for row in first.notes if not _sizes([row]) & stated]
    if _sizes(notes) & stated:
        return parts
    named = [i for i, row in enumerate(notes) if stated_name([row]) and not any(map(is_size, row))]
    cut = min(named, default=len(notes))
    ambiguous = [row for i, row in enumerate(notes) if i > cut and i not in named]
    return [first, *_share_notes(later, notes[:cut], ambiguous)]


def _share_notes(parts: list[RawTest], common: list[Row], ambiguous: list[Row]) -> list[RawTest]:
    return [
        part._replace(
            shared=[*part.shared, [], *common],
            ambiguous_notes=(*part.ambiguous_notes, [], *ambiguous),
        )
        for part in parts
    ]


def _sizes(rows: list[Row]) -> set[str]:
    return set(Geometry(rows, "").sizes)
