"""The check finds each broken rule, and agrees with the model on every assignment."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest

from skyopt import check_solution
from skyopt.files import read_table
from skyopt_atm.sectors.clusters import clusters
from skyopt_atm.sectors.generator import random_network
from skyopt_atm.sectors.problem import Sectors
from tests.problems.sectors.sketch import check, line, network, read

BEND = network({"a": (0, 0), "b": (40, 30), "c": (80, 0), "d": (40, 70)}, "abc", "bd")
APART = network({p: (30 * n, 0) for n, p in enumerate("abcdef")}, "ab", "cd", "ef")


@pytest.mark.parametrize(
    ("source", "sectors", "rule", "message"),
    [
        (line(0, 40, 80, 120), "1222", "balance", "sector 1 has a workload of 1, outside 1.6 to"),
        (BEND, "1212", "convexity", "route abc is in sector 1 2 separate times"),
        (line(0, 6, 20, 60), "1122", "crossing", "stays 13 NM in sector 1"),
        (line(0, 40, 45, 90), "1122", "distance", "b and c on route abcd are 5 NM apart"),
        (APART, "122221", "connectivity", "sector 1 is in 2 pieces"),
    ],
)
def test_each_rule_is_checked_and_can_be_switched_off(source, sectors, rule, message):
    options = {"balance": 0.4} if source is APART else {}
    faults = check(source, sectors, **options).violations
    assert message in faults[0]
    assert all(fault.lower().startswith(rule) for fault in faults)
    assert not check(source, sectors, without=rule, **options).violations


def test_a_plan_on_the_very_limits_is_valid():
    source = line(0, 10, 20, 30, workload={"a": 0.1, "b": 0.7, "c": 0.9, "d": 0.3})
    verdict = check(source, "1122")
    assert not verdict.violations
    assert (verdict.objective, verdict.metrics["imbalance"]) == ((10,), pytest.approx(0.2))


def test_a_short_route_within_one_sector_is_valid():
    assert not check(line(0, 6), "11").violations


@pytest.mark.parametrize(
    ("points", "sectors", "message"),
    [
        ("abc", "112", "have no sector: d"),
        ("abcde", "11122", "are not in the network: e"),
        ("abcdd", "11122", "are listed twice: d"),
        ("abcd", "1122", "c and b are at one place"),
        ("abcd", "1111", "There are 1 sectors, not 2"),
    ],
)
def test_a_table_that_is_no_partition_fails(points, sectors, message):
    solution = pd.DataFrame({"point": list(points), "sector": list(sectors)})
    source, options = line(0, 40, 40, 90), {"sectors": 2}
    verdict = check_solution("sectors", source, solution=solution, options=options)
    assert message in verdict.violations[0]


@pytest.mark.parametrize(("seed", "without"), [(0, ()), (1, ("balance",)), (2, ("convexity",))])
def test_the_model_the_check_and_the_clusters_agree_on_every_bisection(seed, without):
    problem, instance = Sectors(), read(json.loads(random_network(9, seed).to_json()))
    options = problem.Options(sectors=2, balance=0.7, without=without)
    model, cluster = problem.formulate(instance, options).model, clusters(instance.graph, options)
    valid = 0
    for rest in itertools.product([0, 1], repeat=8):
        sector = np.array([0, *rest])
        table = read_table(pd.DataFrame({"point": instance.network.ids, "sector": sector}))
        verdict = problem.verify(instance, options, table)
        assert bool(verdict.violations) == bool(model.violations(sector))
        assert verdict.objective == model.cost(sector)
        if not verdict.violations:
            valid += 1
            assert len(set(zip(cluster, sector, strict=True))) == len(set(cluster))
    assert 0 < valid < 255
