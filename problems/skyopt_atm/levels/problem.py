"""The `levels` problem as the framework sees it. Every command imports this, so it stays light."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from skyopt import Status
from skyopt.plugin import Example, Formulation, Generator, Plan, Problem, Verdict
from skyopt_atm.levels.options import DayOptions, LevelsOptions
from skyopt_atm.levels.wording import sentences

if TYPE_CHECKING:
    from skyopt import Answer, Run
    from skyopt.files import Table
    from skyopt.report import Section
    from skyopt_atm.levels.instance import Instance

# Section IV-C of the paper, as a setting of the backend `local`.
TABUCOL = {
    "strategy": "tabu",
    "weighting": False,
    "tenure_random": 10,
    "tenure_share": 0.6,
    "stop_at_floor": True,
    "patience": 1_000_000,
}


def _write_day(options: DayOptions, seed: int, path: Path) -> None:
    from skyopt_atm.levels.samples import write_day

    write_day(options, seed, path)


class Levels(Problem[LevelsOptions, "Instance"]):
    """Allocate a cruise level to each flight, so that few conflicts remain."""

    name = "levels"
    contract = 1
    summary = "Allocate cruise levels to a day of flights, so that few conflicts remain."
    Options = LevelsOptions
    objectives = ("conflicts", "levels shifted")
    methods: ClassVar[Mapping[str, str]] = {
        "tabucol": "The tabu search of Allignol, Barnier and Gondran (2012), on `local`."
    }
    generators = (
        Generator(
            "day",
            "A European day of traffic, or a denser real one.",
            DayOptions,
            _write_day,
            input="traffic",
            suffix=".parquet",
        ),
    )

    def read(self, inputs: Sequence[Any], options: LevelsOptions) -> Instance:
        from skyopt_atm.levels.instance import read_instance

        return read_instance(inputs, options)

    def formulate(self, instance: Instance, options: LevelsOptions) -> Formulation:
        from skyopt_atm.levels.model import formulate

        return formulate(instance, options)

    def solve(self, method: str, run: Run[LevelsOptions, Instance]) -> Plan:
        from skyopt_atm.levels.stranded import explain_stranded

        if reasons := explain_stranded(run.instance):
            return Plan(
                solution=None,
                status=Status.INFEASIBLE,
                explanation=reasons,
                warnings=run.instance.warnings,
            )
        if method == "tabucol":
            return run.solve_model("local", options=TABUCOL)
        return run.solve_model()

    def verify(self, instance: Instance, options: LevelsOptions, solution: Table) -> Verdict:
        from skyopt_atm.levels.verify import verify

        return verify(instance, options, solution)

    def name_objectives(self, options: LevelsOptions) -> Sequence[str]:
        return ("conflicts", "kg of extra fuel") if options.cost == "fuel" else self.objectives

    def describe(self, answer: Answer) -> Iterable[str]:
        return sentences(answer.metrics, answer.options)

    def report(self, answer: Answer) -> Iterable[Section]:
        from skyopt_atm.levels.report import sections

        return sections(answer)

    def files(self, answer: Answer) -> Mapping[str, str | bytes]:
        from skyopt.files import csv_text

        return {"conflicts.csv": csv_text(answer.verdict.details["conflicts"])}

    def example(self, seed: int, folder: Path) -> Example:
        from skyopt_atm.levels.samples import example

        return example(seed, folder)

    def demo(self, folder: Path) -> Example:
        from skyopt_atm.levels.samples import demo

        return demo(folder)
