"""What is known about the best solution for a set of variables."""

from collections.abc import Sequence

from skyopt_cp.ledger import UNLIMITED
from skyopt_cp.network import Choice
from skyopt_cp.search.context import Context
from skyopt_cp.search.ordering import Ordering
from skyopt_cp.search.tree import Ending, Tree


class Part:
    """Variables that are solved without the others, one level of the objective after another.

    Attributes
    ----------
    whole
        Whether it shares no rule with other variables. Otherwise it is a relaxation, for which
        the model's promise of symmetry does not hold.
    best, cost
        The best solution so far, and its total in each ledger.
    bounds
        For each level, the least that the optimum costs there.
    level
        The first level at which `best` is not proved optimal.
    """

    def __init__(self, context: Context, variables: Sequence[int], *, whole: bool):
        self.context, self.variables, self.whole = context, variables, whole
        self._ledgers = context.network.ledgers
        self.best: Choice | None = None
        self.cost: list[int] = []
        self.bounds = [0] * len(self._ledgers)
        self.level = 0
        self.infeasible = False
        self._floor: Sequence[int] = list(self.bounds)

    @property
    def done(self) -> bool:
        """Whether the optimum, or that there is none, is proved."""
        return self.infeasible or (self.best is not None and self.level == len(self.bounds))

    def tree(self, ordering: Ordering, guide: Choice | None = None, follow: bool = False) -> Tree:
        """A new search on these variables."""
        return Tree(
            self.context, self.variables, ordering, symmetric=self.whole, guide=guide, follow=follow
        )

    def limits(self, level: int) -> list[int]:
        """What a solution may cost if it is to equal the best before `level` and beat it there."""
        limits = [UNLIMITED] * len(self._ledgers)
        for at, cost in enumerate(self.cost[: level + 1]):
            if at < self.level:  # Held at its proved value, so that rounding cannot creep up.
                limits[at] = self.bounds[at] + self._ledgers[at].step(self.bounds[at]) // 2
            else:
                limits[at] = cost - self._ledgers[at].step(cost) if at == level else cost
        return limits

    def attempt(self, tree: Tree, failures: int, target: int | None = None) -> Ending:
        """Run a complete search for a better solution, or for one that costs at most `target`."""
        level, limits = self.level, self.limits(self.level)
        if target is not None:
            limits[level] = min(target, limits[level])
        ending = tree.run(limits, failures)
        if ending is Ending.EXHAUSTED and self.best is None:
            self.infeasible = True
        elif ending is Ending.EXHAUSTED:
            self.raise_bound(level, limits[level] + 1)
        elif limits:
            self.raise_bound(level, tree.root_bounds[level])
        if ending is Ending.FOUND:
            self.take_solution()
        return ending

    def take_solution(self) -> None:
        """Keep the solution that is in the store, which is better than the best."""
        domain = self.context.network.store.domain
        best = {variable: domain[variable].bit_length() - 1 for variable in self.variables}
        self.best, self.cost = best, [ledger.total for ledger in self._ledgers]
        self._advance()

    def take_optimum(self, best: Choice, cost: list[int]) -> None:
        """Keep a solution that is known to be optimal."""
        self.best, self.cost, self.bounds, self.level = best, cost, list(cost), len(cost)

    def take_floor(self, floor: Sequence[int]) -> None:
        """Learn that no solution comes before this cost in lexicographic order."""
        self._floor = floor
        self._advance()

    def raise_bound(self, level: int, bound: int) -> None:
        """Learn that any better solution costs this much at a level, the earlier ones held."""
        self.bounds[level] = max(self.bounds[level], bound)
        self._advance()

    def _advance(self) -> None:
        while self.level < len(self.bounds):
            level = self.level
            if self.cost[:level] == list(self._floor[:level]):
                self.bounds[level] = max(self.bounds[level], self._floor[level])
            if self.best is None or self.bounds[level] <= self.limits(level)[level]:
                return
            self.bounds[level] = self.cost[level]
            self.level += 1
