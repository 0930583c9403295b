"""The public test files, which are not part of this repository.

They are looked for in ``../shared/tensile``, or in the folder that BAYESPLAST_TENSILE names.
"""

import json
import os
from pathlib import Path

import pytest

from bayesplast import lab

FOLDER = Path(os.environ.get("BAYESPLAST_TENSILE", Path(__file__).parents[2] / "shared/tensile"))
INDEX = json.loads((FOLDER / "index.json").read_text(encoding="utf-8")) if FOLDER.exists() else []
needed = pytest.mark.skipif(not INDEX, reason="the public test files are absent")


def read(entry):
    flags = dict(zip(entry["options"][::2], entry["options"][1::2], strict=True))
    options = {
        flag[2:].replace("-", "_"): value if flag.endswith("unit") else float(value)
        for flag, value in flags.items()
    }
    return lab.read(FOLDER / entry["file"], **options)
