"""A flag beats the environment, which beats the file, which beats the default."""

import pytest

from skyopt import InputError
from skyopt.solving.settings import parse_assignments, resolve

FILE = """
format = 1
backend = "highs"
time-limit = 5

[backends.local]
strategy = "tabu"

[problems.levels]
backend = "cp"
max-shift = 2
"""


@pytest.fixture(autouse=True)
def configuration(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / "skyopt.toml"
    path.write_text(FILE)
    return path


def test_each_layer_beats_the_one_below(monkeypatch):
    assert resolve({}, config=False).backend == "auto"
    assert resolve({}).backend == "highs"
    assert resolve({}, problem="levels").backend == "cp"
    monkeypatch.setenv("SKYOPT_BACKEND", "pyomo")
    assert resolve({"backend": None}, problem="levels").backend == "pyomo"
    assert resolve({"backend": "local"}, problem="levels").backend == "local"
    assert resolve({}, config=False).backend == "auto"


def test_tables_merge_key_by_key(monkeypatch):
    monkeypatch.setenv("SKYOPT_BACKENDS__LOCAL__STRATEGY", "annealing")
    monkeypatch.setenv("SKYOPT_JSON", "true")
    settings = resolve({"backends": parse_assignments(["local.patience=7"])})
    assert settings.backends == {"local": {"strategy": "annealing", "patience": "7"}}
    assert settings.problems == {"levels": {"max_shift": 2}}
    assert (settings.time_limit, settings.as_json) == (5, True)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(configuration, encoding):
    clean = resolve({})
    configuration.write_text(FILE, encoding=encoding, newline="\r\n")
    assert resolve({}) == clean


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("backend = ", r"skyopt.toml is not valid TOML"),
        ("bakend = 'cp'", r"no option 'bakend' for skyopt.toml. Did you mean 'backend'"),
        ("seed = 'x'", r"'seed' of skyopt.toml cannot be 'x'"),
        ("format = 2", "newer skyopt"),
        ("[backends.locl]", "Did you mean 'local'"),
        ("[backends.local]\nspeed = 1", "no option 'speed' for backend 'local'"),
        ("[problems.levels]\nthreads = 0", r"\[problems.levels\] in skyopt.toml"),
    ],
)
def test_a_mistake_in_the_file_is_named(configuration, text, advice):
    configuration.write_text(text)
    with pytest.raises(InputError, match=advice):
        resolve({})


def test_a_mistake_in_the_environment_is_named(monkeypatch):
    monkeypatch.setenv("SKYOPT_TIME_LIMIT", "soon")
    with pytest.raises(InputError, match="'time_limit' of the SKYOPT_ environment"):
        resolve({})


def test_a_named_file_must_exist():
    with pytest.raises(InputError, match=r"other\.toml"):
        resolve({}, config="other.toml")


def test_an_assignment_needs_a_backend_and_a_value():
    with pytest.raises(InputError, match=r"BACKEND\.OPTION=VALUE"):
        parse_assignments(["strategy=tabu"])
