"""The same work on many specimens, shared between the processors."""

import multiprocessing
import os
from collections.abc import Callable, Sequence
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar

from .._support.progress import progress_bar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# Starting a process takes about as long as measuring or drawing this many specimens.
QUICK_TASKS_PER_PROCESS = 10


def parallel_map(
    work: Callable[[Item], Outcome],
    items: Sequence[Item],
    least_per_process: int,
    if_killed: Callable[[Item], Outcome],
) -> list[Outcome]:
    """Apply ``work`` to all items, in processes that get at least ``least_per_process`` each.

    If a process is killed, the next item is tried alone. If that process is killed too, the item's
    outcome comes from ``if_killed``. In both cases the remaining items are still processed.
    """
    from joblib import Parallel, cpu_count, delayed

    processes = max(1, min(len(items) // least_per_process, cpu_count()))
    outcomes: list[Outcome] = []
    alone = False
    with progress_bar(total=len(items), unit="specimen") as bar:
        while rest := items[len(outcomes) :]:
            tasks = (delayed(_quietly)(work, item) for item in (rest[:1] if alone else rest))
            try:
                for outcome in Parallel(processes, return_as="generator")(tasks):
                    outcomes.append(outcome)
                    bar.update()
            except BrokenProcessPool:
                if alone:
                    outcomes.append(if_killed(rest[0]))
            alone = not alone
    return outcomes


def _quietly(work: Callable[[Item], Outcome], item: Item) -> Outcome:
    if multiprocessing.parent_process():  # workers' bars would overwrite each other
        os.environ["BAYESPLAST_PROGRESS"] = "0"
    return work(item)
