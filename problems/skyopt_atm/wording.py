"""Counts and lists of names, as the messages of every problem write them."""

from collections.abc import Collection
from itertools import islice


def counted(number: int, one: str, several: str = "") -> str:
    """A number with its noun: "1 flight", "1,200 flights"."""
    return f"{number:,} {one if number == 1 else several or one + 's'}"


def some_of(names: Collection[object], most: int = 8) -> str:
    """The first few names, and how many more there are."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(str, islice(names, most))) + more


def plain(number: float) -> float:
    """A number as an `int` if it is whole, so that it is written without ".0"."""
    return int(number) if float(number).is_integer() else float(number)
