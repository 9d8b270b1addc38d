"""Numbers from cells, whichever way their decimals and thousands are marked."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skyopt.arrays import FloatArray
from skyopt.files.cells import absent_as_null, as_text, is_numeric, is_text, mask, matches, refuse
from skyopt.files.grid import Grid

_PLAIN = r"(?i)^[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf|infinity)$"
_GROUPED = r"^[-+]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+([{decimal}]\d*)?$"
_SPACES = " '’\u00a0\u202f\u2009"  # noqa: RUF001
_EITHER_WAY = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"
_SAMPLE = 2000


def to_numbers(column: pa.Array, grid: Grid) -> FloatArray:
    """The cells as floats, NaN where absent. The rest of `grid` tells what 1,234 means."""
    if is_numeric(column):
        return _floats(column)
    text = absent_as_null(as_text(column))
    if _dots_are_decimal(text, grid):
        try:
            return _floats(text)
        except pa.ArrowInvalid:
            pass
    text = _plain_spelling(text, grid)
    refuse(mask(text.is_valid()) & ~matches(text, _PLAIN), "is not a number. Correct it.")
    return _floats(text)


def _floats(column: pa.Array) -> FloatArray:
    return np.array(column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))


def _dots_are_decimal(text: pa.Array, grid: Grid) -> bool:
    """In a European spreadsheet's file, 35.000 may be thirty-five thousand."""
    if _marks_shown([text[:_SAMPLE]]) == {"."} or not matches(text, _EITHER_WAY).any():
        return True
    return _decimal_mark(text, grid) == "."


def _plain_spelling(text: pa.Array, grid: Grid) -> pa.Array:
    text = pc.replace_substring(text, "−", "-")
    text = _ungroup(text, _SPACES, ".,")
    decimal = _decimal_mark(text, grid)
    if decimal is None:
        refuse(
            matches(text, _EITHER_WAY),
            "is ambiguous: its mark may set off decimals or thousands. "
            "Write it without a thousands separator, or with another number of decimals.",
        )
    if decimal == ",":
        return pc.replace_substring(_ungroup(text, ".", ","), ",", ".")
    return _ungroup(text, ",", ".")


def _ungroup(text: pa.Array, mark: str, decimal: str) -> pa.Array:
    grouped = pc.match_substring_regex(text, _GROUPED.format(mark=mark, decimal=decimal))
    if not pc.any(grouped).as_py():
        return text
    return pc.if_else(grouped, pc.replace_substring_regex(text, f"[{mark}]", ""), text)


def _decimal_mark(text: pa.Array, grid: Grid) -> str | None:
    """The mark shown by this column, or else by the others, or else by the separator."""
    if marks := _marks_shown([text]):
        return "," if "," in marks else "."
    marks = _marks_shown(as_text(cells[:_SAMPLE]) for cells in grid.columns if is_text(cells))
    if len(marks) == 1:
        return marks.pop()
    if not pc.any(pc.match_substring(text, ",")).as_py():
        # Whoever writes 30 for thirty does not write 1.200 for one and a fifth.
        is_mixed = matches(text, r"^[-+]?\d+$").any() and matches(text, r"\.\d\d0$").any()
        return None if marks or is_mixed else "."
    return "," if grid.separator == ";" else None


def _marks_shown(columns: Iterable[pa.Array]) -> set[str]:
    """The decimal marks of the cells that can be read in one way only."""
    marks = set()
    for text in columns:
        clear = ~matches(text, _EITHER_WAY)
        for decimal, other in (".,", ",."):
            fraction = rf"^[-+]?[\d{other}]*[{decimal}]\d+([eE][-+]?\d+)?$"
            millions = rf"^[-+]?\d{{1,3}}([{other}]\d{{3}}){{2,}}$"
            if (clear & matches(text, f"{fraction}|{millions}")).any():
                marks.add(decimal)
    return marks
