import subprocess
import sys


def test_the_core_loads_no_heavy_or_outer_module():
    code = "import sys, bayesplast; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "bayesplast.posterior" in loaded
    outer = {"bayesplast.paper", "bayesplast.lab", "bayesplast.book"}
    assert not {"matplotlib", "arviz_stats", "emcee", "joblib", *outer} & set(loaded)
