"""Conflict resolution as the framework sees it. The heavy modules are imported on use."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from skyopt.plugin import Example, Formulation, Generator, Plan, Problem, Verdict
from skyopt_atm.conflicts.options import (
    ConflictOptions,
    FamilyOptions,
    FlowOptions,
    MultiLevelOptions,
    RandomOptions,
    RoundaboutOptions,
    TrailOptions,
)

if TYPE_CHECKING:
    from skyopt import Answer, Run
    from skyopt.files import Table
    from skyopt.report import Section
    from skyopt_atm.conflicts.instance import Situation


def _family(name: str, summary: str, options: type[FamilyOptions]) -> Generator:
    def write(given: FamilyOptions, seed: int, path: Path) -> None:
        from skyopt.files import write_table
        from skyopt_atm.conflicts import generators

        write_table(path, getattr(generators, name.replace("-", "_"))(given, seed))

    return Generator(name, f"A situation for `conflicts`: {summary}.", options, write)


class Conflicts(Problem[ConflictOptions, "Situation"]):
    """Give each aircraft one manoeuvre, so that all stay apart at least fuel."""

    name = "conflicts"
    contract = 1
    summary = "Resolve conflicts between aircraft at least fuel."
    Options = ConflictOptions
    objectives = ("aircraft excluded", "kg of fuel")
    methods: ClassVar[Mapping[str, str]] = {
        "smilo": "Solve on a few manoeuvres, then refine or widen them, until nothing is gained.",
        "spatial": "Solve level by level, then improve one level at a time with level changes.",
    }
    generators = (
        _family("roundabout", "aircraft on a circle, bound for its centre", RoundaboutOptions),
        _family("flow", "two trails that cross", FlowOptions),
        _family("grid", "four trails at right angles", TrailOptions),
        _family("random", "aircraft at random on one level", RandomOptions),
        _family("multi-level", "aircraft at random on several levels", MultiLevelOptions),
    )

    def read(self, inputs: Sequence[Any], options: ConflictOptions) -> Situation:
        from skyopt_atm.conflicts.reading import read_situation

        return read_situation(inputs, options)

    def formulate(self, instance: Situation, options: ConflictOptions) -> Formulation:
        from skyopt_atm.conflicts.model import declare
        from skyopt_atm.conflicts.plans import Resolution, quick_choice
        from skyopt_atm.conflicts.tables import build_tables

        tables = build_tables(instance, options)
        model, x = declare(tables, quick_choice(tables))
        return Formulation(model, lambda result: Resolution.of(tables, result[x]).table(instance))

    def solve(self, method: str, run: Run[ConflictOptions, Situation]) -> Plan:
        with run.compiling():
            from skyopt_atm.conflicts.smilo import smilo
            from skyopt_atm.conflicts.spatial import spatial
            from skyopt_atm.conflicts.tables import compile_kernel

            compile_kernel(run.instance, run.options)
        if method == "model":
            return run.solve_model()
        return {"smilo": smilo, "spatial": spatial}[method](run)

    def verify(self, instance: Situation, options: ConflictOptions, solution: Table) -> Verdict:
        from skyopt_atm.conflicts.verify import verify

        return verify(instance, options, solution)

    def describe(self, answer: Answer) -> Iterable[str]:
        from skyopt_atm.conflicts.wording import sentences

        return sentences(answer.metrics, answer.solution, answer.options.horizon_s)

    def report(self, answer: Answer) -> Iterable[Section]:
        from skyopt_atm.conflicts.report import sections

        return sections(answer)

    def files(self, answer: Answer) -> Mapping[str, str | bytes]:
        from skyopt.files import csv_text

        return {"trajectories.csv": csv_text(answer.verdict.evidence.after.table(answer.instance))}

    def example(self, seed: int, folder: Path) -> Example:
        from skyopt_atm.conflicts.samples import example

        return example(seed, folder)

    def demo(self, folder: Path) -> Example:
        from skyopt_atm.conflicts.samples import demo

        return demo(folder)
