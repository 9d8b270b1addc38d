"""The paper's procedure for large networks (its section 4)."""

from dataclasses import dataclass

import numpy as np

from skyopt import Run, Status, concatenate, contiguous
from skyopt.arrays import FloatArray, IntArray
from skyopt.plugin import Plan
from skyopt_atm.sectors.graphs import Graph
from skyopt_atm.sectors.instance import Instance
from skyopt_atm.sectors.kernighan_lin import improve_bisection
from skyopt_atm.sectors.model import declare, workload_band
from skyopt_atm.sectors.network import distinct_pairs
from skyopt_atm.sectors.options import SectorOptions
from skyopt_atm.sectors.output import solution_table
from skyopt_atm.wording import plain

_OPEN = -1
_BISECTION_ROUNDS = 10
"""A bisection that takes as long as this many rounds is given up."""


def two_phase(run: Run[SectorOptions, Instance]) -> Plan:
    """Find a first plan by recursive bisection, and re-optimise it two sectors at a time."""
    graph = run.instance.graph
    procedure = _Procedure(run, graph, run.options, np.random.default_rng(run.seed))
    sector = procedure.first_plan()
    if procedure.is_infeasible:
        return Plan(solution=None, status=Status.INFEASIBLE)
    if sector is None:
        reason = "Recursive bisection found no first plan. Allow more time, or try --method model."
        return Plan(solution=None, status=Status.UNKNOWN, explanation=[reason])
    first_cut, first_seconds = plain(graph.cut(sector)), run.elapsed()
    run.report((first_cut,))
    rounds = procedure.reoptimize(sector)
    cut = plain(graph.cut(sector))
    return Plan(
        solution=solution_table(run.instance.network, sector),
        objective=(cut,),
        metrics={
            "first_cut": first_cut,
            "first_seconds": round(first_seconds, 2),
            "sectors_bisected": procedure.bisected,
            "kernighan_lin_gain": plain(procedure.gain),
            "rounds": rounds,
        },
    )


@dataclass
class _Procedure:
    run: Run[SectorOptions, Instance]
    graph: Graph
    options: SectorOptions
    rng: np.random.Generator
    bisected: int = 0
    gain: float = 0.0
    is_infeasible: bool = False

    def first_plan(self) -> IntArray | None:
        """Split off one sector after another from what is still open."""
        count = self.options.sectors
        sector = np.full(len(self.graph), _OPEN)
        for number in range(count - 1):
            points = np.flatnonzero(sector == _OPEN)
            side = self._bisect(points, count - number - 1)
            if side is None:
                return self._recover(sector, number)
            sector[points[side == 0]] = number
        self.bisected = count
        return np.where(sector == _OPEN, count - 1, sector)

    def _bisect(self, points: IntArray, others: int) -> IntArray | None:
        """One sector (0), and a rest (1) with the weight of so many `others`."""
        if len(points) <= others:
            return None
        graph, band = self.graph.within(points), workload_band(self.graph, self.options)
        # The rest keeps nearer to its mean than it must, or the last sectors would have no play.
        rest = others * band.mean() + np.sqrt(others) * (band - band.mean())
        bands = np.stack([band, rest if others > 1 else band])
        model, x = declare(graph, bands, self.options)
        model.minimize()  # Any valid bisection will do as a start for Kernighan–Lin.
        model.start_from(x, self._corner(points, graph.workload.sum() / (others + 1)))
        seconds = _BISECTION_ROUNDS * self.options.round_seconds
        result = self.run.solve(model, time_limit=seconds)
        if result.values is None:
            return None
        side = improve_bisection(graph, result[x], bands, self.options, self.run.should_stop)
        self.gain += graph.cut(result[x]) - graph.cut(side)
        return side

    def _corner(self, points: IntArray, weight: float) -> IntArray:
        """A guess: the outermost points up to a weight, behind a line that routes cross once."""
        xy = self.run.instance.network.xy[points]
        offset = xy - xy.mean(axis=0)
        order = np.argsort(-offset @ offset[np.hypot(*offset.T).argmax()])
        load = self.graph.workload[points][order]
        side = np.ones(len(points), np.int64)
        side[order[np.cumsum(load) - load / 2 <= weight]] = 0
        return side

    def _recover(self, sector: IntArray, kept: int) -> IntArray | None:
        """Leave a dead end: reopen ever more of the last sectors, and cut all that is open at once.

        A bisection asks the rest to be convex, which the sectors that it is to hold need not be.
        """
        while not self.run.should_stop():
            kept = max(kept - max(self.options.sectors - kept, 2), 0)
            points = np.flatnonzero((sector == _OPEN) | (sector >= kept))
            bands = self._bands(self.options.sectors - kept)
            model, x = declare(self.graph.within(points), bands, self.options)
            model.minimize()
            result = self.run.solve(model, time_limit=self.run.time_left() / 6 if kept else None)
            if result.values is not None:
                sector[points], self.bisected = kept + result[x], kept
                return sector
            if not kept:
                self.is_infeasible = result.status is Status.INFEASIBLE
                break
        return None

    def reoptimize(self, sector: IntArray) -> int:
        """Improve `sector` in place, until so many rounds in a row bring nothing; count them."""
        tried: set[tuple[int, ...]] = set()
        rounds = idle = 0
        while idle < self.options.rounds and not self.run.should_stop():
            pairs = map(tuple, distinct_pairs(sector[self.graph.edges])[0].tolist())
            fresh = [pair for pair in pairs if pair[0] != pair[1] and pair not in tried]
            if not fresh:
                break
            pair = fresh[self.rng.integers(len(fresh))]
            rounds, idle = rounds + 1, idle + 1
            if self._redraw(sector, np.array(pair)):
                tried, idle = {each for each in tried if not set(each) & set(pair)}, 0
                self.run.report((plain(self.graph.cut(sector)),))
            tried.add(pair)
        return rounds

    def _redraw(self, sector: IntArray, pair: IntArray) -> bool:
        points = np.flatnonzero(np.isin(sector, pair))
        graph, side = self.graph.within(points), np.searchsorted(pair, sector[points])
        model, x = declare(graph, self._bands(2), self.options)
        if self.options.keeps("convexity") and (detours := self._detours(points)):
            # The last value stands for the other sectors, through which such a route passes.
            model.add(contiguous(concatenate([x, [2]]), detours), "convexity")
        model.start_from(x, side)
        result = self.run.solve(model, time_limit=self.options.round_seconds)
        if result.values is None or graph.cut(result[x]) >= graph.cut(side):
            return False
        sector[points] = pair[result[x]]
        return True

    def _detours(self, points: IntArray) -> list[IntArray]:
        """The routes that leave these points and return, with ``len(points)`` for the others."""
        number, found = self.graph.numbering(points), []
        for plan in self.graph.plans:
            inside = np.flatnonzero(number[plan] >= 0)
            if len(inside) and np.ptp(inside) >= len(inside):
                found.append(number[plan[inside[0] : inside[-1] + 1]] % (len(points) + 1))
        return found

    def _bands(self, count: int) -> FloatArray:
        return np.tile(workload_band(self.graph, self.options), (count, 1))
