"""How the time and memory of ``bayesplast read`` grow with the rows of a simulated file."""

import tempfile
from pathlib import Path

import numpy as np

from bayesplast import lab
from studies.measuring import in_fresh_process, machine


def write(path, count):
    strain = np.linspace(0, 0.12, count)
    stress = np.minimum(2e5 * strain, 350 + 600 * np.sqrt(strain))
    table = np.c_[np.arange(count) / 1e3, 60 * strain + stress / 500, stress / 50, strain, stress]
    header = "Time,Crosshead,Load,Strain,Stress\ns,mm,kN,mm/mm,MPa"
    np.savetxt(path, table, "%.7g", ",", header=header, comments="")


def run(counts=(10_000, 100_000, 1_000_000)):
    growth = []
    with tempfile.TemporaryDirectory() as folder:
        for count in counts:
            write(Path(folder, "test.csv"), count)
            growth.append({"count": count} | in_fresh_process(lab.read, Path(folder, "test.csv")))
    return {"machine": machine(), "growth": growth}
