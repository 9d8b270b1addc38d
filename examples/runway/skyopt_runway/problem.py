"""What the problem declares. Every command imports this, so the heavy modules come late."""

from __future__ import annotations

import random
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from skyopt.errors import InputError
from skyopt.plugin import Example, Formulation, Problem, Verdict
from skyopt_runway.instance import WAKES, Arrivals, RunwayOptions, read_arrivals

if TYPE_CHECKING:
    from skyopt import Answer
    from skyopt.files import Table
    from skyopt.report import Section


class Runway(Problem[RunwayOptions, Arrivals]):
    name = "runway"
    contract = 1
    summary = "Sequence arrivals on one runway, with wake separation and the least delay."
    Options = RunwayOptions
    objectives = ("seconds of delay",)

    def read(self, inputs: Sequence[Any], options: RunwayOptions) -> Arrivals:
        if len(inputs) != 1:
            raise InputError(f"runway reads one table of arrivals, not {len(inputs)}.")
        return read_arrivals(inputs[0], options)

    def formulate(self, instance: Arrivals, options: RunwayOptions) -> Formulation:
        from skyopt_runway.model import formulate

        return formulate(instance, options)

    def verify(self, instance: Arrivals, options: RunwayOptions, solution: Table) -> Verdict:
        from skyopt_runway.verify import verify

        return verify(instance, options, solution)

    def describe(self, answer: Answer) -> Iterable[str]:
        yield "{arrivals} arrivals land with {total_delay_s} s of delay.".format(**answer.metrics)

    def report(self, answer: Answer) -> Iterable[Section]:
        from skyopt_runway.report import sequence

        yield sequence(answer)

    def example(self, seed: int, folder: Path) -> Example:
        chance, path = random.Random(seed), folder / "arrivals.csv"
        rows = [f"SKY{n},{chance.choice(WAKES)},{chance.randrange(300)}\n" for n in range(4)]
        path.write_text("".join(["callsign,wake,earliest_s\n", *rows]), encoding="utf-8")
        return Example([path], {"max_delay_s": 210})
