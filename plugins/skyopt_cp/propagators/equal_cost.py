"""Costs for being equal or for differing, by forward checking."""

from skyopt.blocks import EqualCost
from skyopt_cp.exact import in_units
from skyopt_cp.ledger import Ledger
from skyopt_cp.network import Choice, Network
from skyopt_cp.propagators import cut


def post(block: EqualCost, network: Network, ledger: Ledger) -> None:
    store, domain = network.store, network.store.domain
    arcs: dict[int, list[tuple[int, int]]] = {}
    edges = []
    weights = in_units(block.weight, ledger.scale)
    for first, second, weight in zip(
        block.first.tolist(), block.second.tolist(), weights, strict=True
    ):
        store.poll()
        arcs.setdefault(first, []).append((second, weight))
        arcs.setdefault(second, []).append((first, weight))
        if weight < 0:
            # A reward for being equal is counted at once, and paid back for differing.
            ledger.constant += weight
            edges.append((first, second, -weight))
    passed = dict.fromkeys(arcs, False)

    def pass_on(variable: int) -> None:
        store.put(passed, variable, True)
        value = domain[variable]
        bit = value.bit_length() - 1
        for other, weight in arcs[variable]:
            if passed[other]:
                continue
            if weight < 0:
                if domain[other] & ~value:
                    row = ledger.rows[other]
                    row = {at: cost if at == bit else cost - weight for at, cost in row.items()}
                    ledger.raise_row(other, row)
            elif domain[other] & value:
                row = ledger.rows[other].copy()
                row[bit] += weight
                ledger.raise_row(other, row)

    def clashes(variable: int, choice: Choice) -> list[int]:
        bit = choice[variable]
        return [y for y, weight in arcs.get(variable, ()) if (choice[y] == bit) == (weight > 0)]

    for variable, others in arcs.items():
        ledger.row(variable)
        network.link(variable, [other for other, _ in others])
        store.on_fix[variable].append(pass_on)
    network.clashes.append(clashes)
    cut.post(edges, network, ledger)
