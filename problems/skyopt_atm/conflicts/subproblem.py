"""Choose anew for some aircraft while the others keep their manoeuvres."""

from collections.abc import Iterable, Mapping

import numpy as np

from skyopt import Run, Status
from skyopt.plugin import Plan
from skyopt_atm.conflicts.instance import Situation
from skyopt_atm.conflicts.maneuvers import EXCLUDED, Maneuver, menu_of
from skyopt_atm.conflicts.model import declare
from skyopt_atm.conflicts.options import ConflictOptions
from skyopt_atm.conflicts.plans import Resolution, quick_choice
from skyopt_atm.conflicts.tables import build_tables

ConflictRun = Run[ConflictOptions, Situation]
# A shorter solve would be mostly overhead.
_LEAST_S = 0.05


class Search:
    """The best plan of a procedure so far. It is always valid: at first, all are excluded."""

    def __init__(self, run: ConflictRun) -> None:
        self.run, self.solves, count = run, 0, len(run.instance)
        self.best = Resolution((EXCLUDED,) * count, np.zeros(count), np.zeros(count))

    def improve(self, changes: Mapping[int, Iterable[Maneuver]], seconds: float) -> bool:
        """Solve the model in which these aircraft may make these changes, or keep what they have.

        The others stay in the model with one manoeuvre each, since their durations may change.
        Returns whether the plan got better. With no time left, it makes a quick choice.
        """
        situation, kept = self.run.instance, self.best.maneuvers
        menus = [
            menu_of(situation, i, [*changes[i], own] if own != EXCLUDED else changes[i])
            if i in changes
            else [own]
            for i, own in enumerate(kept)
        ]
        tables = build_tables(situation, self.run.options, menus)
        values = quick_choice(
            tables, np.array([menu.index(own) for menu, own in zip(menus, kept, strict=True)])
        )
        found = [Resolution.of(tables, values)]
        self.run.report(found[0].objective)
        if not self.run.should_stop():
            model, x = declare(tables, values)
            result = self.run.solve(model, time_limit=max(seconds, _LEAST_S))
            self.solves += 1
            if result.values is not None:
                found.append(Resolution.of(tables, result[x]))
        before, self.best = self.best, min(found, key=lambda each: each.objective)
        self.run.report(self.best.objective)
        return self.best.objective < before.objective

    def plan(self) -> Plan:
        """The outcome. Only a plan that costs nothing is known to be optimal."""
        free = self.best.objective == (0, 0)
        return Plan(
            solution=self.best.table(self.run.instance),
            status=Status.OPTIMAL if free else Status.FEASIBLE,
            objective=self.best.objective,
            bound=self.best.objective if free else None,
            metrics={"solves": self.solves},
            outside_model=True,
        )
