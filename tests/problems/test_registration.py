"""Every command loads all the problems, so they must load quickly."""

import subprocess
import sys

PROBLEMS = ("coloring", "flows", "levels", "slots", "sectors", "conflicts")


def test_loading_the_problems_imports_nothing_heavy():
    modules = ", ".join(f"skyopt_atm.{name}" for name in PROBLEMS)
    code = f"import sys, {modules}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pandas", "numba", "scipy", "shapely", "plotly", "openap"} & set(loaded)
