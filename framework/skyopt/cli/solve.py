"""`skyopt solve`."""

import contextlib
import functools
import inspect
import io
import logging
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from skyopt.cli.app import Exit
from skyopt.cli.flags import CONFIG, INPUTS, Given, family, flag, flags_for
from skyopt.cli.terminal import warn, working
from skyopt.errors import InputError
from skyopt.plugin import installed
from skyopt.report.wording import objective_names, outcome
from skyopt.solving.output import check_writable
from skyopt.solving.problems import AnyProblem, answer_with, problem_options
from skyopt.solving.result import Status
from skyopt.solving.settings import RUN_KEYS, Settings, parse_assignments, resolve
from skyopt.solving.solve import choose_backend

_EXITS = {Status.INFEASIBLE: Exit.INFEASIBLE, Status.UNKNOWN: Exit.NO_SOLUTION}


def _parameters(problem: AnyProblem) -> list[inspect.Parameter]:
    fields = Settings.model_fields.items()
    shared = {k: field for k, field in fields if (field.alias or k) in RUN_KEYS and k != "method"}
    methods = {"model": "The declared model on the backend (default).", **problem.methods}
    return [
        INPUTS,
        *flags_for(shared),
        flag("method", str, " ".join(f"`{name}`: {text}" for name, text in methods.items())),
        flag("set", list[str], "A backend's option, as `BACKEND.OPTION=VALUE`. May be repeated."),
        flag("explain", bool, "If there is no solution, name the constraints that conflict."),
        CONFIG,
    ]


def _run(problem: AnyProblem, inputs: Sequence[Any], own: Given, flags: Given) -> int:
    """Solve, write and summarise."""
    config, explain = flags.pop("config", True), flags.pop("explain", False)
    tables = parse_assignments(flags.pop("set", []))
    settings = resolve(flags | {"backends": tables}, config, problem.name)
    backend, _ = choose_backend(settings)
    options = problem_options(problem, settings, own)
    if settings.out:
        check_writable(settings.out)
    warn(installed().faults)
    written: list[Path] = []
    refusal = None
    with (
        working(functools.partial(objective_names, problem, options)) as on_progress,
        contextlib.redirect_stdout(io.StringIO()) as printed,
    ):
        answer = answer_with(settings, problem, inputs, options, backend, explain, on_progress)
        summary = [*answer.summary(), outcome(answer)]
        if settings.out:
            logging.getLogger("skyopt").info("Writing the report")
            try:
                written = answer.write(settings.out)
            except InputError as error:
                refusal = error  # The answer is still printed, so that the solve is not lost.
    if text := printed.getvalue().strip():
        warn([f"Problem {problem.name!r} printed: {text}"])
    warn(answer.warnings)
    if written:
        summary.append(f"Wrote {', '.join(map(str, written))}")
    elif answer.solution is not None and not settings.as_json:
        summary.append("Give --out FOLDER to keep the plan and get a report.")
    if settings.as_json:
        sys.stdout.write(answer.to_json())
    else:
        print(*summary, sep="\n")
    if refusal:
        raise refusal
    return _EXITS.get(answer.status, Exit.SUCCESS)


solve = family(
    "solve",
    "Solve a problem. `skyopt solve PROBLEM --help` lists its options.",
    installed().problems.values(),
    installed().problem,
    _parameters,
    _run,
)
