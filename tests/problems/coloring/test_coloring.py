"""Cliques, the greedy colouring, the model, the generators and the check."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skyopt import InputError, check_solution, solve_problem
from skyopt.cli import main
from skyopt_atm.coloring import cliques as clique_search
from skyopt_atm.coloring.cliques import clique_first, greedy_cliques, uncovered
from skyopt_atm.coloring.dsatur import UNCOLOURED, dsatur
from skyopt_atm.coloring.graph import Graph
from skyopt_atm.coloring.model import coloring_model
from skyopt_atm.coloring.samples import mycielski, queen, random_graph

graphs = st.builds(random_graph, st.integers(1, 14), st.floats(0, 1), st.integers(0, 99))


def as_networkx(graph):
    other = nx.empty_graph(graph.size)
    other.add_edges_from(zip(graph.first.tolist(), graph.second.tolist(), strict=True))
    return other


def papers_clique(graph, vertex):
    clique, candidates = {vertex}, set(graph[vertex])
    while candidates:
        best = max(sorted(candidates), key=lambda each: len(candidates & set(graph[each])))
        clique.add(best)
        candidates &= set(graph[best])
    return tuple(sorted(clique))


@given(graphs, st.booleans())
def test_the_cliques_are_the_papers(graph, as_sets):
    other = as_networkx(graph)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(clique_search, "_MOST_BITS", 0 if as_sets else 99)
        found = greedy_cliques(graph)
    expected = {clique for v in other if len(clique := papers_clique(other, v)) > 2}
    assert sorted(found) == sorted(expected)
    assert set(found) <= {tuple(sorted(clique)) for clique in nx.find_cliques(other)}
    inside = {pair for clique in found for pair in itertools.combinations(clique, 2)}
    assert uncovered(graph, found).tolist() == [e not in inside for e in sorted(other.edges)]


def test_the_largest_clique_is_branched_on_first():
    assert clique_first(Graph.of(7, [], []), [(2, 3, 4, 5), (0, 1, 2)]).tolist() == [
        1,
        1,
        2,
        2,
        2,
        2,
        0,
    ]


@given(graphs)
def test_dsatur_uses_as_many_colours_as_networkx_does(graph):
    colors = dsatur(graph)
    assert (colors[graph.first] != colors[graph.second]).all()
    assert colors.max() == max(nx.greedy_color(as_networkx(graph), "DSATUR").values())


def test_dsatur_keeps_to_the_allowed_colours():
    allowed = np.array([[0, 1, 1], [0, 1, 0], [0, 1, 1]], dtype=bool)
    assert dsatur(Graph.of(3, [0, 0, 1], [1, 2, 2]), allowed).tolist() == [2, 1, UNCOLOURED]


@given(graphs, st.randoms())
def test_the_model_allows_exactly_the_proper_colourings(graph, random):
    model, _ = coloring_model(graph, greedy_cliques(graph))
    colors = dsatur(graph)
    colors[random.randrange(graph.size)] = random.randrange(int(colors.max()) + 1)
    assert bool(model.violations(colors)) == (colors[graph.first] == colors[graph.second]).any()


@pytest.mark.parametrize(
    ("graph", "size"),
    [(queen(1), (1, 0)), (queen(5), (25, 160)), (queen(8), (64, 728)), (mycielski(6), (47, 236))],
)
def test_generated_graphs_have_their_published_sizes(graph, size):
    assert (graph.size, len(graph.first)) == size


def test_a_generated_file_is_seeded_and_solved_to_its_known_optimum(tmp_path):
    first, again, other, hard = (tmp_path / f"{name}.col" for name in "abcd")
    for path, seed in ((first, "1"), (again, "1"), (other, "2")):
        assert main(["generate", "random-graph", "--seed", seed, "--out", str(path)]) == 0
    assert first.read_text() == again.read_text() != other.read_text()
    main(["generate", "mycielski", "--colors", "5", "--out", str(hard)])
    answer = solve_problem("coloring", hard, backend="cp")
    assert (answer.status, answer.metrics["colors"], answer.metrics["clique"]) == ("optimal", 5, 2)
    assert answer.solution["vertex"].tolist() == list(range(1, 24))


def test_an_absurd_graph_is_not_generated():
    for make in (lambda: queen(10**5), lambda: random_graph(10**6, 0.5, 0), lambda: mycielski(99)):
        with pytest.raises(InputError, match="SKYOPT_MAX_EDGES"):
            make()


def test_the_model_beats_dsatur_and_stops_at_the_clique():
    board = as_networkx(queen(7))
    greedy = solve_problem("coloring", board, method="dsatur")
    best = solve_problem("coloring", board, backend="local")
    assert (greedy.status, greedy.bound, greedy.objective[0] > 7) == ("feasible", (7,), True)
    assert (best.status, best.stopped, best.objective) == ("optimal", "finished", (7,))


def test_named_vertices_survive_the_files(tmp_path):
    graph = nx.Graph([("=1+1", "<b>"), ("<b>", "007"), ("007", "=1+1"), ((0, 1), "007")])
    solve_problem("coloring", graph, method="dsatur").write(tmp_path)
    assert check_solution("coloring", graph, solution=tmp_path / "solution.csv").violations == []
    assert "\\u003cb\\u003e: colour" not in (tmp_path / "report.html").read_text()


def test_the_check_takes_the_users_names_for_columns():
    solution = pd.DataFrame({"vertex": [0, 1], "shade": [1, 2]})
    options = {"column": "color=shade"}
    assert check_solution(
        "coloring", nx.path_graph(2), solution=solution, options=options
    ).objective == (2,)


def test_the_check_names_every_kind_of_fault():
    solution = pd.DataFrame({"vertex": [0, 1, 1, 9], "color": [1, 1, 2, 2]})
    assert check_solution("coloring", nx.path_graph(3), solution=solution).violations == [
        "Vertex 2 is missing.",
        "Vertex 1 is given twice (row 3).",
        "Vertex 9 is not in the input (row 4).",
        "Vertices 0 and 1 are neighbours, and both have colour 1.",
    ]


def test_public_graphs_have_their_published_sizes(shared):
    from skyopt.files import TableOptions
    from skyopt_atm.coloring.instance import read_instance

    folder = shared / "data" / "dimacs"
    for row in pd.read_csv(folder / "reference.csv").itertuples():
        graph = read_instance([folder / f"{row.name}.col"], TableOptions()).graph
        assert (graph.size, len(graph.first)) == (row.vertices, row.edges), row.name
