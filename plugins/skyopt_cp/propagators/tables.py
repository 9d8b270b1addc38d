"""Reading the tables of a block."""

from collections.abc import Iterator

from skyopt.arrays import Array
from skyopt.blocks import Tables
from skyopt_cp.exact import in_units
from skyopt_cp.ledger import Row
from skyopt_cp.network import Network


def each_table(block: Tables, network: Network) -> Iterator[tuple[int, int, Array]]:
    """The two variables of each table, and its cells with a row for each value of the first."""
    offsets, bits = block.offsets.tolist(), network.layout.bits
    pairs = zip(block.first.tolist(), block.second.tolist(), strict=True)
    for row, (first, second) in enumerate(pairs):
        network.store.poll()
        cells = block.cells[offsets[row] : offsets[row + 1]]
        yield first, second, cells.reshape(len(bits[first]), -1)


class CostRows(dict[int, Row]):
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
