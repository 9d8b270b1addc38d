"""Functions of one variable: their extremes on a domain, and the values that keep them in range."""

from bisect import bisect_left, bisect_right

from skyopt_cp.bitsets import BITS, lowest, mask_of, span

_FEW = 8


class _Steps:
    """A function with few distinct coefficients, each with the set of values that have it."""

    def __init__(self, table: dict[int, int], full: int):
        bits: dict[int, list[int]] = {}
        for bit, coefficient in table.items():
            bits.setdefault(coefficient, []).append(bit)
        self._steps = [(coefficient, mask_of(each)) for coefficient, each in bits.items()]
        self._steps.append((0, full & ~mask_of(list(table))))
        self._steps.sort()

    def extremes(self, values: int) -> tuple[int, int]:
        left = [coefficient for coefficient, mask in self._steps if mask & values]
        return left[0], left[-1]

    def between(self, low: int, high: int, values: int) -> int:
        allowed = 0
        for coefficient, mask in self._steps:
            if low <= coefficient <= high:
                allowed |= mask
        return allowed


class _Slope:
    """A function that only rises, or only falls, with its variable."""

    def __init__(self, bits: tuple[int, ...], coefficients: list[int]):
        self._bits = bits
        self._of = dict(zip(bits, coefficients, strict=True))
        self._falls = coefficients[0] > coefficients[-1]
        self._rising = [-each for each in coefficients] if self._falls else coefficients

    def extremes(self, values: int) -> tuple[int, int]:
        first, last = self._of[lowest(values)], self._of[values.bit_length() - 1]
        return (last, first) if self._falls else (first, last)

    def between(self, low: int, high: int, values: int) -> int:
        if self._falls:
            low, high = -high, -low
        begin, end = bisect_left(self._rising, low), bisect_right(self._rising, high)
        return span(self._bits[begin], self._bits[end - 1] + 1) if begin < end else 0


class _Scatter:
    """Any other function."""

    def __init__(self, bits: tuple[int, ...], coefficients: list[int]):
        self._of = dict(zip(bits, coefficients, strict=True))

    def extremes(self, values: int) -> tuple[int, int]:
        left = list(map(self._of.__getitem__, BITS[values]))
        return min(left), max(left)

    def between(self, low: int, high: int, values: int) -> int:
        return mask_of([bit for bit in BITS[values] if low <= self._of[bit] <= high])


Function = _Steps | _Slope | _Scatter


def function_of(table: dict[int, int], full: int) -> Function:
    """The quickest form of a table by bit, which is 0 on the other bits of the domain `full`."""
    if len(set(table.values())) <= _FEW:
        return _Steps(table, full)
    bits = BITS[full]
    coefficients = [table.get(bit, 0) for bit in bits]
    is_monotone = sorted(coefficients) in (coefficients, coefficients[::-1])
    return (_Slope if is_monotone else _Scatter)(bits, coefficients)
