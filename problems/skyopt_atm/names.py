"""The names that users give to things."""

import math
import numbers
import re
import unicodedata
from typing import Any

from skyopt.errors import InputError

# Control characters, byte-order marks and halves of surrogate pairs do not survive a CSV file.
_UNWRITABLE = re.compile(r"[\x00-\x1f\ufeff\ud800-\udfff]")


def loosely(name: str) -> str:
    """What is left of a name without the differences that typing makes."""
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")


def json_name(given: Any, where: str) -> str:
    """A text or a number as a name that a solution's table gives back unchanged."""
    if isinstance(given, float) and not math.isfinite(given):
        raise InputError(f"{where}: a name reads as the number {given}. Put it between quotes.")
    if isinstance(given, float) and given.is_integer():
        given = int(given)
    name = str(given).strip() if isinstance(given, str | numbers.Real) else ""
    if not name or _UNWRITABLE.search(name):
        raise InputError(f"{where}: {given!r:.40} is no name. Write a line of text or a number.")
    return unicodedata.normalize("NFC", name)
