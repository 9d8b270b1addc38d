"""The `flows` problem as the framework sees it. Every command imports this, so it stays light."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from skyopt.plugin import Example, Formulation, Plan, Problem, Verdict
from skyopt_atm.coloring.dsatur import METHODS
from skyopt_atm.flows.options import FlowsOptions
from skyopt_atm.flows.wording import sentences

if TYPE_CHECKING:
    from skyopt import Answer, Run
    from skyopt.files import Table
    from skyopt.report import Section
    from skyopt_atm.flows.instance import Instance


class Flows(Problem[FlowsOptions, "Instance"]):
    """Give each direct route a flight level, so that crossing routes differ."""

    name = "flows"
    contract = 1
    summary = "Give each direct route a flight level, with the fewest levels."
    Options = FlowsOptions
    objectives = ("levels",)
    methods: ClassVar[Mapping[str, str]] = METHODS

    def read(self, inputs: Sequence[Any], options: FlowsOptions) -> Instance:
        from skyopt_atm.flows.instance import read_instance

        instance = read_instance(inputs, options)
        instance.cliques  # noqa: B018 - Found now, so that they are off the solver's clock.
        return instance

    def formulate(self, instance: Instance, options: FlowsOptions) -> Formulation:
        from skyopt_atm.flows.model import formulate

        return formulate(instance)

    def solve(self, method: str, run: Run[FlowsOptions, Instance]) -> Plan:
        from skyopt_atm.flows.methods import solve

        return solve(method, run)

    def verify(self, instance: Instance, options: FlowsOptions, solution: Table) -> Verdict:
        from skyopt_atm.flows.verify import verify

        return verify(instance, solution)

    def describe(self, answer: Answer) -> Iterable[str]:
        return sentences(answer.metrics)

    def report(self, answer: Answer) -> Iterable[Section]:
        from skyopt_atm.flows.report import sections

        return sections(answer)

    def files(self, answer: Answer) -> Mapping[str, str | bytes]:
        import pandas as pd

        from skyopt.files import csv_text

        rows = answer.metrics.get("sweep")
        return {"sweep.csv": csv_text(pd.DataFrame(rows))} if rows else {}

    def example(self, seed: int, folder: Path) -> Example:
        from skyopt_atm.flows.samples import example

        return example(seed, folder)

    def demo(self, folder: Path) -> Example:
        from skyopt_atm.flows.samples import demo

        return demo(folder)
