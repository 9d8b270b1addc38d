"""The checked mode: the incremental state against the blocks' own evaluation."""

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from skyopt.arrays import FloatArray, IntArray, spread
from skyopt.blocks import Assignment
from skyopt_local.general.landscape import Landscape, Survey
from skyopt_local.general.rows import as_linear
from skyopt_local.general.state import State, ask
from skyopt_local.jit import kernel
from skyopt_local.sets import listed

_MOVES_ASKED = 8


def audit(survey: Survey, state: State) -> None:
    """Raise `AssertionError` unless all that the state holds follows from its assignment."""
    form, values = survey.form, survey.form.domains.values[state.choice]
    assignment = Assignment(form.domains, values)
    assert_array_equal(state.taken, assignment.taken, "the true literals")
    linear = as_linear(form)
    _assert_close(state.rows.sums, linear.sums(assignment), "the sums of the rows")
    assert_array_equal(
        listed(state.rows.broken), np.flatnonzero(linear.violated(assignment)), "the broken rows"
    )
    _audit_links(survey.landscape, state)
    levels = slice(int(survey.is_constrained), None)
    _assert_close((state.totals + survey.constants)[levels], form.cost(values), "the totals")
    if survey.is_constrained:
        assert_array_equal(state.totals[0] == 0, form.is_valid(values), "the validity")
    _audit_asking(survey, state, values)


def _assert_close(held: FloatArray, true: FloatArray | tuple[float, ...], what: str) -> None:
    scale = max(np.abs(true).max(initial=0), 1.0)
    assert_allclose(held, true, rtol=0, atol=1e-7 * scale, err_msg=what)


def _audit_links(land: Landscape, state: State) -> None:
    links = land.links
    literal, tier = np.divmod(spread(np.diff(links.offsets))[0], len(land.unary))
    table, counts = land.unary.copy(), state.taken[links.other]
    np.add.at(table, (tier[counts], literal[counts]), state.price[counts])
    _assert_close(state.table, table, "the table of costs")
    is_conflict = counts & state.taken[literal] & (tier == 0) & (links.cost > 0)
    conflicts = np.bincount(land.variable[literal[is_conflict]], minlength=len(state.choice))
    assert_array_equal(state.conflicts, conflicts, "the conflicts of each variable")
    assert_array_equal(listed(state.conflicted), np.flatnonzero(conflicts), "those in conflict")


def _audit_asking(survey: Survey, state: State, values: IntArray) -> None:
    """What some moves are said to cost is what they do cost, in the tiers without weights."""
    form, land = survey.form, survey.landscape
    exact = slice(int(survey.is_constrained or state.is_raised.any()), None)
    herding, effort = state.tally["herding"][0], state.tally["effort"][0]
    state.tally["herding"] = 0.0
    for literal in np.random.default_rng(effort).permutation(np.flatnonzero(~state.taken))[
        :_MOVES_ASKED
    ]:
        moved = values.copy()
        moved[land.variable[literal]] = form.domains.values[literal]
        _ask(land, state, literal)
        after = np.array([0.0] * survey.is_constrained + list(form.cost(moved)))
        said = state.totals + survey.constants + state.change
        _assert_close(said[exact], after[exact], "the cost of a move")
    state.tally["herding"], state.tally["effort"] = herding, effort


@kernel
def _ask(land: Landscape, state: State, literal: int) -> None:
    ask(land, state, land.variable[literal], literal)
