"""Through the command line: the same flights give the same plan, whatever file they come in."""

import gzip
import json
import zipfile

import numpy as np
import pandas as pd
import py7zr
import pytest

from skyopt.cli import main
from skyopt.files import csv_text
from skyopt_atm.traffic.day import day_schedule
from skyopt_atm.traffic.reading import read_traffic
from tests.problems.traffic.layouts import archive, opensky, so6

NAMES = ["007", "4e1234", "NA", "=1+1", "<script>"]
EXACTLY = ["--backend", "cp", "--threads", "1", "--uncertainty", "10"]


@pytest.fixture(scope="module")
def table():
    """Flights that leave within ten minutes before a midnight, on a date that reads both ways."""
    schedule = day_schedule(40, seed=3).drop(columns=["arrival", "typecode"])
    schedule["flight_id"] = NAMES + list(schedule["flight_id"][len(NAMES) :])
    minutes = pd.to_timedelta(np.arange(40) % 10, unit="min")
    schedule["departure"] = pd.Timestamp("2024-04-03 23:40") + minutes
    schedule["requested_fl"] = 330
    return read_traffic(schedule).to_table().drop(columns="requested_fl")


def lines_of(layout, table):
    """The header, and the rows."""
    if layout is so6:
        return [], so6(table.assign(typecode="ZZZZ"))
    header, *rows = csv_text(layout(table)).splitlines()
    return [header], rows


def pack(path, data):
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as packed:
            packed.writestr("day", data)
    elif path.suffix == ".7z":
        with py7zr.SevenZipFile(path, "w") as packed:
            packed.writestr(data, "day")
    else:
        path.write_bytes(gzip.compress(data) if path.suffix == ".gz" else data)


def solve(path):
    out = path.parent / "out"
    assert main(["solve", "levels", str(path), *EXACTLY, "--out", str(out)]) == 0
    result = json.loads((out / "result.json").read_text())
    for row in result["solution"]:  # State vectors have no ids, and get callsign and airframe.
        row["flight_id"] = row["flight_id"].removesuffix("_4e1234")
    return {key: result[key] for key in ("status", "objective", "solution")}


@pytest.fixture(scope="module")
def folder(tmp_path_factory, table):
    folder = tmp_path_factory.mktemp("plain")
    (folder / "day.csv").write_text(csv_text(table))
    return folder


@pytest.fixture(scope="module")
def plan(folder):
    plan = solve(folder / "day.csv")
    assert plan["objective"][1] > 3  # Or there would be little to get wrong.
    return plan


@pytest.mark.parametrize("suffix", ["", ".gz", ".zip", ".7z"])
@pytest.mark.parametrize("layout", [so6, pd.DataFrame, opensky, archive])
def test_every_format_gives_the_same_plan_with_its_rows_shuffled(
    tmp_path, table, plan, layout, suffix
):
    header, rows = lines_of(layout, table)
    np.random.default_rng(len(suffix)).shuffle(rows)
    pack(tmp_path / f"day{suffix}", "\n".join(header + rows).encode())
    assert solve(tmp_path / f"day{suffix}") == plan


@pytest.mark.parametrize("solution", ["solution.csv", "result.json"])
def test_names_stay_text_in_the_output_and_check_reads_it_back(folder, plan, solution):
    assert set(NAMES) <= {row["flight_id"] for row in plan["solution"]}
    assert "\n'=1+1," in (folder / "out" / "solution.csv").read_text()
    given = ["--solution", str(folder / "out" / solution), "--uncertainty", "10"]
    assert main(["check", "levels", str(folder / "day.csv"), *given]) == 0
