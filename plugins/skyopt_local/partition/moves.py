"""What it would change to move a group into another part, and making that move."""

from skyopt_local.jit import inline
from skyopt_local.partition.layout import Loads, Mesh, Rules, Sequences, Stretches
from skyopt_local.partition.state import BROKEN, COST, LEAST_OVERLOAD, STAMP, State


@inline
def overload(loads: Loads, block: int, part: int, load: float) -> float:
    outside = max(loads.lower[block, part] - load, load - loads.upper[block, part])
    return outside + LEAST_OVERLOAD if outside > 0 else 0.0


@inline
def load_change(loads: Loads, s: State, group: int, partner: int, old: int, new: int) -> float:
    """The change in the weighted excess of loads, as a partner (or -1) goes the other way."""
    change, parts = 0.0, loads.lower.shape[1]
    for block in range(loads.lower.shape[0]):
        left, entered = block * parts + old, block * parts + new
        weight = loads.weight[group, block] - (loads.weight[partner, block] if partner >= 0 else 0)
        lighter = overload(loads, block, old, s.load[block, old] - weight)
        heavier = overload(loads, block, new, s.load[block, new] + weight)
        change += s.weight[left] * (lighter - s.excess[left])
        change += s.weight[entered] * (heavier - s.excess[entered])
    return change


@inline
def _more_returns(sequences: Sequences, s: State, seat: int, old: int, new: int) -> int:
    """The change in a sequence's runs, less that in its different parts."""
    row = sequences.of_group.items[seat]
    before, after = s.part[sequences.before[seat]], s.part[sequences.after[seat]]
    runs = (before == old) + (after == old) - (before == new) - (after == new)
    return runs + (s.seats[row, old] == 1) - (s.seats[row, new] == 0)


@inline
def sequence_change(sequences: Sequences, s: State, group: int, old: int, new: int) -> float:
    """The change in the weighted excess of contiguous sequences."""
    change, own = 0.0, sequences.of_group
    for seat in range(own.offsets[group], own.offsets[group + 1]):
        weight = s.weight[sequences.first_row + own.items[seat]]
        change += weight * _more_returns(sequences, s, seat, old, new)
    return change


@inline
def _light_runs(stretches: Stretches, s: State, row: int, group: int, new: int) -> int:
    """How many runs of a stretch are too light, with `group` in the part `new`."""
    members, least = stretches.members, stretches.least[row]
    light, previous, run = 0, -1, least
    for place in range(members.offsets[row], members.offsets[row + 1]):
        member = members.items[place]
        part = new if member == group else s.part[member]
        if part != previous:
            light += run < least
            previous, run = part, 0.0
        run += stretches.weight[place]
    return light + (run < least)


@inline
def stretch_change(stretches: Stretches, s: State, group: int, new: int) -> float:
    """The change in the weighted number of light runs."""
    change, own = 0.0, stretches.of_group
    for seat in range(own.offsets[group], own.offsets[group + 1]):
        row = stretches.first_row + own.items[seat]
        light = _light_runs(stretches, s, own.items[seat], group, new)
        change += s.weight[row] * (light - s.excess[row])
    return change


@inline
def _pieces_around(mesh: Mesh, s: State, group: int, part: int) -> int:
    """How many pieces of a part hold or touch a group. The search ends once that is known."""
    wanted, reached = s.counts[STAMP] + 1, s.counts[STAMP] + 2
    s.counts[STAMP] = reached
    begin, end, missing, pieces = mesh.around.offsets[group], mesh.around.offsets[group + 1], 0, 0
    for place in range(begin, end):
        if s.part[mesh.group[mesh.around.items[place]]] == part:
            s.seen[mesh.around.items[place]] = wanted
            missing += 1
    for place in range(begin, end):
        root = mesh.around.items[place]
        if s.seen[root] != wanted:
            continue
        s.seen[root], s.queue[0] = reached, root
        head, tail, missing, pieces = 0, 1, missing - 1, pieces + 1
        while head < tail and missing:
            vertex, head = s.queue[head], head + 1
            for arc in range(mesh.neighbours.offsets[vertex], mesh.neighbours.offsets[vertex + 1]):
                other = mesh.neighbours.items[arc]
                if s.part[mesh.group[other]] == part and s.seen[other] != reached:
                    missing -= s.seen[other] == wanted
                    s.seen[other], s.queue[tail], tail = reached, other, tail + 1
    return pieces


@inline
def _touches(mesh: Mesh, s: State, group: int, part: int) -> int:
    for place in range(mesh.around.offsets[group], mesh.around.offsets[group + 1]):
        if s.part[mesh.group[mesh.around.items[place]]] == part:
            return 1
    return 0


@inline
def more_pieces(mesh: Mesh, s: State, group: int, old: int, new: int) -> tuple[int, int]:
    """The change in the number of pieces of the old part, and in that of the new."""
    if not mesh.size[group]:
        return 0, 0
    is_simple = mesh.size[group] == 1
    left = -1 if is_simple else -_pieces_around(mesh, s, group, old)
    if s.pieces[new] > 1:
        entered = -_pieces_around(mesh, s, group, new)
    else:
        entered = -_touches(mesh, s, group, new)
    s.part[group] = new
    left += _pieces_around(mesh, s, group, old)
    entered += 1 if is_simple else _pieces_around(mesh, s, group, new)
    s.part[group] = old
    return left, entered


@inline
def piece_change(mesh: Mesh, s: State, old: int, new: int, more: tuple[int, int]) -> float:
    """The change in the weighted excess of two parts that gain so many pieces."""
    left, entered = mesh.first_row + old, mesh.first_row + new
    change = s.weight[left] * (max(s.pieces[old] + more[0] - 1, 0) - s.excess[left])
    return change + s.weight[entered] * (max(s.pieces[new] + more[1] - 1, 0) - s.excess[entered])


@inline
def set_excess(s: State, row: int, excess: float) -> None:
    s.counts[BROKEN] += int(excess > 0) - int(s.excess[row] > 0)
    s.excess[row] = excess


@inline
def move(rules: Rules, s: State, group: int, new: int, pieces: tuple[int, int]) -> None:
    """Put a group into another part, given what `more_pieces` says of that."""
    costs, loads, sequences, stretches, mesh = rules
    old = s.part[group]
    s.sums[COST] += s.price[group, new] - s.price[group, old]
    for arc in range(costs.others.offsets[group], costs.others.offsets[group + 1]):
        s.price[costs.others.items[arc], old] -= costs.weight[arc]
        s.price[costs.others.items[arc], new] += costs.weight[arc]
    for part, sign, more in ((old, -1, pieces[0]), (new, 1, pieces[1])):
        for block in range(len(s.load)):
            s.load[block, part] += sign * loads.weight[group, block]
            excess = overload(loads, block, part, s.load[block, part])
            set_excess(s, block * len(s.pieces) + part, excess)
        s.pieces[part] += more
        set_excess(s, mesh.first_row + part, max(s.pieces[part] - 1, 0))
    for seat in range(sequences.of_group.offsets[group], sequences.of_group.offsets[group + 1]):
        sequence = sequences.of_group.items[seat]
        row = sequences.first_row + sequence
        set_excess(s, row, s.excess[row] + _more_returns(sequences, s, seat, old, new))
        s.seats[sequence, old] -= 1
        s.seats[sequence, new] += 1
    for seat in range(stretches.of_group.offsets[group], stretches.of_group.offsets[group + 1]):
        stretch = stretches.of_group.items[seat]
        set_excess(s, stretches.first_row + stretch, _light_runs(stretches, s, stretch, group, new))
    s.part[group] = new
