"""Reading the tables of a block."""

from collections.abc import Iterator

from skyopt.arrays import Array
from skyopt.blocks import Tables
from skyopt_cp.network import Network


def each_table(block: Tables, network: Network) -> Iterator[tuple[int, int, Array]]:
    """The two variables of each table, and its cells with a row for each value of the first."""
    offsets, bits = block.offsets.tolist(), network.layout.bits
    pairs = zip(block.first.tolist(), block.second.tolist(), strict=True)
    for row, (first, second) in enumerate(pairs):
        network.store.poll()
        cells = block.cells[offsets[row] : offsets[row + 1]]
        yield first, second, cells.reshape(len(bits[first]), -1)
