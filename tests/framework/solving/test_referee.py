"""The referee's trace is in order of time, however late it hears of a pause."""

import numpy as np
import pytest

from skyopt import Model
from skyopt.solving.referee import Referee
from skyopt.solving.result import relative_gap


def test_the_trace_never_goes_back_in_time():
    m = Model()
    m.minimize(m.variable("x", 0, 5))
    referee = Referee(m, "any", None)
    for value, seconds in ((4, 2.0), (3, 1.0), (2, 3.0)):
        referee.solution(np.array([value]), None, 0)
        referee.record(seconds)
    assert [step.seconds for step in referee.trace] == [2.0, 2.0, 3.0]


@pytest.mark.parametrize(
    ("objective", "bound", "gap"),
    [
        ((0, 200), (0, 150), 0.25),
        ((4, 200), (1, 150), 0.75),
        ((0, 200), (0, None), None),
        ((-5,), (-10,), 0.5),
        ((5,), (-10,), 1),
        ((0,), (0,), 0),
        (None, (3,), None),
    ],
)
def test_the_gap_is_that_of_the_first_open_level(objective, bound, gap):
    assert relative_gap(objective, bound) == gap
