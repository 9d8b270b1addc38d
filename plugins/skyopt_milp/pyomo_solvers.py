"""Hand the Pyomo model to a solver."""

from __future__ import annotations

import contextlib
import functools
import logging
import math
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.opt import SolutionStatus, TerminationCondition, WriterFactory

from skyopt.arrays import FloatArray
from skyopt.errors import InputError
from skyopt.plugin import Outcome
from skyopt_milp import highs
from skyopt_milp.pyomo_model import pyomo_model
from skyopt_milp.search import Ending, Engine, Search

_NO_SOLUTION = (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded)


def engine(name: str) -> Engine:
    """The way to run the named solver. Raises `InputError` if it cannot run here."""
    name = name.strip().lower()
    if name == "highs":
        return _solve_with_highs
    if name not in pyo.SolverFactory:
        raise InputError(
            f"Pyomo knows no solver {name!r}. Set pyomo.solver to highs, cbc, glpk, gurobi, cplex, "
            "or another that 'pyomo help --solvers' lists."
        )
    with _quiet():
        if not pyo.SolverFactory(name).available(exception_flag=False):
            raise InputError(
                f"Pyomo cannot find the solver {name!r}. Install it and put it on the PATH, "
                "or leave pyomo.solver at highs."
            )
    return functools.partial(_solve_with, name)


def _solve_with_highs(search: Search) -> Ending:
    """Pyomo writes the model and HiGHS reads it.

    Pyomo's own interfaces to HiGHS load more slowly, and tell nothing until the search ends.
    """
    solver = highs.configured(search)
    model = pyomo_model(search)
    if model is None:
        return Ending(Outcome.UNPROVED)
    with tempfile.TemporaryDirectory(prefix="skyopt-") as folder:
        path = Path(folder, "model.lp")
        with path.open("w") as file:
            symbols = WriterFactory("lp").write(model, file).symbol_map.bySymbol
        highs.check_loaded(solver.readModel(str(path)))
    # With no costs, Pyomo adds a column of its own, which is the one without an index.
    columns = [symbols[name].index() for name in solver.getLp().col_names_]
    if None in columns:
        solver.deleteCols(1, np.array([columns.index(None)], dtype=np.int32))
        columns.remove(None)
    del model, symbols
    return highs.run(solver, search, np.array(columns, dtype=np.int64))


def _solve_with(name: str, search: Search) -> Ending:
    task, began = search.task, time.monotonic()
    model = pyomo_model(search)
    if model is None:
        return Ending(Outcome.UNPROVED)
    solver = pyo.SolverFactory(name)
    parameters = task.options.by_name()
    arguments: dict[str, Any] = {"options": _options(name, search) | parameters}
    if search.linear.start is not None and getattr(solver, "warm_start_capable", bool)():
        arguments["warmstart"] = True
    # Writing the model and reading the answer each take about as long as building it did.
    seconds = task.time_left() - 2 * (time.monotonic() - began)
    if math.isfinite(seconds):
        arguments["timelimit"] = max(int(seconds), 1) if name == "glpk" else max(seconds, 0.1)
    try:
        with _quiet():
            results = solver.solve(model, load_solutions=False, **arguments)
            columns = _columns(model, results)
    except subprocess.TimeoutExpired:
        return Ending(Outcome.UNPROVED)
    except ApplicationError as error:
        if parameters:
            raise InputError(f"{name} failed: {error}. Check pyomo.parameters.") from None
        raise
    condition = results.solver.termination_condition
    if condition in _NO_SOLUTION:
        return Ending(Outcome.INFEASIBLE)
    # A solver also says optimal within a gap, so that counts only where the gap is known to be 0.
    is_exact = name in ("cbc", "glpk") and not any("gap" in each.lower() for each in parameters)
    bound = results.problem.lower_bound
    if condition == TerminationCondition.optimal and columns is not None:
        cost = float(search.costs @ columns)
        if is_exact or (bound is not None and cost - bound <= search.gap + 1e-5):
            return Ending(Outcome.OPTIMAL, columns)
    if columns is not None:
        search.found(columns)
    if bound is not None and not is_exact:
        search.bounded(float(bound))
    if condition in (TerminationCondition.maxTimeLimit, TerminationCondition.feasible):
        while task.time_left() < 2 + 2 * (time.monotonic() - began) and not task.should_stop():
            time.sleep(0.02)
    return Ending(Outcome.UNPROVED, columns)


def _options(name: str, search: Search) -> dict[str, Any]:
    """The gap, seed, threads and work limit in the solver's own words, where those are known."""
    task = search.task
    match name.removeprefix("appsi_").partition("_")[0]:
        case "cbc":
            options = {"ratioGap": 0, "increment": 1e-7, "randomCbcSeed": task.seed or 2**31 - 1}
            limit = "maxNodes"
        case "glpk":
            options, limit = {"seed": task.seed}, None
        case "highs":
            options = {"mip_rel_gap": 0, "random_seed": task.seed}
            limit = "mip_max_nodes"
        case _:
            options, limit = {}, None
    if search.nodes is not None and limit is None:
        task.warn(f"The work limit is not passed to {name}. Set its own in pyomo.parameters.")
    elif search.nodes is not None and limit is not None:
        options[limit] = search.nodes
    return options


def _columns(model: pyo.ConcreteModel, results: Any) -> FloatArray | None:
    if not len(results.solution) or results.solution(0).status == SolutionStatus.infeasible:
        return None
    model.solutions.load_from(results, default_variable_value=0)
    return np.array([variable.value or 0.0 for variable in model.x.values()])


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    """Keep Pyomo from printing what is reported here in other words."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
