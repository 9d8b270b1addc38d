"""What the backend declares."""

import importlib

from pydantic import Field

from skyopt import blocks
from skyopt.plugin import Ability, Backend, Options, Outcome, Task


class CpSatOptions(Options):
    parameters: str = Field(
        "", description="CP-SAT's own parameters in its text form, such as 'linearization_level:2'."
    )


class CpSat(Backend[CpSatOptions]):
    """CP-SAT on one Boolean for each value, and integers where a wide domain is used linearly."""

    name = "cpsat"
    contract = 1
    summary = "OR-Tools CP-SAT: clause learning with a linear relaxation."
    kinds = (
        blocks.AllDifferent,
        blocks.AllowedPairs,
        blocks.EqualCost,
        blocks.PairCost,
        blocks.MaxCost,
    )
    abilities = Ability.PROVE | Ability.BOUND | Ability.START | Ability.REPEAT | Ability.LEVELS
    Options = CpSatOptions
    requires = ("ortools",)
    install = 'pip install "ortools>=9.15"'

    def prepare(self) -> None:
        importlib.import_module("skyopt_cpsat.search")

    def solve(self, task: Task[CpSatOptions]) -> Outcome:
        from skyopt_cpsat.search import search

        return search(task)
