"""A plugin that misbehaves as it loads is reported by name, and the others keep working."""

import json
import os
import subprocess
import sys

import pytest

BACKEND = """
from skyopt.plugin import Backend, Outcome, hookimpl

class Mine(Backend):
    name = {name!r}
    {line}
    def solve(self, task):
        return Outcome.UNPROVED

@hookimpl
def skyopt_backends():
    return [Mine()]
"""


def backend(name, line="contract = 1"):
    return BACKEND.format(name=name, line=line)


HOOK = "from skyopt.plugin import hookimpl\n@hookimpl\n"
PLUGINS = {
    "raises": ("import no_such_library", "failed to load: ModuleNotFoundError"),
    "exits": ("raise SystemExit(1)", "failed to load: SystemExit"),
    "dies": ("import os; os._exit(5)", "crashed as it loaded (exit status 5)"),
    "hangs": ("import time; time.sleep(600)", "did not load within 3 s"),
    "prints": ("print('hello')" + backend("talker"), "printed 'hello' as it loaded"),
    "clashes": (backend("local"), "the backend 'local', which is ignored"),
    "future": (backend("later", "contract = 99"), "for plugin contract 99"),
    "unversioned": (backend("vague", ""), "for plugin contract None"),
    "kinds": (backend("odd", "contract = 1; kinds = ['Linear']"), "whose kinds are not"),
    "nonsense": (HOOK + "def skyopt_backends(): return [42]", "offers 42"),
    "misspelt": (HOOK + "def skyopt_backend(): return []", "unknown hook 'skyopt_backend'"),
    "idle": ("", "offers nothing"),
}
SOUND = {
    "sound": backend("sound"),
    "needy": backend(
        "needy", "contract = 1; requires = ['absent']; install = 'pip install absent'"
    ),
}


@pytest.fixture(scope="module")
def listing(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    for name, source in ({name: plugin[0] for name, plugin in PLUGINS.items()} | SOUND).items():
        (folder / f"plugin_{name}.py").write_text(source)
        information = folder / f"acme_{name}-1.0.dist-info"
        information.mkdir()
        (information / "METADATA").write_text(f"Name: acme-{name}\nVersion: 1.0\n")
        (information / "entry_points.txt").write_text(f"[skyopt]\n{name} = plugin_{name}\n")
    done = subprocess.run(
        [sys.executable, "-m", "skyopt", "backends", "--json"],
        env=os.environ | {"PYTHONPATH": str(folder), "SKYOPT_MAX_LOAD_SECONDS": "3"},
        capture_output=True,
        check=True,
    )
    return json.loads(done.stdout)


def test_each_fault_names_its_plugin(listing):
    for name, (_, fault) in PLUGINS.items():
        about = [each for each in listing["faults"] if f"Plugin '{name}' of acme-{name} " in each]
        assert [fault in each for each in about] == [True], name
    assert len(listing["faults"]) == len(PLUGINS)


def test_the_others_keep_working_and_a_missing_library_is_explained(listing):
    backends = {each["name"]: each for each in listing["backends"]}
    assert all(backends[name]["available"] for name in ("sound", "talker", "local", "cp"))
    assert "strategy" in backends["local"]["options"]
    assert not backends["needy"]["available"]
    assert backends["needy"]["reason"].endswith("pip install absent")


def test_discovery_imports_no_heavy_library():
    heavy = {"constraint", "highspy", "numba", "openap", "ortools", "pandas", "plotly", "pyomo"}
    code = "import sys, skyopt.plugin; skyopt.plugin.installed(); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not heavy & set(loaded.stdout.split())
