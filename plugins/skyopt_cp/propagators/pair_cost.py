"""Tables of costs, by forward checking: the first variable to be fixed passes its row on."""

from skyopt.blocks import PairCost
from skyopt_cp.exact import units
from skyopt_cp.ledger import Ledger
from skyopt_cp.network import Choice, Network
from skyopt_cp.propagators.tables import CostRows, each_table


def post(block: PairCost, network: Network, ledger: Ledger) -> None:
    store, domain, bits = network.store, network.store.domain, network.layout.bits
    arcs: dict[int, list[tuple[int, CostRows]]] = {}
    for first, second, table in each_table(block, network):
        floor = units(table.min(), ledger.scale)
        ledger.constant += floor
        for ours, theirs, cells in ((first, second, table), (second, first, table.T)):
            rows = CostRows(cells, bits[ours], bits[theirs], ledger.scale, floor)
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
