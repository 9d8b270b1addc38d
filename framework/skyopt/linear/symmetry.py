"""Of solutions that differ only by the names of interchangeable values, keep fewer.

The variables are put in an order, and a solution is kept at least in the naming that brings in
the values one after another along it. So the variable in place ``i`` needs only the first
``i + 1`` values, and variables at the front that must all differ are fixed.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from skyopt.arrays import BoolArray, IntArray
from skyopt.blocks import AllDifferent, NormalForm, NotEqual


def break_symmetry(form: NormalForm) -> tuple[NormalForm, BoolArray]:
    """The form with its start renamed, and the literals that are still needed."""
    domains = form.domains
    allowed = np.ones(len(domains.values), dtype=bool)
    if form.interchangeable is None:
        return form, allowed
    names = domains[form.interchangeable[0]]
    order, fixed = _order(form, form.interchangeable)
    position, literal = domains.literals(order)
    place = literal - domains.offsets[order][position]
    is_fixed = position < min(fixed, len(names))
    allowed[literal] = np.where(is_fixed, place == position, place <= position)
    if form.start is not None:
        _, first, value = np.unique(form.start[order], return_index=True, return_inverse=True)
        start = form.start.copy()
        start[order] = names[np.argsort(np.argsort(first))[value]]
        form = replace(form, start=start)
    return form, allowed


def _order(form: NormalForm, variables: IntArray) -> tuple[IntArray, int]:
    """The variables, the most constrained first, and how many at the front must all differ."""
    inside = np.zeros(len(form.domains), dtype=bool)
    inside[variables] = True
    degree = np.zeros(len(inside))
    front = variables[:0]
    for lists in form.blocks(AllDifferent):
        counted = inside[lists.variables]
        lengths = np.bincount(lists.row[counted], minlength=len(lists))
        degree += np.bincount(lists.variables, lengths[lists.row], len(inside))
        longest = np.unique(lists.variables[counted & (lists.row == lengths.argmax())])
        front = max(front, longest, key=len)
    for pairs in form.blocks(NotEqual):
        ends = np.stack([pairs.first, pairs.second])[:, inside[pairs.first] & inside[pairs.second]]
        degree += np.bincount(ends.ravel(), minlength=len(inside))
        if ends.size:
            front = max(front, ends[:, degree[ends].sum(axis=0).argmax()], key=len)
    rest = np.setdiff1d(variables, front)
    priority = np.zeros(len(rest)) if form.priority is None else form.priority[rest]
    return np.append(front, rest[np.lexsort((-degree[rest], -priority))]), len(front)
