"""All different, by Régin's rule: a value stays only if some complete matching uses it."""

from skyopt.blocks import AllDifferent
from skyopt_cp.bitsets import BITS
from skyopt_cp.layout import ragged
from skyopt_cp.network import Network
from skyopt_cp.propagators.not_equal import exclusion
from skyopt_cp.store import Failure, Propagator, Store

# The short lists of a variable are merged into one, since they overlap a great deal.
_SHORT = 200


def post(block: AllDifferent, network: Network) -> None:
    store = network.store
    neighbours: dict[int, set[int]] = {}
    for scope in ragged(block.variables, block.offsets):
        if len(scope) < 2:
            continue
        network.tie(scope, _refuse if len(set(scope)) < len(scope) else None)
        if len(scope) > 2:
            store.watch(Matching(store, scope))
        for variable in scope:
            if len(scope) <= _SHORT:
                neighbours.setdefault(variable, set()).update(scope)
            else:
                store.on_fix[variable].append(exclusion(store, scope))
                network.degree[variable] += len(scope) - 2
    for variable, others in neighbours.items():
        store.on_fix[variable].append(exclusion(store, sorted(others - {variable})))
        network.degree[variable] += len(others) - 2


def _refuse() -> None:
    raise Failure


class Matching(Propagator):
    """One list. The values of its fixed variables have already left the other domains."""

    def __init__(self, store: Store, scope: list[int]):
        self.scope = scope
        self._store = store
        # The last matching is only a first guess, so backtracking need not restore it.
        self._mate = dict.fromkeys(scope, 0)

    def propagate(self) -> None:
        domain = self._store.domain
        sizes = sorted([domain[variable].bit_count() for variable in self.scope])
        fixed = sizes.count(1)
        # Only k variables with at most k values each can keep those values from the others.
        for count, size in enumerate(sizes[fixed:-1], 1):
            if size <= count:
                break
        else:
            return
        free = [variable for variable in self.scope if domain[variable] & (domain[variable] - 1)]
        self._store.effort += 4 * len(free)
        self._filter(free, self._match(free))

    def _match(self, free: list[int]) -> int:
        """Give each variable a value of its own; returns the values taken."""
        domain, mate = self._store.domain, self._mate
        owner: dict[int, int] = {}
        taken, single = 0, []
        for variable in free:
            value = mate[variable] & domain[variable] & ~taken
            if value:
                owner[value] = variable
                taken |= value
            else:
                single.append(variable)
        for variable in single:
            taken |= self._augment(variable, owner, taken)
        return taken

    def _augment(self, root: int, owner: dict[int, int], taken: int) -> int:
        """Shift values along a path from `root` to a spare value, which is returned."""
        domain, mate = self._store.domain, self._mate
        parent, frontier, seen = {root: root}, [root], 0
        for variable in frontier:
            if spare := domain[variable] & ~taken:
                value = found = spare & -spare
                while True:
                    owner[value] = variable
                    mate[variable], value = value, mate[variable]
                    if variable == root:
                        return found
                    variable = parent[variable]
            for bit in BITS[domain[variable] & ~seen]:
                parent[owner[1 << bit]] = variable
                frontier.append(owner[1 << bit])
            seen |= domain[variable]
        raise Failure

    def _filter(self, free: list[int], taken: int) -> None:
        store, domain, mate = self._store, self._store.domain, self._mate
        # A variable that can move to a spare value makes its own value spare in turn.
        spare, tight = self._reaching(~taken, free)
        if not tight:
            return
        for variable in free:
            if mate[variable] & spare:
                store.keep(variable, spare)
        # The others trade values only within their strongly connected component.
        while tight:
            ahead, before = mate[tight[0]], 0
            while ahead != before:
                before = ahead
                for variable in tight:
                    if mate[variable] & ahead:
                        ahead |= domain[variable]
            component = ahead & self._reaching(mate[tight[0]], tight)[0]
            for variable in tight:
                store.keep(variable, component if mate[variable] & component else ~component)
            tight = [variable for variable in tight if not mate[variable] & component]

    def _reaching(self, values: int, variables: list[int]) -> tuple[int, list[int]]:
        """These values and those whose owners can move towards them; and the other variables."""
        domain, mate = self._store.domain, self._mate
        while True:
            left = []
            for variable in variables:
                if domain[variable] & values:
                    values |= mate[variable]
                else:
                    left.append(variable)
            if not left or len(left) == len(variables):
                return values, left
            variables = left
