"""Solve the Pyomo model with HiGHS: Pyomo writes it, and HiGHS reads it.

Pyomo's own interfaces to HiGHS tell nothing until the search ends, so an overrun or an
interruption would lose the best solution. They also capture its output, which can hang.
"""

from __future__ import annotations

import tempfile
from pathlib import Path

import numpy as np
from pyomo.opt import WriterFactory

from skyopt.plugin import Outcome
from skyopt_milp import highs
from skyopt_milp.pyomo_model import pyomo_model
from skyopt_milp.search import Ending, Search


def solve(search: Search) -> Ending:
    """Load the model through a file, and run as the backend ``highs`` does."""
    solver = highs.configured(search)
    model = pyomo_model(search)
    if model is None:
        return Ending(Outcome.UNPROVED)
    with tempfile.TemporaryDirectory(prefix="skyopt-") as folder:
        path = Path(folder, "model.lp")
        with path.open("w") as file:
            symbols = WriterFactory("lp").write(model, file).symbol_map.bySymbol
        if solver.readModel(str(path)) == highs.ERROR:
            return highs.refused(search)
    # With no costs, Pyomo adds a column of its own, which is the one without an index.
    columns = [symbols[name].index() for name in solver.getLp().col_names_]
    if None in columns:
        solver.deleteCols(1, np.array([columns.index(None)], dtype=np.int32))
        columns.remove(None)
    del model, symbols
    return highs.run(solver, search, np.array(columns, dtype=np.int64))
