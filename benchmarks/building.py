"""Read and build one instance, alone in a process: ``building.py PROBLEM FILE OPTIONS_AS_JSON``."""

import json
import sys
import tempfile
import time
from pathlib import Path

from skyopt.plugin import installed
from skyopt.rewrite import normalize


def seconds_to_build(problem, inputs, options):
    parsed, began = problem.Options(**options), time.monotonic()
    instance = problem.read(inputs, parsed)
    read = time.monotonic()
    model = problem.formulate(instance, parsed).model
    declared = time.monotonic()
    normalize(model)
    return {
        "read": read - began,
        "build": declared - read,
        "normalize": time.monotonic() - declared,
    }


if __name__ == "__main__":
    problem = installed().problem(sys.argv[1])
    # A tiny instance first, so that imports do not flatter a ratio of two times.
    with tempfile.TemporaryDirectory() as scratch:
        tiny = problem.example(0, Path(scratch))
        seconds_to_build(problem, tiny.inputs, tiny.options)
    print(json.dumps(seconds_to_build(problem, [sys.argv[2]], json.loads(sys.argv[3]))))
