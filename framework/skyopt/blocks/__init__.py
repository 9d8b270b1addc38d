"""The kinds of block that a model normalises into, for those who write backends or constraints."""

from skyopt.blocks.base import Block, Constraint, Cost, GlobalConstraint
from skyopt.blocks.bins import BinLoad
from skyopt.blocks.connected import Connected
from skyopt.blocks.distinct import AllDifferent, DistinctCost
from skyopt.blocks.equality import Equal, EqualCost, NotEqual
from skyopt.blocks.form import Level, NormalForm
from skyopt.blocks.linear import Linear, UnaryCost
from skyopt.blocks.runs import Contiguous, MinRunWeight
from skyopt.blocks.sort import Sort
from skyopt.blocks.tables import AllowedPairs, MaxCost, PairCost, Tables
from skyopt.blocks.windows import WindowCapacity
from skyopt.model.domains import Assignment, Domains
from skyopt.model.operations import tolerance

__all__ = [
    "AllDifferent",
    "AllowedPairs",
    "Assignment",
    "BinLoad",
    "Block",
    "Connected",
    "Constraint",
    "Contiguous",
    "Cost",
    "DistinctCost",
    "Domains",
    "Equal",
    "EqualCost",
    "GlobalConstraint",
    "Level",
    "Linear",
    "MaxCost",
    "MinRunWeight",
    "NormalForm",
    "NotEqual",
    "PairCost",
    "Sort",
    "Tables",
    "UnaryCost",
    "WindowCapacity",
    "tolerance",
]
