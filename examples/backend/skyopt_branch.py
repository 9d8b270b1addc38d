"""A whole backend: branch and bound on dense rows, which suits small models only."""

import numpy as np

from skyopt.arrays import BoolArray, FloatArray
from skyopt.blocks import Connected, Domains, Linear, NormalForm, UnaryCost
from skyopt.plugin import Ability, Backend, Options, Outcome, Task, hookimpl


class Branch(Backend[Options]):
    name = "branch"
    contract = 1
    summary = "An example: depth-first branch and bound, for small models"
    kinds = (Connected,)  # Checked at the leaves: its decomposition would be slow to search.
    abilities = Ability.PROVE | Ability.REPEAT

    def solve(self, task: Task[Options]) -> Outcome:
        form, domains = task.form, task.form.domains
        rows, upper = as_rows(form)
        stack, steps = [np.ones(len(domains.values), dtype=bool)], 0
        while stack and steps != task.work_limit and not task.should_stop():
            steps += 1
            if task.best is not None:  # From now on, only cheaper solutions will do.
                upper[0] = rows[0, domains.values == task.best[domains.variable]].sum() - 1e-7
            before = stack.pop()
            alive = narrowed(before, rows, upper, domains)
            sizes = np.add.reduceat(alive, domains.offsets[:-1])
            if not sizes.all():
                continue
            if (alive != before).any():
                stack.append(alive)
            elif sizes.max() > 1:
                choices = np.flatnonzero(alive & (domains.variable == np.argmax(sizes > 1)))
                for half in np.array_split(choices, 2):
                    stack.append(alive & ~np.isin(np.arange(len(alive)), half, kind="table"))
            elif form.is_valid(domains.values[alive]):
                task.report_solution(domains.values[alive])
        if stack:
            return Outcome.UNPROVED
        return Outcome.INFEASIBLE if task.best is None else Outcome.OPTIMAL


def as_rows(form: NormalForm) -> tuple[FloatArray, FloatArray]:
    """``rows @ true_literals <= upper``; the first row is the objective."""
    costs = [c for level in form.objective for c in level.costs if isinstance(c, UnaryCost)]
    rows = [costs[0].dense(form.domains) if costs else np.zeros(len(form.domains.values))]
    upper = [np.array([np.inf])]
    for block in form.blocks(Linear):
        dense = np.zeros((len(block), len(form.domains.values)))
        dense[block.row, block.literal] = block.coefficient
        rows += [dense, -dense]
        upper += [block.upper, -block.lower]
    return np.vstack(rows), np.concatenate(upper)


def narrowed(alive: BoolArray, rows: FloatArray, upper: FloatArray, domains: Domains) -> BoolArray:
    """The literals that fit every row when all other variables add their least."""
    least = np.minimum.reduceat(np.where(alive, rows, np.inf), domains.offsets[:-1], axis=1)
    slack = upper - least.sum(axis=1)
    return alive & (rows - least[:, domains.variable] <= slack[:, None] + 1e-9).all(axis=0)


@hookimpl
def skyopt_backends() -> list[Branch]:
    return [Branch()]
