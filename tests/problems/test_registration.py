"""Every command loads all the problems, and a study sends their instances to other processes."""

import shutil
import subprocess
import sys

import cloudpickle
import pytest

from skyopt.plugin import installed

PROBLEMS = ("coloring", "flows", "levels", "slots", "sectors", "conflicts")


def test_loading_the_problems_imports_nothing_heavy():
    modules = ", ".join(f"skyopt_atm.{name}" for name in PROBLEMS)
    code = f"import sys, {modules}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pandas", "numba", "scipy", "shapely", "plotly", "openap"} & set(loaded)


@pytest.mark.parametrize("name", PROBLEMS)
def test_an_instance_and_its_model_can_be_sent_where_the_files_are_not(name, tmp_path):
    problem = installed().problem(name)
    (folder := tmp_path / "input").mkdir()
    example = problem.example(0, folder)
    options = problem.Options(**example.options)
    sent = cloudpickle.dumps(problem.read(example.inputs, options))
    shutil.rmtree(folder)
    formulation = problem.formulate(cloudpickle.loads(sent), options)
    assert repr(cloudpickle.loads(cloudpickle.dumps(formulation)).model) == repr(formulation.model)
