"""Depth-first search that can be put down and taken up again."""

import enum
from collections.abc import Sequence
from typing import NamedTuple

from skyopt_cp.bitsets import lowest, span
from skyopt_cp.network import Choice
from skyopt_cp.search.context import Context
from skyopt_cp.search.ordering import Ordering, best_value
from skyopt_cp.store import Failure

# Up to this many variables are all scored at each node; more are taken a window at a time.
_SCORED = 1500
_WINDOW = 30
# A domain with more values than this is halved rather than tried value by value.
_WIDE = 128
_ALL = -1


class Ending(enum.Enum):
    """Why a search returned."""

    FOUND = enum.auto()
    EXHAUSTED = enum.auto()
    PAUSED = enum.auto()


class _Branch(NamedTuple):
    """A restriction of one variable, and what is left to try instead.

    `named` holds the interchangeable values that the path has told apart from the rest, and
    `share` is the guessed part of the parent's tree that the first branch holds.
    """

    variable: int
    values: int
    named: int
    share: float
    otherwise: "_Branch | None"


class Tree:
    """A search on some variables. Between two runs, the limits may only tighten.

    Attributes
    ----------
    root_bounds
        What the last run's first propagation showed each level to cost.
    """

    def __init__(
        self,
        context: Context,
        variables: Sequence[int],
        ordering: Ordering,
        *,
        symmetric: bool,
        guide: Choice | None = None,
        follow: bool = False,
    ):
        self.root_bounds: list[int] = []
        self._context, self._variables, self._ordering = context, variables, ordering
        self._symmetric, self._guide, self._follow = symmetric, guide, follow
        self._path: list[_Branch] = []
        self._queue: list[int] = []
        self._declared = 0

    @property
    def explored(self) -> float:
        """A guess at the part of the tree that is done."""
        done, scale = 0.0, 1.0
        for branch in self._path:
            if branch.otherwise:
                scale *= branch.share
            else:
                done += scale * branch.share
                scale *= 1 - branch.share
        return done

    def run(self, limits: Sequence[int], failures: int, kept: Choice | None = None) -> Ending:
        """Search until a solution, which is left in the store, or so many failures.

        The variables in `kept` are held to those bits, where their domains have them.
        """
        network = self._context.network
        store = network.store
        try:
            network.open(self._variables, limits, self._symmetric)
            self.root_bounds = [ledger.total for ledger in network.ledgers]
            for variable, bit in (kept or {}).items():
                if store.domain[variable] >> bit & 1:
                    store.keep(variable, 1 << bit)
            store.propagate()
        except Failure:
            return Ending.EXHAUSTED
        self._line_up()
        return self._descend(failures, 0 if self._symmetric and not kept else _ALL)

    def _line_up(self) -> None:
        """Queue the free variables: the model's own, and then the auxiliary ones."""
        context = self._context
        domain, declared = context.network.store.domain, context.network.form.declared
        free = [v for v in self._variables if domain[v] & (domain[v] - 1)]
        context.random.shuffle(free)
        if len(free) > _SCORED:
            scores = dict(zip(free, self._ordering(context, free), strict=True))
            free.sort(key=scores.__getitem__)
        self._queue = [v for v in free if v < declared]
        self._declared = len(self._queue)
        self._queue += [v for v in free if v >= declared]

    def _descend(self, failures: int, named: int) -> Ending:
        context, path = self._context, self._path
        store = context.network.store
        pending = path[::-1]
        path.clear()
        saved: list[tuple[int, list[int], int]] = []
        free: list[int] = []
        cursor = 0
        while True:
            if not pending:
                free, cursor = self._candidates(free, cursor)
                if not free:
                    return Ending.FOUND
                scores = self._ordering(context, free)
                store.effort += len(free) // 8
                pending.append(self._branch(free[scores.index(min(scores))], named))
                context.count_node()
            branch = pending.pop()
            path.append(branch)
            saved.append((len(store.trail), free, cursor))
            named = branch.named
            try:
                store.keep(branch.variable, branch.values)
                store.propagate()
            except Failure as failure:
                context.blame(failure.args)
                context.weight[branch.variable] += 1
                otherwise = None
                while path and not otherwise:
                    otherwise = path.pop().otherwise
                    mark, free, cursor = saved.pop()
                if not otherwise:
                    return Ending.EXHAUSTED
                failures -= 1
                if failures < 0:
                    path.append(otherwise)
                    return Ending.PAUSED
                store.undo(mark)
                pending = [otherwise]

    def _candidates(self, free: list[int], cursor: int) -> tuple[list[int], int]:
        """Those still free, or else the next from the queue, of which `cursor` have been taken."""
        domain, queue = self._context.network.store.domain, self._queue
        while True:
            free = [v for v in free if domain[v].bit_count() > 1]
            if free or cursor == len(queue):
                return free, cursor
            end = self._declared if cursor < self._declared else len(queue)
            if len(queue) > _SCORED:
                end = min(end, cursor + _WINDOW)
            free, cursor = queue[cursor:end], end

    def _branch(self, variable: int, named: int) -> _Branch:
        network = self._context.network
        values = network.store.domain[variable]
        bit = best_value(self._context, variable, self._guide, self._follow)
        first, rest = 1 << bit, values ^ (1 << bit)
        if variable >= network.form.declared:
            named = _ALL  # An auxiliary variable may depend on what the values are called.
        if named != _ALL and variable in network.interchangeable:
            if first & ~named:
                rest &= named  # Any other value that is still unnamed would fare the same.
            share = 1 / (1 + (rest & named).bit_count() + bool(rest & ~named))
            otherwise = _Branch(variable, rest, named, share, None) if rest else None
            return _Branch(variable, first, named | first, share if rest else 0.0, otherwise)
        if values.bit_count() > _WIDE:
            lower = values & span(0, (lowest(values) + values.bit_length()) // 2)
            first = lower if lower & first else values ^ lower
        share = first.bit_count() / values.bit_count()
        otherwise = _Branch(variable, values ^ first, named, share, None)
        return _Branch(variable, first, named, share, otherwise)
