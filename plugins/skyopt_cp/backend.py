"""The `cp` backend and its options."""

from typing import Literal

from pydantic import Field

from skyopt import plugin
from skyopt.plugin import Ability, Backend, Outcome, Task
from skyopt_cp.propagators import CONSTRAINTS, COSTS
from skyopt_cp.search.driver import search


class CpOptions(plugin.Options):
    """The options of `cp`."""

    ordering: Literal["auto", "weighted", "cliques", "brelaz", "dom/deg", "gain", "regret"] = Field(
        "auto", description="Which variable to branch on; auto takes turns with those that fit."
    )


class ConstraintProgramming(Backend[CpOptions]):
    """Propagation and branch and bound, in pure Python."""

    name = "cp"
    contract = 1
    summary = "Constraint propagation and branch and bound, in pure Python."
    kinds = (*CONSTRAINTS, *COSTS)
    abilities = Ability.PROVE | Ability.BOUND | Ability.START | Ability.REPEAT | Ability.LEVELS
    Options = CpOptions

    def solve(self, task: Task[CpOptions]) -> Outcome:
        return search(task, task.options.ordering)
