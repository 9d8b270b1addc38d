"""The check refuses each kind of wrong plan, and trusts neither the plan nor the model."""

import numpy as np
import pandas as pd
import pytest

from skyopt import InputError
from skyopt.files import read_table
from skyopt_atm.levels.verify import verify


@pytest.fixture
def day(read, crossing):
    return read(crossing("A", ceiling_fl=360), crossing("B", track=0), parity=True)


def check(day, rows):
    plan = pd.DataFrame(rows, columns=["flight_id", "assigned_fl"])
    return verify(day, day.options, read_table(plan))


def test_a_valid_plan_passes_in_any_order(day):
    verdict = check(day, [("B", 370), ("A", 350)])
    assert (verdict.violations, verdict.objective) == ((), (0, 2))
    assert verdict.evidence.levels.tolist() == [35, 37]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([], "B is missing"),
        ([("B", 370), ("C", 370)], "C is not in the traffic"),
        ([("B", 370), ("B", 370)], "B is given twice"),
        ([("B", None)], "B has no assigned level"),
        ([("B", 355)], "B is at FL355, which is not a whole number"),
        ([("B", 390)], "further than --max-shift 3 from the requested FL350"),
        ([("B", 310)], "further than --max-shift 3"),
        ([("B", 360)], "eastbound and needs an odd level"),
    ],
)
def test_each_fault_is_named(day, rows, words):
    [violation] = check(day, [("A", 350), *rows]).violations
    assert words in violation


def test_the_ceiling_is_checked(day):
    [violation] = check(day, [("A", 370), ("B", 350)]).violations
    assert "above its ceiling of FL360" in violation


def test_conflicts_are_found_although_the_pairs_of_the_model_miss_them(day):
    vars(day)["pairs"] = np.zeros(0, int), np.zeros(0, int)
    verdict = check(day, [("A", 330), ("B", 330)])
    assert (verdict.violations, verdict.objective) == ((), (1, 4))
    assert "leaves 1 conflict" in verdict.warnings[-1]


def test_a_table_that_is_no_plan_is_bad_input(day):
    with pytest.raises(InputError, match="no column 'assigned_fl'"):
        verify(day, day.options, read_table(pd.DataFrame({"flight_id": ["A", "B"]})))
    with pytest.raises(InputError, match="row 2"):
        check(day, [("A", "350"), ("B", "high")])
