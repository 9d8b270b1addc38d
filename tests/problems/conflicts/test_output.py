"""The files of an answer hold the plan as it is flown."""

import json

import numpy as np
import pandas as pd
import pytest

from skyopt_atm.conflicts import Conflicts
from skyopt_atm.conflicts.radar import radar
from skyopt_atm.traffic import geometry
from tests.problems.conflicts.situations import check, head_on, on_earth, solve, table


@pytest.mark.parametrize("place", [None, (52, 179.7)])
def test_the_written_trajectories_keep_separation_between_their_rows(tmp_path, place):
    frame = table((-45, 0, 90), (45, 0, 270), (0, -45, 0))
    frame = on_earth(frame, *place) if place else frame
    options = {"level_changes": 0, "horizon": 12.4}
    solve(frame, **options).write(tmp_path)
    rows = pd.read_csv(tmp_path / "trajectories.csv")
    axes = ["latitude", "longitude"] if place else ["x", "y"]
    assert rows.columns.tolist() == ["aircraft", "time", *axes, "altitude"]
    times = rows["time"].to_numpy().reshape(3, -1)
    assert (times == times[0]).all()
    assert (times[0, 0], times[0, -1]) == (0, 744)
    assert np.diff(times).max() <= 5

    point = rows[axes].to_numpy().reshape(3, -1, 2)
    assert point[:, 0] == pytest.approx(frame[axes].to_numpy())
    if place:
        point = geometry.EARTH_RADIUS_NM * geometry.unit_vectors(point[..., 0], point[..., 1])
    done = np.linspace(0, 1, 50)[:, None, None, None]
    between = point[:, :-1] * (1 - done) + point[:, 1:] * done
    least = np.linalg.norm(between - np.roll(between, 1, axis=1), axis=-1).min()
    metrics = json.loads((tmp_path / "result.json").read_text())["metrics"]
    assert least >= 5
    assert least == pytest.approx(metrics["min_separation_nm"], abs=0.02)
    assert not check(frame, tmp_path / "solution.csv", **options).violations


def test_the_slider_moves_the_aircraft_and_rings_a_loss():
    answer = solve(head_on(), level_changes=0)
    figure = radar(answer.instance, answer.verdict.evidence, answer.solution)
    frames = {frame.name: frame for frame in figure.frames}
    assert [step.label for step in figure.layout.sliders[0].steps] == list(frames)
    before, rings_before, after, rings_after = frames["6:00"].data
    assert before.x == pytest.approx([0, 0], abs=1e-4)
    assert abs(after.y[0] - after.y[1]) > 5
    assert (len(rings_before.x), len(rings_after.x)) == (2, 0)


def test_names_stay_text_in_the_page_and_the_tables(tmp_path):
    frame = head_on(aircraft=["<img src=x onerror=alert(1)>", "=1+1"], fixed=True)
    solve(frame).write(tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert "img src=x" in page
    assert "<img src=x" not in page
    assert "u003cimg" not in page
    assert "Conflicts left" in page
    assert "\n=1+1" not in (tmp_path / "trajectories.csv").read_text()
    assert not check(frame, tmp_path / "solution.csv").violations


def test_a_lone_aircraft_has_a_report(tmp_path):
    solve(table((0, 0, 0)), horizon=1).write(tmp_path)
    assert "not certified" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("seed", range(3))
def test_an_example_has_a_conflict_and_can_be_enumerated(tmp_path, seed):
    problem = Conflicts()
    example = problem.example(seed, tmp_path)
    options = problem.Options(**example.options)
    model = problem.formulate(problem.read(example.inputs, options), options).model
    assert np.prod(model.domains.sizes) <= 5000
    assert model.violations(np.zeros(4, int))
