"""`skyopt check`."""

import json
from collections.abc import Sequence
from pathlib import Path

from skyopt.cli.app import Exit
from skyopt.cli.flags import CONFIG, INPUTS, Given, family, flag
from skyopt.cli.terminal import warn, working
from skyopt.plugin import installed
from skyopt.report.page import shown
from skyopt.solving.answer import FORMAT
from skyopt.solving.output import plain
from skyopt.solving.problems import AnyProblem, check_solution

_MOST_SHOWN = 20
_FLAGS = [
    INPUTS,
    flag("solution", Path, "A `solution.csv`, or a `result.json`.", required=True),
    flag("json", bool, "Print the verdict as JSON."),
    CONFIG,
]


def _run(problem: AnyProblem, inputs: Sequence[Path], own: Given, flags: Given) -> int:
    with working():
        verdict = check_solution(
            problem,
            *inputs,
            solution=flags["solution"],
            options=own,
            config=flags.get("config", True),
        )
    warn(verdict.warnings)
    broken = list(verdict.violations)
    if flags.get("json"):
        record = {"format": FORMAT, "problem": problem.name, "valid": not broken}
        fields = ("objective", "metrics", "violations", "warnings")
        print(json.dumps(plain(record | {name: getattr(verdict, name) for name in fields})))
    elif broken:
        more = [f"and {len(broken) - _MOST_SHOWN:,} more"] * (len(broken) > _MOST_SHOWN)
        print("The solution is not valid:", *broken[:_MOST_SHOWN], *more, sep="\n  ")
    else:
        figures = (f"{key.replace('_', ' ')}: {shown(x)}" for key, x in verdict.metrics.items())
        print("The solution is valid.", *figures, sep="\n  ")
    return Exit.FAULT if broken else Exit.SUCCESS


check = family(
    "check",
    "Check a solution against the input, without the model. Give the options it was solved with.",
    installed().problems.values(),
    installed().problem,
    lambda _: _FLAGS,
    _run,
)
