"""Sorting, kept bounds consistent in O(n log n) by the Mehlhorn-Thiel algorithm.

A member can stand at the ranks whose bounds meet its own, which form an interval. Two greedy
matchings of members to ranks give the ranks' bounds, and the strongly connected components of a
matching tell which ranks each member can really have.
"""

from bisect import bisect_left, bisect_right
from heapq import heappop, heappush
from itertools import accumulate, pairwise
from typing import NamedTuple

from skyopt.blocks import Sort
from skyopt_cp.bitsets import span
from skyopt_cp.network import Network
from skyopt_cp.store import Failure, Propagator

Shifted = list[tuple[int, int]]
"""Variables, each with the constant that is added to it."""


class Bounds(NamedTuple):
    """The least and the greatest value of each element of a list."""

    low: list[int]
    high: list[int]


def post(block: Sort, network: Network) -> None:
    variables, shifts = block.variables.tolist(), block.shift.tolist()
    for begin, end in pairwise(block.offsets.tolist()):
        if begin < end:
            members = list(zip(variables[begin:end], shifts[begin:end], strict=True))
            ranks = [(v, 0) for v in variables[len(shifts) + begin : len(shifts) + end]]
            sorting = _Sorting(network, members, ranks)
            network.tie(sorting.scope)
            network.store.watch(sorting)
            for variable, shift in members:
                network.note_time(variable, int(network.form.domains.lower[variable]) + shift)


def narrow(members: Bounds, ranks: Bounds) -> tuple[Bounds, Bounds, list[int]]:
    """The tightest bounds with which `ranks` is `members` sorted, and a member for each rank."""
    count = len(members.low)
    low = list(accumulate(ranks.low, max))
    high = list(accumulate(ranks.high[::-1], min))[::-1]
    first = [bisect_left(high, value) for value in members.low]
    last = [bisect_right(low, value) - 1 for value in members.high]
    early = _match(first, last, members.high)
    mirrored = [[count - 1 - rank for rank in each] for each in (last, first)]
    late = _match(mirrored[0], mirrored[1], [-value for value in members.low])[::-1]
    low = list(map(max, low, map(members.low.__getitem__, late)))
    high = list(map(min, high, map(members.high.__getitem__, early)))
    if any(map(int.__gt__, low, high)):
        raise Failure
    narrowed = Bounds(members.low.copy(), members.high.copy())
    for component in _components([first[m] for m in early], [last[m] for m in early]):
        for rank in component:
            member = early[rank]
            least = low[component[bisect_left(component, first[member])]]
            most = high[component[bisect_right(component, last[member]) - 1]]
            if least > narrowed.low[member]:
                narrowed.low[member] = least
            if most < narrowed.high[member]:
                narrowed.high[member] = most
    return narrowed, Bounds(low, high), early


def _match(first: list[int], last: list[int], urgency: list[int]) -> list[int]:
    """Give each rank in turn the member of least `urgency` that can stand there."""
    count = len(first)
    arrivals = sorted(range(count), key=first.__getitem__, reverse=True)
    waiting: list[int] = []
    matched = []
    for rank in range(count):
        while arrivals and first[arrivals[-1]] <= rank:
            member = arrivals.pop()
            heappush(waiting, urgency[member] * count + member)
        if not waiting or last[member := heappop(waiting) % count] < rank:
            raise Failure
        matched.append(member)
    return matched


def _components(first: list[int], last: list[int]) -> list[list[int]]:
    """The strong components, each sorted, when rank r leads to ``first[r]`` up to ``last[r]``."""
    components: list[list[int]] = []
    path: list[int] = []
    begins: list[int] = []
    reaches: list[int] = []
    for rank, (back, reach) in enumerate(zip([*first, len(first)], [*last, 0], strict=True)):
        while reaches and reaches[-1] < rank:
            reaches.pop()
            components.append(path[begins[-1] :])
            del path[begins.pop() :]
        begin = len(path)
        while begin and path[begin - 1] >= back:
            begin, reach = begins.pop(), max(reach, reaches.pop())
        path.append(rank)
        begins.append(begin)
        reaches.append(reach)
    return components


class _Sorting(Propagator):
    """One list. A member and a rank that are fixed to one value drop out of later runs."""

    slow = True

    def __init__(self, network: Network, members: Shifted, ranks: Shifted):
        self.scope = [variable for variable, _ in members + ranks]
        self._store, self._alphabet = network.store, network.layout.alphabet
        self._open = [(members, ranks)]
        self._consistent: tuple[Bounds, Bounds] | None = None

    def propagate(self) -> None:
        members, ranks = self._open[0]
        given = self._bounds(members), self._bounds(ranks)
        if not members or given == self._consistent:
            return
        ours, theirs, matched = narrow(*given)
        self._store.effort += 4 * len(members)
        self._impose(members, given[0], ours)
        self._impose(ranks, given[1], theirs)
        settled = {
            rank: member
            for rank, member in enumerate(matched)
            if given[1].low[rank] == given[1].high[rank] and ours.low[member] == ours.high[member]
        }
        if settled:
            members, ours = _without(set(settled.values()), members, ours)
            ranks, theirs = _without(set(settled), ranks, theirs)
            self._store.put(self._open, 0, (members, ranks))
        self._consistent = ours, theirs

    def _bounds(self, terms: Shifted) -> Bounds:
        domain, alphabet = self._store.domain, self._alphabet
        return Bounds(
            [alphabet[v][(domain[v] & -domain[v]).bit_length() - 1] + shift for v, shift in terms],
            [alphabet[v][domain[v].bit_length() - 1] + shift for v, shift in terms],
        )

    def _impose(self, terms: Shifted, old: Bounds, new: Bounds) -> None:
        for (variable, shift), was_low, was_high, low, high in zip(terms, *old, *new, strict=True):
            if low != was_low or high != was_high:
                values = self._alphabet[variable]
                allowed = span(bisect_left(values, low - shift), bisect_right(values, high - shift))
                self._store.keep(variable, allowed)


def _without(dropped: set[int], terms: Shifted, bounds: Bounds) -> tuple[Shifted, Bounds]:
    terms, low, high = terms.copy(), bounds.low.copy(), bounds.high.copy()
    for at in sorted(dropped, reverse=True):
        del terms[at], low[at], high[at]
    return terms, Bounds(low, high)
