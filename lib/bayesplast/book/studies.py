"""The saved results of ``make studies`` and ``make bench``, and the bands that judge them."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

RESULTS = Path(__file__).parent / "results"
MADE_AT = "made_at"  # the key under which a study records the commit whose code made it
FAMILY_ERROR = 0.01  # the chance that any one of a set of correct counts falls outside its band


def load(name: str) -> Any:
    """The results of a saved study."""
    study = _read(RESULTS / f"{name}.json")
    del study[MADE_AT]
    return study


def commits() -> dict[str, str]:
    """The commit that made each saved study, by the study's name."""
    return {path.stem: _read(path)[MADE_AT] for path in sorted(RESULTS.glob("*.json"))}


def _read(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def binomial_band(trials: int, probability: float, checks: int) -> tuple[float, float]:
    """Bounds on a count that all of ``checks`` such counts keep to, 99 times in 100 or more."""
    low, high = stats.binom.interval(1 - FAMILY_ERROR / checks, trials, probability)
    return float(low), float(high)


def calibration_bands(study: Any) -> tuple[tuple[float, float], tuple[float, float]]:
    """Bands for the rank counts and for the coverage, simultaneous over all right cases."""
    ranks = np.vstack([case["ranks"] for case in study["right"].values()])
    checks, bins = ranks.size + len(ranks), ranks.shape[1]
    trials = study["replicates"]
    return binomial_band(trials, 1 / bins, checks), binomial_band(trials, 0.95, checks)


def is_calibrated(case: Any, study: Any) -> bool:
    """Whether every rank count and coverage of one case lies inside the study's bands."""
    counts = np.ravel(case["ranks"]), np.array(case["covered"])
    bands = calibration_bands(study)
    return all(
        ((low <= count) & (count <= high)).all()
        for count, (low, high) in zip(counts, bands, strict=True)
    )
