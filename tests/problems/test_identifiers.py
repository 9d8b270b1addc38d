"""In every problem, users' names stay text in all output, and `check` reads that output back."""

import csv
import html
import json
import re

import pandas as pd
import pytest

from skyopt import check_solution, solve_problem
from skyopt.files import read_table
from skyopt.report import literal

TAG = "<script>alert(1)</script>"
NAMES = [TAG, "=1+1", "007", "4e1234", "NA", "%{x}", "-2", 'é, "b"', "'@a"]
NOON_S = 1_719_576_000


def saved(folder, name, rows, columns):
    """As another program writes it: with no guard against formulas, unless the name has one."""
    frame = pd.DataFrame(rows, columns=columns.split()).replace("'@a", "''@a")
    frame.to_csv(folder / name, index=False)
    return folder / name


def coloring(folder):
    ring = zip(NAMES, NAMES[1:] + NAMES[:1], strict=True)
    return saved(folder, "edges.csv", ring, "source target"), {}, None


def flows(folder):
    """Only known airports make a flow, so the names reach no further than the warnings."""
    rows = [(name, "LFPG", "LEMD", NOON_S) for name in NAMES] + [("X", TAG, "=1+1", NOON_S)]
    return saved(folder, "day.csv", rows, "flight_id origin destination departure"), {}, None


def levels(folder):
    """All on one path and with no way out, so that each is in a conflict that is left."""
    rows = [(name, NOON_S + 600 * end, 45, end, 35_000) for name in NAMES for end in (0, 1)]
    path = saved(folder, "day.csv", rows, "flight_id timestamp latitude longitude altitude")
    return path, {"max_shift": 0}, None


def slots_as_bars(folder):
    rows = [(name, name, NOON_S) for name in NAMES]
    path = saved(folder, "entries.csv", rows, "flight_id sector time")
    return path, {"capacity_ratio": 1, "exempt": "007,NA"}, "fpfs"


def slots_on_a_map(folder):
    features = [
        {
            "type": "Feature",
            "properties": {"name": name, "lower": 0, "upper": 999},
            "geometry": {"type": "Polygon", "coordinates": [[[0, 44], [1, 44], [0, 47], [0, 44]]]},
        }
        for name in NAMES
    ]
    (folder / "airspace.json").write_text(json.dumps({"features": features}))
    return levels(folder)[0], {"capacity_ratio": 1, "airspace": folder / "airspace.json"}, "fpfs"


def sectors(folder):
    """One workload is missing, so that the network is written out again."""
    points = [{"id": name, "x": 20 * n, "y": n % 2, "workload": 1} for n, name in enumerate(NAMES)]
    points[0]["workload"] = None
    document = {"points": points, "routes": [{"id": TAG, "flights": 10, "points": NAMES}]}
    (folder / "network.json").write_text(json.dumps(document))
    return folder / "network.json", {"sectors": 2}, None


def conflicts(folder):
    rows = [(name, 30 * n, 0, 35_000, 90 + 180 * (n % 2), 450) for n, name in enumerate(NAMES)]
    path = saved(folder, "situation.csv", rows, "aircraft x y altitude track groundspeed")
    return path, {"horizon": 3, "speeds": 0, "headings": 0}, None


def texts(value):
    """Every string in a JSON value."""
    if isinstance(value, dict | list):
        items = value.values() if isinstance(value, dict) else value
        return [text for item in items for text in texts(item)]
    return [value] if isinstance(value, str) else []


@pytest.mark.parametrize(
    "make", [coloring, flows, levels, slots_as_bars, slots_on_a_map, sectors, conflicts]
)
def test_names_stay_text_in_every_file(make, tmp_path):
    problem, out = make.__name__.partition("_")[0], tmp_path / "out"
    source, options, method = make(tmp_path)
    solve_problem(problem, source, options=options, method=method, backend="cp").write(out)

    page = (out / "report.html").read_text(encoding="utf-8")
    assert TAG not in page.lower()
    plots = re.findall(r'<script type="application/json">(.*?)</script>', page, re.DOTALL)
    labels = "\n".join(texts(list(map(json.loads, plots))))
    assert "<script" not in labels.lower()
    if problem == "flows":
        assert html.escape(TAG) in page.lower()
    else:
        assert all(literal(name) in labels for name in NAMES)
        assert set(NAMES) <= set(texts(json.loads((out / "result.json").read_bytes())["solution"]))

    for path in out.glob("*.csv"):
        with path.open(encoding="utf-8", newline="") as file:
            assert not {"=1+1", "-2", "@a"} & {cell for row in csv.reader(file) for cell in row}
        table = read_table(path)
        cells = {cell for header in table.headers for cell in table.text(header, default="")}
        assert problem == "flows" or set(NAMES) <= cells, path.name
    again = [each for each in (out / "entries.csv", out / "network-used.json") if each.exists()]
    assert len(again) == (make in (slots_on_a_map, sectors))
    for given in (source, *again):
        for solution in (out / "solution.csv", out / "result.json"):
            assert not check_solution(problem, given, solution=solution, options=options).violations


def test_the_sectors_geojson_holds_no_name_of_the_user(tmp_path):
    source, options, _ = sectors(tmp_path)
    solve_problem("sectors", source, options=options, backend="cp").write(tmp_path)
    found = texts(json.loads((tmp_path / "sectors.geojson").read_bytes()))
    assert set(found) == {"FeatureCollection", "Feature", "Polygon"}
