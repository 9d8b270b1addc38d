"""`skyopt generate`."""

import inspect
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from skyopt.cli.app import Exit
from skyopt.cli.flags import INPUTS, Given, family, flag, flags_for
from skyopt.cli.terminal import working
from skyopt.errors import InputError
from skyopt.plugin import Generator, installed
from skyopt.plugin.options import parse_options
from skyopt.solving.output import check_writable
from skyopt.solving.settings import Settings, resolve

_FLAGS = [
    flag("out", Path, "The file to write.", required=True),
    *flags_for({"seed": Settings.model_fields["seed"]}),
]


def _parameters(generator: Generator) -> list[inspect.Parameter]:
    if generator.input is None:
        return _FLAGS
    described = Parameter(name="INPUT", help=f"The same as --{generator.input}.")
    return [INPUTS.replace(annotation=Annotated[Path, described]), *_FLAGS]


def _run(generator: Generator, inputs: Sequence[Path], own: Given, flags: Given) -> int:
    if generator.input and inputs:
        if len(inputs) > 1 or generator.input in own:
            raise InputError(f"Generator {generator.name!r} takes one input file.")
        own = own | {generator.input: inputs[0]}
    options = parse_options(generator.Options, own, f"generator {generator.name!r}")
    seed, path = resolve({"seed": flags.get("seed")}, config=False).seed, flags["out"]
    check_writable(path.parent)
    with working():
        path.parent.mkdir(parents=True, exist_ok=True)
        generator.write(options, seed, path)
    print(f"Wrote {path}")
    return Exit.SUCCESS


generate = family(
    "generate",
    "Make a seeded instance. `skyopt generate KIND --help` lists its options.",
    installed().generators.values(),
    installed().generator,
    _parameters,
    _run,
)
