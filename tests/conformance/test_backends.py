"""Every installed backend passes the quick suite."""

from skyopt.plugin import installed
from skyopt_conformance.testing import conformance_tests

for name in installed().backends:
    globals()[f"test_{name.replace('-', '_')}"] = conformance_tests(name)
