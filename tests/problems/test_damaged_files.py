"""However a graph, an AMPL file, a network or an airspace is damaged, it reads or is refused."""

import json
import random
import re

import numpy as np
import pytest

from skyopt import InputError
from skyopt.files import TableOptions, csv_text, read_table
from skyopt_atm.coloring.instance import read_instance as read_graph
from skyopt_atm.sectors.geometry import outlines
from skyopt_atm.sectors.output import solution_table
from tests.problems.coloring import test_reading as graphs
from tests.problems.conflicts import situations
from tests.problems.conflicts.test_reading import DAT
from tests.problems.sectors import sketch
from tests.problems.slots.test_airspace import box, read_airspace, volume

pytestmark = pytest.mark.filterwarnings("error")

WORDS = [
    "",
    " ",
    "\n",
    ";",
    ":=",
    ":",
    "#",
    "/*",
    "param",
    "p edge 5",
    "e",
    "0",
    "-1",
    "1e308",
    "nan",
]
WORDS += ["inf", "1e-320", "9" * 30, "9" * 5000, "²", "٣", "\0", "\x1c", "1,5", "0x10", "1_0", "n"]
VALUES = [
    None,
    True,
    0,
    -1,
    0.5,
    1e-300,
    89.9999,
    180,
    360,
    1e308,
    10**400,
    np.nan,
    np.inf,
    "",
    " ",
]
VALUES += [
    "a",
    "1",
    "a\0",
    "a\rb",
    "\ud800",
    "\ufeff",
    "FL",
    "UNL",
    "Point",
    "MultiPolygon",
    "9" * 400,
]
VALUES += [[], {}, [[]], [None], [1, 2], [[0, 0]], [[[0, 0]]], ["a", "a"], {"type": "Polygon"}]

CROSS = {"a": (0, 0), "b": (9, 1), "c": (1, 6), "d": (5, -4), "e": (7, 7)}
NETWORK = sketch.network(CROSS, "abe", "cd", "ac")
ON_EARTH = json.loads(json.dumps(NETWORK).replace('"x"', '"lon"').replace('"y"', '"lat"'))
AIRSPACE = {
    "features": [
        volume(box(0, 3), box(1, 2, 0, 0.5), name="A", acc="X", lower="FL100", upper=300),
        volume(box(2, 4), name="A", acc="Y", lower=9000, upper="UNL", lowerunit="FT"),
    ]
}


def damaged_text(data, chance):
    """With a few words replaced, or a byte changed, or its end cut off."""
    parts = re.split(rb"(\s+)", data)
    for _ in range(chance.randint(1, 3)):
        place = chance.randrange(len(parts))
        other = [chance.choice(WORDS).encode(), chance.choice(parts), chance.randbytes(1)]
        parts[place] = chance.choices(other, [6, 3, 1])[0]
    return b"".join(parts[: chance.randrange(len(parts))] if chance.random() < 0.1 else parts)


def damaged_json(document, chance):
    """With a few values replaced, repeated or removed, at any depth."""
    document = json.loads(json.dumps(document))

    def places(value):
        if isinstance(value, dict | list):
            for key in list(value) if isinstance(value, dict) else range(len(value)):
                yield value, key
                yield from places(value[key])

    for _ in range(chance.randint(1, 2)):
        found = list(places(document)) or [(document, "")]
        (owner, key), (other, other_key) = chance.choices(found, k=2)
        if key != "" and chance.random() < 0.15:
            del owner[key]
        else:
            value = (
                other[other_key] if key != "" and chance.random() < 0.3 else chance.choice(VALUES)
            )
            owner[key] = json.loads(json.dumps(value))
    return json.dumps(document).encode()


def sound_graph(path):
    graph = read_graph([path], TableOptions()).graph
    assert ((graph.first >= 0) & (graph.first < graph.second) & (graph.second < graph.size)).all()


def sound_situation(path):
    s, _ = situations.read(path)
    assert np.isfinite([s.east, s.north, s.altitude_ft, s.track_deg, s.speed_kt]).all()


def sound_network(path):
    instance = sketch.read(path)
    sector = np.zeros(len(instance.network), np.int64)
    assert np.isfinite(instance.graph.workload).all()
    assert outlines(instance, sector)[0].area > 0
    path.write_text(csv_text(solution_table(instance.network, sector)), encoding="utf-8")
    assert read_table(path).text("point").tolist() == list(instance.network.rows)


def sound_airspace(path):
    airspace = read_airspace(path)
    assert (airspace.floor_ft <= airspace.ceiling_ft).all()
    assert all(polygon.is_valid for polygon in airspace.polygon)
    assert all(name.encode() for name in airspace.names)


CASES = {
    "graph.col": (damaged_text, graphs.CLEAN.encode(), sound_graph),
    "graph.col.b": (damaged_text, graphs.binary(10, graphs.EDGES), sound_graph),
    "case.dat": (damaged_text, DAT.encode(), sound_situation),
    "table.dat": (
        damaged_text,
        DAT.encode() + b"param : x0 y0 l0 := 1 0 0 1 2 1 1 2 ;",
        sound_situation,
    ),
    "plane.json": (damaged_json, NETWORK, sound_network),
    "earth.json": (damaged_json, ON_EARTH, sound_network),
    "airspace.json": (damaged_json, AIRSPACE, sound_airspace),
}


@pytest.mark.parametrize("name", CASES)
def test_any_damage_gives_a_sound_result_or_our_own_error(name, tmp_path):
    damage, original, read = CASES[name]
    messages, trials = [], 150
    for seed in range(trials):
        (tmp_path / name).write_bytes(damage(original, random.Random(seed)))
        try:
            read(tmp_path / name)
        except InputError as error:
            messages.append(str(error))
    assert 0 < len(messages) < trials
    assert max(map(len, messages)) < 1000
