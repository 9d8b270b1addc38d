"""A whole backend: branch and bound on dense rows, which suits small models only."""

import numpy as np

from skyopt.blocks import Connected, Linear
from skyopt.plugin import Ability, Backend, Options, Outcome, Task, hookimpl


class Branch(Backend[Options]):
    name = "branch"
    contract = 1
    summary = "An example: depth-first branch and bound, for small models"
    kinds = (Connected,)  # Checked at the leaves: its decomposition would be slow to search.
    abilities = Ability.PROVE | Ability.REPEAT

    def solve(self, task: Task[Options]) -> Outcome:
        form, domains, width = task.form, task.form.domains, len(task.form.domains.values)
        # The model as `rows @ true_literals <= upper`. The first row is the objective.
        linear = Linear.joined([Linear.of(0), *form.blocks(Linear)])
        dense = np.zeros((len(linear), width))
        dense[linear.row, linear.literal] = linear.coefficient
        costs = [cost.dense(domains) for level in form.objective for cost in level.costs]
        rows = np.vstack([sum(costs, np.zeros(width)), dense, -dense])
        upper = np.concatenate([[np.inf], linear.upper, -linear.lower])

        stack, steps = [np.ones(width, dtype=bool)], 0  # A node marks the literals that are left.
        while stack and steps != task.work_limit and not task.should_stop():
            node, steps = stack.pop(), steps + 1
            if task.best is not None:  # From now on, only cheaper solutions will do.
                upper[0] = rows[0, domains.values == task.best[domains.variable]].sum() - 1e-7
            # Keep the literals that fit every row when all other variables add their least.
            least = np.minimum.reduceat(np.where(node, rows, np.inf), domains.offsets[:-1], axis=1)
            slack = upper - least.sum(axis=1) + 1e-9
            left = node & (rows - least[:, domains.variable] <= slack[:, None]).all(axis=0)
            sizes = np.add.reduceat(left, domains.offsets[:-1])
            if not sizes.all():
                continue
            if (left != node).any():
                stack.append(left)
            elif sizes.max() > 1:  # Halve the first domain that has a choice.
                choices = np.flatnonzero(left & (domains.variable == np.argmax(sizes > 1)))
                for half in np.array_split(choices, 2):
                    stack.append(left & (np.bincount(half, minlength=width) == 0))
            elif form.is_valid(domains.values[left]):
                task.report_solution(domains.values[left])
        proved = Outcome.INFEASIBLE if task.best is None else Outcome.OPTIMAL
        return Outcome.UNPROVED if stack else proved


@hookimpl
def skyopt_backends() -> list[Branch]:
    return [Branch()]
