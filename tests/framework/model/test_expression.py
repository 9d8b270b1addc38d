"""Expressions mean what the same NumPy code means, and misuse says what to write instead."""

import numpy as np
import pandas as pd
import pytest

import skyopt
from skyopt import Model, ModelError

VALUES = np.array([[3, -1, 0], [2, 2, -4]])
TABLE = np.arange(100).reshape(10, 10) / 4


@pytest.fixture
def x():
    return Model().variable("x", lower=-4, upper=4, shape=(2, 3))


@pytest.mark.parametrize(
    "formula",
    [
        lambda x: 2 * x - x[::-1] + 1,
        lambda x: np.array([1, 2, 3]) - x,
        lambda x: abs(x) * x[0] / 4,
        lambda x: x // 3 + x % 3,
        lambda x: ((x > 0) | (x == -4)) & ~(x >= 3),
        lambda x: ~(x != x[:, ::-1]),
        lambda x: ~(x < 2),
        lambda x: x.sum(0) * x.max(),
        lambda x: x.min(-1)[::-1],
        lambda x: (x > 0).sum(1),
        lambda x: (x >= 0).any(0) & (x < 3).all(0),
        lambda x: x.reshape(3, 2)[[0, 0, 2], [1, 1, 0]],
        lambda x: x[:, None] - x[None],
        lambda x: x[np.array([True, False])],
        lambda x: x[:0].sum() + 1,
        lambda x: sum(x.ravel()),
    ],
)
def test_operators_agree_with_numpy(x, formula):
    np.testing.assert_array_equal(formula(x).evaluate(VALUES.ravel()), formula(VALUES), strict=True)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (lambda x: (x[0] > 0) + (x[1] > 0), [2, 1, 0]),
        (lambda x: (x[0] > 0).implies(x[1] < 0), [False, True, True]),
        (lambda x: skyopt.count_distinct(x, axis=1), [3, 2]),
        (lambda x: skyopt.lookup(TABLE, x[0] + 4, x[1] + 4), [19, 9, 10]),
        (lambda x: skyopt.where(x[0] > 0, x[1], 7), [2, 7, 7]),
        (lambda x: skyopt.maximum(x[0], x[1]) - skyopt.minimum(x[0], 1), [2, 3, 0]),
        (lambda x: skyopt.concatenate([x[0, :1] + 1, [9], x[1, 2]]), [4, 9, -4]),
        (lambda x: skyopt.allowed_pairs(x[0], x[1], [(3, 2), (2, -1)]), [True, False, False]),
        (lambda x: x.ravel().sum(by=[0, 2, 2, 0, 0, 2], groups=4), [7, 0, -5, 0]),
        (lambda x: x[0].max(by=[0, 0, 2], initial=-2), [3, -2, 0]),
        (lambda x: pd.Series([1, 2, 3]) + x[0], [4, 1, 3]),
        (lambda x: x[0, 0] * 0.1 == 0.3, True),
    ],
)
def test_functions_have_their_documented_value(x, formula, expected):
    np.testing.assert_array_equal(formula(x).evaluate(VALUES.ravel()), expected)


def test_constants_are_copied_when_they_are_used(x):
    weights = np.ones(3)
    cost = (weights * x).sum()
    weights[:] = 0
    assert cost.evaluate(VALUES.ravel()) == 2


def test_large_factors_of_different_elements_are_no_overflow(x):
    product = (x[0] * [2**40, 1, 1]) * [1, 2**40, 1]
    assert product.evaluate(VALUES.ravel()).tolist() == [3 * 2**40, -(2**40), 0]


@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        (lambda x: 0 <= x <= 2, r"\(0 <= x\) & \(x <= 9\)"),
        (lambda x: max(x[0]), r"x\.max\(\)"),
        (lambda x: x == 1 & x, "brackets"),
        (lambda x: TABLE[x], "lookup"),
        (lambda x: x[x], "lookup"),
        (lambda x: x / x, "constant"),
        (lambda x: x % 0, "zero"),
        (lambda x: x + np.zeros(4), "shapes"),
        (lambda x: x * np.nan, "finite"),
        (lambda x: x + "1", "numbers"),
        (lambda x: x[:0].max(), "initial="),
        (lambda x: x.sum(2), "no axis 2"),
        (lambda x: x + Model().variable("y", 0, 1), "two different models"),
        (lambda x: skyopt.lookup(TABLE, x), "2 axes"),
        (lambda x: skyopt.count_distinct(x / 2), "whole numbers"),
        (lambda x: (x * 2**62).evaluate(VALUES.ravel()), "coarser unit"),
    ],
)
def test_misuse_says_what_to_write_instead(x, mistake, advice):
    with pytest.raises(ModelError, match=advice):
        mistake(x)
