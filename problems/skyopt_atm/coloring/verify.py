"""Check a colouring against the graph's edges."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from skyopt.arrays import Array, IntArray
from skyopt.files import Table
from skyopt.plugin import Verdict
from skyopt_atm.coloring.cliques import largest_size
from skyopt_atm.coloring.instance import Instance


def verify(instance: Instance, solution: Table) -> Verdict:
    """Every vertex has one colour, and the ends of an edge differ."""
    graph, names = instance.graph, instance.names
    row, violations = match_rows(
        names.astype(str), solution.text("vertex"), solution, "Vertex {}".format
    )
    colors = solution.integers("color", "colour")
    both = (row[graph.first] >= 0) & (row[graph.second] >= 0)
    first, second = graph.first[both], graph.second[both]
    clash = colors[row[first]] == colors[row[second]]
    violations += [
        f"Vertices {names[u]} and {names[v]} are neighbours, and both have colour {colors[row[u]]}."
        for u, v in zip(first[clash], second[clash], strict=True)
    ]
    count = len(np.unique(colors))
    return Verdict(
        violations=violations,
        objective=(count,),
        metrics={
            "vertices": graph.size,
            "edges": len(graph.first),
            "colors": count,
            "clique": largest_size(graph, instance.cliques),
        },
        warnings=instance.warnings,
    )


def match_rows(
    expected: Array, given: Array, table: Table, named: Callable[[str], str]
) -> tuple[IntArray, list[str]]:
    """The row that gives each expected name or -1, and the names missing, unknown or repeated."""
    place = pd.Index(expected).get_indexer(given)
    repeated = pd.Index(given).duplicated()
    row = np.full(len(expected), -1)
    row[place[(place >= 0) & ~repeated]] = np.flatnonzero((place >= 0) & ~repeated)
    faults = [f"{named(name)} is missing." for name in expected[row < 0]]
    for index in np.flatnonzero((place < 0) | repeated):
        fault = "is not in the input" if place[index] < 0 else "is given twice"
        faults.append(f"{named(given[index])} {fault} (row {table.rows[index]}).")
    return row, faults
