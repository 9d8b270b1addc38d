"""Exported files are read by other programs, which find the model's optimum in them."""

import re
import shutil
import subprocess

import highspy
import numpy as np
import pytest
from hypothesis import given, settings

from skyopt import InputError, Model
from skyopt.linear import linear_form, model_text
from skyopt.rewrite import normalize
from skyopt_conformance.strategies import models


def read_with_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    return highs.getInfo().objective_function_value, np.array(highs.getSolution().col_value)


def read_with_glpsol(path):
    if not shutil.which("glpsol"):
        pytest.skip("glpsol is not installed")
    flag, answer = "--lp" if path.suffix == ".lp" else "--freemps", path.with_suffix(".sol")
    subprocess.run(["glpsol", flag, path, "-w", answer], check=True, capture_output=True)
    lines = [line.split() for line in answer.read_text().splitlines()]
    status = next(line for line in lines if line[0] == "s")
    if status[4] not in "of":
        return None
    place = 2 if status[1] == "mip" else 3
    return float(status[-1]), np.array([float(line[place]) for line in lines if line[0] == "j"])


@pytest.mark.parametrize("read", [read_with_highs, read_with_glpsol])
@pytest.mark.parametrize("format", ["mps", "lp"])
def test_the_optimum_of_the_file_is_the_models(format, read, tmp_path):
    @settings(max_examples=25)
    @given(models())
    def check(case):
        form = normalize(case.model)
        linear = linear_form(form)
        text, path = model_text(linear, format), tmp_path / f"model.{format}"
        path.write_text(text)
        answer = read(path)
        assert (answer is None) == (case.truth.optimum is None)
        if answer is not None:
            objective, columns = answer
            cost = case.truth.cost_of(linear.decode(columns[:-1])[: form.declared])
            weights = [int(w) for w in re.findall(r"(\d+) \* level", text)] or [1][: len(cost)]
            best = case.truth.optimum[: len(weights)]
            assert cost[: len(weights)] == pytest.approx(best, abs=1e-5)
            assert objective == pytest.approx(np.dot(weights, best), abs=1e-4)

    check()


def two_levels(first_unit, second_unit):
    m = Model()
    x = m.variable("x", 0, 4, shape=2)
    m.minimize(first_unit * (x[0] == x[1]), second_unit * abs(x - 3).sum())
    return model_text(linear_form(normalize(m)), "lp")


def test_a_unit_of_one_level_just_outweighs_the_next():
    assert "7 * level 1 + 1 * level 2" in two_levels(1, 1)


@pytest.mark.parametrize("units", [(0.5, 1), (1, 10**7)])
def test_levels_that_cannot_be_weighted_are_left_out_with_a_comment(units):
    assert "stops at level 1 of 2" in two_levels(*units)


def test_an_unknown_format_is_refused():
    with pytest.raises(InputError, match="lp, mps"):
        model_text(linear_form(normalize(Model())), "xml")
