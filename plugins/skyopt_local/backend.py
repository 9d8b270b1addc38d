"""What the `local` backend declares."""

import importlib

from skyopt import blocks
from skyopt.plugin import Ability, Backend, Outcome, Task
from skyopt_local.options import LocalOptions


class LocalBackend(Backend[LocalOptions]):
    """Tabu search and simulated annealing. It finds solutions and proves nothing."""

    name = "local"
    contract = 1
    summary = "Local search (tabu, annealing) on all cores; for large models"
    kinds = (
        blocks.AllDifferent,
        blocks.AllowedPairs,
        blocks.BinLoad,
        blocks.Connected,
        blocks.Contiguous,
        blocks.DistinctCost,
        blocks.Equal,
        blocks.EqualCost,
        blocks.MaxCost,
        blocks.MinRunWeight,
        blocks.NotEqual,
        blocks.PairCost,
        blocks.Sort,
        blocks.WindowCapacity,
    )
    abilities = Ability.START | Ability.REPEAT | Ability.LEVELS
    Options = LocalOptions
    requires = ("numba",)

    def prepare(self) -> None:
        # Loading an engine would use up a short time limit. None compiles until it is used.
        for module in (
            "driver",
            "engines",
            "coloring.search",
            "partition.search",
            "windows.search",
        ):
            importlib.import_module(f"skyopt_local.{module}")

    def solve(self, task: Task[LocalOptions]) -> Outcome:
        from skyopt_local.driver import drive
        from skyopt_local.engines import choose

        if not task.should_stop():
            engine, form = choose(task.form, task.options)
            # Lowering leaves out a rule that no assignment keeps, and says so only here.
            if not form.contradictory:
                drive(engine, form, task)
        return Outcome.UNPROVED
