"""The example plugins install with pip, and work with no change to the framework."""

import itertools
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from skyopt.plugin import Ability, installed

EXAMPLES = Path(__file__).parents[2] / "examples"
ARRIVALS = EXAMPLES / "runway" / "arrivals.csv"
MAIN = "import sys; from skyopt.cli import main; sys.exit(main())"


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """Run Python with both plugins installed in a folder of their own."""
    folder = tmp_path_factory.mktemp("plugins")
    pip = ["-m", "pip", "install", "--no-index", "--no-deps", "--no-build-isolation", "--target"]
    sources = [EXAMPLES / "backend", EXAMPLES / "runway"]
    subprocess.run([sys.executable, *pip, folder / "site", *sources], check=True)

    def run(*arguments):
        paths = filter(None, [str(folder / "site"), os.environ.get("PYTHONPATH")])
        return subprocess.run(
            [sys.executable, *map(str, arguments)],
            env={**os.environ, "PYTHONPATH": os.pathsep.join(paths)},
            cwd=folder,
            capture_output=True,
            text=True,
        )

    return run


@pytest.fixture(scope="module")
def skyopt(python):
    return lambda *arguments: python("-c", MAIN, *arguments)


def least_delay():
    """The sample's optimum: try every order, landing each arrival as soon as it may."""
    gaps = {"heavy": (90, 120, 180), "medium": (60, 60, 150), "light": (60, 60, 60)}
    rows = [line.split(",") for line in ARRIVALS.read_text().split()[1:]]
    totals = []
    for order in itertools.permutations(rows):
        landed, delays = [], []
        for _, wake, earliest in order:
            after = [time + gaps[leader][list(gaps).index(wake)] for leader, time in landed]
            landed.append((wake, -(-max([int(earliest), *after]) // 30) * 30))
            delays.append(landed[-1][1] - int(earliest))
        if max(delays) <= 360:
            totals.append(sum(delays))
    return min(totals)


def test_the_backend_passes_the_suite_with_the_new_problem_in_it(skyopt):
    done = skyopt("conformance", "branch", "--json")
    assert done.returncode == 0, done.stdout + done.stderr
    statuses = {row["name"]: row["status"] for row in json.loads(done.stdout)["properties"]}
    assert statuses["problem-runway"] == "passed"
    assert [name for name, status in statuses.items() if status != "passed"] == ["reports-bounds"]


def test_the_backends_own_pytest_run_gets_the_suite_and_lists_its_skips(python):
    tests = EXAMPLES / "backend" / "test_conformance.py"
    done = python("-m", "pytest", tests, "-rs", "-p", "no:cacheprovider", "-k", "easy or reports")
    assert "1 passed, 1 skipped" in done.stdout
    assert "does not declare Ability.BOUND" in done.stdout


@pytest.mark.parametrize("name", [*installed().backends, "branch"])
def test_the_problem_is_solved_on_every_backend(skyopt, name):
    backend = installed().backends.get(name)
    if backend and (reason := backend.unavailable()):
        pytest.skip(reason)
    is_exact = backend is None or Ability.PROVE in backend.abilities
    limit = [] if is_exact else ["--work-limit", 20_000]
    done = skyopt("solve", "runway", ARRIVALS, "--backend", name, "--threads", 1, "--json", *limit)
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    is_proved = result["status"] == "optimal"
    assert is_proved or not is_exact
    assert len(result["solution"]) == 6
    excess = result["objective"][0] - least_delay()
    assert excess == 0 if is_proved else excess >= 0


def test_a_written_plan_has_its_report_and_passes_the_check(skyopt, tmp_path):
    skyopt("solve", "runway", ARRIVALS, "--backend", "branch", "--out", tmp_path)
    assert "Landing sequence" in (tmp_path / "report.html").read_text(encoding="utf-8")
    done = skyopt("check", "runway", ARRIVALS, "--solution", tmp_path / "solution.csv")
    assert done.returncode == 0, done.stderr


def test_the_check_names_each_broken_rule(skyopt, tmp_path):
    times = [0, 150, 30, 270, 455, 900]
    rows = [f"SKY{n}0{n},{time}" for n, time in enumerate(times, 1)]
    (tmp_path / "plan.csv").write_text("\n".join(["callsign,landing_s", *rows]))
    done = skyopt("check", "runway", ARRIVALS, "--solution", tmp_path / "plan.csv")
    assert done.returncode == 1
    for fault in (
        "SKY202 lands 150 s after SKY101, and needs 180 s",
        "SKY303 has a delay of -30 s",
        "SKY505 does not land on a multiple of 30 s",
        "SKY606 has a delay of 480 s",
    ):
        assert fault in done.stdout + done.stderr


def test_an_unknown_wake_category_is_refused_by_row(skyopt, tmp_path):
    (tmp_path / "arrivals.csv").write_text("callsign,wake,earliest_s\nA,heavy,0\nB,huge,5\n")
    done = skyopt("solve", "runway", tmp_path / "arrivals.csv")
    assert done.returncode == 2
    assert "row 3" in done.stderr
    assert "heavy, medium, light" in done.stderr
