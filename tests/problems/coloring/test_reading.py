"""A graph reads the same in every format, and a malformed one is refused by line."""

import gzip

import networkx as nx
import pandas as pd
import pytest

from skyopt import InputError
from skyopt.files import TableOptions
from skyopt_atm.coloring.instance import read_instance

EDGES = [(1, 2), (1, 10), (2, 3), (3, 4), (4, 5), (5, 6), (6, 7), (7, 8), (8, 9), (9, 10)]
CLEAN = "c a ring\np edge 10 10\n" + "".join(f"e {u} {v}\n" for u, v in EDGES)
ROWS = "".join(f"{u},{v}\n" for u, v in EDGES)


def binary(size, edges):
    preamble = f"c a ring\np edge {size} {len(edges)}\n".encode()
    rows = [bytearray(i // 8 + 1) for i in range(size)]
    for low, high in edges:
        rows[high - 1][(low - 1) // 8] |= 0x80 >> (low - 1) % 8
    return b"%d\n" % len(preamble) + preamble + b"".join(rows)


def read(source, **options):
    return read_instance([source], TableOptions(**options))


def edges_of(instance):
    ends = instance.names[instance.graph.first], instance.names[instance.graph.second]
    return [(int(u), int(v)) for u, v in zip(*ends, strict=True)]


def saved(tmp_path, content, name="graph"):
    path = tmp_path / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n\r\n").replace("edge", "col").replace(" ", " \t"),
        CLEAN.upper().encode("utf-16"),
        CLEAN + "".join(f"e {v} {u}\n" for u, v in EDGES) + "n 1 7\n",
        gzip.compress(CLEAN.encode()),
        binary(10, EDGES),
        gzip.compress(binary(10, EDGES)),
        ROWS,
        ROWS.replace(",", " "),
        "Source;Target\n" + ROWS.replace(",", ";"),
        "Edges of a ring\n\nleft,right\n" + ROWS,
        "weight,from,to\n" + "".join(f"1,{u},{v}\n" for u, v in reversed(EDGES)),
    ],
    ids=range(12),
)
def test_every_form_gives_the_same_graph(tmp_path, content):
    instance = read(saved(tmp_path, content))
    assert (edges_of(instance), instance.warnings) == (EDGES, ())


@pytest.mark.parametrize(
    "source",
    [pd.DataFrame(EDGES, columns=["a", "b"]), nx.MultiDiGraph([*EDGES, (2, 1), (1, 2)])],
)
def test_python_objects_give_the_same_graph(source):
    assert sorted(tuple(sorted(edge)) for edge in edges_of(read(source))) == EDGES


def test_loops_and_a_wrong_count_are_warned_about_and_isolated_vertices_kept(tmp_path):
    instance = read(saved(tmp_path, "p edge 4 9\ne 1 2\ne 3 3\n"))
    assert (instance.graph.size, edges_of(instance)) == (4, [(1, 2)])
    assert "Self-loops" in instance.warnings[0]
    assert "claims 9 edges" in instance.warnings[1]


@pytest.mark.parametrize("name", ["ANN", "ann.", "\uff41nn"])
def test_names_that_differ_only_as_typing_does_are_warned_about(tmp_path, name):
    instance = read(saved(tmp_path, f"source,target\nann,bob\nbob,{name}\n"))
    assert "only in case" in instance.warnings[0]


def test_a_first_row_that_could_be_a_header_is_not_guessed(tmp_path):
    path = saved(tmp_path, "left,right\nann,007\n007,NA\n")
    with pytest.raises(InputError, match="--column source=left,target=right"):
        read(path)
    assert read(path, column="source=left,target=right").names.tolist() == ["NA", "007", "ann"]
    assert len(read(saved(tmp_path, "ann,bob\nbob,cy\n")).graph.first) == 2


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        ("p edge 3 1\ne 1 4\n", "line 2: 'e 1 4' names a vertex outside 1 to 3"),
        ("p edge 3 1\n\ne 0 1\n", "line 3: .* outside 1 to 3"),
        ("p edge 3 1\ne 1 x\n", "line 2: .* not an edge"),
        ("p edge 3 1\ne 1\n", "line 2: .* not an edge"),
        ("c\ne 1 2\np edge 3 1\n", "line 2: .* comes before"),
        ("p edge 3 1\np edge 3 1\n", "line 2: .* second header"),
        ("p edge -3 1\n", "line 1: .* no header"),
        ("p edge 3 1\n1 2\n", "line 2: .* starts with none"),
        ("c only a comment\n", "no 'p edge"),
        ("p edge 0 0\n", "no vertex"),
        ("p edge 1000000000 1\ne 1 2\n", "line 1: .*SKYOPT_MAX_VERTICES"),
        (binary(10, EDGES)[:-1], "damaged"),
        (b"22\np edge 1000000000 1000\n", "SKYOPT_MAX_VERTICES"),
    ],
)
def test_a_malformed_graph_is_refused_by_line(tmp_path, content, advice):
    with pytest.raises(InputError, match=advice):
        read(saved(tmp_path, content, "graph.col"))


@pytest.mark.parametrize("content", [CLEAN, CLEAN.replace("\ne", "\n e"), binary(10, EDGES), ROWS])
def test_too_many_edges_are_refused_in_every_form(tmp_path, monkeypatch, content):
    monkeypatch.setenv("SKYOPT_MAX_EDGES", "10")
    assert edges_of(read(saved(tmp_path, content))) == EDGES
    monkeypatch.setenv("SKYOPT_MAX_EDGES", "9")
    with pytest.raises(InputError, match="SKYOPT_MAX_EDGES"):
        read(saved(tmp_path, content))


def test_a_name_for_a_column_of_the_solution_leaves_the_edges_as_they_are(tmp_path):
    assert edges_of(read(saved(tmp_path, ROWS), column="color=shade")) == EDGES
