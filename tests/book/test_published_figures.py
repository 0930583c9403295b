"""What the README claims can be reproduced from a clone."""

import hashlib
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import bayesplast
import public_files
from bayesplast.book import studies

ROOT = Path(__file__).parents[2]


@public_files.needed
def test_the_public_files_have_their_listed_hashes():
    for entry in public_files.INDEX:
        content = (public_files.FOLDER / entry["file"]).read_bytes()
        assert hashlib.sha256(content).hexdigest() == entry["sha256"], entry["file"]


def test_each_public_file_has_an_address_at_a_fixed_commit():
    assert all(re.search(r"/[0-9a-f]{40}/", entry["address"]) for entry in public_files.LISTED)


def test_the_citation_has_the_packages_version():
    citation = (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert f"\nversion: {bayesplast.__version__}\n" in citation


def speed():
    rates = studies.load("speed")["rates"].values()
    gain = stats.gmean([rate["sample"] / rate["emcee 256 DE"] for rate in rates])
    return f"gives {gain:.0f} times the effective samples per second of a tuned emcee"


def calibration():
    study = studies.load("calibration")
    counts = np.concatenate([case["covered"] for case in study["right"].values()])
    shares = counts / study["replicates"]
    return f"in {shares.min():.0%} to {shares.max():.0%} of {study['replicates']:,} simulated tests"


def errors(name, stated, unit):
    files = [file for file in studies.load("laboratories")["files"].values() if file["stated"]]
    return np.abs([file[name][0] / (unit * file["stated"][stated]) - 1 for file in files])


def proof_stress():
    found = errors("Rp02", "Rp02_mpa", 1)
    return (
        f"On {len(found)} public tests, on which it was tuned, `bayesplast measure` is "
        f"within {np.ceil(1000 * found.max()) / 10}% of"
    )


def modulus():
    found = errors("E", "E_gpa", 1000)
    return f"within 1% on {sum(found < 0.01)} of them, and {found.max():.0%} off"


def coverage():
    study = studies.load("coverage")["realistic"]
    E, proof = (study[name]["covered"] / study[name]["intervals"] for name in ("E", "Rp02"))
    return (
        f"On {study['tests']} simulated tests, its 95% intervals contain the true E in {E:.0%} "
        f"of cases, and Rp0.2 in {proof:.0%}"
    )


@pytest.mark.parametrize("figure", [speed, calibration, proof_stress, modulus, coverage])
def test_the_readme_states_what_a_saved_study_found(figure):
    assert figure() in " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())


@pytest.mark.parametrize(("name", "commit"), studies.commits().items())
def test_a_saved_study_names_a_commit_and_was_made_from_unchanged_code(name, commit):
    assert re.fullmatch("[0-9a-f]{7,}", commit), f"commit the code, and then run {name} again"
