"""The figures of a comparison are right, on runs whose figures are known."""

import json
import math

import pytest
from scipy import stats

from skyopt import read_study
from skyopt.study import pairs, tables
from skyopt.study.publishing import publish
from skyopt.study.scores import score
from skyopt.study.store import Store

HOSTILE = r"=1+1 <script>\input{x} & 5%_|"


def run(solver, *trace, status="feasible", seconds=10, instance="one", seed=0, **more):
    """A record as format 1 stores it."""
    settings = {"backend": "b", "method": "model", "time_limit": 10, "work_limit": None}
    settings |= {"seed": seed, "threads": 1, "backends": {"b": {}}, "memory_limit_mb": None}
    return {
        "format": 1,
        "instance": instance,
        "solver": solver,
        "settings": settings,
        "versions": {"skyopt": "0.1.0"},
        "outcome": "ok",
        "status": status,
        "objective": trace[-1][1] if trace else None,
        "seconds": {"solve": seconds},
        "trace": trace,
    } | more


def crash(solver, **more):
    return run(solver, status="unknown", outcome="crashed", message="It fell.", **more)


def stored(folder, *runs, best_known=None):
    (folder / "runs").mkdir()
    for key, each in enumerate(runs):
        (folder / "runs" / f"{key}.json").write_text(json.dumps(each | {"key": str(key)}))
    facts = {"problem": "p", "levels": ["cost"], "best_known": best_known, "options": {}}
    index = {
        "format": 1,
        "title": "Study",
        "metrics": [],
        "instances": {each["instance"]: facts | {"group": each["instance"]} for each in runs},
        "runs": [[each["instance"], each["solver"], str(key)] for key, each in enumerate(runs)],
    }
    (folder / "study.json").write_text(json.dumps(index))
    return Store(folder)


def test_gaps_times_and_integrals(tmp_path):
    exact = run("exact", (1, [200]), (3, [100]), status="optimal", seconds=7)
    stored(tmp_path, exact, run("quick", (2, [125])), crash("fragile"))
    table = read_study(tmp_path)
    assert list(table.gap) == [0, 0.2, 1]
    assert list(table.time_to_best[:2]) == [3, 2]
    assert list(table.primal_integral) == pytest.approx([1 + 2 * 0.5, 2 + 8 * 0.2, 10])
    assert list(table.best_known) == [100] * 3


def test_a_failed_run_counts_against_its_solver(tmp_path):
    proofs = [run("s", (1, [4]), status="optimal", seconds=3), run("s", (2, [4]), seed=1)]
    scores = score(stored(tmp_path, *proofs, run("s", (3, [7]), seed=2), crash("s", seed=3))).scores
    row = tables.details(scores, [], "instance").table.iloc[0].to_dict()
    assert row == {
        "instance": "one",
        "solver": "s",
        "best": "4",
        "mean": "5",
        "spread": f"{math.sqrt(3):.3g}",
        "plans": "3/4",
        "proofs": "1/4",
        "gap (%)": f"{100 * (3 / 7 + 1) / 4:.2f}",
        "time to best (s)": "4.00",
        "primal integral (s)": f"{(1 + 2 + (3 + 3) + 10) / 4:.2f}",
        "time to proof (s)": f"{stats.gmean([4, 11, 11, 11]) - 1:.2f}",
    }


def test_levels_compare_in_order(tmp_path):
    stored(tmp_path, run("a", (1, [0, 50])), run("b", (1, [0, 40])), run("c", (1, [1, 0])))
    table = read_study(tmp_path)
    assert (list(table.gap), list(table.objective_2)) == ([0.2, 0, 1], [50, 40, 0])


def test_a_proof_that_there_is_no_plan_is_the_best_answer(tmp_path):
    stored(tmp_path, run("a", status="infeasible", seconds=2), run("b", status="unknown"))
    table = read_study(tmp_path)
    assert (list(table.gap), list(table.primal_integral)) == ([0, 1], [2, 10])


@pytest.mark.parametrize(
    ("claim", "witness", "is_false"),
    [
        (run("a", (1, [0, 9]), bound=[0, 6]), {}, True),
        (run("a", (1, [0, 9]), bound=[0, 5]), {}, False),
        (run("a", (1, [3, 9]), bound=[None, 6]), {}, False),
        (run("a", status="unknown", bound=[1, None]), {}, True),
        (run("a", (1, [0, 6]), status="optimal"), {}, True),
        (run("a", (1, [0, 5.0000001]), status="optimal"), {}, False),
        (run("a", (1, [0, 6]), status="optimal"), {"outside_model": True}, False),
        (run("a", status="infeasible"), {}, True),
    ],
)
def test_what_contradicts_a_proof(tmp_path, claim, witness, is_false):
    results = score(stored(tmp_path, claim, run("b", (1, [0, 5]), **witness)))
    assert len(results.contradictions) == is_false


def test_python_is_warned_and_the_file_may_know_better(tmp_path):
    stored(tmp_path, run("a", (1, [10]), status="optimal"), best_known=[8])
    with pytest.warns(UserWarning, match="the study file knows of a plan that costs 8"):
        assert read_study(tmp_path).gap[0] == 0.2


@pytest.mark.parametrize(("wins", "losses"), [(6, 0), (3, 9), (4, 4), (700, 600)])
def test_the_sign_test_is_the_binomial_one(wins, losses):
    expected = stats.binomtest(wins, wins + losses).pvalue
    assert pairs.sign_test(wins, losses) == pytest.approx(expected)


def test_holms_correction():
    assert pairs.holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_wins_count_instances_and_not_seeds(tmp_path):
    runs = [
        each
        for instance in "abcdefg"
        for seed in range(3)
        for where in [{"instance": instance, "seed": seed}]
        for each in (
            run("good", (1, [5]), **where),
            run("twin", (1, [5]), **where),
            crash("bad", **where),
        )
    ]
    found = pairs.duels(score(stored(tmp_path, *runs)).scores)
    assert [(x.wins, x.ties, x.losses, x.winner) for x in found] == [
        (0, 7, 0, None),
        (7, 0, 0, "good"),
        (7, 0, 0, "twin"),
    ]
    assert found[1].corrected_p == 3 * 2 / 2**7


def test_users_text_stays_text_in_every_file(tmp_path):
    publish(
        stored(
            tmp_path,
            run(HOSTILE, (1, [3]), instance=HOSTILE),
            run("b", instance=HOSTILE, status="unknown"),
        )
    )
    csv, markdown, latex, page = (
        (tmp_path / name).read_text()
        for name in ("results.csv", "summary.md", "summary.tex", "report.html")
    )
    assert csv.splitlines()[1].startswith("'=1+1")
    assert r"=1+1 \<script\>\\input{x} \& 5%\_\|" in markdown
    assert r"\textless{}script\textgreater{}\textbackslash{}input\{x\} \& 5\%\_\textbar{}" in latex
    assert "1 <script>" not in page + markdown + latex


def test_a_study_with_no_run_yet_still_has_its_files(tmp_path):
    store = stored(tmp_path, crash("a"))
    assert len(publish(store).scores) == 1
    (tmp_path / "runs" / "0.json").unlink()
    assert publish(store).pending == 1
    assert read_study(tmp_path).empty
