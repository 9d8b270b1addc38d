"""Solve the independent parts of a model apart, and add up their costs and bounds."""

import functools
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from skyopt.arrays import BoolArray, IntArray
from skyopt.blocks import NormalForm
from skyopt.plugin import Backend, Findings, Outcome, Task
from skyopt.rewrite import independent_parts, restrict
from skyopt_hybrid import portfolio
from skyopt_hybrid.backends import AutoOptions
from skyopt_hybrid.board import Board
from skyopt_hybrid.roster import choose
from skyopt_hybrid.schedule import is_beyond_proof, scouting_seconds

_MOST_GROUPS = 16
_FEWEST_LITERALS = 200
# Beside a part with this share of the literals, the others cost a backend next to nothing.
_DOMINANT_SHARE = 0.8
_LAST_SHARE = 0.25
_FIRST_ROUND_SECONDS = 20.0


def groups(form: NormalForm, seconds: float) -> list[BoolArray]:
    """Sets of whole parts, the smallest first. Small parts share one, as a solve has its price."""
    if len(form.domains.values) < 2 * _FEWEST_LITERALS:
        return []
    part = independent_parts(form)
    sizes = np.bincount(part, form.domains.sizes)
    # Only proofs gain from a split: a local search treats the parts apart by its nature.
    share = sizes.max() / sizes.sum()
    if share > _DOMINANT_SHARE or is_beyond_proof(sizes.max(), share * seconds):
        return []
    enough = max(sizes.sum() / _MOST_GROUPS, _FEWEST_LITERALS)
    order = np.argsort(sizes, kind="stable")
    group = np.empty(len(sizes), dtype=np.int64)
    group[order] = np.cumsum(sizes[order]) // enough
    marks = [group[part] == number for number in np.unique(group)]
    return sorted(marks, key=lambda mark: int(form.domains.sizes[mark].sum()))


@dataclass
class _Piece:
    """A group's form, whose costs are its own share of the whole's, and what is known of it."""

    form: NormalForm
    variables: IntArray
    found: Findings


def solve(task: Task[AutoOptions], auto: Backend[Any]) -> Outcome:
    """Prove the parts apart. The heuristic, which gains nothing by that, searches them together."""
    is_timed = task.work_limit is None
    marks = groups(task.form, task.time_left() if is_timed else 0) if task.options.split else []
    if len(marks) < 2:
        return portfolio.solve(task)
    board, roster = Board(task), choose(task.form, task.options.exact, task.options.heuristic)
    if roster.light:
        portfolio.glance(board, roster.light)
    is_limited = is_timed and math.isfinite(task.time_left())
    reserve = _LAST_SHARE * task.time_left() if is_limited else 0.0
    if is_timed:
        portfolio.search(board, roster, scouting_seconds(task.time_left()))
    if not board.is_over():
        _solve_apart(board, auto, marks, reserve)
    if is_limited:
        portfolio.search(board, roster, task.time_left())
    return board.outcome()


def _solve_apart(board: Board, auto: Backend[Any], marks: list[BoolArray], reserve: float) -> None:
    """Give each group its share of the time; what it leaves goes to the larger ones after it."""
    task = board.task
    form = board.form()
    values = form.domains.lower if form.start is None else form.start
    pieces = [_piece(form, mark, values) for mark in marks]
    constants = np.array(form.cost(values)) - sum(
        np.array(piece.form.cost(values[piece.variables])) for piece in pieces
    )
    options = task.options.model_dump() | {"split": False}

    def on_news(piece: _Piece, found: Findings) -> None:
        before = piece.found
        for warning in set(found.warnings) - set(before.warnings):
            task.warn(warning)
        piece.found = replace(
            found if found.values is not None else replace(before, outcome=found.outcome),
            warnings=found.warnings,
            bounds=tuple(map(max, before.bounds, found.bounds)),
            found_by=found.found_by or before.found_by,
            bound_by=found.bound_by or before.bound_by,
        )
        _post(board, pieces, piece, constants)

    # Under a distant limit, rounds keep a hard group from holding up the others.
    horizon = _FIRST_ROUND_SECONDS if task.work_limit is None else math.inf
    while waiting := [each for each in pieces if each.found.outcome is Outcome.UNPROVED]:
        is_last = 2 * horizon >= task.time_left() - reserve
        sizes = [len(each.form.domains.values) for each in waiting]
        for place, piece in enumerate(waiting):
            left = task.time_left() - reserve
            if board.is_over() or left <= 0:
                return
            share = left / sum(sizes[place:]) if is_last else horizon / sum(sizes)
            best = piece.found.values
            task.delegate(
                auto,
                piece.form if best is None else replace(piece.form, start=best),
                options=options,
                seconds=share * sizes[place],
                work_limit=task.work_limit,
                threads=task.threads,
                in_process=True,
                on_news=functools.partial(on_news, piece),
            )
        if is_last:
            return
        horizon *= 4


def _piece(form: NormalForm, mark: BoolArray, values: IntArray) -> _Piece:
    part, variables = restrict(form, mark, values)
    # Across parts, values are interchangeable only in all at once.
    if form.interchangeable is not None and mark[form.interchangeable].all():
        part = replace(part, interchangeable=np.searchsorted(variables, form.interchangeable))
    levels = tuple(replace(level, constant=0.0) for level in part.objective)
    part = replace(part, objective=levels, start=None if form.start is None else part.start)
    is_valid = part.start is not None and part.is_valid(part.start)
    start = part.start if is_valid else None
    floors = tuple(level.floor(part) for level in levels)
    cost = None if start is None else part.cost(start)
    return _Piece(part, variables, Findings(Outcome.UNPROVED, start, cost, floors))


def _post(board: Board, pieces: list[_Piece], changed: _Piece, constants: np.ndarray) -> None:
    """Report the whole, in the name of whoever has just advanced a part of it."""
    found = changed.found
    if found.outcome is Outcome.INFEASIBLE:
        board.post(found)
        return
    if all(each.found.cost is not None for each in pieces):
        cost = constants + sum(np.array(each.found.cost) for each in pieces)
        if board.is_beaten_by(cost.tolist()):
            values = np.empty(len(board.task.form.domains), dtype=np.int64)
            for each in pieces:
                values[each.variables] = np.asarray(each.found.values)
            board.offer(values, board.task.form.cost(values), found.found_by)
    bounds = constants + sum(np.array(each.found.bounds) for each in pieces)
    board.raise_bounds(bounds.tolist(), found.bound_by)
