"""Write the three files whole or not at all, and never over someone else's."""

import os
import uuid
from collections.abc import Sequence
from pathlib import Path

from ..errors import FileError, printable
from ..fitting.results import Fit
from ..series import Series, combine, why_no_series
from . import card, draws, report

_MARKS = {"report.html": report.MARK, "draws.csv": draws.MARK, "material.inp": card.MARK}


def save(
    fits: Fit | Sequence[Fit],
    folder: str | os.PathLike[str],
    *,
    series: Series | None = None,
    poisson: float = 0.3,
) -> None:
    """Write ``report.html``, ``draws.csv`` and ``material.inp`` into ``folder``.

    ``series`` is the report's population, by default that of :func:`combine`. ``poisson`` is the
    Poisson's ratio that the card assumes. Files from an earlier call are replaced. Any other
    file of those names raises :class:`FileError`, and nothing is written.
    """
    fits, folder = [fits] if isinstance(fits, Fit) else list(fits), Path(folder)
    if not fits:
        raise ValueError("fits is empty: give at least one result of fit.")
    check_poisson(poisson)
    check_folder(folder)
    if series is None and not why_no_series(len(fits)):
        series = combine(fits)
    texts = report.report(fits, series), draws.draws_table(fits), card.card(fits, poisson)
    drafts = {name: folder / f".{name}.{uuid.uuid4().hex}" for name in _MARKS}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        try:
            for draft, text in zip(drafts.values(), texts, strict=True):
                draft.write_text(text, encoding="utf-8", errors="replace", newline="\n")
            for name, draft in drafts.items():
                draft.replace(folder / name)
        finally:
            for draft in drafts.values():
                draft.unlink(missing_ok=True)
    except OSError as error:
        raise _refusal(folder, error.strerror) from None


def check_poisson(poisson: float) -> None:
    if not -1 < poisson < 0.5:
        raise ValueError(f"poisson is {poisson}: give a ratio between -1 and 0.5, such as 0.3.")


def check_folder(folder: Path) -> None:
    try:
        if not next(p for p in (folder, *folder.absolute().parents) if p.exists()).is_dir():
            raise _refusal(folder, "a file is in the way")
        for name, mark in _MARKS.items():
            path = folder / name
            if path.is_symlink() or (path.exists() and not _starts_with(path, mark)):
                raise _refusal(path, "bayesplast did not write it, and will not replace it")
    except OSError as error:
        raise _refusal(folder, error.strerror) from None


def _starts_with(path: Path, mark: str) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(mark)) == mark.encode()


def _refusal(path: Path, reason: str | None) -> FileError:
    return FileError(printable(f"{path}: {reason}: give another folder with --out."))
