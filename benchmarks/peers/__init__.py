"""CP-SAT and HiGHS used directly, on the model that a practitioner would first write down.

Each runs in a process of its own, with all cores and the start solution. Building the model is
off its clock, and its answer is checked and costed as any other.
"""

import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from skyopt.plugin import precedes

NAMES = ("cp-sat", "highs")


def solve_directly(name, form, seconds, seed):
    """The cost of the peer's best solution or `None`, and whether it proved that optimal."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "form").write_bytes(pickle.dumps(form))
        command = [sys.executable, "-m", "peers.run", name, scratch, str(seconds), str(seed)]
        try:
            run = subprocess.run(command, cwd=Path(__file__).parents[1], timeout=2 * seconds + 60)
            if run.returncode:
                print(f"  ({name} ended with status {run.returncode}; its last solution counts)")
        except subprocess.TimeoutExpired:
            print(f"  ({name} overran and was stopped; its last solution counts)")
        found = np.load(folder / "best.npy") if (folder / "best.npy").exists() else None
        best = None
        for values in (form.start, found):
            is_valid = values is not None and form.is_valid(values)
            if is_valid and (best is None or precedes(form.cost(values), best)):
                best = form.cost(values)
        return best, is_valid and (folder / "proved").exists()
