"""One thread's place in the landscape, and the stages that its strategies are made of.

A stage is a generator. It yields whenever the steps of the present chunk are spent, so that a
strategy reads as a plain procedure although the driver runs it a chunk at a time.
"""

from collections.abc import Callable, Iterator

import numpy as np

from skyopt.arrays import Array, FloatArray
from skyopt_local.general.annealing import anneal, anneal_pairs, new_furnace
from skyopt_local.general.landscape import Survey
from skyopt_local.general.merging import merge
from skyopt_local.general.squeezing import squeeze
from skyopt_local.general.state import load, new_state
from skyopt_local.general.tabu import Rules, new_memory, tabu_search
from skyopt_local.general.weights import relax_weights

Stage = Iterator[None]

_CHUNK_EFFORT = 4_000_000
_FEWEST_STEPS = 16
_WIDE_DOMAIN = 64
_SMALL_MODEL = 2_000


class Walker:
    """The state, with the accounts of the work done on it.

    Attributes
    ----------
    allowance, progress
        The steps left in this chunk, and the share of the limit that is spent.
    steps
        The steps taken in all.
    rival
        The literals of a better solution from another thread, until it is merged.
    """

    def __init__(self, survey: Survey, seed: int) -> None:
        self.survey, self.land = survey, survey.landscape
        self.random = np.random.default_rng(seed)
        self.state = new_state(self.land, self._start(), seed)
        self.sweep = max(len(self.land.movable), 1)
        self.is_small = self.sweep < _SMALL_MODEL
        self.tiers = len(self.land.unary)
        self.allowance, self.progress, self.steps = 0, 0.0, 0
        self.chunk = _FEWEST_STEPS
        self.rival: Array | None = None
        self._furnace = new_furnace(self.tiers)
        self._memory = new_memory(self.land)
        self._paces: dict[object, int] = {}
        self._spent = 0
        is_narrow = len(self.land.variable) <= _WIDE_DOMAIN * len(self.state.choice)
        self._is_tabular = self.land.is_pairwise and is_narrow

    def _start(self) -> Array:
        form, domains = self.survey.form, self.survey.form.domains
        if form.start is not None:
            return domains.literal(np.arange(len(domains)), form.start)
        noise = self.random.random(len(domains.values))
        return np.lexsort((noise, *self.land.unary[::-1], domains.variable))[domains.offsets[:-1]]

    def open_tiers(self) -> list[int]:
        """The tiers in which the best assignment is above the floor."""
        best, floors = self.state.best.totals, self.survey.floors
        return np.flatnonzero(best > floors + 1e-9 + 1e-12 * np.abs(floors)).tolist()

    def begin_chunk(self, steps: int, progress: float) -> None:
        self.allowance, self.progress, self._spent = steps, progress, 0

    def _run(self, kind: object, steps: int, run: Callable[[int], int | None]) -> Stage:
        """Take steps in calls of a bounded effort, until `run` says that it took fewer."""
        while steps > 0:
            while self.allowance <= 0 or self._spent > 4 * _CHUNK_EFFORT:
                yield
            pace = self._paces.get(kind, 1)
            asked, before = min(steps, self.allowance, pace), int(self.state.tally["effort"][0])
            taken = run(asked)
            effort = int(self.state.tally["effort"][0]) - before + 4 * asked
            self._paces[kind] = min(_CHUNK_EFFORT * asked // effort + 1, 8 * pace)
            self.chunk = max(self._paces[kind], _FEWEST_STEPS)
            is_over = taken is not None and taken < asked
            taken = max(asked if taken is None else taken, 1)
            steps = 0 if is_over else steps - taken
            self.allowance -= taken
            self.steps += taken
            self._spent += effort

    def anneal(self, coldness: FloatArray, steps: int, raised: float = 0, chains: int = 0) -> Stage:
        """Anneal at one temperature; see `annealing.anneal`."""
        self._furnace.coldness[:] = coldness
        common = self.land, self.state, self._furnace
        chains = chains if len(self.land.rows.limits) else 0
        if self._is_tabular:
            return self._run("anneal", steps, lambda n: anneal_pairs(*common, n, float(raised)))
        return self._run(chains, steps, lambda n: anneal(*common, n, float(raised), chains))

    def tabu(self, rules: Rules, steps: int) -> Stage:
        """Make tabu moves."""
        common = self.land, self.state, self._memory, rules
        return self._run("tabu", steps, lambda n: tabu_search(*common, n))

    def squeeze(self, goal: float, steps: int) -> Stage:
        """Look for a valid assignment that is cheaper in tier 1; see `squeezing`."""
        cheapest = np.minimum.reduceat(self.land.unary[1], self.land.offsets[:-1])
        common = self.land, self.state, self._memory, cheapest, float(goal)
        return self._run("squeeze", steps, lambda n: squeeze(*common, n))

    def descend(self, sweeps: int = 3) -> Stage:
        """Take the moves that are better, or as good, by the tiers in their order."""
        self.relax(0.0)
        # The weights leave rounding errors in tier 0, which would outweigh the last tiers.
        load(self.land, self.state, self.state.choice.copy())
        self.state.tally["herding"] = 0.0
        coldness = 1e9 ** np.minimum(np.arange(self.tiers, 0, -1), 20.0)
        return self.anneal(coldness, sweeps * self.sweep)

    def relax(self, kept: float) -> None:
        """Keep only this share of what has been added to the weights."""
        relax_weights(self.land, self.state, kept)

    def settle(self) -> None:
        """Merge the present assignment with the best and any rival, and stand on the result."""
        state = self.state
        self.relax(0.0)
        reached = state.choice.copy()
        merge(self.land, state, state.best.choice.copy())
        if self.survey.has_joint_costs:
            merge(self.land, state, reached, is_exact=False)
        if self.rival is not None:
            merge(self.land, state, self.rival)
            self.rival = None
        load(self.land, state, state.choice.copy())
        self._spent += 4 * (len(self.land.variable) + 10_000)
