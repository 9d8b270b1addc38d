"""How large an input may be."""

import math
from dataclasses import dataclass

from skyopt.limits import Limit

BYTES = Limit("SKYOPT_MAX_BYTES", 3_000_000_000, "bytes once unpacked")
EXPANSION = Limit("SKYOPT_MAX_EXPANSION", 100, "bytes unpacked for each byte stored")
ROWS = Limit("SKYOPT_MAX_ROWS", 50_000_000, "rows")
COLUMNS = Limit("SKYOPT_MAX_COLUMNS", 2_000, "columns")
NESTING = Limit("SKYOPT_MAX_NESTING", 100, "levels of brackets")

# Up to this size, a file may be as repetitive as it likes.
_HARMLESS = 10_000_000
_OBJECT_BYTES = 16


@dataclass(frozen=True)
class Source:
    """A file's name, and the bytes that it takes as stored, against which its content is held."""

    name: str
    stored: float = math.inf

    def check_size(self, unpacked: int) -> None:
        """Refuse what is too large, or is large and too repetitive to be real data."""
        BYTES.check(unpacked, self.name)
        if unpacked > _HARMLESS:
            EXPANSION.check(unpacked / max(self.stored, 1), self.name)

    def check_objects(self, count: int) -> None:
        """As `check_size`, for brackets or tags, which take far more memory than text."""
        self.check_size(_OBJECT_BYTES * count)

    def check_shape(self, rows: int, columns: int) -> None:
        """Refuse a table that is past a limit, counting the cells that its file leaves out."""
        ROWS.check(rows, self.name)
        COLUMNS.check(columns, self.name)
        BYTES.check(8 * rows * columns, self.name)  # Even an empty cell takes eight bytes.
        self.check_size(rows * columns)
