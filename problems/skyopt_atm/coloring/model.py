"""Graph colouring with cliques (sections 1 to 3 of the paper). `flows` uses the same model."""

import numpy as np

from skyopt import Expression, Model, all_different, count_distinct, lookup
from skyopt.arrays import BoolArray
from skyopt_atm.coloring.cliques import Clique, clique_first, uncovered
from skyopt_atm.coloring.dsatur import dsatur
from skyopt_atm.coloring.graph import Graph


def coloring_model(
    graph: Graph, cliques: list[Clique], allowed: BoolArray | None = None
) -> tuple[Model, Expression]:
    """The model and its colours, from 0. `allowed` may say which colours each vertex can take."""
    greedy = dsatur(graph, allowed)
    m = Model()

    if allowed is None:
        color = m.variable("color", lower=0, upper=greedy.max(), shape=graph.size)
        m.interchangeable(color)
    else:
        color = m.variable("color", lower=0, upper=allowed.shape[1] - 1, shape=graph.size)
        m.add(lookup(allowed, np.arange(graph.size), color), "allowed values")

    # The longest of these lists is also the bound from below on the count of colours.
    m.add(all_different(color, cliques), "neighbours differ")
    rest = uncovered(graph, cliques)
    m.add(color[graph.first[rest]] != color[graph.second[rest]], "neighbours differ")

    m.minimize(count_distinct(color))
    m.prioritize(color, clique_first(graph, cliques))
    m.start_from(color, greedy)
    return m, color
