"""The flights that take no delay."""

import os
from collections.abc import Sequence

import pandas as pd

from skyopt.arrays import Array, BoolArray
from skyopt.errors import InputError
from skyopt.files import Table, read_table
from skyopt_atm.slots.entries import Entries
from skyopt_atm.slots.options import SlotsOptions
from skyopt_atm.slots.reading import FLIGHT


def exempt_flights(
    tables: Sequence[Table], entries: Entries, outside: Array, options: SlotsOptions
) -> BoolArray:
    """The flights that a column `exempt` marks in any row, or that --exempt names."""
    known = {*entries.flight_ids, *outside}
    marked: set[str] = set()
    for table in tables:
        if table.find("exempt"):
            marked.update(table.text(*FLIGHT)[table.booleans("exempt", default=False)])
    for given in options.exempt:
        if given in known:
            marked.add(given)
        elif os.path.lexists(given):
            marked.update(_listed(given, known, options))
        else:
            raise InputError(f"--exempt {given!r} is neither a flight of the input nor a file.")
    return pd.Series(entries.flight_ids).isin(marked).to_numpy()


def _listed(path: str, known: set[str], options: SlotsOptions) -> Array:
    def unheaded(cells: Sequence[str]) -> list[str] | None:
        return [FLIGHT[0]] if len(cells) == 1 and cells[0].strip() in known else None

    table = read_table(path, options, expect=FLIGHT, unheaded=unheaded)
    if table.find("exempt"):
        table = table.take(table.booleans("exempt", default=False))
    ids = table.text(*FLIGHT)
    if not (options.since or options.until or options.area):
        unknown = [each not in known for each in ids]
        table.refuse(unknown, "is no flight of the input. Correct it, or remove the row.", *FLIGHT)
    return ids
