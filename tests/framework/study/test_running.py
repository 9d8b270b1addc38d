"""A study isolates its runs, records how each ended, and resumes whatever happened to it."""

import json
import signal

import pandas as pd
import pytest

GATED = 'options = { mood = "gated" }'


def test_each_run_is_fresh_and_each_instance_is_built_once(lab):
    generated = 'generator = "items"\nseeds = [1, 2]'
    lab.write("threads = [1, 2]", top="seeds = [1, 2, 3]", instance=generated)
    assert "12 of 12 runs done" in lab.run()
    solves, table = lab.diary("solve"), lab.results()
    assert len({line.split()[-1] for line in solves}) == 12
    assert {line.split()[3] for line in solves} == {"threads=[1]", "threads=[2]"}
    assert (len(lab.diary("read")), len(lab.diary("formulate"))) == (2, 2)
    first = ["instance", "solver", "seed", "status", "objective", "bound", "seconds"]
    assert list(table.columns[:7]) == first
    assert table.groupby("instance").objective.max().to_dict() == {"items #1": 2, "items #2": 1}
    assert (table.status == "optimal").all()
    assert table.versions.str.contains("strangers 1.0").all()
    assert table[["cpu", "seconds_read", "seconds_build", "seconds_compile"]].notna().all().all()
    assert pd.read_parquet(lab.folder / "out/results.parquet").shape == table.shape
    assert (lab.processes(), list((lab.folder / "tmp").iterdir())) == ([], [])


def test_every_failure_is_an_outcome_and_the_study_goes_on(lab):
    moods = 'options = { mood = ["crash", "hang", "hog", "good"] }'
    methods = 'method = ["slow", "exit", "spin", "hog", "crash", "wrong", "wanted"]'
    lab.write(methods, moods, top="time_limit = 3\nmemory_limit_mb = 600")
    printed = lab.run("--workers 4")
    table = lab.results().set_index("solver")
    assert table.outcome.to_dict() == {
        "moody mood=crash": "crashed",
        "moody mood=hang": "hung",
        "moody mood=hog": "out_of_memory",
        "moody mood=good": "ok",
        "moody slow": "ok",  # Only its check is slow, which is off the clock.
        "moody exit": "crashed",
        "moody spin": "hung",
        "moody hog": "out_of_memory",
        "moody crash": "crashed",
        "moody wrong": "crashed",
        "moody wanted": "broke_rules",
    }
    failed = table[table.outcome != "ok"]
    assert (failed.gap == 1).all()
    assert failed.objective.isna().all()
    assert "exit status 7" in printed
    assert lab.processes() == []


def test_only_what_has_changed_is_run_again(lab):
    def solves_after_a_run(flags=""):
        lab.run(flags)
        return len(lab.diary("solve"))

    lab.write("")
    assert solves_after_a_run() == 1
    (lab.folder / "items.csv").rename(lab.folder / "moved.csv")
    moved = {"instance": 'inputs = "moved.csv"'}
    lab.write('name = "renamed"', 'options = { mood = "crash" }', **moved)
    assert solves_after_a_run() == 2
    assert (solves_after_a_run(), solves_after_a_run("--retry-failed")) == (2, 3)
    lab.write("", **moved)
    (lab.folder / "moved.csv").write_text("item,shelf\na,1\nb,0\nc,2\n")
    assert solves_after_a_run() == 4
    lab.install("1.1")
    assert solves_after_a_run() == 5
    assert lab.results()[["instance", "objective"]].to_numpy().tolist() == [["moved", 0]]


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_a_study_that_is_killed_leaves_no_process_and_resumes(lab, number):
    lab.write(GATED, top="seeds = [0, 1, 2, 3]")
    first = lab.start("--workers 1")
    lab.wait_until(lambda: lab.stored() == 2 and len(lab.diary("solve")) == 3)
    first.send_signal(number)
    lab.finish(first, status=130 if number == signal.SIGINT else -9)
    lab.wait_until(lambda: not lab.processes())
    assert lab.stored() == 2
    if number == signal.SIGINT:
        assert "2 of its runs are missing" in (lab.folder / "out/summary.md").read_text()
    lab.open_gate()
    lab.run()
    assert (len(lab.diary("solve")), list(lab.results().status)) == (5, ["optimal"] * 4)


def test_a_second_study_on_the_folder_waits_and_repeats_nothing(lab):
    lab.write(GATED, top="seeds = [1, 2]")
    first = lab.start()
    lab.wait_until(lambda: len(lab.diary("solve")) == 2)
    second = lab.start()
    assert "Another study is using" in second.stdout.readline()
    lab.open_gate()
    lab.finish(first)
    lab.finish(second)
    assert (len(lab.diary("solve")), len(lab.results())) == (2, 2)


def test_a_damaged_run_is_repeated_and_a_newer_one_is_left_alone(lab):
    lab.write("")
    lab.run()
    (path,) = (lab.folder / "out").glob("runs/*.json")
    path.write_text('{"format": 1, "key')
    lab.run()
    newer = json.dumps(json.loads(path.read_text()) | {"format": 2})
    path.write_text(newer)
    assert "from a newer skyopt" in lab.run(status=2)
    assert path.read_text() == newer


def test_a_false_proof_is_named_everywhere_and_not_counted(lab):
    lab.write('options = { mood = ["good", "boastful", "gloomy"] }')
    printed = lab.run(status=1)
    texts = [
        (lab.folder / "out" / x).read_text() for x in ("summary.md", "summary.tex", "report.html")
    ]
    for text in (printed, *texts):
        assert text.count("CONTRADICTION on items") == 2
    table = lab.results()
    assert (list(table.contradicted), list(table.proved)) == ([0, 1, 1], [1, 0, 0])


def test_a_file_that_cannot_be_read_fails_its_own_runs_only(lab):
    (lab.folder / "junk.csv").write_text("no,such\ncolumns,here\n")
    lab.write("", instance='inputs = "*.csv"')
    assert "junk.csv" in lab.run()
    assert list(lab.results().outcome) == ["ok", "refused"]


def test_python_gets_a_frame_also_where_there_is_no_fork(lab):
    lab.write('options = { mood = ["good", "crash"] }')
    script = (
        "import multiprocessing, skyopt, skyopt.study.launcher as launcher\n"
        "multiprocessing.set_start_method('spawn')\n"
        "launcher.CAN_FORK = False\n"
        "table = skyopt.run_study('study.toml', 'out', progress=False)\n"
        "print(list(table.outcome), table.equals(skyopt.read_study('out')))"
    )
    (lab.folder / "script.py").write_text(script)
    assert lab.finish(lab.spawn("script.py")) == "['ok', 'crashed'] True\n"
