"""A backend and a problem that are just enough to drive the framework."""

import itertools
from typing import ClassVar

import numpy as np
import pandas as pd
from pydantic import Field

from skyopt import Model
from skyopt.files import read_table
from skyopt.plugin import Ability, Backend, Formulation, Options, Outcome, Plan, Problem, Verdict


class Scripted(Backend):
    """Does whatever its script does with the task."""

    name = "scripted"
    contract = 1

    def __init__(self, script):
        self.script = script

    def solve(self, task):
        return self.script(task)


class Exhaustive(Backend):
    """Tries every assignment, one objective level at a time."""

    name = "exhaustive"
    contract = 1
    abilities = Ability.PROVE

    def solve(self, task):
        form = task.form
        for values in itertools.product(*(form.domains[i] for i in range(len(form.domains)))):
            if form.is_valid(np.array(values)):
                task.report_solution(values, form.cost(np.array(values)))
        return Outcome.INFEASIBLE if task.best is None else Outcome.OPTIMAL


class ShelfOptions(Options):
    shelves: int = Field(3, ge=1, description="How many shelves there are.")
    barred: tuple[int, ...] = Field((), description="Shelves that stay empty.")
    from_: int = Field(0, alias="from", description="The number of the first shelf.")
    chatty: bool = Field(False, description="Print while reading.")


class Shelves(Problem):
    """Each item on a shelf of its own, as near to the wanted one as can be."""

    name = "shelves"
    contract = 1
    summary = "Put items on shelves."
    Options = ShelfOptions
    objectives = ("distance",)
    methods: ClassVar = dict.fromkeys(["wanted", "wrong", "miscounted", "crash"], "For tests.")

    def read(self, inputs, options):
        if options.chatty:
            print("reading")
        table = read_table(inputs[0])
        return pd.DataFrame({"item": table.text("item"), "shelf": table.integers("shelf")})

    def formulate(self, instance, options):
        m = Model()
        shelf = m.variable("shelf", options.from_, options.shelves - 1, shape=len(instance))
        first, second = np.triu_indices(len(instance), 1)
        m.add(shelf[first] != shelf[second], "one item a shelf")
        m.add(shelf[:, None] != np.array(options.barred), "barred shelves")
        m.minimize(abs(shelf - instance["shelf"]).sum())
        return Formulation(m, lambda result: instance.assign(shelf=result[shelf]))

    def solve(self, method, run):
        if method == "crash":
            raise KeyError("shelf")
        if method == "miscounted":
            return Plan(solution=run.solve_model().solution, objective=(99,))
        if method != "model":
            return Plan(solution=run.instance, baseline=method == "wanted")
        return run.solve_model()

    def verify(self, instance, options, solution):
        shelf = np.asarray(solution.integers("shelf"))
        distance = int(np.abs(shelf - instance["shelf"]).sum())
        shared = [f"shelf {n} is shared" for n in set(shelf) if (shelf == n).sum() > 1]
        return Verdict(violations=shared, objective=(distance,), metrics={"items": len(shelf)})
