"""The linear form: a matrix with bounds, and the way back from its columns to the variables."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from skyopt.arrays import BoolArray, FloatArray, IntArray
from skyopt.blocks import Domains


@dataclass(frozen=True, eq=False)
class LinearForm:
    """Minimise ``costs @ x + constants``, level by level, with ``lower <= matrix @ x <= upper``.

    Every ``x`` decodes to a solution, which costs no more than ``x`` at any level. Every
    solution, with its interchangeable values renamed if need be, has an ``x`` of its own cost.

    Attributes
    ----------
    matrix, lower, upper
        The rows, and their bounds: infinite where there is none. A row without terms is there
        only to say that nothing is feasible.
    largest
        Each column lies between zero and this finite bound. There may be no columns.
    integer
        Which columns take whole numbers. They alone decide the solution.
    costs, constants
        A row of costs and a constant for each level of the objective; there may be none.
    whole
        For each level, whether the costs of two solutions always differ by a whole number.
    start
        The columns of the form's start solution, if it has one that keeps every row.
    """

    matrix: csr_array
    lower: FloatArray
    upper: FloatArray
    largest: FloatArray
    integer: BoolArray
    costs: FloatArray
    constants: FloatArray
    whole: BoolArray
    start: FloatArray | None
    _domains: Domains = field(repr=False)
    _places: csr_array = field(repr=False)

    def decode(self, columns: ArrayLike) -> IntArray:
        """The value of every variable of the normal form, from a solver's values of the columns."""
        places = (self._places @ np.round(np.asarray(columns, dtype=float))).astype(np.int64)
        places = np.clip(places, 0, self._domains.sizes[: len(places)] - 1)
        return self._domains.values[self._domains.offsets[: len(places)] + places]
