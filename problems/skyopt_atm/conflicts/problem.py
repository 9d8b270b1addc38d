"""Conflict resolution as the framework sees it. The heavy modules are imported on use."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from skyopt.plugin import Formulation, Problem, Verdict
from skyopt_atm.conflicts.options import ConflictOptions

if TYPE_CHECKING:
    from skyopt import Answer
    from skyopt.files import Table
    from skyopt_atm.conflicts.instance import Situation


class Conflicts(Problem[ConflictOptions, "Situation"]):
    """Give each aircraft one manoeuvre, so that all stay apart at least fuel."""

    name = "conflicts"
    contract = 1
    summary = "Resolve conflicts between aircraft at least fuel."
    Options = ConflictOptions
    objectives = ("aircraft excluded", "fuel (kg)")

    def read(self, inputs: Sequence[Any], options: ConflictOptions) -> Situation:
        from skyopt_atm.conflicts.reading import read_situation

        return read_situation(inputs, options)

    def formulate(self, instance: Situation, options: ConflictOptions) -> Formulation:
        from skyopt_atm.conflicts.model import declare
        from skyopt_atm.conflicts.plans import Resolution, first_fit
        from skyopt_atm.conflicts.tables import build_tables

        tables = build_tables(instance, options)
        model, x = declare(tables, first_fit(tables))
        return Formulation(model, lambda result: Resolution.of(tables, result[x]).table(instance))

    def verify(self, instance: Situation, options: ConflictOptions, solution: Table) -> Verdict:
        from skyopt_atm.conflicts.verify import verify

        return verify(instance, options, solution)

    def files(self, answer: Answer) -> Mapping[str, str | bytes]:
        from skyopt.files import csv_text

        return {"trajectories.csv": csv_text(answer.verdict.evidence.after.table(answer.instance))}
