"""A graph as a table with a row for each edge."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from skyopt.arrays import Array
from skyopt.errors import InputError
from skyopt.files import Table, TableOptions, read_table
from skyopt_atm.coloring.graph import EDGES

_SOURCE = ("source", "from", "u", "src", "first", "origin", "node1", "vertex1", "tail")
_TARGET = ("target", "to", "v", "dst", "second", "destination", "node2", "vertex2", "head")
_UNHEADED = ("first column", "second column")


def read_edges(source: Any, options: TableOptions) -> tuple[str, Array]:
    """The table's name, and the names of the two ends of each edge."""
    table = read_table(source, options, expect=_SOURCE + _TARGET, unheaded=_two_columns)
    EDGES.check(len(table), table.name)
    if options.renamed.keys() & {*_SOURCE, *_TARGET} or (
        table.find(*_SOURCE) and table.find(*_TARGET)
    ):
        return table.name, np.column_stack([table.text(*_SOURCE), table.text(*_TARGET)])
    if len(table.headers) != 2:
        raise InputError(
            f"{table.name} is neither a DIMACS graph nor a table of edges with two columns. "
            "If it has more, name the ends with --column source=HEADER,target=HEADER."
        )
    ends = np.column_stack([table.text(header) for header in table.headers])
    return table.name, ends[1:] if table.headers == _UNHEADED and _is_headed(table, ends) else ends


def _two_columns(cells: Sequence[str]) -> Sequence[str] | None:
    return _UNHEADED if len(cells) == 2 else None


def _is_headed(table: Table, ends: Array) -> bool:
    """Whether the first row, whose words are not known as headers, is one all the same."""
    top, rest = ends[0], ends[1:].ravel()
    if not len(rest) or all(map(str.isdecimal, top)) or set(top) & set(rest):
        return False
    if all(map(str.isdecimal, rest)):
        return True
    raise table.error(
        0,
        f"{top[0]!r} and {top[1]!r} could be a header or an edge. If they are a header, give "
        f"--column source={top[0]},target={top[1]}. Otherwise put the header source,target above.",
    )
