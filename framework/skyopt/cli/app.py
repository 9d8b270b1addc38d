"""The top-level command: its subcommands, and how errors become exit statuses."""

import contextlib
import enum
import io
import os
import sys
import traceback
from collections.abc import Sequence
from importlib.metadata import entry_points, version

from cyclopts import App, CycloptsError

from skyopt.errors import InputError, SkyoptError

_COMMANDS = {
    "demo": "Solve every problem on built-in data, and compare the backends on one.",
    "solve": "Solve a problem: `skyopt solve PROBLEM INPUT...`",
    "check": "Check a solution against the input, without the model.",
    "generate": "Make a seeded instance.",
    "export": "Write a problem's model as an MPS or LP file.",
    "study": "Compare solvers over many instances and seeds.",
    "backends": "List the backends, their options, and why any cannot be used.",
}
# Commands of packages that the framework may not import; they come through entry points.
_OUTSIDE = {
    "inspect": "Say what a file holds, and what cleaning would drop.",
    "conformance": "Test whether a backend gives right answers.",
}


class Exit(enum.IntEnum):
    """The exit statuses."""

    SUCCESS = 0
    FAULT = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NO_SOLUTION = 4
    INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return the exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A console may lack a letter of a user's text.
    try:
        status = _application()(
            list(sys.argv[1:] if arguments is None else arguments),
            exit_on_error=False,
            print_error=False,
        )
        sys.stdout.flush()
    except CycloptsError as error:
        return _fail(f"{error} See --help.", Exit.BAD_INPUT)
    except InputError as error:
        return _fail(str(error), Exit.BAD_INPUT)
    except SkyoptError as error:
        return _fail(str(error), Exit.FAULT)
    except KeyboardInterrupt:
        return _fail("Interrupted.", Exit.INTERRUPTED)
    except BrokenPipeError:
        # The reader has seen enough, as `head` has; Python would complain again as it exits.
        with contextlib.suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Exit.SUCCESS
    except Exception as error:
        hint = "Set SKYOPT_DEBUG=1 to see where."
        return _fail(f"Internal fault: {type(error).__name__}: {error}. {hint}", Exit.FAULT)
    return int(status or 0)


def _application() -> App:
    app = App(
        name="skyopt",
        help="Air traffic management optimisation: one model for each problem, any backend.",
        version=lambda: version("skyopt"),
        result_action="return_value",
        suppress_keyboard_interrupt=False,
    )
    for name, summary in _COMMANDS.items():
        app.command(f"skyopt.cli.{name}:{name}", name=name, help=summary)
    for entry in entry_points(group="skyopt.commands"):
        if entry.name in _OUTSIDE:
            app.command(entry.value, name=entry.name, help=_OUTSIDE[entry.name])
    return app


def _fail(message: str, status: Exit) -> Exit:
    if os.environ.get("SKYOPT_DEBUG"):
        traceback.print_exc()
    print(f"error: {message}", file=sys.stderr)
    return status
