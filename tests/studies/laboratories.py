"""Our E and Rp0.2 beside the laboratories' own, for the public files."""

from pathlib import Path

from joblib import Parallel, delayed

import public_files
from bayesplast import lab

SERIES = {"42CrMoS4": "pmd-42crmos4", "AA6061": "paramaterial-aa6061"}


def fit(entry):
    return lab.fit(public_files.read(entry))


def rounded(estimate):
    return [float(f"{value:.6g}") for value in estimate]


def run():
    if not public_files.INDEX:
        raise SystemExit("The public files are absent: set BAYESPLAST_TENSILE to their folder.")
    entries = [
        e for e in public_files.INDEX if e["lab"] or e["file"].startswith(tuple(SERIES.values()))
    ]
    fits = dict(
        zip((e["file"] for e in entries), Parallel(-1)(map(delayed(fit), entries)), strict=True)
    )
    files = {
        Path(e["file"]).name: {
            "repository": e["repo"],
            "stated": e["lab"],
            "model": f.model,
            "E": rounded(f.E),
            "Rp02": rounded(f.Rp02),
            "Rm": round(f.Rm, 2),
        }
        for e, f in zip(entries, fits.values(), strict=True)
        if e["lab"]
    }
    series = {
        name: lab.combine([f for file, f in fits.items() if file.startswith(folder)]).summary()
        for name, folder in SERIES.items()
    }
    return {"files": files, "series": series}
