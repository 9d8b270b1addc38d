"""Declare an optimisation model once, and solve it with any backend."""

from typing import TYPE_CHECKING

from skyopt._lazy import exporter
from skyopt.errors import InputError, LimitError, ModelError, PluginError, SkyoptError

if TYPE_CHECKING:
    from skyopt.blocks.base import GlobalConstraint
    from skyopt.blocks.bins import bin_load
    from skyopt.blocks.connected import connected
    from skyopt.blocks.distinct import all_different
    from skyopt.blocks.runs import contiguous, min_run_weight
    from skyopt.blocks.sort import sort
    from skyopt.blocks.windows import window_capacity
    from skyopt.model.expression import Expression
    from skyopt.model.functions import (
        allowed_pairs,
        concatenate,
        count_distinct,
        lookup,
        maximum,
        minimum,
        where,
    )
    from skyopt.model.model import Model
    from skyopt.solving.answer import Answer
    from skyopt.solving.explain import Explanation, explain
    from skyopt.solving.problems import check_solution, solve_problem
    from skyopt.solving.result import Progress, Result, Status, Stopped
    from skyopt.solving.run import Run
    from skyopt.solving.solve import solve
    from skyopt.study.running import read_study, run_study

__all__ = [
    "Answer",
    "Explanation",
    "Expression",
    "GlobalConstraint",
    "InputError",
    "LimitError",
    "Model",
    "ModelError",
    "PluginError",
    "Progress",
    "Result",
    "Run",
    "SkyoptError",
    "Status",
    "Stopped",
    "all_different",
    "allowed_pairs",
    "bin_load",
    "check_solution",
    "concatenate",
    "connected",
    "contiguous",
    "count_distinct",
    "explain",
    "lookup",
    "maximum",
    "min_run_weight",
    "minimum",
    "read_study",
    "run_study",
    "solve",
    "solve_problem",
    "sort",
    "where",
    "window_capacity",
]

if not TYPE_CHECKING:
    __getattr__ = exporter(
        __name__,
        {
            "skyopt.blocks.base": "GlobalConstraint",
            "skyopt.blocks.bins": "bin_load",
            "skyopt.blocks.connected": "connected",
            "skyopt.blocks.distinct": "all_different",
            "skyopt.blocks.runs": "contiguous min_run_weight",
            "skyopt.blocks.sort": "sort",
            "skyopt.blocks.windows": "window_capacity",
            "skyopt.model.expression": "Expression",
            "skyopt.model.functions": (
                "allowed_pairs concatenate count_distinct lookup maximum minimum where"
            ),
            "skyopt.model.model": "Model",
            "skyopt.solving.answer": "Answer",
            "skyopt.solving.explain": "Explanation explain",
            "skyopt.solving.problems": "check_solution solve_problem",
            "skyopt.solving.result": "Progress Result Status Stopped",
            "skyopt.solving.run": "Run",
            "skyopt.solving.solve": "solve",
            "skyopt.study.running": "read_study run_study",
        },
    )


def __dir__() -> list[str]:
    return __all__
