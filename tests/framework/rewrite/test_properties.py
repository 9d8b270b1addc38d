"""Every rewrite keeps the whole set of solutions and their costs, on generated models."""

import functools
import itertools

import numpy as np
import pytest

from skyopt import blocks
from skyopt.blocks import AllowedPairs, Connected, Linear, UnaryCost
from skyopt.rewrite import lower, normalize, structure
from skyopt_conformance.oracle import compare
from skyopt_conformance.sampling import samples
from skyopt_conformance.strategies import FAMILIES, models

KINDS = [
    kind
    for kind in map(vars(blocks).get, blocks.__all__)
    if isinstance(kind, type) and issubclass(kind, blocks.Block) and not kind.__abstractmethods__
]
SEED, SCALE = 0, 1


def dense_rows(form):
    """Rows ``<= upper`` that the linear rows and the pair tables imply, to prune the search."""
    width = len(form.domains.values)
    rows, upper = [np.zeros((0, width))], [np.zeros(0)]
    for block in form.blocks(Linear):
        dense = np.zeros((len(block), width))
        dense[block.row, block.literal] = block.coefficient
        rows += [dense, -dense]
        upper += [block.upper, -block.lower]
    for block in form.blocks(AllowedPairs):
        table, ours, theirs = block.literals(form.domains)
        keys, row = np.unique(table * width + ours, return_inverse=True)
        needs_a_partner = np.zeros((len(keys), width))
        needs_a_partner[row, ours] = 1
        needs_a_partner[row[block.cells], theirs[block.cells]] = -1
        rows.append(needs_a_partner)
        upper.append(np.zeros(len(keys)))
    rows, upper = np.vstack(rows), np.concatenate(upper)
    return rows[np.isfinite(upper)], upper[np.isfinite(upper)]


def completions(form, rows, upper, alive):
    """Every solution of the form among the literals that are `alive`, by backtracking."""
    begins, variable = form.domains.offsets[:-1], form.domains.variable
    while (sizes := np.add.reduceat(alive, begins)).all():
        least = np.minimum.reduceat(np.where(alive, rows, np.inf), begins, axis=1)
        slack = upper - least.sum(axis=1) + 1e-6
        fitting = alive & (rows - least[:, variable] <= slack[:, None]).all(axis=0)
        if (fitting != alive).any():
            alive = fitting
        elif sizes.max() > 1:
            own = variable == np.argmin(np.where(sizes > 1, sizes, np.inf))
            for literal in np.flatnonzero(own & alive):
                chosen = alive & ~own
                chosen[literal] = True
                yield from completions(form, rows, upper, chosen)
            return
        else:
            if form.is_valid(form.domains.values[alive]):
                yield form.domains.values[alive]
            return


def difference(case, form, assignments):
    """In words, how the form differs from the model on these values of the model's variables."""
    if form.contradictory:
        return "the form is contradictory" if len(case.truth.solutions) else ""
    rows, upper = dense_rows(form)
    floors = [level.floor(form) for level in form.objective]
    # A connected part has a spanning tree for every root and more; one of them will do.
    most = 1 if "connected(" in case.source and not form.blocks(Connected) else None
    for values in assignments:
        alive = form.domains.variable >= form.declared
        literals = form.domains.literal(np.arange(form.declared), values)
        alive[literals[literals >= 0]] = True
        found = itertools.islice(completions(form, rows, upper, alive), most)
        costs, expected = [form.cost(each) for each in found], case.truth.cost_of(values)
        if bool(costs) != (expected is not None) or any(compare(x, expected) for x in costs):
            return f"{values} costs {expected} in the model and {costs} in the form"
        if costs and any(floor > cost + 1e-6 for floor, cost in zip(floors, expected, strict=True)):
            return f"the floors {floors} pass the cost {expected} of {values}"
    return ""


def every_assignment(case):
    domains = case.model.domains
    return map(np.array, itertools.product(*(domains[i] for i in range(len(domains)))))


def some_assignments(case):
    """A few solutions, and each with one value changed: that is where a rule's edge lies."""
    chance, domains = np.random.default_rng(0), case.model.domains
    for values in chance.permutation(case.truth.solutions)[:4]:
        yield values
        for literal in chance.integers(len(domains.values), size=2):
            changed = np.arange(len(values)) == domains.variable[literal]
            yield np.where(changed, domains.values[literal], values)


def hold(chosen, fault):
    """Fail with the shrunk model if `fault` has anything to say about a sample."""
    assert chosen
    for sample in chosen:
        if fault(sample.case):
            case = sample.shrunk(lambda smaller: bool(fault(smaller)))
            pytest.fail(f"{fault(case)}\n\n{case.source}")


def keeps_solutions(chosen, rewrite, assignments=every_assignment):
    hold(chosen, lambda case: difference(case, rewrite(normalize(case.model)), assignments(case)))


def kinds_in(form):
    return {type(x) for x in (*form.constraints, *(c for y in form.objective for c in y.costs))}


@functools.cache
def tiny():
    drawn = samples([models("single", "mixed", hints=False)], 50 * SCALE, SEED)
    return [sample for sample in drawn if sample.case.truth.assignments <= 81]


@functools.cache
def larger():
    families = [models(name, feasible=True, hints=False) for name in FAMILIES]
    return list(samples(families, len(families) * SCALE, SEED))


@functools.cache
def normal_kinds(case):
    form = normalize(case.model)
    return set() if form.contradictory else kinds_in(form)


def test_normalize_keeps_every_solution_and_cost():
    keeps_solutions(tiny()[: 80 * SCALE], lambda form: form)


def test_normalize_keeps_them_when_domains_are_too_wide_for_tables(monkeypatch):
    monkeypatch.setattr(structure, "SMALL_TABLE", 0)
    keeps_solutions(tiny()[-50 * SCALE :], lambda form: form)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in (Linear, UnaryCost)])
def test_decomposing_one_kind_keeps_every_solution_and_cost(kind):
    def decomposed(form):
        lowered = lower(form, set(KINDS) - {kind})
        assert kind not in kinds_in(lowered)
        return lowered

    having = [sample for sample in tiny() if kind in normal_kinds(sample.case)]
    keeps_solutions(having[: 6 * SCALE], decomposed)


def test_lowering_all_the_way_keeps_every_solution_and_cost():
    def linear(form):
        lowered = lower(form, ())
        assert kinds_in(lowered) <= {Linear, UnaryCost}
        return lowered

    keeps_solutions(tiny()[-50 * SCALE :], linear)


@pytest.mark.parametrize("kinds", [KINDS, [Connected]], ids=["normal", "lowered"])
def test_larger_models_keep_their_solutions_and_refuse_near_misses(kinds):
    keeps_solutions(larger(), lambda form: lower(form, kinds), some_assignments)


@pytest.mark.parametrize("kinds", [KINDS, []], ids=["normal", "lowered"])
def test_a_valid_start_stays_valid_at_its_cost(kinds):
    def fault(case):
        if not len(case.truth.solutions):
            return ""
        model, values = case.model.copy(), case.truth.solutions[len(case.truth.solutions) // 2]
        begin = 0
        for array in model.variables.values():
            model.start_from(array, values[begin : begin + array.size])
            begin += array.size
        form = lower(normalize(model), kinds)
        if not form.is_valid(form.start) or (form.start[: form.declared] != values).any():
            return f"the start {values} has become {form.start}, which is invalid or another"
        is_wrong = compare(form.cost(form.start), case.truth.cost_of(values))
        return f"the start {values} costs {form.cost(form.start)}" if is_wrong else ""

    hold([*tiny(), *larger()], fault)


def test_the_comparison_notices_a_lost_constraint_and_a_wrong_cost():
    def spoiled(case, **changes):
        form = normalize(case.model)
        return difference(case, type(form)(**vars(form) | changes), every_assignment(case))

    cases = [sample.case for sample in tiny()]
    assert any(spoiled(case, constraints=()) for case in cases if "m.add" in case.source)
    one_level = (case for case in cases if len(case.model.objective) == 1)
    assert any(spoiled(case, objective=(blocks.Level(-99, ()),)) for case in one_level)
