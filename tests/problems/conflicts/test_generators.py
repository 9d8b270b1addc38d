"""The generators make the paper's families."""

import numpy as np
import pandas as pd
import pytest

from skyopt import InputError
from skyopt_atm.conflicts import Conflicts, generators, options
from skyopt_atm.conflicts.approaches import closest_approaches
from skyopt_atm.conflicts.flying import fly
from skyopt_atm.conflicts.maneuvers import NONE
from tests.problems.conflicts.situations import read


def conflicts(frame, minutes=30):
    situation, chosen = read(frame, horizon=minutes)
    flown = fly(situation, chosen, [NONE] * len(frame), np.zeros(len(frame)))
    return int((closest_approaches(flown)["distance_nm"] < 5).sum())


def test_the_structured_families_have_their_conflicts():
    assert conflicts(generators.roundabout(options.RoundaboutOptions(aircraft=7))) == 21
    assert conflicts(generators.flow(options.FlowOptions(aircraft=9, angle=90))) == 4
    assert conflicts(generators.grid(options.TrailOptions(aircraft=4))) == 2


@pytest.mark.parametrize("seed", range(3))
def test_random_situations_are_quiet_at_first_and_inside_their_square(seed):
    frame = generators.multi_level(options.MultiLevelOptions(levels=3, side=60, quiet=60), seed)
    assert (len(frame), set(frame["altitude"])) == (100, {37_000, 38_000, 39_000})
    assert frame[["x", "y"]].stack().between(0, 60).all()
    assert conflicts(frame, minutes=1) == 0 < conflicts(frame, minutes=2)


def test_a_seed_settles_a_situation():
    first, again, other = (generators.random(options.RandomOptions(), seed) for seed in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)


def test_a_square_that_is_too_small_is_refused():
    with pytest.raises(InputError, match="Raise --side"):
        generators.random(options.RandomOptions(side=6))


@pytest.mark.parametrize("generator", Conflicts.generators, ids=lambda each: each.name)
def test_what_is_written_reads_back(generator, tmp_path):
    generator.write(generator.Options(aircraft=9), 0, tmp_path / "situation.csv")
    assert len(read(tmp_path / "situation.csv")[0]) == 9


@pytest.mark.parametrize(
    ("case", "frame"),
    [
        ("roundabout", generators.roundabout(options.RoundaboutOptions())),
        ("flows", generators.flow(options.FlowOptions())),
        ("grid", generators.grid(options.TrailOptions())),
    ],
)
def test_the_defaults_give_the_structured_cases(shared, case, frame):
    known = pd.read_csv(shared / "cases" / f"situation-{case}-20.csv")
    pd.testing.assert_frame_equal(frame, known, check_dtype=False, atol=1e-3)
