"""What the benchmark scripts share: their command line, and a table of targets and figures."""

import argparse
import os
import platform
import sys
from collections.abc import Callable
from pathlib import Path

Case = Callable[[argparse.Namespace], None]
_missed: list[str] = []


def record(what: str, figure: object, target: str = "", met: bool | None = None) -> None:
    """Print a measured figure, beside its target if it has one."""
    verdict = "" if met is None else "met" if met else "MISSED"
    text = f"{figure:,.2f}" if isinstance(figure, float) else f"{figure}"
    print(f"{what:<62} {text:>16}  {target:<22} {verdict}".rstrip(), flush=True)
    if met is not None and not met:
        _missed.append(what)


def folder(arguments: argparse.Namespace, name: str) -> Path:
    """The data folder of this option, which a case cannot do without."""
    path = getattr(arguments, name)
    if path is None or not path.is_dir():
        raise LookupError(f"it needs --{name} FOLDER")
    return path


def main(*cases: Case) -> None:
    """Run the named cases, or all of them, one at a time. Exit with 1 if a target is missed."""
    by_name = {case.__name__.replace("_", "-"): case for case in cases}
    parser = argparse.ArgumentParser(description=sys.modules["__main__"].__doc__)
    parser.add_argument("names", nargs="*", metavar="CASE", help=", ".join(by_name))
    parser.add_argument("--cases", type=Path, help="the synthetic cases at the papers' sizes")
    parser.add_argument("--data", type=Path, help="public data: dimacs/, france-sectors.geojson")
    parser.add_argument("--traffic", type=Path, help="real traffic from the `traffic` package")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(by_name):
        parser.error(f"no such case: {', '.join(sorted(unknown))}")
    print(f"# {os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    for name in arguments.names or by_name:
        print(f"\n## {name}", flush=True)
        try:
            by_name[name](arguments)
        except LookupError as reason:
            if type(reason) is not LookupError:
                raise
            print(f"skipped: {reason}")
    sys.exit(1 if _missed else 0)
