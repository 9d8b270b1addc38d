"""Made-up graphs: the generators, the demonstration, and graphs small enough to enumerate."""

from pathlib import Path

import numpy as np

from skyopt.errors import InputError
from skyopt.files import write_atomic
from skyopt.plugin import Example, Options
from skyopt_atm.coloring.dimacs import text_of
from skyopt_atm.coloring.graph import EDGES, VERTICES, Graph
from skyopt_atm.coloring.options import MycielskiOptions, QueenOptions, RandomOptions

_PAIRS_AT_ONCE = 20_000_000


def queen(side: int) -> Graph:
    """The squares of a chessboard, joined where a queen could move between them."""
    EDGES.check(side * (side - 1) * (5 * side - 1) // 3, f"A queen graph of side {side}")
    row, column, steps = np.indices((side, side, side)).reshape(3, -1)
    first, second = [], []
    for down, right in ((0, 1), (1, 0), (1, 1), (1, -1)):
        to_row, to_column = row + down * steps, column + right * steps
        on_board = (to_row < side) & (to_column >= 0) & (to_column < side)
        first.append((row * side + column)[on_board])
        second.append((to_row * side + to_column)[on_board])
    return Graph.of(side * side, np.concatenate(first), np.concatenate(second))


def mycielski(colors: int) -> Graph:
    """The graph without triangles that Mycielski's construction gives for so many colours."""
    size, edges = 2, 1
    for _ in range(colors - 2):
        size, edges = 2 * size + 1, 3 * edges + size
        EDGES.check(edges, f"A Mycielski graph of {colors} colours")
    graph = Graph.of(2, [0], [1])
    for _ in range(colors - 2):
        size, u, v = graph.size, graph.first, graph.second
        shadows, apex = size + np.arange(size), np.full(size, 2 * size)
        graph = Graph.of(2 * size + 1, np.r_[u, u, v, shadows], np.r_[v, v + size, u + size, apex])
    return graph


def random_graph(vertices: int, density: float, seed: int) -> Graph:
    """Each pair of vertices is joined with probability `density`."""
    pairs = vertices * (vertices - 1) // 2
    VERTICES.check(vertices, "The random graph")
    EDGES.check(density * pairs, "The random graph")
    random = np.random.default_rng(seed)
    # In parts, since a draw without replacement may list all that it draws from.
    part = max(_PAIRS_AT_ONCE, int(_PAIRS_AT_ONCE / 100 / max(density, 1e-9)))
    drawn = [np.zeros(0, np.int64)]
    for begin in range(0, pairs, part):
        count = min(part, pairs - begin)
        some = random.choice(count, random.binomial(count, density), replace=False, shuffle=False)
        drawn.append(begin + some)
    chosen = np.concatenate(drawn)
    before = np.arange(vertices) * (np.arange(vertices) - 1) // 2
    later = np.searchsorted(before, chosen, side="right") - 1
    return Graph.of(vertices, chosen - before[later], later)


def write_generated(options: Options, seed: int, path: Path) -> None:
    """Write the graph of one of the three generators."""
    match options:
        case QueenOptions(side=side):
            write_graph(path, queen(side), f"Queen graph of side {side}")
        case MycielskiOptions(colors=colors):
            write_graph(path, mycielski(colors), f"Mycielski graph of {colors} colours")
        case RandomOptions(vertices=vertices, density=density):
            comment = f"Random graph of density {density:g}, seed {seed}"
            write_graph(path, random_graph(vertices, density, seed), comment)


def write_graph(path: Path, graph: Graph, comment: str) -> Path:
    if path.suffix.lower() in (".b", ".gz", ".zip", ".7z", ".csv", ".xlsx", ".parquet", ".json"):
        raise InputError(f"A graph is written as DIMACS text. Name it {path.stem}.col instead.")
    write_atomic(path, text_of(graph, comment))
    return path


def demo(folder: Path) -> Example:
    """A board on which DSATUR needs several colours too many, and graphs to compare backends on."""
    comparison = [
        {"generator": "queen", "parameters": {"side": [6, 7, 8]}},
        {"generator": "mycielski", "parameters": {"colors": [5]}},
        {"generator": "random-graph", "parameters": {"vertices": [40, 55], "density": 0.4}},
    ]
    path = write_graph(folder / "queen7.col", queen(7), "Queen graph of side 7")
    return Example([path], comparison=comparison)


def example(seed: int, folder: Path) -> Example:
    graph = random_graph(4 + seed % 3, 0.55, seed)
    return Example([write_graph(folder / "small.col", graph, "Random graph")])
