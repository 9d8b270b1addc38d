"""From traffic to a plan and its files."""

import json

import pandas as pd
import pytest

from skyopt import Status, check_solution, solve_problem
from skyopt_atm.levels import Levels


def assigned(answer):
    return answer.solution["assigned_fl"].tolist()


def test_conflicts_go_first_and_then_the_shift(allocate, crossing):
    answer = allocate(*(crossing(f"F{track}", track) for track in (0, 45, 90, 135)))
    assert (answer.status, answer.objective) == (Status.OPTIMAL, (0, 4))
    assert {"flights": 4, "pairs": 6, "conflicts_before": 6}.items() <= answer.metrics.items()
    assert not any("leaves" in warning for warning in answer.warnings)


def test_an_over_constrained_day_lists_what_is_left_and_passes_its_check(
    allocate, crossing, tmp_path
):
    flights = [crossing("=1+1"), crossing("<b>007</b>", track=0), crossing("007", fl=200)]
    answer = allocate(*flights, max_shift=0, jitter=1)
    answer.write(tmp_path)
    result = json.loads((tmp_path / "result.json").read_text())
    assert result["solution"][0] == {
        "flight_id": "007",
        "requested_fl": 200,
        "assigned_fl": 200,
        "cruise_start": "2024-06-28T11:52:00Z",
        "cruise_end": "2024-06-28T12:08:00Z",
    }
    [conflict] = result["conflicts"]
    assert {conflict["flight_a"], conflict["flight_b"]} == {"=1+1", "<b>007</b>"}
    assert [conflict[key] for key in ("fl", "latitude", "longitude")] == [350, 0, 0]
    assert conflict["time_a"] == "2024-06-28T12:00:00Z"
    assert any("leaves 1 conflict" in warning for warning in result["warnings"])
    assert "'=1+1" in (tmp_path / "conflicts.csv").read_text()
    page = (tmp_path / "report.html").read_text()
    assert "&lt;b&gt;007" in page
    assert "<b>007" not in page
    verdict = check_solution(
        "levels", pd.concat(flights), solution=tmp_path / "solution.csv", options={"max_shift": 0}
    )
    assert (verdict.violations, verdict.objective) == ((), (1, 0))


def test_a_ceiling_is_given_or_comes_from_the_type_or_is_absent(read, crossing):
    day = read(
        crossing("a", fl=400, typecode="A320", ceiling_fl=425),
        crossing("b", fl=400, typecode="a320"),
        crossing("c", fl=450, typecode="A320"),
        crossing("d", fl=400, typecode="ZZZZ"),
        crossing("e", fl=400),
    )
    assert day.highest.tolist() == [42, 41, 45, 43, 43]
    assert "1 of the flights (ZZZZ)" in " ".join(day.warnings)


def test_a_flight_above_its_given_ceiling_comes_down(allocate, crossing):
    assert assigned(allocate(crossing("A", ceiling_fl=330))) == [330]


def test_parity_follows_the_direction_across_the_antimeridian_too(allocate, crossing, flight):
    pacific = flight("E", [(0, 0, 179.5, 36000), (480, 0, -179.5, 36000)])
    flights = [crossing(name, track) for name, track in zip("ABCD", (0, 90, 180, 270), strict=True)]
    answer = allocate(*flights, pacific, parity=True)
    assert [fl // 10 % 2 for fl in assigned(answer)] == [1, 1, 0, 0, 1]
    assert answer.objective == (0, 5)


@pytest.mark.parametrize(
    ("about", "options", "cause"),
    [
        ({}, {"parity": True, "max_shift": 0}, "wrong parity"),
        ({"ceiling_fl": 340}, {"parity": True, "max_shift": 1, "cost": "fuel"}, None),
        ({"ceiling_fl": 330}, {"parity": True, "max_shift": 2}, "wrong parity"),
        ({"ceiling_fl": 300}, {}, "ceiling"),
    ],
)
def test_a_flight_with_no_level_is_named(allocate, crossing, about, options, cause):
    answer = allocate(crossing("WEST", 270, **about), **options)
    if cause is None:
        assert assigned(answer) == [340]
    else:
        assert answer.status is Status.INFEASIBLE
        assert "WEST at FL350" in answer.explanation[0]
        assert cause in answer.explanation[0]


def test_fuel_moves_the_lighter_aircraft_and_nobody_without_need(allocate, crossing):
    answer = allocate(
        crossing("heavy", 0, typecode="B77W", ceiling_fl=350),
        crossing("light", 90, typecode="E190", ceiling_fl=350),
        crossing("lonely", 90, fl=250, typecode="A320"),
        cost="fuel",
    )
    assert assigned(answer) == [350, 340, 250]
    assert 1 <= answer.objective[1] == answer.metrics["fuel_cost_kg"] < 50


@pytest.mark.parametrize(("uncertainty", "returns"), [(0, True), (4, False)])
def test_jitter_brings_conflicts_back_unless_the_uncertainty_covers_it(
    allocate, crossing, uncertainty, returns
):
    flights = crossing("A"), crossing("B", track=0, late=90)
    answer = allocate(*flights, uncertainty=uncertainty, jitter=2, jitter_trials=40)
    assert 0 < answer.metrics["jitter_conflicts_before"] < 1
    assert (answer.metrics["jitter_conflicts_returned"] > 0) == returns


def test_a_densified_plan_is_checked_on_the_same_added_flights(allocate, crossing):
    flights = crossing("A"), crossing("B", track=0)
    answer = allocate(*flights, densify=50)
    assert answer.metrics["flights"] == 3
    for options, valid in (({"densify": 50}, True), ({}, False)):
        verdict = check_solution(
            "levels", pd.concat(flights), solution=answer.solution, options=options
        )
        assert (not verdict.violations) == valid


def test_tabucol_stops_when_no_conflict_is_left(crossing):
    traffic = pd.concat(crossing(f"F{track}", track) for track in (0, 60, 120))
    answer = solve_problem("levels", traffic, method="tabucol", backend="highs", threads=1)
    assert (answer.backend, answer.stopped, answer.objective) == ("local", "finished", (0, 2))


def test_examples_are_small_and_have_conflicts(tmp_path):
    for seed in range(10):
        example = Levels().example(seed, tmp_path)
        day = Levels().read(example.inputs, Levels.Options(**example.options))
        assert (day.highest - day.lowest + 1).prod() <= 3**7
        assert len(day.pairs[0]) or day.options.parity
