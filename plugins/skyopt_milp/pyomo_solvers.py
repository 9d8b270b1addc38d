"""Solve the Pyomo model with any solver that Pyomo knows. It reports only when it ends."""

from __future__ import annotations

import contextlib
import logging
import math
import subprocess
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.opt import SolverStatus, TerminationCondition

from skyopt.arrays import FloatArray
from skyopt.errors import InputError
from skyopt.plugin import Outcome
from skyopt_milp.interruption import interrupting_programs
from skyopt_milp.pyomo_model import pyomo_model
from skyopt_milp.search import Ending, Search

_USABLE = (SolverStatus.ok, SolverStatus.warning, SolverStatus.aborted)
_NO_SOLUTION = (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded)


def check_installed(name: str) -> None:
    """Raise `ValueError` if the named solver cannot run here."""
    if name not in pyo.SolverFactory:
        raise ValueError(
            "Pyomo knows no such solver. Choose highs, cbc, glpk, gurobi, cplex, "
            "or another that 'pyomo help --solvers' lists."
        )
    with _quiet():
        if not pyo.SolverFactory(name).available(exception_flag=False):
            raise ValueError("it is not installed. Put it on the PATH, or choose highs.")


def solve(search: Search) -> Ending:
    """Run the solver that the options name."""
    task, began = search.task, time.monotonic()
    model = pyomo_model(search)
    if model is None:
        return Ending(Outcome.UNPROVED)
    # Writing the model and reading the answer each take about as long as building it did.
    seconds = max(search.time_left() - 2 * (time.monotonic() - began), 0.1)
    if task.options.solver == "glpk" and math.isfinite(seconds):
        seconds = max(int(seconds), 1)
    began = time.monotonic()
    try:
        # At the time limit it stops by itself, which loses less than Ctrl-C may.
        with interrupting_programs(lambda: task.should_stop() and task.time_left() > 0):
            results, columns = _run(model, search, seconds)
    except subprocess.TimeoutExpired:
        return Ending(Outcome.UNPROVED)
    except ApplicationError as error:
        if task.should_stop():
            return Ending(Outcome.UNPROVED)
        if task.options.parameters:
            raise InputError(f"{error}. Check the option pyomo.parameters.") from None
        raise
    is_late = time.monotonic() - began >= seconds or task.should_stop()
    outcome = _judge(search, results, columns, is_late)
    if outcome is Outcome.UNPROVED and is_late:
        if columns is not None:
            search.found(columns)
        # It was given a little less than the limit, which is all the same why the search ends.
        while not search.should_stop():
            time.sleep(0.02)
    return Ending(outcome, columns)


def _run(model: pyo.ConcreteModel, search: Search, seconds: float) -> tuple[Any, FloatArray | None]:
    """Pyomo's results, and the columns of the solution among them."""
    name, parameters = search.task.options.solver, search.task.options.by_name()
    solver = pyo.SolverFactory(name)
    arguments: dict[str, Any] = {"options": _options(name, search) | parameters}
    if search.linear.start is not None and getattr(solver, "warm_start_capable", bool)():
        arguments["warmstart"] = True
    if math.isfinite(seconds):
        arguments["timelimit"] = seconds
    with _quiet():
        results = solver.solve(model, load_solutions=False, **arguments)
        if results.solver.status not in _USABLE or not len(results.solution):
            return results, None
        model.solutions.load_from(results, default_variable_value=0)
    return results, np.array([variable.value or 0.0 for variable in model.x.values()])


def _judge(search: Search, results: Any, columns: FloatArray | None, is_late: bool) -> Outcome:
    """Report the solver's bound, and say how much of its claim can be believed."""
    options, condition = search.task.options, results.solver.termination_condition
    if condition in _NO_SOLUTION:
        # CBC also says so when its time runs out in preprocessing.
        return Outcome.UNPROVED if is_late else Outcome.INFEASIBLE
    bound = results.problem.lower_bound
    bound = -math.inf if bound is None else float(bound)
    if condition != TerminationCondition.optimal or columns is None:
        search.bounded(bound - 1e-3 - 1e-5 * abs(bound))  # It may be read from a rounded log.
        return Outcome.UNPROVED
    # Solvers say optimal within their gap, which is known to be zero only for these two.
    if options.solver in ("cbc", "glpk"):
        is_closed = not any(map(_widens_gap, options.by_name()))
    else:
        is_closed = float(search.costs @ columns) - bound <= search.gap + 1e-5
    return Outcome.OPTIMAL if is_closed else Outcome.UNPROVED


def _widens_gap(parameter: str) -> bool:
    """Whether an option of GLPK or of CBC, which takes the start of a name too, may do that."""
    return parameter.lower().startswith(("mipgap", "ratio", "allow", "inc", "cutoff"))


def _options(name: str, search: Search) -> dict[str, Any]:
    """The gap, seed and work limit in the solver's own words, where those are known."""
    task, nodes = search.task, search.nodes
    if name == "cbc":  # To CBC, a seed of 0 means the time of day.
        options = {"ratioGap": 0, "increment": 1e-7, "randomCbcSeed": task.seed or 2**31 - 1}
        return options if nodes is None else options | {"maxNodes": nodes}
    if task.work_limit is not None:
        task.warn(f"The work limit is not passed to {name}, so only the time limit holds.")
    return {"seed": task.seed} if name == "glpk" else {}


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
