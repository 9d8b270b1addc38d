"""Check a colouring against the graph's edges."""

import numpy as np

from skyopt.files import Table
from skyopt.plugin import Verdict
from skyopt_atm.coloring.cliques import largest_size
from skyopt_atm.coloring.instance import Instance
from skyopt_atm.solutions import match_rows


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
