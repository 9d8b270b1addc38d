"""The `coloring` problem as the framework sees it. Every command imports it, so it stays light."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from skyopt.files import TableOptions
from skyopt.plugin import Example, Formulation, Generator, Options, Plan, Problem, Verdict
from skyopt_atm.coloring.cliques import largest_size
from skyopt_atm.coloring.dsatur import METHODS, dsatur, greedy_plan
from skyopt_atm.coloring.model import coloring_model
from skyopt_atm.coloring.options import MycielskiOptions, QueenOptions, RandomOptions

if TYPE_CHECKING:
    from skyopt import Answer, Run
    from skyopt.files import Table
    from skyopt.report import Section
    from skyopt_atm.coloring.instance import Instance


def _write(options: Options, seed: int, path: Path) -> None:
    from skyopt_atm.coloring.samples import write_generated

    write_generated(options, seed, path)


class Coloring(Problem[TableOptions, "Instance"]):
    """Colour a graph's vertices so that neighbours differ, with the fewest colours."""

    name = "coloring"
    contract = 1
    summary = "Colour a graph with the fewest colours."
    Options = TableOptions
    objectives = ("colours",)
    methods: ClassVar[Mapping[str, str]] = METHODS
    generators = (
        Generator(
            "queen", "A queen graph, in the DIMACS format.", QueenOptions, _write, suffix=".col"
        ),
        Generator(
            "mycielski",
            "A Mycielski graph, in the DIMACS format.",
            MycielskiOptions,
            _write,
            suffix=".col",
        ),
        Generator(
            "random-graph",
            "A random graph, in the DIMACS format.",
            RandomOptions,
            _write,
            suffix=".col",
        ),
    )

    def read(self, inputs: Sequence[Any], options: TableOptions) -> Instance:
        from skyopt_atm.coloring.instance import read_instance

        return read_instance(inputs, options)

    def formulate(self, instance: Instance, options: TableOptions) -> Formulation:
        model, color = coloring_model(instance.graph, instance.cliques)
        return Formulation(model, lambda result: instance.table(result[color]))

    def solve(self, method: str, run: Run[TableOptions, Instance]) -> Plan:
        if method == "model":
            return run.solve_model()
        graph, colors = run.instance.graph, dsatur(run.instance.graph)
        clique = largest_size(graph, run.instance.cliques)
        return greedy_plan(run.instance.table(colors), int(colors.max()) + 1, clique)

    def verify(self, instance: Instance, options: TableOptions, solution: Table) -> Verdict:
        from skyopt_atm.coloring.verify import verify

        return verify(instance, solution)

    def describe(self, answer: Answer) -> Iterable[str]:
        yield (
            "{vertices:,} vertices with {edges:,} edges take {colors:,} colours. "
            "The largest clique found has {clique:,} vertices."
        ).format(**answer.metrics)

    def report(self, answer: Answer) -> Iterable[Section]:
        from skyopt_atm.coloring.report import sections

        return sections(answer)

    def example(self, seed: int, folder: Path) -> Example:
        from skyopt_atm.coloring.samples import example

        return example(seed, folder)

    def demo(self, folder: Path) -> Example:
        from skyopt_atm.coloring.samples import demo

        return demo(folder)
