"""The paper's sequential and spatial procedures."""

import threading

import pytest

import skyopt
from skyopt_atm.conflicts import generators, options
from skyopt_atm.conflicts.maneuvers import NONE, Kind, Maneuver
from skyopt_atm.conflicts.options import ConflictOptions
from skyopt_atm.conflicts.smilo import coarse, refined, widened
from tests.problems.conflicts.situations import check, solve, table


def test_smilo_starts_from_four_changes_of_each_kind():
    sets = coarse(ConflictOptions())
    assert (sets.headings, sets.speeds) == ((7.5, 15), (3, 6))
    assert coarse(ConflictOptions(headings=(5, 20))).headings == (5, 20)


@pytest.mark.parametrize(
    "frame",
    [
        generators.roundabout(options.RoundaboutOptions(aircraft=6)),
        generators.flow(options.FlowOptions(aircraft=6)),
        generators.grid(options.TrailOptions(aircraft=8)),
    ],
    ids=["roundabout", "flow", "grid"],
)
def test_smilo_improves_on_the_optimum_of_its_first_set(frame):
    first = solve(frame, headings=(7.5, 15), speeds=(3, 6), level_changes=0)
    answer = solve(frame, "smilo", level_changes=0)
    assert (first.status, answer.status, answer.stopped) == ("optimal", "feasible", "finished")
    assert first.objective in [step.objective for step in answer.trace]
    assert answer.objective < first.objective
    assert not check(frame, answer.solution, level_changes=0).violations


def test_smilo_widens_a_set_that_is_too_narrow():
    frame = table((-8, 0, 90), (8, 0, 270))
    assert solve(frame, level_changes=0).objective[0] == 1
    answer = solve(frame, "smilo", level_changes=0)
    assert answer.metrics["conflicts_after"] == 0
    assert answer.solution["amount"].abs().max() > 15


def test_widening_stops_at_the_largest_changes_allowed():
    sets = [coarse(ConflictOptions(max_heading=45))]
    for _ in range(3):
        sets.append(widened(sets[-1]))
    assert [each.headings for each in sets[1:]] == [(15, 30), (22.5, 45), (22.5, 45)]
    assert sets[-1].speeds == (6, 12)


@pytest.mark.parametrize(
    ("maneuver", "amounts"),
    [
        (NONE, [1, -1, 2, -2, 1, -1, 2, -2]),
        (Maneuver(Kind.HEADING, -15), [-3, -6, -9, -12]),
        (Maneuver(Kind.SPEED, 3), [1, 2]),
        (Maneuver(Kind.SPEED, 1), []),
    ],
)
def test_refining_offers_smaller_changes(maneuver, amounts):
    offered = refined(maneuver, coarse(ConflictOptions(level_changes=0)))
    assert [each.amount for each in offered] == amounts


def test_the_finest_changes_lie_just_below_the_last():
    offered = refined(Maneuver(Kind.HEADING, 12), coarse(ConflictOptions(level_changes=0)), True)
    assert [each.amount for each in offered] == [5, 6, 7, 8, 9, 10, 11]


def test_spatial_changes_level_only_where_the_neighbours_leave_room():
    """No turn separates A and B, and C passes overhead."""
    frame = table((-14, 0, 90), (14, 0, 270), (0, -14, 0, 34_000), fixed=[False, False, True])
    answer = solve(frame, "spatial", headings=1, max_heading=1)
    assert answer.metrics["conflicts_after"] == 0
    assert answer.solution.query("maneuver == 'level'")["amount"].tolist() == [-1]


def test_spatial_resolves_several_levels():
    frame = generators.multi_level(options.MultiLevelOptions(aircraft=40, levels=4, quiet=90), 1)
    answer = solve(frame, "spatial")
    assert answer.metrics["conflicts_before"] > 5
    assert (answer.metrics["conflicts_after"], answer.stopped) == (0, "finished")


@pytest.mark.parametrize("method", ["smilo", "spatial"])
def test_an_interrupted_procedure_still_gives_a_valid_plan(method):
    stop = threading.Event()
    stop.set()
    frame = generators.flow(options.FlowOptions(aircraft=6))
    answer = skyopt.solve_problem("conflicts", frame, backend="cp", method=method, stop=stop)
    assert (answer.stopped, answer.metrics["solves"]) == ("interrupted", 0)
    assert answer.metrics["conflicts_after"] == 0
