"""Limits on the size of input, so that an absurd file is refused before it takes the memory."""

import os
from dataclasses import dataclass

from skyopt.errors import InputError, LimitError

__all__ = ["Limit"]


@dataclass(frozen=True)
class Limit:
    """A stated limit that an environment variable can raise.

    Parameters
    ----------
    variable
        The environment variable, such as ``SKYOPT_MAX_ROWS``.
    default
        The limit when the variable is not set.
    unit
        What is counted, in the plural.
    """

    variable: str
    default: int
    unit: str

    @property
    def value(self) -> int:
        """The limit in force. The variable may be written as ``5e6`` or ``5,000,000``."""
        text = os.environ.get(self.variable)
        if not text:
            return self.default
        try:
            return int(float(text.replace(",", "")))  # As `check` writes it.
        except (ValueError, OverflowError):
            raise InputError(f"{self.variable} must be a number, not {text!r}.") from None

    def check(self, amount: float, subject: str) -> None:
        """Raise `LimitError` if `subject` (a file, say) has more than the limit."""
        if amount > self.value:
            shown = min(amount, 1e18)  # An integer may be too large for a float.
            raise LimitError(
                f"{subject} goes past the limit of {self.value:,} {self.unit} "
                f"({shown:,.0f} or more). If that is intended, set {self.variable} higher."
            )
