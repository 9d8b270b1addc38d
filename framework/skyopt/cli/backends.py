"""`skyopt backends`."""

import json as json_text
from typing import Annotated, Any

from cyclopts import Parameter
from rich.console import Console
from rich.padding import Padding
from rich.table import Table

from skyopt.cli.flags import describe
from skyopt.cli.terminal import warn
from skyopt.plugin import Backend, installed
from skyopt.plugin.discovery import unavailable
from skyopt.solving.answer import FORMAT
from skyopt.solving.output import plain


def backends(*, json: Annotated[bool, Parameter(negative=())] = False) -> None:
    """List the backends, their options, and why any cannot be used.

    Parameters
    ----------
    json
        Print the list as JSON.
    """
    registry = installed()
    records = [_record(backend) for _, backend in sorted(registry.backends.items())]
    if json:
        listing = {"format": FORMAT, "backends": records, "faults": registry.faults}
        print(json_text.dumps(plain(listing), indent=2))
        return
    console = Console(markup=False, highlight=False, emoji=False)
    for record in records:
        console.print(record["name"], style="bold", end="")
        console.print(f": {record['summary']}" if record["summary"] else "")
        console.print(Padding(_details(record), (0, 0, 1, 2), expand=False))
    warn(registry.faults)


def _record(backend: Backend[Any]) -> dict[str, Any]:
    reason = unavailable(backend)
    return {
        "name": backend.name,
        "summary": backend.summary,
        "available": reason is None,
        "reason": reason,
        "abilities": [str(ability.name).lower() for ability in backend.abilities],
        "kinds": sorted({"Linear", "UnaryCost", *(kind.__name__ for kind in backend.kinds)}),
        "options": {
            field.alias or name: {
                "default": None
                if field.is_required()
                else field.get_default(call_default_factory=True),
                "description": describe(field),
            }
            for name, field in backend.Options.model_fields.items()
        },
    }


def _details(record: dict[str, Any]) -> Table:
    table = Table.grid(padding=(0, 2))
    table.add_column(no_wrap=True)
    table.add_column(overflow="fold")
    if record["reason"]:
        table.add_row("unavailable", record["reason"], style="yellow")
    table.add_row("abilities", ", ".join(record["abilities"]) or "none declared")
    table.add_row("native kinds", ", ".join(record["kinds"]))
    for name, option in record["options"].items():
        table.add_row(f"{record['name']}.{name}", option["description"])
    return table
