"""Read and process many files, so that a failure in one does not stop the others."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from .console import Console
from .errors import FileError, as_file_error
from .fitting.results import Result
from .parallel import parallel_map
from .reading import read_all
from .specimen import Specimen

Task = Callable[[Specimen], Result]


def read_files(paths: Sequence[Path], options: dict[str, Any], console: Console) -> list[Specimen]:
    """Read the specimens of all files, and give each a distinct name."""
    found = []
    for path, name in zip(paths, _distinct_names(paths), strict=True):
        try:
            found += [(specimen, path, name) for specimen in read_all(path, **options)]
        except Exception as error:
            console.fail(as_file_error(error, path))
    counts = Counter(specimen.name for specimen, _, _ in found)
    return [
        replace(s, name=name if s.name == path.stem else f"{name}: {s.name}")
        if counts[s.name] > 1
        else s
        for s, path, name in found
    ]


def _distinct_names(paths: Sequence[Path]) -> list[str]:
    """Each file's name without its extension, and with more of its path where names collide."""
    names = [path.stem for path in paths]
    for longer in ([path.name for path in paths], [f"{p.parent.name}/{p.name}" for p in paths]):
        counts = Counter(names)
        names = [new if counts[old] > 1 else old for old, new in zip(names, longer, strict=True)]
    counts = Counter(names)
    return [f"{name} ({i})" if counts[name] > 1 else name for i, name in enumerate(names, 1)]


def work_through(
    specimens: Sequence[Specimen], task: Task, least_per_process: int, console: Console
) -> list[Result]:
    """The results of ``task``, for the specimens on which it succeeds."""
    results = []
    for outcome in parallel_map(partial(_attempt, task), specimens, least_per_process, _killed):
        if isinstance(outcome, FileError):
            console.fail(outcome)
        else:
            results.append(outcome)
    return results


def _killed(specimen: Specimen) -> FileError:
    return FileError(
        f"{specimen.name}: the process that worked on it was killed twice, perhaps for lack of "
        "memory: give this file on its own."
    )


def _attempt(task: Task, specimen: Specimen) -> Result | FileError:
    try:
        return task(specimen)
    except Exception as error:
        return as_file_error(error, specimen.name)
