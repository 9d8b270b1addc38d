"""Run HiGHS, passing on each solution and bound as it is found."""

from __future__ import annotations

from typing import Any

import highspy
import numpy as np

from skyopt.arrays import IntArray
from skyopt.blocks import MaxCost
from skyopt.errors import InputError
from skyopt.plugin import Outcome
from skyopt_milp.search import Ending, Search

ERROR = highspy.HighsStatus.kError
_Status = highspy.HighsModelStatus
_STOPPED = (_Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit, _Status.kIterationLimit)
_MOST_NODES = 2**31 - 1
# Under a maximum over pairs, the relaxation stays weak until several variables are fixed. Cuts,
# trial branches and searches near the fractional point then cost more than the nodes they save.
_QUICK_NODES = {
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 1,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


def solve(search: Search) -> Ending:
    """Load the matrix in one call, and run."""
    linear, highs = search.linear, configured(search)
    matrix, count = linear.matrix, len(linear.largest)
    status = highs.passModel(
        count,
        matrix.shape[0],
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        search.costs,
        np.zeros(count),
        linear.largest,
        linear.lower,
        linear.upper,
        matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data,
        linear.integer.astype(np.int32),
    )
    return refused(search) if status == ERROR else run(highs, search, np.arange(count))


def configured(search: Search) -> highspy.Highs:
    """A silent solver that closes the gap, with the user's own options on top."""
    task = search.task
    # Its pool of threads belongs to the process, and refuses a second size.
    highspy.Highs.resetGlobalScheduler(True)
    highs = highspy.Highs()
    options: dict[str, Any] = {
        "output_flag": False,
        "threads": task.threads,
        "random_seed": task.seed,
        "mip_rel_gap": 0.0,
        "mip_abs_gap": search.gap,
        "mip_max_nodes": min(search.nodes or _MOST_NODES, _MOST_NODES),
    }
    costs = task.form.objective[search.level].costs if task.form.objective else ()
    if any(isinstance(cost, MaxCost) and (cost.terms.second >= 0).any() for cost in costs):
        options |= _QUICK_NODES
    for name, value in (options | task.options.by_name()).items():
        if highs.setOptionValue(name, value) == ERROR:
            raise InputError(
                f"HiGHS has no option {name!r} that can be {value!r}. Its manual lists the options."
            )
    return highs


def refused(search: Search) -> Ending:
    """The end of a search whose model HiGHS would not load."""
    search.task.warn("HiGHS refuses numbers as large as this model's. Use coarser units.")
    return Ending(Outcome.UNPROVED)


def run(highs: highspy.Highs, search: Search, columns: IntArray) -> Ending:
    """Solve a loaded model, whose columns are these of the linear form."""
    task, linear = search.task, search.linear
    if search.should_stop():
        return Ending(Outcome.UNPROVED)

    def in_order(values: Any) -> Any:
        ordered = np.zeros(len(linear.largest))
        ordered[columns] = values
        return ordered

    def improve(event: Any) -> None:
        search.found(in_order(event.data_out.mip_solution))

    def watch(event: Any) -> None:
        search.bounded(event.data_out.mip_dual_bound)
        if search.should_stop():
            event.interrupt()

    if linear.start is not None:
        start = highspy.HighsSolution()
        start.col_value = linear.start[columns].tolist()
        highs.setSolution(start)
    highs.cbMipImprovingSolution.subscribe(improve)
    highs.cbMipInterrupt.subscribe(watch)
    highs.setOptionValue("time_limit", search.time_left())
    highs.run()

    status, info = highs.getModelStatus(), highs.getInfo()
    nodes = max(info.mip_node_count, 0)
    if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
        return Ending(Outcome.INFEASIBLE, None, nodes)
    # Without a solution, it still hands out values: all zero.
    has_solution = info.primal_solution_status == highspy.kSolutionStatusFeasible
    solution = in_order(highs.getSolution().col_value) if has_solution else None
    if status != _Status.kOptimal and status not in _STOPPED:
        task.warn(f"HiGHS gave up with the status {highs.modelStatusToString(status)!r}.")
        return Ending(Outcome.UNPROVED, solution, nodes)
    is_mip = info.mip_node_count >= 0
    if is_mip:
        search.bounded(info.mip_dual_bound)
    # It also says optimal within a wider gap that the user has set.
    gap = info.objective_function_value - info.mip_dual_bound if is_mip else 0.0
    is_closed = gap <= search.gap + 1e-5 + 1e-9 * abs(info.objective_function_value)
    is_proved = status == _Status.kOptimal and has_solution and is_closed
    return Ending(Outcome.OPTIMAL if is_proved else Outcome.UNPROVED, solution, nodes)
