"""The formulation of Trandac, Baptiste and Duong (section 3.1)."""

import numpy as np

from skyopt import Expression, Model, bin_load, connected, contiguous, min_run_weight
from skyopt.arrays import FloatArray
from skyopt_atm.sectors.graphs import Graph
from skyopt_atm.sectors.options import SectorOptions


def workload_band(graph: Graph, options: SectorOptions) -> FloatArray:
    """The least and the most workload of a sector."""
    mean = graph.workload.sum() / options.sectors
    return mean * np.array([1 - options.balance, 1 + options.balance])


def declare(graph: Graph, bands: FloatArray, options: SectorOptions) -> tuple[Model, Expression]:
    """The model of cutting a graph into a sector for each row of `bands`, and its variables."""
    sectors = np.arange(len(bands))
    least, most = bands.T
    first, second = graph.edges.T

    m = Model()
    x = m.variable("sector", values=sectors, shape=len(graph))
    m.minimize((graph.flights * (x[first] != x[second])).sum())

    if options.keeps("balance"):
        m.add(bin_load(x, graph.workload, bins=sectors, lower=least, upper=most), "balance")
    if not (options.keeps("balance") and least.all()):
        m.add(bin_load(x, 1, bins=sectors, lower=1), "no empty sector")
    if options.keeps("crossing"):
        stays = min_run_weight(
            x, graph.plans, weights=graph.pseudo_lengths, least=options.min_crossing
        )
        m.add(stays, "crossing time")
    if options.keeps("distance"):
        close = graph.length_nm <= 2 * options.min_distance
        m.add(x[first[close]] == x[second[close]], "distance")
    if options.keeps("convexity"):
        m.add(contiguous(x, graph.plans), "convexity")
    if options.keeps("connectivity"):
        m.add(connected(x, graph.neighbours), "connectivity")

    if (bands == bands[0]).all():
        m.interchangeable(x)
    return m, x
