"""`skyopt demo`."""

import functools
from pathlib import Path

from skyopt.cli.app import Exit
from skyopt.cli.study import summarise
from skyopt.cli.terminal import relaying_log, warn, working
from skyopt.files import write_atomic
from skyopt.plugin import Example, installed
from skyopt.plugin.discovery import unavailable
from skyopt.report import Section, render
from skyopt.report.wording import objective_names, outcome
from skyopt.solving.blame import blaming
from skyopt.solving.output import check_writable
from skyopt.solving.problems import AnyProblem, problem_options, solve_problem
from skyopt.solving.settings import Settings
from skyopt.study.design import read_design
from skyopt.study.running import conduct
from skyopt.study.store import Store
from skyopt.study.tables import overview

_SECONDS_EACH, _SECONDS_A_RUN = 4, 1


def demo(*, out: Path = Path("skyopt-demo")) -> int:
    """Solve every problem on built-in data, and compare the backends on one.

    Parameters
    ----------
    out
        The folder for the inputs, the solutions, the reports and their index.
    """
    check_writable(out)
    warn(installed().faults)
    sections, examples, status = [], [], int(Exit.SUCCESS)
    for problem in installed().problems.values():
        if example := _example(problem, out / problem.name):
            examples.append((problem, example))
            section, has_plan = _solved(problem, example, out / problem.name)
            sections.append(section)
            status = status if has_plan else Exit.NO_SOLUTION
    for problem, example in [pair for pair in examples if pair[1].comparison][:1]:
        section, compared = _compared(problem, example, out / "study")
        sections.append(section)
        status = status or compared
    lead = ["Each problem was solved on generated data, and each plan checked against its input."]
    write_atomic(out / "index.html", render("skyopt demo", sections, lead=lead))
    print(f"\nOpen {out / 'index.html'} in a browser.")
    return status


def _example(problem: AnyProblem, folder: Path) -> Example | None:
    folder.mkdir(parents=True, exist_ok=True)
    with working(), blaming(problem):
        example = problem.demo(folder)
    if example is None and not any(folder.iterdir()):
        folder.rmdir()
    return example


def _solved(problem: AnyProblem, example: Example, folder: Path) -> tuple[Section, bool]:
    print(f"{problem.name}: {problem.summary}", flush=True)
    options = problem_options(problem, Settings(), example.options)
    with working(functools.partial(objective_names, problem, options)) as on_progress:
        answer = solve_problem(
            problem,
            *example.inputs,
            options=example.options,
            time_limit=_SECONDS_EACH,
            config=False,
            on_progress=on_progress,
        )
        answer.write(folder)
    warn(answer.warnings)
    lines = [*(line for line in answer.summary() if not line.startswith(" ")), outcome(answer)]
    print(*lines, "", sep="\n", flush=True)
    names = {"Report": "report.html", "Plan": "solution.csv", "Result": "result.json"}
    links = {
        text: f"{folder.name}/{name}" for text, name in names.items() if (folder / name).exists()
    }
    title = f"{problem.name}: {problem.summary.rstrip('.')}"
    return Section(title, " ".join(lines), links=links), answer.solution is not None


def _compared(problem: AnyProblem, example: Example, folder: Path) -> tuple[Section, int]:
    title = f"The backends compared on {problem.name}"
    print(f"{title}, with {_SECONDS_A_RUN} s and one core for each run:", flush=True)
    usable = [name for name, each in installed().backends.items() if not unavailable(each)]
    study = {
        "title": title,
        "time_limit": _SECONDS_A_RUN,
        "instances": [{"problem": problem.name, **table} for table in example.comparison],
        "solvers": [{"backend": sorted(usable)}],
    }
    store = Store(folder)
    with relaying_log():
        results = conduct(read_design(study, store.instances), store)
    names = {"Report": "report.html", "Runs": "results.csv", "LaTeX": "summary.tex"}
    links = {text: f"{folder.name}/{name}" for text, name in names.items()}
    text = f"A small study, with {_SECONDS_A_RUN} s and one core for each run."
    section = Section(title, text, table=overview(results.scores).table, links=links)
    return section, summarise(results, store)
