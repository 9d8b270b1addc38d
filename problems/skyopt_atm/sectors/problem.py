"""The `sectors` problem as the framework sees it. Every command imports it, so it stays light."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from skyopt import Status
from skyopt.plugin import Example, Formulation, Generator, Plan, Problem, Verdict
from skyopt_atm.sectors.options import NetworkOptions, SectorOptions
from skyopt_atm.sectors.wording import sentences

if TYPE_CHECKING:
    from skyopt import Answer, Run
    from skyopt.files import Table
    from skyopt.report import Section
    from skyopt_atm.sectors.instance import Instance


def _write_network(options: NetworkOptions, seed: int, path: Path) -> None:
    from skyopt_atm.sectors.samples import write_network

    write_network(options.points, seed, path)


class Sectors(Problem[SectorOptions, "Instance"]):
    """Cut an airspace into sectors of even workload, with the fewest handovers between them."""

    name = "sectors"
    contract = 1
    summary = "Cut an airspace into balanced sectors with the fewest handovers."
    Options = SectorOptions
    objectives = ("flights on cut edges",)
    methods: ClassVar[Mapping[str, str]] = {
        "two-phase": "Recursive bisection with Kernighan–Lin, then re-optimisation of neighbours."
    }
    generators = (
        Generator(
            "network",
            "Routes between random airports, for sectors.",
            NetworkOptions,
            _write_network,
            suffix=".json",
        ),
    )

    def read(self, inputs: Sequence[Any], options: SectorOptions) -> Instance:
        from skyopt_atm.sectors.instance import read_instance

        return read_instance(inputs, options)

    def formulate(self, instance: Instance, options: SectorOptions) -> Formulation:
        from skyopt_atm.sectors.model import declare, workload_band
        from skyopt_atm.sectors.output import solution_table

        band = workload_band(instance.graph, options)
        model, x = declare(instance.graph, band[None].repeat(options.sectors, axis=0), options)
        return Formulation(model, lambda result: solution_table(instance.network, result[x]))

    def solve(self, method: str, run: Run[SectorOptions, Instance]) -> Plan:
        from skyopt_atm.sectors.clusters import diagnose
        from skyopt_atm.sectors.two_phase import two_phase

        if reasons := diagnose(run.instance, run.options):
            plan = Plan(solution=None, status=Status.INFEASIBLE, explanation=reasons)
        else:
            plan = two_phase(run) if method == "two-phase" else run.solve_model()
        if plan.solution is not None:
            return plan
        longer = "a longer --time-limit, " * (plan.status is not Status.INFEASIBLE)
        advice = f"Try {longer}fewer --sectors, a larger --balance or a smaller --min-crossing."
        return replace(
            plan, explanation=plan.explanation or [advice], warnings=run.instance.network.notes
        )

    def verify(self, instance: Instance, options: SectorOptions, solution: Table) -> Verdict:
        from skyopt_atm.sectors.verify import verify

        return verify(instance, options, solution)

    def describe(self, answer: Answer) -> Iterable[str]:
        return sentences(answer.metrics, answer.options)

    def report(self, answer: Answer) -> Iterable[Section]:
        from skyopt_atm.sectors.report import sections

        return sections(answer)

    def files(self, answer: Answer) -> Mapping[str, str | bytes]:
        from skyopt_atm.sectors.output import output_files

        return output_files(answer)

    def example(self, seed: int, folder: Path) -> Example:
        from skyopt_atm.sectors.samples import example

        return example(seed, folder)

    def demo(self, folder: Path) -> Example:
        from skyopt_atm.sectors.samples import demo

        return demo(folder)
