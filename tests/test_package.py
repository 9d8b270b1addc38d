"""What is installed is whole: typed, and with every public name that it promises."""

import importlib
import tomllib
from importlib.resources import files
from pathlib import Path

import pytest

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())
PACKAGES = [Path(x).name for x in PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]]
PUBLIC = ["skyopt", "skyopt_conformance"] + [
    f"skyopt.{name}"
    for name in ("arrays", "blocks", "files", "limits", "linear", "plugin", "report", "rewrite")
]


@pytest.mark.parametrize("package", PACKAGES)
def test_a_package_ships_its_types(package):
    assert files(package).joinpath("py.typed").is_file()


@pytest.mark.parametrize("name", PUBLIC)
def test_every_public_name_exists(name):
    module = importlib.import_module(name)
    assert [each for each in module.__all__ if not hasattr(module, each)] == []
