import subprocess
import sys

import pytest

PARTS = {"bayesplast.paper", "bayesplast.lab", "bayesplast.book"}


@pytest.mark.parametrize("module", ["bayesplast", "bayesplast.paper", "bayesplast.lab.cli"])
def test_a_part_loads_no_other_and_nothing_heavy(module):
    code = f"import sys, {module}; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "bayesplast.posterior" in loaded
    others = {part for part in PARTS if not module.startswith(part)}
    assert not {"matplotlib", "arviz_stats", "emcee", "joblib", *others} & loaded
