"""Graph colouring on the 54 DIMACS graphs of the 2002 paper, and flows on a real day."""

import time

import networkx as nx
import pandas as pd
from harness import folder, main, record

import skyopt
from skyopt.plugin import installed
from skyopt_atm.flows.instance import Instance
from skyopt_atm.flows.options import FlowsOptions

NAMED_TARGETS = {"le450_15c": 15, "le450_15d": 15, "le450_25c": 26, "flat1000_76_0": 92}
EASY = ("fpsol2", "inithx", "mulsol", "zeroin", "anna", "david", "homer", "huck", "jean", "miles")
REAL_DAY = "europe-2018-01-01.so6"


def solve_graphs(arguments, backend, seconds, prefixes=("",)):
    graphs = folder(arguments, "data") / "dimacs"
    table = pd.read_csv(graphs / "reference.csv", index_col="name")
    table = table[table.index.str.startswith(prefixes)].copy()
    for name, known in table[["best_known", "paper_colors"]].iterrows():
        answer = skyopt.solve_problem(
            "coloring",
            graphs / f"{name}.col",
            backend=backend,
            time_limit=seconds,
            seed=arguments.seed,
            config=False,
        )
        colors, took = answer.metrics["colors"], answer.seconds["solve"]
        table.loc[name, ["colors", "proved", "seconds"]] = (
            colors,
            int(answer.status == "optimal"),
            took,
        )
        context = f"best known {known.best_known}, paper {known.paper_colors}"
        record(f"  {name} ({context}): {answer.status} in {took:.1f} s", colors)
    return table


def local(arguments):
    table = solve_graphs(arguments, "local", 20)
    best, worse = (
        (table.colors <= table.best_known).sum(),
        (table.colors > table.paper_colors).sum(),
    )
    record("graphs at the best known value", best, "at least 46", best >= 46)
    record("graphs with more colours than the paper", worse, "0", worse == 0)
    for name, most in NAMED_TARGETS.items():
        record(name, int(table.colors[name]), f"at most {most}", table.colors[name] <= most)


def cp(arguments):
    table = solve_graphs(arguments, "cp", 60)
    record(
        "graphs proved optimal", int(table.proved.sum()), "at least 39", table.proved.sum() >= 39
    )


def pyomo(arguments):
    table = solve_graphs(arguments, "pyomo", 60, EASY)
    proved = int(table.proved.sum())
    record(
        "register, book and miles graphs proved", proved, f"all {len(table)}", proved == len(table)
    )
    record(
        "the slowest of them, s", float(table.seconds.max()), "under 60", table.seconds.max() < 60
    )


def flows(arguments):
    day = folder(arguments, "traffic") / REAL_DAY
    for size in range(10, 0, -1):
        given = {"options": {"min_flights": size}, "seed": arguments.seed, "config": False}
        answer = skyopt.solve_problem("flows", day, time_limit=10, **given)
        greedy = skyopt.solve_problem("flows", day, method="dsatur", **given).metrics["levels"]
        graph, levels = answer.instance.graph, answer.metrics["levels"]
        if graph.size < 1200:  # Beyond this, networkx takes minutes.
            other = nx.empty_graph(graph.size)
            other.add_edges_from(zip(graph.first.tolist(), graph.second.tolist(), strict=True))
            greedy = min(greedy, max(nx.greedy_color(other, "DSATUR").values()) + 1)
        what = f"--min-flights {size}: {graph.size:,} flows, bound {answer.bound[0]}; levels"
        record(what, levels, f"DSATUR's {greedy} at most", levels <= greedy)


def build(arguments):
    day = folder(arguments, "traffic") / REAL_DAY
    every_flow = installed().problem("flows").read([day], FlowsOptions()).every_flow
    for size in (2, 1):
        began = time.perf_counter()
        instance = Instance(every_flow, size, parity=False)
        cliques, graph = instance.cliques, instance.graph
        took = time.perf_counter() - began
        what = f"{graph.size:,} flows, {len(graph.first):,} crossings, {len(cliques):,} cliques, s"
        record(what, took, "under 10", took < 10)


if __name__ == "__main__":
    main(local, cp, pyomo, flows, build)
