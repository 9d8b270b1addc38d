"""The command line, on a third-party problem: flags, output, messages and exit statuses."""

import io
import json
import subprocess
import sys

import pytest

from skyopt.cli import main
from skyopt.plugin import Outcome, installed
from tests.framework.doubles import Exhaustive, Scripted, Shelves


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "items.csv").write_text("item,shelf\na,0\nb,0\nc,2\n")
    monkeypatch.setitem(installed().problems, "shelves", Shelves())
    monkeypatch.setitem(installed().backends, "exhaustive", Exhaustive())
    monkeypatch.setitem(installed().backends, "scripted", Scripted(lambda task: Outcome.UNPROVED))
    monkeypatch.setenv("SKYOPT_BACKEND", "exhaustive")
    # The subcommands list the problems as they load, so they must load anew.
    for command in ("solve", "check", "export"):
        monkeypatch.delitem(sys.modules, f"skyopt.cli.{command}", raising=False)
    yield
    for command in ("solve", "check", "export"):
        sys.modules.pop(f"skyopt.cli.{command}", None)


@pytest.fixture
def skyopt(capsys):
    def run(line):
        status = main(line.split())
        return status, *capsys.readouterr()

    return run


def test_solve_writes_files_that_check_accepts(skyopt, tmp_path):
    status, out, _ = skyopt("solve shelves items.csv --out run")
    assert (status, "Proved optimal" in out) == (0, True)
    written = sorted(path.name for path in (tmp_path / "run").iterdir())
    assert written == ["report.html", "result.json", "solution.csv"]
    assert skyopt("check shelves items.csv --solution run/solution.csv")[0] == 0


def test_a_failed_check_says_what_is_broken(skyopt):
    status, out, _ = skyopt("check shelves items.csv --solution items.csv")
    assert (status, "shelf 0 is shared" in out) == (1, True)
    status, out, _ = skyopt("check shelves items.csv --solution items.csv --json")
    assert (status, json.loads(out)["valid"]) == (1, False)


def test_options_come_from_flags_and_the_file_and_json_stays_clean(skyopt, tmp_path):
    (tmp_path / "skyopt.toml").write_text("[problems.shelves]\nshelves = 6\nfrom = 3\n")
    status, out, err = skyopt(
        "solve shelves items.csv --json --chatty --from -1 --barred -7,2 --barred 3"
    )
    options = {"shelves": 6, "barred": [-7, 2, 3], "from": -1, "chatty": True}
    assert (status, json.loads(out)["settings"]["options"]) == (0, options)
    assert "Problem 'shelves' printed: reading" in err


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        ("--shelves 2", 3, "no valid plan"),
        ("--shelves 2 --backend scripted --explain", 3, "'one item a shelf' cannot hold"),
        ("--backend scripted", 4, "No plan was found"),
        ("--method wanted", 0, "breaks the rules"),
        ("--method wrong", 1, "fails its check"),
    ],
)
def test_the_exit_status_tells_the_outcome(skyopt, flags, status, words):
    found, out, err = skyopt(f"solve shelves items.csv {flags}")
    assert (found, words in out + err) == (status, True)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve shelves nothing.csv", "nothing.csv"),
        ("solve shelves", "INPUT"),
        ("solve shelfs items.csv --seed 1", "Did you mean 'shelves'"),
        ("solve", "one of"),
        ("solve shelves items.csv --backend gurobi", "no backend 'gurobi'"),
        ("solve shelves items.csv --method best", "no method 'best'"),
        (
            "solve shelves items.csv --shelves many",
            "'shelves' of problem 'shelves' cannot be 'many'",
        ),
        ("solve shelves items.csv --time-limit nan", "'time_limit'"),
        ("solve shelves items.csv --colour red", "--colour"),
        ("solve shelves items.csv --set local.speed=1", "no option 'speed'"),
        ("solve shelves items.csv --out items.csv/run", "Cannot write"),
        ("check shelves items.csv", "--solution"),
        ("export shelves items.csv --out model.txt", ".mps or .lp"),
        ("generate weather --out x", "no generator 'weather'"),
        ("slove", "slove"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(skyopt, line, words):
    status, out, err = skyopt(line)
    assert (status, out) == (2, "")
    assert (err.count("\n"), words in err) == (1, True), err


@pytest.mark.parametrize(("name", "opening"), [("m.mps", "ROWS"), ("m.lp", "Minimize")])
def test_export_writes_the_format_that_the_name_asks_for(skyopt, tmp_path, name, opening):
    assert skyopt(f"export shelves items.csv --out {name}")[0] == 0
    assert opening.lower() in (tmp_path / name).read_text().lower()


def test_a_problems_help_lists_its_options(skyopt):
    status, out, _ = skyopt("solve shelves --help")
    assert (status, "--barred" in out, "--time-limit" in out) == (0, True, True)


def test_a_console_that_lacks_a_letter_still_gets_the_summary(monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    monkeypatch.setattr(sys, "stdout", console)
    assert main(["solve", "shelves", "items.csv", "--out", "été"]) == 0
    assert b"Wrote ?t?" in console.buffer.getvalue()


def test_help_imports_no_heavy_library():
    code = "import sys, skyopt.cli; skyopt.cli.main(['--help']); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert "conformance" in done.stdout
    assert not {"numpy", "pandas", "pydantic", "hypothesis"} & set(done.stdout.split())
