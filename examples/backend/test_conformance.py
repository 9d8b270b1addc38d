"""The whole conformance suite, in the plugin's own pytest run."""

from skyopt_conformance import conformance_tests

test_conformance = conformance_tests("branch")
