"""`skyopt conformance` refuses what it cannot run, and says what to do."""

import sys

import pytest

import skyopt_conformance
from skyopt.cli import main


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["locl"], "Did you mean 'local'?"),
        (["local", "--set", "strategy"], "local.OPTION=VALUE"),
        (["local", "--set", "cp.strategy=tabu"], "local.OPTION=VALUE"),
        (["local", "--set", "local.strategi=tabu"], "Did you mean 'strategy'?"),
        (["local", "--seed", "-1"], "seed"),
    ],
)
def test_a_wrong_argument_is_bad_input(arguments, advice, capsys):
    assert main(["conformance", *arguments]) == 2
    assert advice in capsys.readouterr().err


def test_without_hypothesis_it_gives_the_install_command(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "hypothesis", None)
    assert main(["conformance", "local"]) == 2
    assert 'pip install ".[conformance]"' in capsys.readouterr().err


def test_every_public_name_comes_from_the_package_itself():
    names = skyopt_conformance.__all__
    assert [getattr(skyopt_conformance, name).__name__ for name in names] == names
    assert not hasattr(skyopt_conformance, "FAMILIES")
