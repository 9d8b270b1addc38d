"""Rewrites from a model to the blocks that a backend handles."""

from skyopt.blocks.rewriter import Rewriter
from skyopt.rewrite.pipeline import lower, normalize
from skyopt.rewrite.restriction import restrict
from skyopt.rewrite.scoping import independent_parts, scopes

__all__ = ["Rewriter", "independent_parts", "lower", "normalize", "restrict", "scopes"]
