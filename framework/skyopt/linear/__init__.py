"""Any normal form as a mixed-integer linear program, for MILP backends and for export."""

from typing import TYPE_CHECKING

from skyopt import blocks
from skyopt._lazy import exporter

if TYPE_CHECKING:
    from skyopt.linear.form import LinearForm
    from skyopt.linear.text import model_text
    from skyopt.linear.translate import linear_form

__all__ = ["KINDS", "LinearForm", "linear_form", "model_text"]

KINDS: tuple[type[blocks.Block], ...] = (
    blocks.AllDifferent,
    blocks.AllowedPairs,
    blocks.Connected,
    blocks.DistinctCost,
    blocks.EqualCost,
    blocks.MaxCost,
    blocks.NotEqual,
    blocks.PairCost,
    blocks.WindowCapacity,
)
"""The kinds with rows of their own. A backend that calls `linear_form` declares them."""

if not TYPE_CHECKING:  # Listing a backend reads KINDS, and should not wait for SciPy.
    __getattr__ = exporter(
        __name__,
        {
            "skyopt.linear.form": "LinearForm",
            "skyopt.linear.text": "model_text",
            "skyopt.linear.translate": "linear_form",
        },
    )
