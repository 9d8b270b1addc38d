"""The conformance suite: hold any backend to exhaustive enumeration on generated models.

`skyopt_conformance.testing` gives a plugin its pytest tests. `skyopt_conformance.strategies` and
`skyopt_conformance.oracle` are the parts, for property tests of your own.
"""
