"""Tables of costs, by forward checking: the first variable to be fixed passes its row on."""

from skyopt.arrays import Array
from skyopt.blocks import PairCost
from skyopt_cp.exact import in_units, units
from skyopt_cp.ledger import Ledger, Row
from skyopt_cp.network import Choice, Network


def post(block: PairCost, network: Network, ledger: Ledger) -> None:
    store, domain, bits = network.store, network.store.domain, network.layout.bits
    arcs: dict[int, list[tuple[int, _Rows]]] = {}
    for first, second, table in network.tables(block):
        floor = units(table.min(), ledger.scale)
        ledger.constant += floor
        for ours, theirs, cells in ((first, second, table), (second, first, table.T)):
            rows = _Rows(cells, bits[ours], bits[theirs], ledger.scale, floor)
            arcs.setdefault(ours, []).append((theirs, rows))
    passed = dict.fromkeys(arcs, False)

    def pass_on(variable: int) -> None:
        store.put(passed, variable, True)
        bit = domain[variable].bit_length() - 1
        for other, rows in arcs[variable]:
            if domain[other] and not passed[other] and rows[bit]:
                row = ledger.rows[other].copy()
                for column, cost in rows[bit].items():
                    row[column] += cost
                ledger.raise_row(other, row)

    def clashes(variable: int, choice: Choice) -> list[int]:
        return [y for y, rows in arcs.get(variable, ()) if choice[y] in rows[choice[variable]]]

    for variable, tables in arcs.items():
        ledger.row(variable)
        network.link(variable, [other for other, _ in tables])
        store.on_fix[variable].append(pass_on)
    network.clashes.append(clashes)


class _Rows(dict[int, Row]):
    """A table's costs above `floor`, by the bit of its row and then of its column.

    A row is converted when it is first asked for: on a large model, most never are.
    """

    def __init__(self, table: Array, rows: list[int], columns: list[int], scale: int, floor: int):
        self._table, self._rows, self._columns = table, rows, columns
        self._scale, self._floor = scale, floor

    def __missing__(self, bit: int) -> Row:
        costs = in_units(self._table[self._rows.index(bit)], self._scale)
        pairs = zip(self._columns, costs, strict=True)
        self[bit] = {column: cost - self._floor for column, cost in pairs if cost > self._floor}
        return self[bit]
