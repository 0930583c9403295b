"""Cards drawn from a posterior, in a three-bar truss in CalculiX, beside its closed form."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

import calculix
from bayesplast import lab
from bayesplast.book import machine

HEIGHT, AREA, POISSON = 1000.0, 100.0, 0.3  # mm and mm²
DEFLECTIONS = (1, 2, 3, 4, 5, 7, 10, 15, 20, 25, 30)  # mm

TRUSS = f"""*NODE
1, 0, 0, 0
2, {-HEIGHT}, {HEIGHT}, 0
3, 0, {HEIGHT}, 0
4, {HEIGHT}, {HEIGHT}, 0
*NSET, NSET=JOINT
1
*NSET, NSET=CEILING
2, 3, 4
*ELEMENT, TYPE=T3D2, ELSET=BARS
1, 1, 2
2, 1, 3
3, 1, 4
*INCLUDE, INPUT=material.inp
*SOLID SECTION, ELSET=BARS, MATERIAL={{name}}
{AREA}
*BOUNDARY
CEILING, 1, 3
JOINT, 3, 3
"""


def fitted():
    """The chapter's simulated test, and its fit."""
    alloy = machine.Material(70e3, lambda alpha: 160 + 140 * (1 - np.exp(-15 * alpha)))
    faults = machine.WhiteNoise(), machine.Drift(), machine.Toe(), machine.Stop(at=0.04)
    test = machine.simulate(machine.Coupon.of(alloy), *faults, seed=1)
    return lab.fit(test, model="voce", force_error=1, strain_error=1, area_error=0.5)


def drawn_cards(fit, count):
    with tempfile.TemporaryDirectory() as folder:
        lab.save(fit, folder, poisson=POISSON, card_draws=count)
        return [path.read_text("ascii") for path in sorted(Path(folder, "cards").iterdir())]


def draw_behind(card, fit):
    """The posterior's draw that has the card's modulus and first yield stress."""
    start = np.array(re.findall(r"^\*[EP]LASTIC\n(.*),", card, re.M), dtype=float)
    draws = fit.chain.flat
    return draws[np.abs(draws[:, :2] / start - 1).sum(axis=1).argmin()]


def solved(card, deflections):
    """The load in kN that CalculiX finds at each deflection."""
    steps = "".join(
        "*STEP, NLGEOM, INC=1000\n*STATIC\n1, 1, 1e-6, 1\n"
        f"*BOUNDARY\nJOINT, 2, 2, {-deflection:.3f}\n"
        "*NODE PRINT, NSET=JOINT, TOTALS=ONLY, FREQUENCY=1000\nRF\n*END STEP\n"
        for deflection in deflections
    )
    deck = TRUSS.format(name=calculix.material_names(card)[0]) + steps
    forces = calculix.total_forces(calculix.run(deck, card))
    assert len(forces) == len(deflections)
    return -forces[:, 2] / 1e3


def closed_form(law, draws, deflections):
    """The same loads, a row for each draw."""
    drop, total = HEIGHT + np.array(deflections), 0
    for offset in (-HEIGHT, 0, HEIGHT):
        length = np.hypot(offset, drop)
        strain = np.log(length / np.hypot(offset, HEIGHT))
        stress = law.stress(strain, draws)
        area = AREA * np.exp((1 - 2 * POISSON) * stress / draws[:, :1] - strain)
        total += stress * area * drop / length
    return total / 1e3


def run(count=200, jobs=-1):
    if not shutil.which("ccx"):
        raise SystemExit("CalculiX is absent: install it, so that ccx is on the path.")
    fit = fitted()
    cards = drawn_cards(fit, count)
    loads = Parallel(jobs, prefer="threads")(delayed(solved)(card, DEFLECTIONS) for card in cards)
    banner = subprocess.run(["ccx", "-v"], capture_output=True, text=True).stdout
    return {
        "version": re.search(r"Version (\S+)", banner)[1],
        "deflections": DEFLECTIONS,
        "draws": [[float(f"{x:.6g}") for x in draw_behind(card, fit)] for card in cards],
        "loads": np.round(loads, 3).tolist(),
    }
