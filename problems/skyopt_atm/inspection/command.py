"""The command ``skyopt inspect``."""

import contextlib
import json as json_format
import logging
import sys
from collections.abc import Iterator
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

from skyopt.errors import InputError
from skyopt.plugin import parse_options
from skyopt_atm.slots.options import SlotsOptions
from skyopt_atm.wording import some_of

# A list such as -5,42 is not taken for a flag.
Several = Annotated[list[str] | None, Parameter(negative=(), allow_leading_hyphen=True)]

_APART = ("files", "kind", "formats", "warnings", "use")


def inspect(
    *files: Annotated[Path, Parameter(name="FILE", required=True)],
    column: Several = None,
    date_order: str | None = None,
    encoding: str | None = None,
    altitude_unit: str | None = None,
    since: Annotated[str | None, Parameter(name="--from")] = None,
    until: str | None = None,
    area: Several = None,
    airspace_property: Several = None,
    airspace_unit: str | None = None,
    airspace_axes: str | None = None,
    json: Annotated[bool, Parameter(negative=(), show_default=False)] = False,
) -> None:
    """Say what a file holds, and what cleaning would drop.

    Parameters
    ----------
    files
        Any input of a problem. Files of traffic, or of entries, are put together as in a solve.
    column
        OURS=THEIRS: read our column OURS from the header THEIRS.
    date_order
        How to read a date such as 03/04/2024: day-first or month-first.
    encoding
        The code page of text files that are not Unicode, such as cp1251.
    altitude_unit
        The unit of a table's altitudes, if not the usual one for its header: ft, m or fl.
    since
        Take flights under way at or after this UTC time (2024-06-28T06:00 or 06:00).
    until
        Take flights under way before this time.
    area
        Take flights that enter WEST,SOUTH,EAST,NORTH, in degrees.
    airspace_property
        name=, floor= or ceiling=PROPERTY, where an airspace's cannot be told.
    airspace_unit
        The unit of an airspace's levels that name none: fl, ft or m.
    airspace_axes
        The order of an airspace's coordinates, if it is in doubt: lon-lat or lat-lon.
    json
        Print JSON instead of text.
    """
    from skyopt_atm.inspection.findings import inspect_files

    given = {"date_order": date_order, "encoding": encoding, "altitude_unit": altitude_unit}
    given |= {"from": since, "until": until}
    given |= {"airspace_unit": airspace_unit, "airspace_axes": airspace_axes}
    lists = {"column": column, "area": area, "airspace_property": airspace_property}
    given |= {name: ",".join(values) for name, values in lists.items() if values}
    with _logged() as logged:
        findings = inspect_files(files, parse_options(SlotsOptions, given, "skyopt inspect"))
    if json:
        print(json_format.dumps({"format": 1, "inputs": findings}, indent=2))
    elif readable := [_text(finding) for finding in findings if "error" not in finding]:
        print("\n\n".join(readable))
    sys.stdout.flush()
    warnings = [record.getMessage() for record in logged]
    warnings += [each for finding in findings for each in finding.get("warnings", ())]
    for warning in dict.fromkeys(warnings):
        print(f"warning: {warning}", file=sys.stderr)
    if errors := [finding["error"] for finding in findings if "error" in finding]:
        raise InputError("\nerror: ".join(errors))


@contextlib.contextmanager
def _logged() -> Iterator[list[logging.LogRecord]]:
    """What the readers of files warn of meanwhile."""
    logger, handler = logging.getLogger("skyopt"), BufferingHandler(sys.maxsize)
    handler.setLevel(logging.WARNING)
    logger.addHandler(handler)
    try:
        yield handler.buffer
    finally:
        logger.removeHandler(handler)


def _text(finding: dict[str, Any]) -> str:
    formats = ", ".join(dict.fromkeys(finding["formats"]))
    lines = [f"{', '.join(finding['files'])}: {finding['kind']} ({formats})"]
    for name, value in finding.items():
        if name not in _APART and value not in (None, []):
            lines.append(f"  {name.replace('_', ' ') + ':':18}{_words(name, value)}")
    return "\n".join([*lines, f"  {'use:':18}{finding['use']}"])


def _words(name: str, value: Any) -> str:
    from skyopt_atm.traffic.causes import describe

    if name == "dropped":
        return describe(value, "\n" + " " * 20) or "nothing"
    if name == "area":
        return ",".join(f"{degrees:g}" for degrees in value) + " (west, south, east, north)"
    if isinstance(value, list):
        return some_of(value)
    return f"{value:,.12g}" if isinstance(value, int | float) else value
