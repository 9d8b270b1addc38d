"""`skyopt generate`."""

from collections.abc import Sequence
from pathlib import Path

from skyopt.cli.app import Exit
from skyopt.cli.flags import Given, family, flag, flags_for
from skyopt.cli.terminal import working
from skyopt.plugin import Generator, installed
from skyopt.plugin.options import parse_options
from skyopt.solving.output import check_writable
from skyopt.solving.settings import Settings, resolve

_FLAGS = [
    flag("out", Path, "The file to write.", required=True),
    *flags_for({"seed": Settings.model_fields["seed"]}),
]


def _run(generator: Generator, _: Sequence[Path], own: Given, flags: Given) -> int:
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
    lambda _: _FLAGS,
    _run,
)
