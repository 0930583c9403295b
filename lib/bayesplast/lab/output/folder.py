"""Write all of the results or none of them, and never overwrite a user's own files."""

import os
import stat
import tempfile
import warnings
from codecs import BOM_UTF8
from collections.abc import Sequence
from pathlib import Path

from ..errors import FileError, printable
from ..fitting.results import Fit, Result
from ..series import Series, combine, why_no_series
from . import cards, csv_files, report
from .cards import CardOptions
from .formats import DEFAULT_SYSTEM, FORMATS
from .replacing import locked, replace_all, spare_name

_MARKS = {
    "report.html": report.MARK,
    "results.csv": csv_files.RESULTS_MARK,
    "flow-curves.csv": csv_files.FLOW_CURVES_MARK,
    "draws.csv": csv_files.DRAWS_MARK,
}


def save(
    fits: Result | Sequence[Result],
    folder: str | os.PathLike[str],
    *,
    series: Series | None = None,
    poisson: float = 0.3,
    card: str | Sequence[str] = "abaqus",
    density: float | None = None,
    card_draws: int = 0,
    card_units: str = DEFAULT_SYSTEM,
) -> None:
    """Write ``report.html``, ``results.csv``, ``flow-curves.csv`` and material cards.

    An earlier call's files are replaced, all or none. One that was edited or made read-only is kept
    under another name, with a warning. Any other file in the way raises :class:`FileError`.

    Parameters
    ----------
    fits : Measured, Fit or a list of them
        Results of :func:`fit` add ``draws.csv``.
    folder : str or Path
    series : Series, optional
        By default, that of :func:`combine`.
    poisson : float, default 0.3
        Poisson's ratio, which the cards assume.
    card : str or list of str, default "abaqus"
        One or more of ``"abaqus"``, ``"ansys"`` and ``"ls-dyna"``.
    density : float, optional
        In kg/m³.
    card_draws : int, default 0
        Adds this many draws of each card, and its lower and upper curve.
    card_units : str, default "mm-t-s"
        Or ``"m-kg-s"``, ``"mm-kg-ms"`` or ``"in-lbf-s"``.
    """
    options = CardOptions(card, poisson, density, card_draws, card_units)
    results = [fits] if isinstance(fits, Result) else list(fits)
    if not results or not all(isinstance(result, Result) for result in results):
        raise ValueError("fits is empty or of another kind: give results of measure or fit.")
    for note in write(results, Path(folder), series, options):
        warnings.warn(note, stacklevel=2)


def write(
    results: Sequence[Result], folder: Path, series: Series | None, options: CardOptions
) -> list[str]:
    """Write the files, and return a note on each earlier file that was renamed or removed."""
    fits = [result for result in results if isinstance(result, Fit)]
    check_folder(folder, options, with_draws=bool(fits))
    if series is None and not why_no_series(len(results)):
        series = combine(results)
    texts = {
        "report.html": report.report(results, series),
        "results.csv": csv_files.results_table(results),
        "flow-curves.csv": csv_files.flow_curves_table(results),
    }
    if fits:
        texts["draws.csv"] = csv_files.draws_table(fits)
    texts |= cards.cards(results, series, options)
    try:
        with locked(folder):
            earlier = _earlier_files(folder)
            _refuse_foreign_files(folder, list(texts), earlier)
            kept = {
                name: spare_name(folder, name)
                for name in earlier
                if _is_user_modified(folder, name)
            }
            removed = [name for name in earlier if name not in kept]
            replace_all(folder, texts, removed, kept)
    except OSError as error:
        raise _refusal(folder, error.strerror) from None
    notes = [
        f"{folder / old} is read-only or may have been edited, so it was kept as {new}."
        for old, new in kept.items()
    ]
    if stale := [name for name in removed if name not in texts and "/" not in name]:
        notes.append(f"Removed an earlier run's {', '.join(stale)}, which this run does not write.")
    return [printable(note) for note in notes]


def check_folder(folder: Path, options: CardOptions, with_draws: bool) -> None:
    """Raise a FileError now if the results could not be written to this folder later."""
    names = [name for name in _MARKS if with_draws or name != "draws.csv"]
    names += [f"material{FORMATS[name].suffix}" for name in options.formats]
    try:
        for wanted in [folder, folder / "cards"] if options.card_draws else [folder]:
            nearest = next(p for p in (wanted, *wanted.absolute().parents) if os.path.lexists(p))
            if not nearest.is_dir():
                raise _refusal(wanted, "a file is in the way")
            tempfile.TemporaryFile(dir=nearest).close()
        if folder.exists():
            with locked(folder):
                _refuse_foreign_files(folder, names, _earlier_files(folder))
    except OSError as error:
        raise _refusal(folder, f"it cannot be written ({error.strerror})") from None


def _earlier_files(folder: Path) -> list[str]:
    found = []
    for path in sorted([*folder.glob("*"), *folder.glob("cards/*")]):
        name = path.relative_to(folder).as_posix()
        mark = cards.signature(name) if cards.is_card(name) else _MARKS.get(name)
        if mark and path.is_file() and not path.is_symlink():
            with path.open("rb") as file:
                start = file.read(len(BOM_UTF8) + len(mark)).removeprefix(BOM_UTF8)
            if start.startswith(mark.encode()):
                found.append(name)
    return found


def _refuse_foreign_files(folder: Path, names: list[str], earlier: list[str]) -> None:
    for name in set(names) - set(earlier):
        if os.path.lexists(folder / name):
            raise _refusal(folder / name, "bayesplast did not write this, and will not replace it")


def _is_user_modified(folder: Path, name: str) -> bool:
    read_only = not (folder / name).stat().st_mode & stat.S_IWUSR
    return read_only or (cards.is_card(name) and not cards.is_untouched(folder / name))


def _refusal(path: Path, reason: str | None) -> FileError:
    return FileError(printable(f"{path}: {reason}: give another folder with --out."))
