"""A plain integer program: a Boolean for each value, and the textbook rows for each rule."""

import numpy as np
from scipy.sparse import coo_array, vstack

from skyopt import blocks
from skyopt.rewrite import lower

# The other kinds decompose into their textbook rows, with no variables added.
OWN_ROWS = (
    blocks.AllDifferent,
    blocks.Connected,
    blocks.DistinctCost,
    blocks.EqualCost,
    blocks.MaxCost,
)
CENTS = 100


class Plain:
    """Minimise ``cost @ x`` with ``lower <= matrix @ x <= upper`` and whole ``0 <= x <= largest``.

    The first columns are the literals. Levels are weighted so that an earlier one always wins.
    """

    def __init__(self, form):
        form = lower(form, OWN_ROWS)
        self.domains = domains = form.domains
        self.largest = np.ones(len(domains.values))
        self._rows = []
        self._add(
            len(domains), (domains.variable, np.arange(len(domains.values)), 1), low=1, high=1
        )
        for block in form.constraints:
            getattr(self, f"_{type(block).__name__.lower()}")(block)
        levels = [
            [getattr(self, f"_{type(cost).__name__.lower()}")(cost) for cost in level.costs]
            for level in form.objective
        ]
        self.cost = np.zeros(len(self.largest))
        for level, charges in reversed(list(zip(form.objective, levels, strict=True))):
            weight = (np.abs(self.cost) @ self.largest + 1) * (1 if level.integral else CENTS)
            for columns, costs in charges:
                np.add.at(self.cost, columns, np.round(weight * costs))
        parts, self.lower, self.upper = zip(*self._rows, strict=True)
        for part in parts:
            part.resize(part.shape[0], len(self.largest))
        self.matrix = vstack(parts, format="csr")
        self.lower, self.upper = np.concatenate(self.lower), np.concatenate(self.upper)
        self.hint = None if form.start is None else domains.values == form.start[domains.variable]

    def decode(self, columns):
        return self.domains.values[np.asarray(columns)[: len(self.domains.values)] > 0.5]

    def _columns(self, count, largest=1):
        self.largest = np.append(self.largest, np.broadcast_to(largest, count))
        return np.arange(len(self.largest) - count, len(self.largest))

    def _add(self, count, *terms, low=-np.inf, high=np.inf):
        parts = [np.broadcast_arrays(*part) for part in terms]
        row, column, value = (np.concatenate([part[axis] for part in parts]) for axis in range(3))
        entries = value[column >= 0].astype(float), (row[column >= 0], column[column >= 0])
        matrix = coo_array(entries, shape=(count, len(self.largest))).tocsr()
        self._rows.append((matrix, np.broadcast_to(low, count), np.broadcast_to(high, count)))

    def _matches(self, first, second):
        pair, ours = self.domains.literals(first)
        theirs = self.domains.literal(second[pair], self.domains.values[ours])
        return np.arange(len(pair)), pair, ours, theirs

    def _linear(self, rows):
        terms = rows.row, rows.literal, rows.coefficient
        self._add(len(rows), terms, low=rows.lower, high=rows.upper)

    def _alldifferent(self, lists):
        place, literal = self.domains.literals(lists.variables)
        keys = np.stack([lists.row[place], self.domains.values[literal]])
        row = np.unique(keys, axis=1, return_inverse=True)[1].ravel()
        self._add(row.max() + 1, (row, literal, 1), high=1)

    def _connected(self, graph):
        """Every vertex but one root for each value follows a shallower one of its value."""
        x, count = graph.variables, len(graph.variables)
        child, parent = np.append(graph.first, graph.second), np.append(graph.second, graph.first)
        follows, depth = self._columns(len(child)), self._columns(count, count - 1)
        vertex, literal = self.domains.literals(x)
        root, each, arc = self._columns(len(vertex)), np.arange(len(vertex)), np.arange(len(child))
        self._add(count, (child, follows, 1), (vertex, root, 1), low=1, high=1)
        self._add(len(each), (each, root, 1), (each, literal, -1), high=0)
        value = np.unique(self.domains.values[literal], return_inverse=True)[1]
        self._add(value.max() + 1, (value, root, 1), high=1)
        deeper = (arc, depth[child], 1), (arc, depth[parent], -1), (arc, follows, -count)
        self._add(len(arc), *deeper, low=1 - count)
        row, pair, ours, theirs = self._matches(x[child], x[parent])
        self._add(len(row), (row, ours, 1), (row, theirs, -1), (row, follows[pair], 1), high=1)

    def _unarycost(self, cost):
        return cost.literal, cost.cost

    def _equalcost(self, cost):
        """A column for each pair says that it clashes or, if that is what costs, is cut."""
        paid = self._columns(len(cost))
        row, pair, ours, theirs = self._matches(cost.first, cost.second)
        clashes = cost.weight[pair] > 0
        terms = (row, ours, 1), (row, theirs, np.where(clashes, 1, -1)), (row, paid[pair], -1)
        self._add(len(row), *terms, high=clashes.astype(float))
        return paid, np.abs(cost.weight)

    def _distinctcost(self, cost):
        literal = self.domains.literals(cost.variables)[1]
        value = np.unique(self.domains.values[literal], return_inverse=True)[1]
        used, row = self._columns(value.max() + 1), np.arange(len(literal))
        self._add(len(row), (row, literal, 1), (row, used[value], -1), high=0)
        order = np.arange(len(used) - 1)
        self._add(len(order), (order, used[1:], 1), (order, used[:-1], -1), high=0)
        return used, np.full(len(used), cost.weight)

    def _maxcost(self, cost):
        """A group pays at least each term's cell, in a row for each value of its first variable."""
        unit = 1 if cost.integral else CENTS
        table, ours, theirs = cost.terms.literals(self.domains)
        group = cost.group[table]
        cells = np.round(unit * np.maximum(cost.terms.cells - cost.base[group], 0))
        most = np.zeros(len(cost))
        np.maximum.at(most, group, cells)
        paid = self._columns(len(cost), most)
        alone = theirs < 0
        terms = (table[alone], ours[alone], cells[alone])
        self._add(
            len(cost.terms), terms, (np.arange(len(cost.terms)), paid[cost.group], -1), high=0
        )
        kept = ~alone & (cells > 0)
        keys = table[kept] * len(self.domains.values) + ours[kept]
        _, leader, row = np.unique(keys, return_index=True, return_inverse=True)
        big, each = np.zeros(len(leader)), np.arange(len(leader))
        np.maximum.at(big, row, cells[kept])
        own = (each, ours[kept][leader], big), (each, paid[group[kept][leader]], -1)
        self._add(len(each), (row, theirs[kept], cells[kept]), *own, high=big)
        return paid, np.full(len(paid), 1 / unit)
