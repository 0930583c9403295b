"""Time, memory and hardware, for the benchmarks."""

import multiprocessing
import os
import platform
import re
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path


def timed(function, *arguments):
    start = time.perf_counter()
    result = function(*arguments)
    return result, time.perf_counter() - start


def peak_megabytes():
    peak = _system_fact("/proc/self/status", r"VmHWM:\s*(\d+)")
    return peak and round(int(peak) / 1024)


def machine():
    processor = _system_fact("/proc/cpuinfo", r"model name\s*: (.*)") or platform.processor()
    return f"{processor}, one of {os.cpu_count()} cores"


def in_fresh_process(function, *arguments):
    """The seconds that a call takes, and the peak memory of a process that does nothing else."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, function, *arguments).result()


def _measure(function, *arguments):
    return {"seconds": round(timed(function, *arguments)[1], 3), "megabytes": peak_megabytes()}


def _system_fact(path, pattern):
    """What Linux reports; None elsewhere."""
    found = Path(path).exists() and re.search(pattern, Path(path).read_text())
    return found[1] if found else None
