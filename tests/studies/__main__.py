"""Run the named studies and save their results for the book, each with the commit that made it."""

import importlib
import json
import os
import subprocess
import sys

from bayesplast.book.studies import MADE_AT, RESULTS
from studies.measuring import ROOT


def git(*arguments):
    return subprocess.check_output(["git", *arguments], cwd=ROOT, text=True).strip()


def current_commit():
    """It is marked if the code differs from it, since nobody could then repeat the study."""
    changed = git("status", "--porcelain", "--", "lib", "tests", f":!{RESULTS.relative_to(ROOT)}")
    return git("rev-parse", "--short=7", "HEAD") + ("-modified" if changed else "")


os.environ["BAYESPLAST_PROGRESS"] = "0"
for name in sys.argv[1:]:
    result = {MADE_AT: current_commit()} | importlib.import_module(f"studies.{name}").run()
    lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in result.items())
    (RESULTS / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    print(f"saved {name}")
