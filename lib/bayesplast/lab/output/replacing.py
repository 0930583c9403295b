"""Change several files of a folder together, or leave all as they were.

The new files are written into a hidden staging folder, and then a journal of the moves to come.
While the journal exists, the moves can be undone, by this process or by the next one.
"""

import json
import os
import shutil
import signal
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

_LOCK, _STAGE = ".bayesplast-lock", ".bayesplast-staging"
_JOURNAL = f"{_STAGE}/journal.json"
_LOCK_TIMEOUT = 0.2  # seconds for each try at the lock


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Lock the folder against other runs, and undo the moves of any run that was killed.

    A folder that is created here and stays empty is removed afterwards.
    """
    missing = [path for path in (folder, *folder.absolute().parents) if not path.exists()]
    try:
        while True:
            # Signals are deferred for one attempt at a time, so that Ctrl-C can still end the wait.
            with _signals_deferred():
                folder.mkdir(parents=True, exist_ok=True)
                if lock := _try_to_lock(folder / _LOCK):
                    try:
                        _undo(folder)
                        yield
                        return
                    finally:
                        with suppress(OSError):  # on Windows, the lock removes its own file
                            (folder / _LOCK).unlink()
                        lock.release()
    finally:
        _remove_if_empty(missing)


def replace_all(
    folder: Path, texts: Mapping[str, str], removed: Sequence[str], renamed: Mapping[str, str]
) -> None:
    """Write ``texts``, after taking the old files in ``removed`` and ``renamed`` out of the way.

    The folder must be ``locked``. All old files are moved out before any new one is moved in.
    """
    moves = [(name, f"{_STAGE}/old-{name.replace('/', '-')}") for name in removed]
    moves += renamed.items()
    subfolders = {(folder / name).parent for name in (*texts, *removed) if "/" in name}
    try:
        for path in (folder / _STAGE, *subfolders):
            path.mkdir(exist_ok=True)
        for i, (name, text) in enumerate(texts.items()):
            new = f"{_STAGE}/new-{i}"
            (folder / new).write_text(text, encoding="utf-8", errors="replace", newline="\n")
            moves.append((new, name))
        (folder / _STAGE / "draft").write_text(json.dumps(moves), encoding="utf-8")
        (folder / _STAGE / "draft").replace(folder / _JOURNAL)  # so it is never half written
        for source, target in moves:
            (folder / source).replace(folder / target)
        (folder / _JOURNAL).unlink()
    finally:
        _undo(folder)
        _remove_if_empty(sorted(subfolders))


def spare_name(folder: Path, name: str) -> str:
    """An unused name, under which a file is kept."""
    stem, suffix = os.path.splitext(name)
    names = (f"{stem}.kept-{i}{suffix}" for i in count(1))
    return next(spare for spare in names if not os.path.lexists(folder / spare))


def _undo(folder: Path) -> None:
    """Reverse the journal's moves, if there is one, and remove the staging folder.

    The files themselves show which moves were made, so this too can be cut short and repeated.
    """
    journal = folder / _JOURNAL
    if journal.exists():
        try:
            for source, target in reversed(json.loads(journal.read_text(encoding="utf-8"))):
                _move_back(folder, source, target, journal.stat().st_mtime)
        except OSError as error:
            where = f"{error.strerror}, and the earlier files are in {folder / _STAGE}"
            raise OSError(error.errno, where) from None
        journal.unlink()
    shutil.rmtree(folder / _STAGE, ignore_errors=True)


def _move_back(folder: Path, source: str, target: str, planned_at: float) -> None:
    if any(Path(name).anchor or ".." in Path(name).parts for name in (source, target)):
        return  # bayesplast never journals a path outside the folder
    if os.path.lexists(folder / source) or not (folder / target).exists():
        return
    was_edited = source.startswith(_STAGE) and (folder / target).stat().st_mtime > planned_at
    (folder / target).replace(folder / (spare_name(folder, target) if was_edited else source))


def _try_to_lock(path: Path) -> FileLock | None:
    """Acquire the lock, or return None if the caller should try again.

    Each run deletes the lock file when it ends. A run that has waited may therefore have locked a
    deleted file, which does not count.
    """
    is_new, lock = not path.exists(), FileLock(path, timeout=_LOCK_TIMEOUT)
    try:
        with path.open("a") as opened:
            lock.acquire()
            if os.path.samestat(os.fstat(opened.fileno()), path.stat()):
                return lock
    except (Timeout, FileNotFoundError):
        pass
    except BaseException:
        if is_new:
            path.unlink(missing_ok=True)
        raise
    lock.release()
    return None


@contextmanager
def _signals_deferred() -> Iterator[None]:
    """Defer Ctrl-C and SIGTERM until the block ends. Only the main thread receives signals."""
    is_main = threading.current_thread() is threading.main_thread()
    kinds = [signal.SIGINT, signal.SIGTERM] if is_main else []
    received: list[int] = []
    handlers = {kind: signal.signal(kind, lambda got, _: received.append(got)) for kind in kinds}
    try:
        yield
    finally:
        for kind, handler in handlers.items():
            signal.signal(kind, signal.SIG_DFL if handler is None else handler)
        for number in received[:1]:
            signal.raise_signal(number)


def _remove_if_empty(folders: Sequence[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()
