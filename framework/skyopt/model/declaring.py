"""The domains of a new array of variables, from its bounds and its list of values."""

import math

import numpy as np
from numpy.typing import ArrayLike

from skyopt.arrays import offsets_of, spread
from skyopt.errors import ModelError
from skyopt.model.domains import Domains
from skyopt.model.given import integers
from skyopt.model.limits import CELLS, DOMAIN_SIZE, check_magnitude


def declared(
    subject: str,
    lower: ArrayLike | None,
    upper: ArrayLike | None,
    shape: int | tuple[int, ...],
    values: ArrayLike | None = None,
    *,
    beside: Domains,
) -> tuple[tuple[int, ...], Domains]:
    """The array's shape and domains, which must fit within the limits `beside` the earlier ones."""
    listed = None
    if values is not None:
        listed = np.unique(integers(values, f"{subject}: values"))
        check_magnitude(listed, subject)
        lower = listed.min(initial=0) if lower is None else lower
        upper = listed.max(initial=0) if upper is None else upper
    if lower is None or upper is None:
        raise ModelError(f"{subject} needs both lower= and upper=, or values=.")
    low, high = (integers(bound, f"{subject}: bounds") for bound in (lower, upper))
    try:
        full = np.broadcast_shapes(shape, low.shape, high.shape)
    except ValueError:
        raise ModelError(f"{subject}: the bounds and the shape do not agree.") from None
    count = math.prod(full)
    CELLS.check(count, subject)

    if listed is None:
        check_magnitude(np.append(low, high), subject)
    else:  # The bounds become places in the list.
        low, high = np.searchsorted(listed, low), np.searchsorted(listed, high, "right") - 1
    sizes = np.maximum(high - low + 1, 0)
    DOMAIN_SIZE.check(sizes.max(initial=0), subject)
    CELLS.check(len(beside.values) + int(sizes.sum()) * (count // max(sizes.size, 1)), subject)

    low, sizes = (np.broadcast_to(each, full).reshape(-1) for each in (low, sizes))
    row, place = spread(sizes)
    taken = low[row] + place
    return full, Domains(offsets_of(sizes), taken if listed is None else listed[taken])
