"""What the adapter declares."""

import importlib

from skyopt import blocks
from skyopt.plugin import Ability, Backend, Options, Outcome, Task


class PythonConstraint(Backend[Options]):
    """Backtracking with forward checking, optimising by tightening a bound."""

    name = "python-constraint"
    contract = 1
    summary = "The python-constraint library: backtracking with forward checking, for small models."
    kinds = (
        blocks.NotEqual,
        blocks.AllowedPairs,
        blocks.Connected,
        blocks.EqualCost,
        blocks.PairCost,
        blocks.MaxCost,
        blocks.DistinctCost,
    )
    abilities = Ability.PROVE | Ability.START | Ability.REPEAT | Ability.LEVELS
    requires = ("constraint",)
    install = "pip install python-constraint2"

    def prepare(self) -> None:
        importlib.import_module("skyopt_cp.library.search")

    def solve(self, task: Task[Options]) -> Outcome:
        from skyopt_cp.library.search import search

        return search(task)
