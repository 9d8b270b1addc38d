"""Window capacities: a full window is closed to the events that are still free."""

import numpy as np

from skyopt.arrays import IntArray, group_numbers, offsets_of, spread
from skyopt.blocks import WindowCapacity
from skyopt_cp.layout import ragged
from skyopt_cp.network import Network
from skyopt_cp.store import Failure


def post(block: WindowCapacity, network: Network) -> None:
    windows = _Windows(block, network)
    variables = block.variables
    count, resource = group_numbers(block.resource)
    offsets = offsets_of(np.bincount(resource, minlength=count))
    for scope in ragged(variables[np.argsort(resource, kind="stable")], offsets):
        network.tie(scope)
    for variable in np.unique(variables).tolist():
        network.store.on_fix[variable].append(windows.enter)
    for window in np.flatnonzero(block.capacity <= 0).tolist():
        windows.close_from_the_start(window, int(variables[0]))
    times = network.form.domains.lower[variables] + block.shift
    for variable, time in zip(variables.tolist(), times.tolist(), strict=True):
        network.note_time(variable, time)


class _Windows:
    """A *point* is one value of one event, and a *moment* is a time on a resource."""

    def __init__(self, block: WindowCapacity, network: Network):
        self._network, self._store = network, network.store
        domains = network.form.domains
        event, literal = domains.literals(block.variables)
        resource, time = block.resource[event], domains.values[literal] + block.shift[event]
        order, begin, end = block.locate(resource, time)
        self._literal, self._begin, self._end = literal[order], begin, end
        self._room: list[int] = block.capacity.tolist()
        self._members: dict[int, list[tuple[int, int]]] = {}
        count, moment = group_numbers(resource, time)
        self._covering = _covering(moment[order], count, begin, end, block.capacity)
        self._moments: dict[int, list[dict[int, int]]] = {}
        rows = ragged(moment, offsets_of(domains.sizes[block.variables]))
        for variable, row in zip(block.variables.tolist(), rows, strict=True):
            moments = dict(zip(network.layout.bits[variable], row, strict=True))
            self._moments.setdefault(variable, []).append(moments)

    def enter(self, variable: int) -> None:
        """Count the events of a variable that has been fixed."""
        store, room = self._store, self._room
        bit = store.domain[variable].bit_length() - 1
        for moments in self._moments[variable]:
            for window in self._covering[moments[bit]]:
                store.put(room, window, room[window] - 1)
                if room[window] <= 0:
                    self._close(window)

    def close_from_the_start(self, window: int, anyone: int) -> None:
        """Have a window without room closed, or refused, when its variables become present."""
        members = self._members_of(window)
        if members or self._room[window] < 0:
            variable = members[0][0] if members else anyone
            self._network.on_open.setdefault(variable, []).append(lambda: self._close(window))

    def _close(self, window: int) -> None:
        store, domain, members = self._store, self._store.domain, self._members_of(window)
        if self._room[window] < 0:
            raise Failure(*(v for v, inside in members if domain[v] & inside))
        store.effort += len(members) // 4
        for variable, inside in members:
            values = domain[variable]
            # A fixed variable has been counted, or is about to be.
            if values & inside and values & (values - 1):
                store.keep(variable, ~inside)

    def _members_of(self, window: int) -> list[tuple[int, int]]:
        """The variables that can enter a window, each with the values that do."""
        if window not in self._members:
            literals = self._literal[self._begin[window] : self._end[window]]
            variables = self._network.form.domains.variable[literals].tolist()
            bits = self._network.layout.bit[literals].tolist()
            inside = dict.fromkeys(variables, 0)
            for variable, bit in zip(variables, bits, strict=True):
                inside[variable] |= 1 << bit
            self._members[window] = list(inside.items())
        return self._members[window]


def _covering(
    moment: IntArray, count: int, begin: IntArray, end: IntArray, capacity: IntArray
) -> list[list[int]]:
    """For each moment, the windows that hold it and can overflow. `moment` is by sorted point."""
    tight = np.flatnonzero((end > begin) & (end - begin > capacity))
    first, last = moment[begin[tight]], moment[end[tight] - 1]
    row, place = spread(last - first + 1)
    held = first[row] + place
    offsets = offsets_of(np.bincount(held, minlength=count))
    return ragged(tight[row][np.argsort(held, kind="stable")], offsets)
