"""The steps of reading, in order."""

import os
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import FileError, printable
from ..specimen import Specimen
from .curves.curve import TableData, only_curve
from .curves.options import Options
from .curves.parts import RawTest, parts_of
from .labels.attribution import notes_about, plain
from .labels.familiarity import familiarity
from .labels.geometry import Geometry
from .sheets.opening import open_file
from .sheets.sheet import UNSAVED, Row
from .tables.files import UNSAVED_ADVICE, choose_sheets, unsaved_formulas_named

_MOST_LISTED, _LONGEST_NAME = 10, 40  # tests and characters, in a message of one line


class _Contents(NamedTuple):
    parts: list[RawTest]  # the tests, with distinct names
    elsewhere: list[Row]  # the rows of the sheets without a curve
    names: set[str]  # the names by which notes may refer to a test


def read(
    path: str | os.PathLike[str],
    *,
    area: float | None = None,
    gauge_length: float | None = None,
    strain_column: str | int | None = None,
    stress_column: str | int | None = None,
    strain_unit: str | None = None,
    stress_unit: str | None = None,
    sheet: str | int | None = None,
    specimen: str | int | None = None,
    encoding: str | None = None,
    strain_kind: str | None = None,
    stress_kind: str | None = None,
) -> Specimen:
    """Read a tensile test's export as engineering strain and stress.

    The options are those of the :doc:`command line </chapters/reference/command-line>`, and
    override what the file says. Of several tests, the first is read, with a warning.

    Parameters
    ----------
    path : str or Path
        A text file or a workbook.
    area, gauge_length : float, optional
        In mm² and in mm.
    strain_column, stress_column, sheet, specimen : str or int, optional
        Each by its name, or by its number counted from 1.
    strain_unit, stress_unit : str, optional
        The units of those columns.
    encoding : str, optional
        That of a text file.
    strain_kind, stress_kind : str, optional
        Whether the columns are engineering or true values, or the strain is plastic.

    Returns
    -------
    Specimen
        Print it to see what was understood, and read its ``warnings``.

    Raises
    ------
    FileError
        If the test cannot be used. The message names the cause and the fix.
    """
    columns = strain_column, stress_column, strain_unit, stress_unit
    options = Options(
        area, gauge_length, *columns, sheet, specimen, encoding, strain_kind, stress_kind
    )
    with _named_errors(Path(path)):
        found = _find(Path(path), options)
        first = _specimen(_chosen(found.parts, specimen)[0], found, options)
    if len(found.parts) == 1 or specimen is not None:
        return first
    more = (
        f"The file holds several tests: {_listing(found.parts)}. Only the first was read: "
        "choose another with specimen, or use read_all."
    )
    return replace(first, warnings=(printable(more), *first.warnings))


def read_all(path: str | os.PathLike[str], **options: Any) -> list[Specimen]:
    """Read every test in a file, each with its own name and geometry.

    Parameters
    ----------
    path : str or Path
        A text file or a workbook.
    **options
        Those of :func:`read`.

    Returns
    -------
    list of Specimen
        The tests that could be read. If others could not, the first specimen has a warning that
        names each of them.

    Raises
    ------
    FileError
        If no test can be used. The message names the cause and the fix.
    """
    checked, specimens, failures = Options(**options), [], []
    with _named_errors(Path(path)):
        found = _find(Path(path), checked)
        for part in _chosen(found.parts, checked.specimen):
            try:
                specimens.append(_specimen(part, found, checked))
            except FileError as error:
                failures.append((part.name, error))
        if not specimens:
            raise failures[0][1]
    lost = (printable(f'"{name}" was not read: {error}') for name, error in failures)
    return [replace(specimens[0], warnings=(*lost, *specimens[0].warnings)), *specimens[1:]]


@contextmanager
def _named_errors(path: Path) -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):
            yield
    except FileError as error:
        raise FileError(printable(f"{path}: {error}")) from None
    except OSError as error:
        reason = error.strerror or "it cannot be read"
        raise FileError(printable(f"{path}: {reason}: check the file's name and access.")) from None
    except UnicodeError:
        raise FileError(printable(f"{path}: its text is damaged: export it again.")) from None


def _find(path: Path, options: Options) -> _Contents:
    sheets = open_file(path, options.encoding, familiarity)
    layouts, elsewhere, curves = choose_sheets(sheets, options.sheet)
    parts, failures = [], []
    for layout in layouts:
        try:
            with unsaved_formulas_named(layout.sheet):
                found = parts_of(layout, options)
        except FileError as error:
            failures.append((layout.sheet.name, error))
            continue
        stem = layout.sheet.name if len(layouts) > 1 else path.stem
        for i, part in enumerate(found, 1):
            parts.append(part._replace(name=part.name or f"{stem} {i}" if found[1:] else stem))
    if not parts:
        raise failures[0][1]
    lost = (f'Sheet "{name}" was not read: {error}' for name, error in failures)
    parts[0] = parts[0]._replace(warnings=(*lost, *parts[0].warnings))
    parts = _with_distinct_names(parts)
    names = {plain(name) for name in (*curves, *(part.name for part in parts))}
    return _Contents(parts, elsewhere, names - {""})


def _with_distinct_names(parts: list[RawTest]) -> list[RawTest]:
    counts = Counter(part.name for part in parts)
    return [
        part._replace(name=f"{part.name} ({i})") if counts[part.name] > 1 else part
        for i, part in enumerate(parts, 1)
    ]


def _chosen(parts: list[RawTest], requested: str | int | None) -> list[RawTest]:
    if requested is None:
        return parts
    named = [
        part for part in parts if isinstance(requested, str) and part.name == requested.strip()
    ]
    if found := named or [part for i, part in enumerate(parts, 1) if str(i) == str(requested)]:
        return found
    raise FileError(f'--specimen "{requested}" names no test. The file holds {_listing(parts)}.')


def _listing(parts: list[RawTest]) -> str:
    names = (printable(part.name, _LONGEST_NAME) for part in parts[:_MOST_LISTED])
    shown = ", ".join(f'{i} "{name}"' for i, name in enumerate(names, 1))
    return f"{shown} and {len(parts) - _MOST_LISTED} more" if parts[_MOST_LISTED:] else shown


def _geometry(part: RawTest, found: _Contents) -> Geometry:
    """A test's sizes, taken from the nearest notes that are not about another specimen."""
    own = {plain(part.name), plain(part.scan.layout.sheet.name)}
    near = found.names if found.parts[1:] else ()
    geometry = Geometry(notes_about(part.notes, own, near), part.scan.mark)
    for notes, names, warning in (
        (part.shared, near, ""),
        (found.elsewhere, found.names, ""),
        (part.ambiguous_notes, near, "is stated only once, and was used for every test."),
    ):
        geometry.complete_from(Geometry(notes_about([*notes], own, names), part.scan.mark), warning)
    return geometry


def _specimen(part: RawTest, found: _Contents, options: Options) -> Specimen:
    layout, body, pairs, guessed, mark, _ = part.scan
    with unsaved_formulas_named(layout.sheet):
        table = TableData(layout.columns, body.values, _geometry(part, found), options)
        curve = only_curve(table, pairs)
    warnings = list(map(printable, part.warnings))
    if guessed:
        warnings.append("The columns' names do not say which is which: their values decided.")
    if layout.sheet.name and any(UNSAVED in row for row in layout.head):
        warnings.append(f"Some cells were left out, because {UNSAVED_ADVICE}")

    kept = ~np.isnan(curve.stress)
    strain, stress = curve.strain[kept], curve.stress[kept]
    # A shorter test beside a longer one ends in empty cells, which are not missing values.
    end = np.flatnonzero(kept)[-1] if found.parts[1:] else None
    if lost := int((~kept & ~np.isnan(curve.strain))[:end].sum()):
        warnings.append(f"{lost} rows without a force or stress were left out.")
    where = f"from line {part.line}" + (", with decimal commas" if mark == "," else "")
    if blank := int(np.isnan(strain).sum()):
        where += f"; {blank:,} rows have no strain"
    return Specimen(
        strain,
        stress,
        part.name,
        curve.source,
        (("file", layout.sheet.description), ("table", where), *curve.understood),
        tuple(warnings + body.warnings + curve.warnings),
        None if curve.crosshead is None else curve.crosshead[kept],
        curve.plastic,
    )
