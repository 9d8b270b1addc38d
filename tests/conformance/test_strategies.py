"""The generated models cover the language, are worth solving, and have a true oracle."""

import ast
import inspect
import re

import numpy as np
import pytest

import skyopt
from skyopt import blocks
from skyopt.rewrite import normalize
from skyopt_conformance import variants
from skyopt_conformance.oracle import compare, enumerate_model
from skyopt_conformance.sampling import samples
from skyopt_conformance.strategies import USUAL, models

SOLVING = {"check_solution", "explain", "read_study", "run_study", "solve", "solve_problem"}


@pytest.fixture(scope="module")
def cases():
    drawn = samples([models(family) for family in USUAL], 4 * len(USUAL), seed=0)
    return [sample.case for sample in drawn]


def test_every_public_function_method_and_hint_is_generated(cases):
    functions = {name for name in skyopt.__all__ if inspect.isfunction(getattr(skyopt, name))}
    methods = {
        name
        for owner in (skyopt.Expression, skyopt.Model)
        for name, member in vars(owner).items()
        if inspect.isfunction(member) and not name.startswith("_")
    }
    called = {name for case in cases for name in re.findall(r"(\w+)\(", case.source)}
    assert (functions | methods) - called == SOLVING | {"copy", "cost", "evaluate", "violations"}


def test_every_operator_is_generated(cases):
    seen = {type(node).__name__ for case in cases for node in ast.walk(ast.parse(case.source))}
    operators = "Add Sub Mult Div FloorDiv Mod USub Invert BitAnd BitOr Eq NotEq Lt LtE Gt GtE"
    assert set(operators.split()) <= seen


def test_the_quick_suite_meets_every_kind_of_block():
    kinds = {
        kind
        for kind in map(vars(blocks).get, blocks.__all__)
        if isinstance(kind, type)
        and issubclass(kind, blocks.Block)
        and not inspect.isabstract(kind)
    }
    quick = samples([models(family) for family in USUAL], len(USUAL), seed=0)
    forms = [form for each in quick if not (form := normalize(each.case.model)).contradictory]
    seen = {type(block) for form in forms for block in form.constraints}
    seen |= {type(cost) for form in forms for level in form.objective for cost in level.costs}
    assert seen == kinds


@pytest.mark.parametrize(
    "has",
    [
        pytest.param(lambda m: m.domains.lower.min() < 0, id="negative values"),
        pytest.param(lambda m: np.diff(m.domains[0]).max(initial=0) > 1, id="holes"),
        pytest.param(lambda m: m.domains.sizes.min() == 1, id="one value"),
        pytest.param(lambda m: m.domains.sizes.max() > 64, id="wide"),
        pytest.param(lambda m: not m.objective, id="no objective"),
        pytest.param(lambda m: len(m.objective) == 3, id="three levels"),
        pytest.param(lambda m: any(x.type == "float" for x in m.objective), id="float costs"),
        pytest.param(
            lambda m: any(getattr(x.body, "size", 1) == 0 for x in m.constraints), id="empty"
        ),
    ],
)
def test_awkward_models_are_generated(cases, has):
    assert any(has(case.model) for case in cases)


def test_most_models_are_feasible_constrained_and_have_a_best_solution(cases):
    truths = [case.truth for case in cases]
    assert 0.8 < np.mean([len(each.solutions) > 0 for each in truths]) < 0.98
    assert np.mean([0 < len(each.solutions) < each.assignments for each in truths]) > 0.7
    assert np.mean([(each.costs != each.costs[:1]).any() for each in truths]) > 0.65


def test_the_reference_and_the_framework_agree_on_every_assignment(cases):
    small = [case for case in cases if case.truth.assignments <= 81]
    assert len(small) > 100
    for case in small:
        plain = enumerate_model(case.model)
        assert np.array_equal(plain.solutions, case.truth.solutions), case.source
        assert np.allclose(plain.costs, case.truth.costs), case.source


def test_a_promise_of_interchangeable_values_is_true(cases):
    promising = [case for case in cases if "interchangeable" in case.source]
    assert promising
    for case in promising:
        truth, count = case.truth, len(case.model.domains[0])
        costs = dict(zip(map(tuple, truth.solutions.tolist()), truth.costs.tolist(), strict=True))
        # A swap and a rotation generate every renaming.
        for renaming in (np.array([1, 0, *range(2, count)]), np.roll(np.arange(count), 1)):
            renamed = [costs[tuple(row)] for row in renaming[truth.solutions].tolist()]
            assert np.allclose(np.reshape(renamed, truth.costs.shape), truth.costs)


@pytest.mark.parametrize(
    "variant", [variants.reordered, variants.with_redundancy, variants.with_bad_start]
)
def test_a_variant_is_another_model_with_the_same_optimum(cases, variant):
    for case in cases[::8]:
        other = variant(case)
        assert other.source != case.source
        assert len(other.truth.solutions) == len(case.truth.solutions)
        assert not compare(other.truth.optimum or (), case.truth.optimum or ())
