"""Tables of allowed pairs, kept arc consistent.

What a value forbids in all its variable's neighbours is packed into one integer, so a single
`&` for each remaining value finds everything that has lost its support.
"""

import numpy as np

from skyopt.arrays import BoolArray
from skyopt.blocks import AllowedPairs
from skyopt_cp.bitsets import BITS
from skyopt_cp.network import Choice, Network
from skyopt_cp.store import Failure


def post(block: AllowedPairs, network: Network) -> None:
    sides: dict[int, list[tuple[int, BoolArray]]] = {}
    for first, second, table in network.tables(block):
        sides.setdefault(first, []).append((second, table))
        sides.setdefault(second, []).append((first, table.T))
        network.allowed[first, second], network.allowed[second, first] = table, table.T
    arcs = {variable: _Arcs(network, variable, tables) for variable, tables in sides.items()}
    network.clashes.append(lambda x, choice: arcs[x].clashes(x, choice) if x in arcs else ())


class _Arcs:
    """The tables of one variable."""

    def __init__(self, network: Network, variable: int, tables: list[tuple[int, BoolArray]]):
        bits, self._store = network.layout.bits, network.store
        self._fields: list[tuple[int, int]] = []
        columns, width = [], 0
        for other, _ in tables:
            self._fields.append((other, width))
            columns += [width + bit for bit in bits[other]]
            width += bits[other][-1] + 1
        forbidden = np.zeros((len(bits[variable]), width), dtype=bool)
        forbidden[:, columns] = ~np.hstack([table for _, table in tables])
        packed = np.packbits(forbidden, axis=1, bitorder="little")
        self._forbids = {
            bit: int.from_bytes(row.tobytes(), "little")
            for bit, row in zip(bits[variable], packed, strict=True)
        }
        network.link(variable, [other for other, _ in tables])
        self._store.on_change[variable].append(self._revise)

    def clashes(self, variable: int, choice: Choice) -> list[int]:
        banned = self._forbids[choice[variable]]
        return [other for other, shift in self._fields if banned >> (shift + choice[other]) & 1]

    def _revise(self, variable: int) -> None:
        domain, forbids = self._store.domain, self._forbids
        banned = -1
        for bit in BITS[domain[variable]]:
            banned &= forbids[bit]
            if not banned:
                return
        for other, shift in self._fields:
            if lost := banned >> shift & domain[other]:
                if lost == domain[other]:
                    raise Failure(variable, other)
                self._store.replace(other, domain[other] ^ lost)
