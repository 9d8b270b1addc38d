"""Remove one value at a time, and search until the conflicts that this makes are gone."""

import numpy as np
from numpy.testing import assert_array_equal

from skyopt.arrays import IntArray, spread
from skyopt.blocks import NormalForm
from skyopt_local.chance import stream
from skyopt_local.coloring import moves
from skyopt_local.coloring.graph import Graph
from skyopt_local.coloring.palettes import next_palette
from skyopt_local.engine import Found, steps_enough
from skyopt_local.options import LocalOptions
from skyopt_local.sets import listed

_CHUNK_EFFORT = 10_000_000
_SETUP_STEPS = 100
"""What beginning an attempt counts for."""
_FIRST_STEPS_PER_VERTEX = 20
_GROWTH = 1.3
_LONGEST_ATTEMPT = 2**29
_HOT, _COLD = 0.3, 0.1
_ANNEALING_STRETCH = 20
_WEIGHTED_TENURE = (2, 0.0)


class ColoringSearch:
    """A series of attempts, each longer than the last until one succeeds.

    Colors are ranks among all the values of the domains. An attempt numbers its palette from 0.
    """

    def __init__(self, form: NormalForm, graph: Graph, options: LocalOptions, seed: int, turn: int):
        self._form, self._graph, self._options, self._turn = form, graph, options, turn
        self._values, rank = np.unique(form.domains.values, return_inverse=True)
        self._allowed = np.zeros((len(form.domains), len(self._values)), dtype=bool)
        self._allowed[form.domains.variable, rank] = True
        self._is_symmetric = bool(self._allowed.all())
        self._random, self._chance = np.random.default_rng(seed), stream(seed)
        self._steps_left = steps_enough(form)
        self._found: Found | None = None
        self._base: IntArray | None = None
        self._failures = 0
        color = np.full(len(form.domains), -1)
        if form.start is not None:
            color = np.searchsorted(self._values, form.start)
        self._begin(np.arange(len(self._values)), color)
        if self._is_solved():
            self._succeed()

    @property
    def chunk(self) -> int:
        attempt = self._attempt
        degree = len(self._graph.neighbours) // len(attempt.color)
        scanned = 1 if self._options.strategy == "annealing" else attempt.conflicted.size[0] + 10
        return _CHUNK_EFFORT // int(50 + 4 * degree + scanned * (len(self._palette) + 8)) + 1

    def advance(self, steps: int, progress: float) -> bool:
        self._steps_left -= steps
        while steps > 0:
            taken = self._move(min(steps, self._length - self._age))
            steps -= taken
            self._age += taken
            if self._is_solved():
                self._succeed()
                steps -= _SETUP_STEPS
            elif self._age >= self._length:
                self._fail()
                steps -= _SETUP_STEPS
        return self._steps_left > 0 and bool(self._form.objective or self._found is None)

    def best(self) -> Found | None:
        return self._found

    def offer(self, found: Found) -> None:
        self._found, self._failures = found, 0
        self._aim_below(np.searchsorted(self._values, found.values))

    def _move(self, steps: int) -> int:
        options, common = self._options, (self._graph, self._attempt, steps)
        if options.strategy == "annealing":
            return moves.anneal(*common, _HOT + (_COLD - _HOT) * self._age / self._length)
        # Weights win on some graphs and a plain tabu list on others, so they take turns.
        if options.weighting and self._turn % 2 == 0:
            return moves.tabu_search(*common, True, *_WEIGHTED_TENURE)
        return moves.tabu_search(*common, False, options.tenure_random, float(options.tenure_share))

    def _is_solved(self) -> bool:
        return not self._attempt.conflicted.size[0]

    def _begin(self, palette: IntArray, color: IntArray) -> None:
        place = np.full(len(self._values) + 1, -1)
        place[palette] = np.arange(len(palette))
        self._palette, allowed = palette, self._allowed[:, palette]
        self._attempt = moves.new_attempt(self._graph, allowed, place[color], self._chance)
        growth = _GROWTH ** min(self._failures, 99)
        if not self._is_symmetric and self._base is not None:
            # Where the palette matters, many short attempts do better than a few long ones.
            growth = (1 + self._failures) ** (self._random.random() ** 2)
        length = _FIRST_STEPS_PER_VERTEX * len(color) * growth
        length *= _ANNEALING_STRETCH if self._options.strategy == "annealing" else 1
        self._age, self._length = 0, int(min(length, _LONGEST_ATTEMPT))

    def _aim_below(self, color: IntArray) -> None:
        self._base = color
        self._begin(next_palette(self._allowed, color, self._failures, self._random), color)

    def _succeed(self) -> None:
        color = self._palette[self._attempt.color]
        found = Found(self._values[color], self._form.cost(self._values[color]))
        if self._found is None or found.cost < self._found.cost:
            self._found, self._failures = found, 0
        elif self._base is not None:
            self._failures += 1
            color = color if found.cost == self._found.cost else self._base
        self._aim_below(color)

    def _fail(self) -> None:
        self._failures += 1
        self._turn += 1
        if self._is_symmetric or self._base is None:
            self._begin(self._palette, self._palette[self._attempt.color])
        else:
            self._aim_below(self._base)

    def audit(self) -> None:
        attempt, neighbours = self._attempt, self._graph.neighbours
        vertex, color = spread(np.diff(self._graph.offsets))[0], attempt.color
        allowed = self._allowed[:, self._palette]
        assert_array_equal(allowed[np.arange(len(color)), color], True, "the domains")
        table = np.where(allowed, 0, moves.FORBIDDEN)
        np.add.at(table, (vertex, color[neighbours]), attempt.weight)
        assert_array_equal(attempt.table, table, "the table of costs")
        ends = vertex[color[vertex] == color[neighbours]]
        assert_array_equal(2 * attempt.tally["conflicts"][0], len(ends), "the conflicts")
        assert_array_equal(listed(attempt.conflicted), np.unique(ends), "those in conflict")
        is_valid = self._form.is_valid(self._values[self._palette[color]])
        assert_array_equal(self._is_solved(), is_valid, "the validity")
