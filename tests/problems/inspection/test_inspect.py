"""`skyopt inspect` says what any input holds, or why it cannot be read."""

import json
import subprocess
import sys

import pytest

from skyopt.cli import main
from skyopt_atm.slots.options import SlotsOptions
from skyopt_atm.traffic.options import TrafficOptions

TRACKS = """flight_id,timestamp,latitude,longitude,altitude
A,2024-06-28T10:00Z,48,2,35000
A,2024-06-28T10:10Z,49,2,35000
A,2024-06-28T10:20Z,50,2,60000
B,2024-06-28T12:00Z,45,5,33000
B,2024-06-28T12:10Z,45,6.5,33000
"""
SQUARE = {
    "type": "Feature",
    "properties": {"name": "S", "min_fl": 0, "max_fl": 999},
    "geometry": {"type": "Polygon", "coordinates": [[[1, 45], [2, 45], [2, 46], [1, 45]]]},
}
NETWORK = {
    "points": [{"id": "a", "lat": 45, "lon": 1}, {"id": "b", "lat": 46, "lon": 3}],
    "routes": [{"id": "r", "flights": 7, "points": ["a", "b"]}],
}
FILES = [
    (TRACKS, "traffic", {"flights": 2, "area": [2, 45, 6.5, 49], "dropped": {"too_high": 1}}),
    (
        "origin,destination,departure\nLFPG,LEMD,2024-06-28 08:00\nLFPG,XXXX,2024-06-28 08:00\n",
        "traffic",
        {"formats": ["schedule"], "dropped": {"unknown_airport": 1}},
    ),
    (
        "A_B LFPG ZZZZ A320 100000 101000 350 350 0 AFR1 240628 240628 2880 120 2940 120 7 1 60 0",
        "traffic",
        {"formats": ["SO6"], "until": "2024-06-28T10:10:00Z", "unknown_airports": ["ZZZZ"]},
    ),
    (
        "ECTRL ID,Sequence Number,FIR ID,Entry Time,Exit Time\n"
        "1,0,TAXI_OUT,03-04-2024 09:50:00,03-04-2024 10:00:00\n"
        "1,1,LFFFFIR,03-04-2024 10:00:00,03-04-2024 10:30:00\n",
        "sector entries",
        {"formats": ["R&D Archive"], "entries": 1, "from": "2024-04-03T10:00:00Z"},
    ),
    ("sector,capacity\nS,30\nT,45\n", "capacities", {"sectors": 2, "most_capacity": 45}),
    (json.dumps(SQUARE), "airspace", {"area": [1, 45, 2, 46], "lowest_fl": 0}),
    (json.dumps(NETWORK), "route network", {"points": 2, "flights": 7}),
    (
        "aircraft,x,y,altitude,track,groundspeed\nA,0,0,33000,90,450\nB,50,0,35000,270,450\n",
        "situation",
        {"aircraft": 2, "highest_fl": 350},
    ),
    (
        "param n := 1;\nparam d := 0.03;\nparam radius := 2;\nparam v0 := 1 5;\nparam cap := 1 3;",
        "situation",
        {"aircraft": 1, "separation_nm": 3},
    ),
    ("c a path\np edge 4 2\ne 1 2\ne 2 3\n", "graph", {"vertices": 4, "edges": 2}),
    ("11\np edge 2 1\n\0\x80", "graph", {"formats": ["binary DIMACS"], "edges": 1}),
    ("1 2\n2 3\n3 1\n", "graph", {"vertices": 3, "edges": 3}),
    ("origin,destination,min_fl\nLFPG,LEMD,300\n", "level bands", {"rows": 1}),
    ("flight_id,delay_min\nA,5\n", "solution", {"use": "skyopt check slots, as --solution"}),
]


@pytest.fixture
def run(tmp_path, capsys):
    def write_and_inspect(contents, *flags, encoding="latin-1"):
        paths = [tmp_path / f"file{number}" for number in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content.encode(encoding))
        status = main(["inspect", *map(str, paths), *flags])
        out, err = capsys.readouterr()
        return status, json.loads(out)["inputs"] if "--json" in flags and out else out, err

    return write_and_inspect


@pytest.mark.parametrize(("content", "kind", "facts"), FILES, ids=[kind for _, kind, _ in FILES])
def test_every_kind_of_input_is_recognised_by_its_content(run, content, kind, facts):
    for encoding in ["latin-1"] + ["utf-16"] * content.isascii():
        status, (found,), _ = run([content], "--json", encoding=encoding)
        assert (status, found["kind"], {key: found[key] for key in facts}) == (0, kind, facts)
    status, text, _ = run([content])
    assert (status, f"file0: {kind} (" in text, "None" in text) == (0, True, False)


def test_the_text_names_what_cleaning_would_drop(run):
    lines = [" ".join(line.split()) for line in run([TRACKS])[1].splitlines()]
    assert {"flights: 2", "dropped: 1 segment above FL500"} <= set(lines)


def test_it_has_every_flag_that_reads_or_selects(capsys):
    main(["inspect", "--help"])
    shown = capsys.readouterr().out
    flags = [field.alias or name for name, field in TrafficOptions.model_fields.items()]
    flags += [name for name in SlotsOptions.model_fields if name.startswith("airspace_")]
    assert [flag for flag in flags if f"--{flag.replace('_', '-')} " not in shown] == []


@pytest.mark.parametrize("flags", [["--from", "11:00"], ["--area", "-5,40,8,46"]])
def test_flags_map_and_select(run, flags):
    renamed = TRACKS.replace("timestamp", "Seen").replace("altitude", "Height")
    mapping = ["--column", "timestamp=Seen", "--column", "altitude=Height"]
    _, (found,), _ = run([renamed], *mapping, *flags, "--json")
    assert (found["flights"], found["from"]) == (1, "2024-06-28T12:00:00Z")


def test_a_selection_that_cannot_apply_is_not_passed_over(run):
    assert "holds no flights for --from" in run(["1 2\n2 3\n"], "--until", "10:00")[2]


def test_traffic_is_put_together_and_one_bad_file_does_not_hide_the_others(run):
    more = TRACKS.replace("A,", "C,").replace("B,", "D,")
    status, (bad, traffic), err = run([TRACKS, "a,b,c\n1,2,3\n", more], "--json")
    assert (status, bad["kind"], traffic["flights"]) == (2, None, 4)
    assert "file1 is in no known format" in bad["error"]
    assert err == f"error: {bad['error']}\n"


@pytest.mark.parametrize(
    ("content", "flags", "reason"),
    [
        (TRACKS.replace("2024-06-28T", "03/04/2024 "), [], "--date-order"),
        (TRACKS.replace("2024", "9999"), [], "row 2, column 'timestamp'"),
        (TRACKS.replace("timestamp", "Seen"), [], "--column timestamp=HEADER"),
        (TRACKS, ["--area", "1,2"], "'area' of skyopt inspect"),
        ("p edge 2 1\ne 1 3\n", [], "line 2"),
        ("", [], "is empty"),
    ],
)
def test_what_cannot_be_read_gets_its_reason(run, content, flags, reason):
    status, out, err = run([content], *flags)
    assert (status, out) == (2, "")
    assert reason in err


def test_a_guessed_code_page_is_told_once(run):
    assert run(["Orléans Zürich\nZürich Bern\n"])[2].count("read as Windows-1252") == 1


def test_its_help_needs_no_heavy_library():
    code = (
        "import sys; from skyopt.cli import main; main(['inspect', '--help']);"
        "sys.exit(bool({'pandas', 'numba', 'shapely'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0
