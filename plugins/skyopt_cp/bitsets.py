"""Sets of small numbers held in a Python integer, which is how domains are stored."""

from collections.abc import Sequence
from itertools import compress, count

_CACHED_SETS = 1 << 16
_SHORT = 256
_TRUTH = bytes.maketrans(b"01", b"\0\1")


class _Members(dict[int, tuple[int, ...]]):
    """``BITS[mask]`` lists the set bits in increasing order. Search meets few distinct masks."""

    def __missing__(self, mask: int) -> tuple[int, ...]:
        first = lowest(mask) if mask else 0
        digits = bin(mask >> first)[:1:-1]
        bits = tuple(compress(count(first), digits.encode().translate(_TRUTH)))
        if mask.bit_length() <= _SHORT:
            if len(self) >= _CACHED_SETS:
                self.clear()
            self[mask] = bits
        return bits


BITS = _Members()


def mask_of(bits: Sequence[int]) -> int:
    """The set of these bits."""
    if len(bits) <= _SHORT:
        mask = 0
        for bit in bits:
            mask |= 1 << bit
        return mask
    # Each step above copies the integer, which is quadratic for a wide domain.
    packed = bytearray(max(bits) // 8 + 1)
    for bit in bits:
        packed[bit >> 3] |= 1 << (bit & 7)
    return int.from_bytes(packed, "little")


def lowest(mask: int) -> int:
    """The lowest bit of a set that is not empty."""
    return (mask & -mask).bit_length() - 1


def span(begin: int, end: int) -> int:
    """The bits from `begin` up to, but without, `end`."""
    return (1 << end) - (1 << begin) if begin < end else 0
