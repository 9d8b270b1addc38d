"""The check finds each way in which a plan can be wrong."""

import pandas as pd
import pytest

from skyopt import InputError
from tests.problems.conflicts.situations import check, head_on, table


def plan(maneuver="heading", amount=15, duration_s=330, **columns):
    rows = [("A", maneuver, amount, duration_s), ("B", "none", 0, 0)]
    return pd.DataFrame(rows, columns=["aircraft", "maneuver", "amount", "duration_s"]).assign(
        **columns
    )


def test_a_sound_plan_passes_in_any_order_and_case():
    verdict = check(head_on(), plan(" Heading")[::-1])
    assert (verdict.violations, verdict.warnings) == ([], [])
    assert verdict.metrics["min_separation_nm"] > 5


def test_doing_nothing_fails_unless_an_aircraft_is_excluded():
    (fault,) = check(head_on(), plan("none", 0, 0)).violations
    assert fault.startswith("A and B come within 0.000 NM of each other after 6 min")
    owned_up = check(head_on(), plan("none", 0, 0, excluded=[True, False]))
    assert (owned_up.violations, owned_up.objective) == ([], (1, 0))
    assert owned_up.metrics["conflicts_after"] == 1


@pytest.mark.parametrize(("maneuver", "amount"), [("heading", 15), ("level", 1)])
def test_the_return_leg_is_flown(maneuver, amount):
    assert not check(head_on(), plan(maneuver, amount, 400)).violations
    assert "come within" in check(head_on(), plan(maneuver, amount, 200)).violations[0]


def test_a_climb_that_comes_too_late_fails():
    frame = table((-6, 0, 90), (6, 0, 270))
    assert check(frame, plan("level", 1, 300)).violations
    assert not check(frame, plan("level", 1, 300), vertical_rate=3000).violations


def test_a_conflict_past_the_horizon_does_not_count():
    assert check(head_on(), plan("none", 0, 0), horizon=5).metrics["conflicts_before"] == 0


@pytest.mark.parametrize(
    ("frame", "solution", "options", "words"),
    [
        (head_on(fixed=[True, False]), plan(), {}, "A manoeuvres, but is fixed"),
        (head_on(), plan(excluded=True), {}, "A manoeuvres, but is excluded"),
        (head_on(altitude=41_000), plan("level", 1, 400), {}, "above its ceiling"),
        (head_on(), plan("level", 1, 400), {"level_changes": 0}, "more than the options allow"),
        (head_on(), plan("level", 1.5, 400), {"level_changes": 2}, "not a whole number"),
        (head_on(), plan(amount=85), {}, "more than the options allow"),
        (head_on(), plan(), {"headings": 0}, "more than the options allow"),
        (head_on(), plan(duration_s=5), {}, "takes 13.3 s, but ends after 5 s"),
        (head_on(), plan("none"), {}, "no manoeuvre, but an amount"),
        (head_on(), plan()[:1], {}, "B is missing"),
        (head_on(), plan().iloc[[0, 1, 1]], {}, "B is given twice"),
        (head_on(), plan(aircraft=["A", "Z"]), {}, "Z is not in the input"),
    ],
)
def test_a_broken_rule_is_named(frame, solution, options, words):
    assert any(words in fault for fault in check(frame, solution, **options).violations)


def test_a_wrong_stated_cost_is_warned_of_and_not_believed():
    verdict = check(head_on(), plan(cost_kg=0))
    assert verdict.objective[1] > 1
    assert "cost_kg" in verdict.warnings[0]


@pytest.mark.parametrize(
    ("solution", "words"),
    [
        (plan("loop"), "row 1, column 'maneuver'"),
        (plan(duration_s=-1), "negative"),
        (plan(amount=1e300), "too large"),
        (plan().drop(columns="duration_s"), "no column 'duration_s'"),
    ],
)
def test_an_unreadable_plan_is_bad_input(solution, words):
    with pytest.raises(InputError, match=words):
        check(head_on(), solution)
