"""Write a study's tables and its report from the runs that are stored."""

import io
from collections.abc import Iterator
from dataclasses import replace

from skyopt.files import csv_text
from skyopt.report import Section, render
from skyopt.solving.output import write_folder
from skyopt.study import markup, pairs, plots, tables
from skyopt.study.scores import Results, Score, grouped, score
from skyopt.study.store import Store


def publish(store: Store) -> Results:
    results = score(store)
    scores, table = results.scores, tables.run_table(results)
    parquet = io.BytesIO()
    table.to_parquet(parquet, index=False)
    compared = [
        replace(section, title=f"{problem}: {section.title}") if several else section
        for several in [len(grouped(scores, "problem")) > 1]
        for problem, own in grouped(scores, "problem").items()
        for section in _comparison(own, results)
    ]
    failed = sum(run.has_failed for run in scores)
    rest = [tables.failures(scores)] * bool(failed) + [tables.settings(scores)]
    tabular = [section for section in compared if section.table is not None]
    notes = [*results.contradictions[:20], *remarks(results)]
    counts = {f"{by}s": len(grouped(scores, by)) for by in ("instance", "solver")}
    counts |= {"runs": len(scores), "failed": failed, "contradicted": len(results.contradictions)}
    files: dict[str, str | bytes | None] = {
        "results.csv": csv_text(table),
        "results.parquet": parquet.getvalue(),
        "summary.md": markup.markdown(results.title, notes, tabular + rest),
        "summary.tex": markup.latex(notes, tabular),
        "report.html": render(results.title, compared + rest, figures=counts, warnings=notes),
    }
    write_folder(store.folder, files)
    return results


def remarks(results: Results) -> list[str]:
    """What a reader of the tables should know, besides contradictions."""
    found = []
    if results.pending:
        found.append(f"The study is not finished: {results.pending:,} of its runs are missing.")
    known = {name for run in results.scores for name in run.record.get("metrics", ())}
    if known and (unknown := [name for name in results.metrics if name not in known]):
        found.append(
            f"No run has the metric {unknown[0]!r}. They have: {', '.join(sorted(known))}."
        )
    return found


def _comparison(scores: list[Score], results: Results) -> Iterator[Section]:
    yield tables.overview(scores)
    yield from plots.sections(scores)
    if duels := pairs.duels(scores):
        yield replace(tables.pairwise(duels), figures=plots.win_maps(duels))
    if len(grouped(scores, "group")) < len(grouped(scores, "instance")):
        yield tables.details(scores, results.metrics, "group")
    yield tables.details(scores, results.metrics, "instance")
