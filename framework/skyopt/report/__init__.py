"""Self-contained HTML reports: one file that needs no network."""

from skyopt.report.page import PALETTE, Section, literal, render

__all__ = ["PALETTE", "Section", "literal", "render"]
