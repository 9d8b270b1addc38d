"""`skyopt export`."""

from collections.abc import Sequence
from pathlib import Path

from skyopt.cli.app import Exit
from skyopt.cli.flags import CONFIG, INPUTS, Given, family, flag
from skyopt.cli.terminal import working
from skyopt.errors import InputError
from skyopt.files import write_atomic
from skyopt.linear import linear_form, model_text
from skyopt.plugin import Formulation, installed
from skyopt.rewrite import normalize
from skyopt.solving.blame import blaming, expect
from skyopt.solving.output import check_writable
from skyopt.solving.problems import AnyProblem, problem_options, read_instance
from skyopt.solving.settings import resolve

_FLAGS = [INPUTS, flag("out", Path, "The file to write: `.mps` or `.lp`.", required=True), CONFIG]


def _run(problem: AnyProblem, inputs: Sequence[Path], own: Given, flags: Given) -> int:
    path = flags["out"]
    dialect = path.suffix.lower().removeprefix(".")
    if dialect not in ("mps", "lp"):
        raise InputError(f"Cannot tell the format of {path}: its name must end in .mps or .lp.")
    check_writable(path.parent)
    options = problem_options(problem, resolve({}, flags.get("config", True), problem.name), own)
    with working():
        instance = read_instance(problem, inputs, options)
        with blaming(problem):
            model = expect(problem, problem.formulate(instance, options), Formulation).model
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomic(path, model_text(linear_form(normalize(model)), dialect))
    print(f"Wrote {path}")
    return Exit.SUCCESS


export = family(
    "export",
    "Write a problem's model, in its linear form, as an MPS or LP file.",
    installed().problems.values(),
    installed().problem,
    lambda _: _FLAGS,
    _run,
)
