"""The limits on a model. Each is checked before the memory or the time is spent."""

import sys

from skyopt.arrays import Array
from skyopt.errors import InputError, ModelError
from skyopt.limits import Limit

DOMAIN_SIZE = Limit("SKYOPT_MAX_DOMAIN", 1_000_000, "values for one variable")
CELLS = Limit("SKYOPT_MAX_CELLS", 100_000_000, "domain values, table cells or coefficients")
NONZEROS = Limit("SKYOPT_MAX_NONZEROS", 20_000_000, "coefficients")
DEPTH = Limit("SKYOPT_MAX_DEPTH", 100, "levels of nesting")
OPERATIONS = Limit("SKYOPT_MAX_OPERATIONS", 50_000, "operations and operands")
_LARGEST_VALUE = 2**40
_FRAMES_PER_LEVEL = 10


def check_magnitude(values: Array, subject: str) -> None:
    """Refuse values so large that sums of them would lose digits as floats."""
    if ((values > _LARGEST_VALUE) | (values < -_LARGEST_VALUE)).any():
        raise ModelError(f"{subject} has values beyond ±2^40. Use a coarser unit.")


def check_tree(depth: int, nodes: int) -> None:
    """Refuse an expression of so many levels, or of so many nodes once it is written out."""
    try:
        DEPTH.check(depth, "An expression")
        OPERATIONS.check(nodes, "An expression")
    except InputError as error:
        raise ModelError(
            f"{error} It is far quicker to work on whole arrays, as in (cost * x).sum(), "
            "than in a loop."
        ) from None


def make_room(depth: int) -> None:
    """Let Python recurse through an expression that only a raised limit has allowed."""
    if depth > DEPTH.default:
        sys.setrecursionlimit(max(sys.getrecursionlimit(), 1000 + _FRAMES_PER_LEVEL * depth))
