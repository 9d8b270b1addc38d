"""The referee's trace is in order of time, however late it hears of a pause."""

import numpy as np

from skyopt import Model
from skyopt.solving.referee import Referee


def test_the_trace_never_goes_back_in_time():
    m = Model()
    m.minimize(m.variable("x", 0, 5))
    referee = Referee(m, "any", None)
    for value, seconds in ((4, 2.0), (3, 1.0), (2, 3.0)):
        referee.solution(np.array([value]), None, 0)
        referee.record(seconds)
    assert [step.seconds for step in referee.trace] == [2.0, 2.0, 3.0]
