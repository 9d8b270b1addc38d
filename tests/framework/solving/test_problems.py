"""A problem's plan is verified before anyone sees it, and is stored whole or not at all."""

import json
import time

import numpy as np
import pandas as pd
import pytest

from skyopt import InputError, PluginError, check_solution, solve_problem
from skyopt.plugin import Plan
from skyopt.solving import blame, output
from tests.framework.doubles import Exhaustive, Shelves

ITEMS = pd.DataFrame({"item": ["<script>alert(1)</script>", "=1+1", "007"], "shelf": [0, 0, 2]})


def answer(**arguments):
    return solve_problem(Shelves(), ITEMS, backend=Exhaustive(), **arguments)


def test_the_stored_result_has_the_documented_keys(tmp_path):
    answer().write(tmp_path)
    stored = json.loads((tmp_path / "result.json").read_text())
    expected = {
        "format": 1,
        "problem": "shelves",
        "backend": "exhaustive",
        "method": "model",
        "status": "optimal",
        "stopped": "finished",
        "objective": [1],
        "bound": [1],
        "found_by": "exhaustive",
        "metrics": {"items": 3},
        "warnings": [],
    }
    assert {key: stored[key] for key in expected} == expected
    assert {"read", "build", "compile", "solve"} <= set(stored["seconds"])
    assert [row["item"] for row in stored["solution"]] == list(ITEMS["item"])


@pytest.mark.parametrize("name", ["solution.csv", "result.json"])
def test_our_own_output_passes_the_check(tmp_path, name):
    answer().write(tmp_path)
    verdict = check_solution(Shelves(), ITEMS, solution=tmp_path / name)
    assert (verdict.violations, verdict.objective) == ([], (1,))


@pytest.mark.parametrize(
    ("method", "fault"),
    [("wrong", "shelf 0 is shared"), ("miscounted", r"costs \(99,\)"), ("crash", "KeyError")],
)
def test_a_wrong_plan_is_an_error_that_names_the_problem(method, fault):
    with pytest.raises(PluginError, match=f"Problem 'shelves' .*{fault}"):
        answer(method=method)


def test_a_method_that_hangs_is_named(monkeypatch, caplog):
    class Hanging(Shelves):
        def solve(self, method, run):
            deadline = time.monotonic() + 30
            while not caplog.messages and time.monotonic() < deadline:
                time.sleep(0.01)
            return Plan(solution=None)

    monkeypatch.setattr(blame, "PATIENCE_SECONDS", 0)
    assert solve_problem(Hanging(), ITEMS, time_limit=0).stopped == "time_limit"
    assert "Problem 'shelves' is running past the time limit" in caplog.text


def test_a_baseline_may_break_rules_and_says_so():
    found = answer(method="wanted")
    assert (found.metrics["violations"], found.backend) == (1, None)
    assert "shelf 0 is shared" in found.warnings[0]


def test_an_answer_without_a_plan_leaves_no_stale_solution(tmp_path):
    answer().write(tmp_path)
    found = answer(options={"barred": "1"}, explain=True)
    found.write(tmp_path)
    assert (found.status, found.objective, found.bound) == ("infeasible", None, None)
    assert "'one item a shelf', 'barred shelves'" in found.explanation[0]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["report.html", "result.json"]


def test_a_failed_write_keeps_the_earlier_result(tmp_path, monkeypatch):
    answer().write(tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    write = output.write_atomic

    def fill_the_disk(path, content):
        if path.name == "result.json":
            raise OSError(28, "No space left on device")
        write(path, content)

    monkeypatch.setattr(output, "write_atomic", fill_the_disk)
    with pytest.raises(InputError, match="No space left"):
        answer(options={"shelves": 4, "barred": 1}).write(tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_values_are_stored_in_plain_json():
    table = pd.DataFrame({"at": pd.to_datetime(["2024-06-28T12:00+02:00", None]), "x": [np.nan, 1]})
    assert output.plain({"rows": table, "count": np.int64(2)}) == {
        "rows": [{"at": "2024-06-28T10:00:00Z", "x": None}, {"at": None, "x": 1}],
        "count": 2,
    }
