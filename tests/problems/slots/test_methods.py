"""Solving as a user does: objectives, baselines, over-constrained days and the check."""

import json

import pytest

from skyopt import InputError, Status, solve_problem
from skyopt_atm.slots.problem import Slots


def delays(answer):
    return dict(answer.solution.itertuples(index=False))


# X comes first, and takes the place of Y in A and of Z in B.
CROSSING = [("X", "A", 0), ("X", "B", 5), ("Y", "A", 5), ("Z", "B", 10)]
SINGLE_FILE = [("A", 3), ("B", 3)]


@pytest.mark.parametrize("model", ["sliding", "sorting"])
def test_the_objectives_choose_between_one_long_delay_and_two_short_ones(day, model):
    case = day(CROSSING, SINGLE_FILE, window=20, max_delay=30, model=model)
    total, largest = case.solve(), case.solve(objective="max")
    assert (total.status, total.objective) == (Status.OPTIMAL, (25, 25))
    assert delays(total) == {"X": 25, "Y": 0, "Z": 0}
    assert (largest.objective, delays(largest)) == ((15, 30), {"X": 0, "Y": 15, "Z": 15})
    figures = {"flights": 3, "total_delay_min": 30, "max_delay_min": 15, "delayed": 2}
    assert figures.items() <= largest.metrics.items()


def test_an_exempt_flight_takes_no_delay_by_any_method(day):
    case = day(CROSSING, SINGLE_FILE, window=20, exempt="Y")
    for method in ("model", "fpfs", "casa"):
        found = delays(case.solve(method))
        assert (found["Y"], found["X"] > 0) == (0, True)


def test_a_closed_sector_holds_flights_until_it_opens(day, queue):
    case = day(queue(2), [("A", 0, -30, 42)])
    for method in ("model", "fpfs", "casa"):
        assert delays(case.solve(method)) == {"F0": 45, "F1": 45}


def test_fpfs_passes_the_largest_delay_and_says_so(day, queue):
    case = day(queue(4), [("A", 1)])
    answer = case.solve("fpfs")
    assert delays(answer) == {"F0": 0, "F1": 60, "F2": 120, "F3": 180}
    assert (answer.metrics["violations"], answer.metrics["overloaded_after"]) == (1, 0)
    assert "takes 1 flight past --max-delay 120, to 180 min" in " ".join(answer.warnings)
    assert "F3 is delayed by 180 min, past the largest" in case.check(delays(answer)).violations[0]


def test_fpfs_names_the_flights_that_fit_at_no_time(day):
    answer = day([("X", "A", 0), ("X", "A", 10), ("Y", "B", 0)], [("A", 1), ("B", 0)]).solve("fpfs")
    assert "break capacities: X, Y." in " ".join(answer.warnings)


def test_casa_spaces_slots_evenly_and_leaves_the_overloads_that_it_causes(day, queue):
    assert list(delays(day(queue(5), [("A", 4)]).solve("casa")).values()) == [0, 15, 30, 45, 60]
    entries = [*queue(2), ("F1", "B", 10), ("G", "B", 70)]
    answer = day(entries, [("A", 1), ("B", 1)]).solve("casa")
    assert delays(answer) == {"F0": 0, "F1": 60, "G": 0}
    assert answer.metrics["violations"] == answer.metrics["overloaded_after"] == 12
    assert "Sector B is overloaded from 12:15 to 13:15" in " ".join(answer.warnings)


def test_a_shortage_is_told_in_flights_and_places(day, queue):
    answer = day(queue(10), [("A", 4)], max_delay=60).solve(backend="local")
    assert answer.status is Status.INFEASIBLE
    assert answer.explanation[0] == (
        "Sector A, from 12:00 to 14:00 UTC on 2024-06-28: 10 flights must enter with delays of "
        "up to 60 min, and it has 8 places."
    )
    assert "25% or more" in answer.explanation[-1]


def test_a_shortage_is_found_across_periods_and_among_exempt_flights(day, queue):
    across = day(queue(4), [("A", 1, 0, 60), ("A", 2, 60, 120)], max_delay=100).solve()
    assert "4 flights must enter" in across.explanation[0]
    assert "3 places" in across.explanation[0]
    exempt = day(queue(3), [("A", 1)], exempt="F0,F1").solve()
    assert "2 flights (2 exempt) must enter" in exempt.explanation[0]


def test_closures_that_shut_a_flight_out_together_name_it(day):
    case = day([("X", "A", 0), ("X", "B", 5)], [("A", 0, 0, 60), ("B", 0, 60, 200)])
    for answer in (case.solve(), case.solve(overload="auto")):
        assert answer.status is Status.INFEASIBLE
        assert "out of closed sectors: X." in answer.explanation[0]


def test_overload_raises_capacities_and_auto_finds_the_least(day, queue):
    case = day(queue(10), [("A", 4)], max_delay=60)
    assert case.solve(overload=24).status is Status.INFEASIBLE
    answer = case.solve(overload="auto")
    assert (answer.status, answer.objective) == (Status.OPTIMAL, (300, 60))
    assert "25% is the least overload: 24% is proved impossible." in answer.summary()
    assert json.loads(answer.to_json())["settings"]["options"]["overload"] == 25
    assert not case.check(delays(answer), overload="25%").violations
    assert case.check(delays(answer)).violations
    assert case.check(delays(answer), overload="auto").metrics["overload_percent"] == 25


# Each sector takes its two flights if one waits a window, but three flights cannot all differ.
TRIANGLE = [
    (f, s, 0) for f, sectors in zip("XYZ", ("AB", "BC", "CA"), strict=True) for s in sectors
]


def test_auto_says_whether_less_is_proved_impossible_where_counting_cannot_tell(day):
    case = day(TRIANGLE, [("A", 1), ("B", 1), ("C", 1)], max_delay=60)
    refused = case.solve()
    assert refused.status is Status.INFEASIBLE
    assert "no sector is short of places" in refused.explanation[0]
    assert "100% is the least overload: 99% is proved" in case.solve(overload="auto").summary()[-1]
    unproved = case.solve(backend="local", work_limit=2000, overload="auto")
    assert (unproved.status, unproved.metrics["overload_percent"]) == (Status.FEASIBLE, 100)
    assert "not proved that less is impossible" in unproved.summary()[-1]
    with pytest.raises(InputError, match="Give --overload a number"):
        case.solve("casa", overload="auto")


def test_auto_needs_no_overload_where_only_first_served_would(day):
    entries = [("X", "A", 0), ("Y", "A", 5), ("Y", "B", 10)]
    case = day(entries, [("A", 3), ("B", 0, 15, 200)], window=20, max_delay=25, overload="auto")
    assert case.solve("fpfs").metrics["overload_percent"] == 100
    answer = case.solve()
    assert (answer.metrics["overload_percent"], delays(answer)) == (0, {"X": 25, "Y": 0})


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ({"F0": 0, "F1": 55}, "A is overloaded from 12:00 to 13:00 UTC on 2024-06-28: 2 entries"),
        ({"F1": 60}, "F0 is missing"),
        ({"F0": 0, "F1": 60, "G": 0}, "G is not in the input"),
        ({"F0": 0, "F1": 62}, "not a multiple of the step"),
        ({"F0": 0, "F1": -60}, "negative"),
        ({"F0": 60, "F1": 0}, "F0 is delayed by 60 min, although it is exempt"),
    ],
)
def test_the_check_names_what_is_broken(day, queue, plan, words):
    case = day(queue(2), [("A", 1)], exempt="F0")
    assert not case.check({"F0": 0, "F1": 60}).violations
    (violation,) = case.check(plan).violations
    assert words in violation


def test_the_demonstration_has_a_map_the_figures_of_the_paper_and_its_loads(tmp_path):
    demo = Slots().demo(tmp_path)
    answer = solve_problem("slots", *demo.inputs, options=demo.options, method="fpfs", config=False)
    overloads, _, busiest, *_ = Slots().report(answer)
    assert overloads.figures[1].layout.title.text == "With delays: 0 of 36 over capacity"
    rolling, inside = busiest.figures
    planned, delayed, capacity = (max(trace.y) for trace in rolling.data)
    assert planned > capacity == delayed
    assert 0 < max(inside.data[1].y) < capacity
    loads = tmp_path / "loads.csv"
    loads.write_text(Slots().files(answer)["loads.csv"])
    again = solve_problem("slots", *demo.inputs, options={"capacities": loads}, method="fpfs")
    assert again.objective == answer.objective


def test_names_stay_text_in_the_report_and_the_tables(day, tmp_path):
    sector = "<img src=x onerror=alert(1)>"
    day([("=1+1", sector, 0), ("G", sector, 0)], [(sector, 1)]).solve("fpfs").write(tmp_path)
    assert sector not in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "'=1+1,0" in (tmp_path / "solution.csv").read_text()


def test_a_flight_that_overloads_a_sector_alone_waits_for_the_period_to_end(day):
    """However far off that is: trying every delay on the way would take minutes."""
    century = 100 * 365 * 1440
    twice = day([("F", "A", 0), ("F", "A", 10)], [("A", 1, 0, century)], step=1)
    assert twice.solve("fpfs").solution["delay_min"].tolist() == [century - 10]
