"""A graph to colour, from a file, a table or networkx."""

import contextlib
import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from skyopt.arrays import Array, IntArray
from skyopt.errors import InputError
from skyopt.files import TableOptions, read_bytes, read_text
from skyopt_atm.coloring import dimacs
from skyopt_atm.coloring.cliques import Clique, greedy_cliques
from skyopt_atm.coloring.edges import read_edges
from skyopt_atm.coloring.graph import EDGES, VERTICES, Graph
from skyopt_atm.names import loosely


@dataclass(frozen=True, eq=False)
class Instance:
    """A graph, the names of its vertices, and what was odd about its source."""

    graph: Graph
    names: Array
    warnings: tuple[str, ...] = ()

    @cached_property
    def cliques(self) -> list[Clique]:
        return greedy_cliques(self.graph)

    def table(self, colors: IntArray) -> pd.DataFrame:
        """The solution's table, with the colours in use numbered from 1."""
        return pd.DataFrame({"vertex": self.names, "color": pd.factorize(colors)[0] + 1})


def read_instance(inputs: Sequence[Any], options: TableOptions) -> Instance:
    """Read one graph. Its format is told by its content, then by its name."""
    if len(inputs) > 1:
        raise InputError(f"Give one graph to colour, not {len(inputs)}.")
    source = inputs[0]
    if hasattr(source, "nodes") and hasattr(source, "edges"):
        name, (names, listing) = "The graph", _from_networkx(source)
    elif isinstance(source, str | os.PathLike) and (parsed := _from_dimacs(Path(source))):
        name, names, listing = str(source), np.arange(1, parsed.size + 1), parsed
    else:
        name, ends = read_edges(source, options)
        names, listing = _from_edges(ends)
    VERTICES.check(listing.size, name)
    if not listing.size:
        raise InputError(f"{name} has no vertex, so there is nothing to colour.")
    graph = Graph.of(listing.size, listing.first, listing.second)
    return Instance(graph, names, tuple(_oddities(graph, listing, names)))


def _from_dimacs(path: Path) -> dimacs.Listing | None:
    data = read_bytes(path)
    if dimacs.is_binary(data):
        return dimacs.parse_binary(data, str(path))
    text = ""
    with contextlib.suppress(InputError):  # Parquet and xlsx are not text, and may be tables.
        text = read_text(path)
    if dimacs.is_text(text) or (text and ".col" in map(str.lower, path.suffixes)):
        return dimacs.parse_text(text, str(path))
    return None


def _from_edges(ends: Array) -> tuple[Array, dimacs.Listing]:
    # Shorter names first, so that numbers come in their order whatever the order of the rows.
    names = np.array(sorted(set(ends.ravel()), key=lambda name: (len(name), name)), dtype=object)
    first, second = pd.Index(names).get_indexer(ends.ravel()).reshape(-1, 2).T
    return names, dimacs.Listing(len(names), first, second, None)


def _from_networkx(graph: Any) -> tuple[Array, dimacs.Listing]:
    VERTICES.check(len(graph.nodes), "The graph")
    EDGES.check(len(graph.edges), "The graph")
    number = {node: index for index, node in enumerate(graph.nodes)}
    are_numbers = all(isinstance(node, int | np.integer) for node in number)
    names = np.array([int(node) if are_numbers else str(node).strip() for node in number], object)
    if len(set(names)) < len(names) or "" in names:
        raise InputError("The graph's nodes must differ as text, and not be blank. Relabel them.")
    ends = np.array([(number[u], number[v]) for u, v in graph.edges()], np.int64).reshape(-1, 2)
    return names, dimacs.Listing(len(names), ends[:, 0], ends[:, 1], None)


def _oddities(graph: Graph, listing: dimacs.Listing, names: Array) -> list[str]:
    found = []
    looped = np.unique(listing.first[listing.first == listing.second])
    if len(looped):
        found.append(f"Self-loops were ignored: {len(looped):,}, the first at {names[looped[0]]}.")
    if names.dtype == object:
        alike = names[pd.Index([loosely(str(name)) for name in names]).duplicated()]
        found += [
            f"Vertex {name!r} differs from another only in case or typing. Both are kept."
            for name in alike[:1]
        ]
    distinct = len(graph.first)
    if listing.claimed not in (None, len(listing.first), distinct, 2 * distinct):
        found.append(
            f"The header claims {listing.claimed:,} edges, but the file lists {distinct:,}, "
            "which were used. Check that it is whole."
        )
    return found
