"""A study file expands to the runs that it says, and its mistakes are named before any runs."""

import re
from pathlib import Path

import pytest

from skyopt import InputError
from skyopt.cli import main
from skyopt.plugin import installed
from skyopt.study.design import read_design

GRAPHS = '[[instances]]\nproblem = "coloring"\ninputs = "graphs/*.col"\n'
CP = '[[solvers]]\nbackend = "cp"\n'
SLOTS = '[[instances]]\nproblem = "slots"\ngenerator = "entries"\n'


@pytest.fixture
def design(tmp_path):
    (tmp_path / "graphs").mkdir()
    for size in (10, 9):
        (tmp_path / "graphs" / f"g.{size}.col").write_text(f"p edge {size} 1\ne 1 2\n")

    def read(text, encoding="utf-8"):
        (tmp_path / "study.toml").write_bytes(text.encode(encoding))
        return read_design(tmp_path / "study.toml", tmp_path / "generated")

    return read


def names(found, of):
    return list(dict.fromkeys(getattr(cell, of).name for cell in found.cells))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_files_solvers_and_seeds_multiply(design, encoding):
    local = 'backend = "local"\noptions = { strategy = ["tabu", "annealing"], patience = 5 }'
    text = f'title = "été"\nseeds = [1, 2]\n{GRAPHS}{CP}[[solvers]]\n{local}'
    found = design(text.replace("\n", "\r\n"), encoding)
    assert (found.title, names(found, "case")) == ("été", ["g.9", "g.10"])
    assert names(found, "solver") == ["cp", "local strategy=tabu", "local strategy=annealing"]
    assert len({cell.key for cell in found.cells}) == 12


def test_an_option_that_takes_a_list_varies_by_a_list_of_lists(design):
    options = "options = { speeds = [2, 4], headings = [[5], [5, 10]] }"
    table = f'problem = "conflicts"\ngenerator = "random"\nseeds = [3, 4]\n{options}'
    found = design(f"[[instances]]\n{table}\n{CP}")
    assert names(found, "case")[:3] == [
        "random headings=5 #3",
        "random headings=5,10 #3",
        "random headings=5 #4",
    ]
    assert {case.group for case in found.cases} == {"random headings=5", "random headings=5,10"}


def test_names_grow_only_as_far_as_they_must(design):
    found = design(f'{GRAPHS}{CP}{CP}method = "dsatur"\n[[solvers]]\nmethod = "dsatur"')
    assert names(found, "solver") == ["cp", "cp dsatur", "dsatur"]


def test_the_nearest_time_limit_holds_and_a_solver_may_keep_to_some_instances(design):
    other = '[[solvers]]\ntime_limit = 3\ninstances = "*9"'
    found = design(f"time_limit = 1\n{GRAPHS}time_limit = 2\n{CP}{other}")
    assert [cell.settings.time_limit for cell in found.cells] == [2, 3, 2]


@pytest.mark.parametrize("option", ['capacities = "list.csv"', 'exempt = ["list.csv"]'])
def test_a_file_that_an_option_names_is_part_of_the_key(design, tmp_path, option):
    table = f'problem = "slots"\ninputs = "graphs/g.9.col"\noptions = {{ {option} }}'
    table = table.replace("exempt", "capacity_ratio = 1, exempt")
    keys = set()
    for content in ("one", "other", "one"):
        (tmp_path / "list.csv").write_text(content)
        keys.add(design(f"[[instances]]\n{table}\n{CP}").cells[0].key)
    assert len(keys) == 2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time_limit = ", "not valid TOML"),
        (f"format = 2\n{GRAPHS}{CP}", "newer skyopt"),
        (f"timelimit = 2\n{GRAPHS}{CP}", "Did you mean 'time_limit'"),
        (f"time_limit = inf\n{GRAPHS}{CP}", "'time_limit'"),
        (f"seeds = []\n{GRAPHS}{CP}", "'seeds'"),
        (GRAPHS, "no [[solvers]]"),
        (f"{GRAPHS}[solvers]", "two pairs of brackets"),
        (f"[[instances]]\n{CP}", "'problem' of an instance is required."),
        (f'[[instances]]\nproblem = "coloring"\n{CP}', "either `inputs` or `generator`"),
        (GRAPHS.replace("*.col", "*.gz") + CP, "No file matches 'graphs/*.gz'"),
        (GRAPHS.replace('"graphs/*.col"', "3") + CP, "takes names of files"),
        (f"{GRAPHS}seeds = [1]\n{CP}", "belong to a `generator`"),
        (f"{GRAPHS}best_known = [1, 2]\n{CP}", "a number for each of: colours"),
        (f"{GRAPHS}best_known = {{ g9 = 2 }}\n{CP}", "Did you mean 'g.9'"),
        (f"{GRAPHS}{GRAPHS}{CP}", "Two instances are called 'g.9'"),
        (f"{GRAPHS}{CP}{CP}", "Two solvers are called 'cp'"),
        (f'{GRAPHS}{CP}method = "casa"', "no method 'casa'"),
        (f'{GRAPHS}{CP}problems = "slots"', "leave it no instance"),
        (f'{GRAPHS}{CP}instances = "g.9"', "No solver takes 'g.10'"),
        (f"{GRAPHS}{CP}options = {{ ordering = [] }}", "empty list"),
        (f'{GRAPHS}{CP}options = {{ ordering = ["auto", 4] }}', "cannot be 4"),
        (f"{SLOTS}parameters = {{ flight = 3 }}\n{CP}", "Did you mean 'flights'"),
        (f'{SLOTS}options = {{ capacities = "no.csv" }}\n{CP}', "no.csv, which is not a file"),
    ],
)
def test_a_mistake_is_named(design, text, words):
    with pytest.raises(InputError, match=re.escape(words)):
        design(text)


def test_all_mistakes_come_at_once_with_their_places(design):
    with pytest.raises(InputError) as caught:
        design(f'{GRAPHS.replace("coloring", "colouring")}{CP}[[solvers]]\nbackend = "hihgs"')
    assert re.findall(r"\[\[\w+]] \d", str(caught.value)) == ["[[instances]] 1", "[[solvers]] 2"]


def test_an_absurd_grid_is_refused(design):
    values = list(range(1, 1001))
    options = f"options = {{ patience = {values}, tenure_random = {values} }}"
    with pytest.raises(InputError, match="SKYOPT_MAX_RUNS"):
        design(f'{GRAPHS}[[solvers]]\nbackend = "local"\n{options}')


def test_a_dry_run_lists_the_runs_and_writes_nothing(design, tmp_path, capsys):
    design(f"time_limit = 30\nseeds = [1, 2, 3]\n{GRAPHS}{CP}")
    flags = ["--out", str(tmp_path / "out"), "--workers", "4", "--dry-run"]
    assert main(["study", str(tmp_path / "study.toml"), *flags]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert (len(lines), lines[0]) == (7, "g.9\tcp\tseed 1\t30 s")
    assert "at most 0:01:00" in lines[-1]
    assert not (tmp_path / "out").exists()


def test_each_paper_has_a_study_that_is_free_of_mistakes(tmp_path):
    files = sorted((Path(__file__).parents[3] / "examples" / "studies").glob("*.toml"))
    problems = [{case.problem for case in read_design(x, tmp_path).cases} for x in files]
    assert [file.stem in found for file, found in zip(files, problems, strict=True)] == [True] * 5


@pytest.mark.parametrize("name", installed().generators)
def test_every_generator_writes_the_file_that_a_study_names(design, name):
    fields = installed().generator(name).Options.model_fields
    small = "parameters = { flights = 20 }" * ("flights" in fields)
    found = design(f'[[instances]]\nproblem = "coloring"\ngenerator = "{name}"\n{small}\n{CP}')
    found.cases[0].generate()
    assert found.cases[0].inputs[0].stat().st_size
