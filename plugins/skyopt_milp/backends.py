"""What the two backends declare. Solver libraries are imported only to solve."""

from __future__ import annotations

import importlib

from pydantic import Field, field_validator

from skyopt.linear import KINDS
from skyopt.plugin import Ability, Backend, Options, Outcome, Task

_ABILITIES = Ability.PROVE | Ability.BOUND | Ability.START | Ability.REPEAT | Ability.LEVELS


class HighsOptions(Options):
    parameters: tuple[str, ...] = Field(
        (), description="The solver's own options, each as NAME=VALUE."
    )

    @field_validator("parameters")
    @classmethod
    def _name_and_value(cls, parameters: tuple[str, ...]) -> tuple[str, ...]:
        if not all("=" in each for each in parameters):
            raise ValueError("write each as NAME=VALUE")
        return parameters

    def by_name(self) -> dict[str, str]:
        """The value of each of the solver's own options."""
        pairs = (each.split("=", 1) for each in self.parameters)
        return {name.strip(): value.strip() for name, value in pairs}


class PyomoOptions(HighsOptions):
    solver: str = Field(
        "highs", description="Any MILP solver that Pyomo knows, such as cbc or glpk."
    )

    @field_validator("solver")
    @classmethod
    def _is_installed(cls, solver: str) -> str:
        name = solver.strip().lower()
        if name != "highs":
            from skyopt_milp.pyomo_solvers import check_installed

            check_installed(name)
        return name


class HighsBackend(Backend[HighsOptions]):
    name = "highs"
    contract = 1
    summary = "Mixed-integer programming: the linear form, passed to HiGHS as a matrix."
    kinds = KINDS
    abilities = _ABILITIES
    Options = HighsOptions
    requires = ("highspy",)

    def prepare(self) -> None:
        for module in ("skyopt_milp.driver", "skyopt_milp.highs"):
            importlib.import_module(module)

    def solve(self, task: Task[HighsOptions]) -> Outcome:
        from skyopt_milp import driver, highs

        return driver.solve(task, highs.solve)


class PyomoBackend(Backend[PyomoOptions]):
    name = "pyomo"
    contract = 1
    summary = "Mixed-integer programming: the linear form as a Pyomo model, for HiGHS or another."
    kinds = KINDS
    abilities = _ABILITIES
    Options = PyomoOptions
    requires = ("pyomo", "highspy")

    def prepare(self) -> None:
        for module in ("skyopt_milp.driver", "skyopt_milp.pyomo_highs"):
            importlib.import_module(module)

    def solve(self, task: Task[PyomoOptions]) -> Outcome:
        from skyopt_milp import driver, pyomo_highs

        if task.options.solver == "highs":
            return driver.solve(task, pyomo_highs.solve)
        from skyopt_milp import pyomo_solvers

        return driver.solve(task, pyomo_solvers.solve)
