"""A results folder survives an interruption, a kill and a second run."""

import os
import signal
import subprocess
import sys
import threading
from itertools import count
from pathlib import Path

import pytest

from bayesplast.lab import parallel
from bayesplast.lab.output.replacing import locked, replace_all

OLD = {"a.csv": "old a", "b.inp": "edited b", "cards/c.inp": "old c"}
NEW = {"a.csv": "new a", "b.inp": "new b", "d.csv": "new d"}
AFTERWARDS = NEW | {"b.kept-1.inp": "edited b"}
STEPS = ("mkdir", "write_text", "replace", "unlink")
posix = pytest.mark.skipif(os.name != "posix", reason="it forks, or sends signals")


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def with_old_files(folder):
    with locked(folder):
        replace_all(folder, OLD, [], {})
    return folder


def write_new(folder):
    with locked(folder):
        replace_all(folder, NEW, ["a.csv", "cards/c.inp"], {"b.inp": "b.kept-1.inp"})


def after_step(step, action, patch):
    """Call ``action`` straight after that many changes to the file system."""
    calls = count(1)

    def counted(real):
        def method(*arguments, **options):
            result = real(*arguments, **options)
            if next(calls) == step:
                action()
            return result

        return method

    for name in STEPS:
        patch.setattr(Path, name, counted(getattr(Path, name)))


def signalled_at(step, kind, folder):
    """Whether a process that writes the new files got that far."""
    if not (child := os.fork()):
        try:
            signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
            after_step(step, lambda: os.kill(os.getpid(), kind), pytest.MonkeyPatch())
            write_new(folder)
            os._exit(0)
        finally:
            os._exit(1)
    return os.waitpid(child, 0)[1] != 0


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_signal_at_any_step_leaves_the_old_files_or_the_new(name, tmp_path):
    for step in count(1):
        folder = with_old_files(tmp_path / str(step))
        was_stopped = signalled_at(step, getattr(signal, name), folder)
        if name == "SIGKILL":
            with locked(folder):  # as the next run does
                pass
        assert contents(folder) in (OLD, AFTERWARDS)
        if not was_stopped:
            break
    assert step > 12 and contents(folder) == AFTERWARDS


def test_an_exception_after_any_step_leaves_the_old_files_or_the_new(tmp_path):
    def interrupt():
        raise KeyboardInterrupt

    for step in count(1):
        folder = with_old_files(tmp_path / str(step))
        with pytest.MonkeyPatch.context() as patch:
            after_step(step, interrupt, patch)
            try:
                write_new(folder)
                break
            except KeyboardInterrupt:
                assert contents(folder) in (OLD, AFTERWARDS)
    assert step > 12


@posix
def test_a_file_that_was_edited_after_a_kill_is_kept(tmp_path):
    for step in count(1):
        folder = with_old_files(tmp_path / str(step))
        assert signalled_at(step, signal.SIGKILL, folder)
        if contents(folder).get("a.csv") == "new a":
            break
    (folder / "a.csv").write_text("mine")
    os.utime(folder / "a.csv", (2**32, 2**32))
    with locked(folder):
        pass
    assert contents(folder) == OLD | {"a.kept-1.csv": "mine"}


def test_runs_into_one_folder_take_turns(tmp_path):
    inside, overlaps = [], []

    def run(name):
        for _ in range(10):
            with locked(tmp_path):
                inside.append(name)
                present = [path.name for path in tmp_path.glob("*.csv")]
                replace_all(tmp_path, {"a.csv": name, "b.csv": name}, present, {})
                overlaps.append(len(inside) > 1)
                inside.remove(name)

    threads = [threading.Thread(target=run, args=[name]) for name in "xyz"]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert overlaps == [False] * 30
    assert contents(tmp_path) in [{"a.csv": name, "b.csv": name} for name in "xyz"]


def test_another_process_waits_for_the_folder(tmp_path):
    program = (
        "import pathlib, sys; from bayesplast.lab.output.replacing import locked\n"
        "print(flush=True)\n"
        "with locked(pathlib.Path(sys.argv[1])): pass"
    )
    with locked(tmp_path):
        other = subprocess.Popen([sys.executable, "-c", program, tmp_path], stdout=subprocess.PIPE)
        other.stdout.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            other.wait(0.5)
    assert other.communicate(timeout=60) and other.returncode == 0


@pytest.mark.slow
def test_a_killed_worker_costs_only_its_own_item(monkeypatch):
    def work(number):
        if number == 2:
            os._exit(1)
        return number

    monkeypatch.setattr("joblib.cpu_count", lambda: 2)
    assert parallel.parallel_map(work, range(6), 1, if_killed=str) == [0, 1, "2", 3, 4, 5]
