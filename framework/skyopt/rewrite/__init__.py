"""Rewrites from a model to the blocks that a backend handles."""

from skyopt.rewrite.pipeline import lower, normalize
from skyopt.rewrite.rewriter import Rewriter

__all__ = ["Rewriter", "lower", "normalize"]
