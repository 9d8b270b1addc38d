"""The engine for any model."""

KINDS = ()
