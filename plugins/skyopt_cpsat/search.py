"""Run CP-SAT on each level in turn, passing on its solutions and bounds as they come."""

import contextlib
import math
import threading
from collections.abc import Iterator

from ortools.sat.python import cp_model

from skyopt.blocks import Level, MaxCost, PairCost
from skyopt.errors import InputError, ModelError
from skyopt.plugin import Outcome, Task
from skyopt_cpsat.backend import CpSatOptions
from skyopt_cpsat.constraints import post
from skyopt_cpsat.objective import Objective, hold_level, post_level
from skyopt_cpsat.variables import Encoding

# A step of the work limit is this much of CP-SAT's deterministic time.
_STEP = 1e-4


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, task: Task[CpSatOptions], encoding: Encoding):
        super().__init__()
        self._task, self._encoding = task, encoding

    def on_solution_callback(self) -> None:
        self._task.report_solution(self._encoding.decode(list(self.response_proto.solution)))


def search(task: Task[CpSatOptions]) -> Outcome:
    """Minimise the levels in order, holding each at its optimum for the next."""
    form = task.form
    encoding = Encoding(form.domains)
    post(encoding, form)
    work = math.inf if task.work_limit is None else task.work_limit * _STEP
    for number, level in enumerate(form.objective or [Level(0, ())]):
        objective = post_level(encoding, form, level)
        encoding.complete()
        start = form.start if task.best is None else task.best
        if start is not None:
            encoding.hint(*encoding.encode(start))
        solver = _solver(task, work)
        status = _minimise(task, encoding, solver, objective, number)
        if status == cp_model.MODEL_INVALID:
            raise ModelError(f"CP-SAT cannot take this model: {solver.solution_info()[:200]}")
        if status != cp_model.OPTIMAL:
            return Outcome.INFEASIBLE if status == cp_model.INFEASIBLE else Outcome.UNPROVED
        work -= solver.response_proto.deterministic_time
        hold_level(encoding, level, objective, list(solver.response_proto.solution))
    return Outcome.OPTIMAL


def _solver(task: Task[CpSatOptions], work: float) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    costs = [cost for level in task.form.objective for cost in level.costs]
    if any(isinstance(cost, MaxCost | PairCost) for cost in costs):
        # Their rows are conditional, and would be left out of the linear relaxation.
        parameters.linearization_level = 2
    if not parameters.merge_text_format(task.options.parameters):
        raise InputError(
            f"Option 'parameters' of backend 'cpsat' cannot be {task.options.parameters!r}: "
            "write name:value for each of CP-SAT's parameters, between blanks."
        )
    parameters.num_workers = task.threads
    parameters.random_seed = task.seed
    parameters.max_time_in_seconds = task.time_left()
    parameters.max_deterministic_time = max(work, 0)
    parameters.absolute_gap_limit = parameters.relative_gap_limit = 0
    parameters.catch_sigint_signal = False
    return solver


def _minimise(
    task: Task[CpSatOptions],
    encoding: Encoding,
    solver: cp_model.CpSolver,
    objective: Objective,
    level: int,
) -> cp_model.CpSolverStatus:
    def report_bound(bound: float) -> None:
        if objective.index and math.isfinite(bound):
            least = (bound - objective.error) / objective.scale
            task.report_bound(objective.constant + least, level)

    encoding.model.clear_objective()
    if objective.index:
        encoding.proto.objective.vars.extend(objective.index)
        encoding.proto.objective.coeffs.extend(objective.coefficient)
    solver.best_bound_callback = report_bound
    with _stopping(task, solver):
        status = solver.solve(encoding.model, _Reporter(task, encoding))
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        task.report_solution(encoding.decode(list(solver.response_proto.solution)))
        report_bound(solver.best_objective_bound)
    return status


@contextlib.contextmanager
def _stopping(task: Task[CpSatOptions], solver: cp_model.CpSolver) -> Iterator[None]:
    """CP-SAT calls back only when it improves, so a thread watches for the request to stop."""
    done = threading.Event()

    def watch() -> None:
        while not done.wait(0.05):
            if task.should_stop():
                solver.stop_search()

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        done.set()
