"""A model being written, line by line, and the random choices that go into it."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from hypothesis import strategies as st

from skyopt.arrays import Array
from skyopt_conformance import reference

T = TypeVar("T")
_integers = functools.cache(st.integers)


class Draft:
    """Source under way. Each line is run at once, so later ones can be fitted to the solutions.

    Hypothesis shrinks every choice towards its first or smallest option.

    Attributes
    ----------
    arrays
        The length of each array of variables, by name.
    """

    def __init__(self, draw: st.DrawFn, may_be_infeasible: bool):
        self.lines: list[str] = []
        self.arrays: dict[str, int] = {}
        self._draw = draw
        self._may_be_infeasible = may_be_infeasible
        self._namespace = reference.language()
        self.write("m = Model()")
        self.known = self._namespace["m"]

    def integer(self, low: int, high: int) -> int:
        return self._draw(_integers(low, high))

    def integers(self, count: int, low: int, high: int) -> list[int]:
        return [self.integer(low, high) for _ in range(count)]

    def one_in(self, odds: int) -> bool:
        return self.integer(1, odds) == odds

    def pick(self, options: Sequence[T]) -> T:
        return options[self.integer(0, len(options) - 1)]

    def some(self, options: Sequence[T], count: int) -> list[T]:
        """Up to `count` different options, in any order."""
        left = list(options)
        return [left.pop(self.integer(0, len(left) - 1)) for _ in range(min(count, len(left)))]

    def weights(self, count: int, low: int = -3, high: int = 5) -> list[float]:
        """Whole numbers mostly; otherwise floats, which binary may or may not hold exactly."""
        unit = self.pick([1, 1, 1, 1, 0.25, 0.1, 1.7])
        return [round(unit * number, 2) for number in self.integers(count, low, high)]

    def write(self, line: str) -> None:
        exec(line, self._namespace)
        self.lines.append(line)

    def declare(self, name: str, count: int, domain: str) -> None:
        self.write(f'{name} = m.variable("{name}", {domain}, shape={count})')
        self.arrays[name] = count

    def evaluate(self, expression: str) -> Any:
        return eval(expression, self._namespace)

    def sample(self, expression: str) -> Array:
        """The value of an expression in one of the solutions so far, or anywhere without any."""
        columns = self.known.valid.nonzero()[0]
        # A small draw, spread by a prime: Hypothesis favours the ends of a wide range.
        column = columns[self.integer(0, 100) * 7919 % len(columns)] if len(columns) else 0
        return self.evaluate(expression).array[..., column]

    def require(self, make: Callable[["Draft"], str]) -> None:
        """Add a constraint, trying a few for one that rules out some solutions but not all."""
        before, chosen = self.known.valid.sum(), None
        for _ in range(3):
            constraint = make(self)
            after = self.known.kept(self.evaluate(constraint)).sum()
            if after or self._may_be_infeasible:
                chosen = constraint
                if after < before or not before:
                    break
        if chosen:
            self.write(f"m.add({chosen})")
