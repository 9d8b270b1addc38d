"""The `slots` problem as the framework sees it. Every command imports this, so it stays light."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from skyopt.plugin import Example, Formulation, Generator, Plan, Problem, Verdict
from skyopt_atm.slots.options import EntriesOptions, SlotsOptions
from skyopt_atm.slots.wording import sentences

if TYPE_CHECKING:
    from skyopt import Answer, Run
    from skyopt.files import Table
    from skyopt.report import Section
    from skyopt_atm.slots.instance import Instance


def _write_entries(options: EntriesOptions, seed: int, path: Path) -> None:
    from skyopt_atm.slots.generator import write_entries

    write_entries(options, seed, path)


class Slots(Problem[SlotsOptions, "Instance"]):
    """Give each flight a ground delay, so that no sector takes more entries than it can."""

    name = "slots"
    contract = 1
    summary = "Allocate departure slots, so that no sector is entered above its capacity."
    Options = SlotsOptions
    objectives = ("minutes of delay", "minutes of the longest delay")
    methods: ClassVar[Mapping[str, str]] = {
        "casa": "Baseline: a list of slots for each overloaded sector. It leaves overloads.",
        "fpfs": "Baseline: first planned, first served. It may pass --max-delay.",
    }
    generators = (
        Generator("entries", "A day of sector entries, for slots.", EntriesOptions, _write_entries),
    )

    def read(self, inputs: Sequence[Any], options: SlotsOptions) -> Instance:
        from skyopt_atm.slots.instance import read_instance

        return read_instance(inputs, options)

    def formulate(self, instance: Instance, options: SlotsOptions) -> Formulation:
        from skyopt_atm.slots.model import formulate
        from skyopt_atm.slots.timetable import timetable

        return formulate(timetable(instance, options))

    def solve(self, method: str, run: Run[SlotsOptions, Instance]) -> Plan:
        from skyopt_atm.slots.methods import solve

        return solve(method, run)

    def verify(self, instance: Instance, options: SlotsOptions, solution: Table) -> Verdict:
        from skyopt_atm.slots.verify import verify

        return verify(instance, options, solution)

    def name_objectives(self, options: SlotsOptions) -> Sequence[str]:
        return self.objectives if options.objective == "total" else self.objectives[::-1]

    def describe(self, answer: Answer) -> Iterable[str]:
        return sentences(answer.metrics, answer.options)

    def report(self, answer: Answer) -> Iterable[Section]:
        from skyopt_atm.slots.report import sections

        return sections(answer)

    def files(self, answer: Answer) -> Mapping[str, str | bytes]:
        from skyopt_atm.slots.output import output_files

        return output_files(answer)

    def example(self, seed: int, folder: Path) -> Example:
        from skyopt_atm.slots.samples import example

        return example(seed, folder)

    def demo(self, folder: Path) -> Example:
        from skyopt_atm.slots.samples import demo

        return demo(folder)
