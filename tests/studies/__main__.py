"""Run the named studies and save their results for the book."""

import importlib
import json
import os
import sys

from bayesplast.book.studies import RESULTS

os.environ["BAYESPLAST_PROGRESS"] = "0"
for name in sys.argv[1:]:
    result = importlib.import_module(f"studies.{name}").run()
    lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in result.items())
    (RESULTS / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    print(f"saved {name}")
