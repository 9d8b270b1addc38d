"""The running lower bound on one level of the objective, and the filtering that it allows."""

from collections.abc import Sequence

from skyopt.blocks import Level, tolerance
from skyopt_cp.bitsets import BITS, mask_of
from skyopt_cp.exact import FINE, units
from skyopt_cp.layout import Layout
from skyopt_cp.store import Failure, Propagator, Store

Row = dict[int, int]
UNLIMITED = 1 << 2048
_TOTAL, _DEAREST, _SWEPT = range(3)


class Ledger(Propagator):
    """Costs move onto single values as soon as they are certain, and each variable pays its least.

    Every cost is a whole number of units and is not negative: what any solution pays has been
    moved into `constant`. So leaving costs out, as absent variables do, keeps a bound valid.

    Attributes
    ----------
    rows
        For each variable that has costs, the cost of each bit. Search replaces a row whole.
    least
        For each variable, the least in its row over its domain.
    limit
        The most that a solution may cost.
    dependents
        Propagators to run when the slack shrinks.
    """

    def __init__(self, level: Level, store: Store, layout: Layout):
        self.scale = 1 if level.integral else FINE
        self.constant = 0
        self.rows: dict[int, Row] = {}
        self.limit = UNLIMITED
        self.dependents: list[Propagator] = []
        self._offset = level.constant
        self._store, self._layout = store, layout
        self.least = [0] * len(store.domain)
        self._most = [0] * len(store.domain)
        self._present: list[int] = []
        self._state = [0, 0, UNLIMITED]

    @property
    def total(self) -> int:
        """The bound; with every variable fixed, the cost."""
        return self._state[_TOTAL]

    def in_model_terms(self, total: int) -> float:
        """The level's value, for a total over all the variables."""
        return self._offset + (self.constant + total) / self.scale

    def step(self, total: int) -> int:
        """The least difference from this total that is more than rounding."""
        if self.scale == 1:
            return 1
        size = total / self.scale
        size = max(min(size, abs(self.in_model_terms(total))), size / 100)
        return units(float(tolerance(100 * size)), self.scale)

    def row(self, variable: int) -> Row:
        """While setting up: a variable's row, to add to."""
        if variable not in self.rows:
            self.rows[variable] = dict.fromkeys(self._layout.bits[variable], 0)
        return self.rows[variable]

    def seal(self) -> None:
        """End the set-up."""
        for variable, row in self.rows.items():
            if least := min(row.values()):
                self.constant += least
                row.update({bit: cost - least for bit, cost in row.items()})
            self._most[variable] = max(row.values())
            self._store.on_change[variable].append(self._revise)
        self._state[_DEAREST] = max(self._most)

    def open(self, variables: Sequence[int], limit: int) -> None:
        """Begin a search on these variables."""
        self.limit = limit
        self._present = [variable for variable in variables if variable in self.rows]
        self._store.schedule(self)

    def charge(self, cost: int) -> None:
        """Add a cost that is now certain."""
        state = self._state
        self._store.put(state, _TOTAL, state[_TOTAL] + cost)
        if state[_TOTAL] > self.limit:
            raise Failure
        self._store.schedule(self)

    def raise_row(self, variable: int, row: Row) -> None:
        """Give a variable a row in which no cost is lower than before."""
        store = self._store
        store.put(self.rows, variable, row)
        most = max(map(row.__getitem__, BITS[store.domain[variable]]))
        if most > self._most[variable]:
            store.put(self._most, variable, most)
            if most > self._state[_DEAREST]:
                store.put(self._state, _DEAREST, most)
        self._revise(variable)
        self.trim(variable, self.limit - self._state[_TOTAL])

    def trim(self, variable: int, slack: int) -> None:
        """Remove the values that cost over `slack` more than a variable's least."""
        most = self.least[variable] + slack
        if self._most[variable] > most:
            store, row = self._store, self.rows[variable]
            kept = [bit for bit in BITS[store.domain[variable]] if row[bit] <= most]
            store.keep(variable, mask_of(kept))
            store.put(self._most, variable, max(map(row.__getitem__, kept)))

    def propagate(self) -> None:
        store, state = self._store, self._state
        slack = self.limit - state[_TOTAL]
        if slack < 0:
            raise Failure
        if slack < state[_DEAREST] and slack < state[_SWEPT]:
            store.put(state, _SWEPT, slack)
            store.effort += len(self._present) // 8
            least, most = self.least, self._most
            for variable in [v for v in self._present if most[v] - least[v] > slack]:
                self.trim(variable, slack)
        for propagator in self.dependents:
            if store.domain[propagator.scope[0]]:
                store.schedule(propagator)

    def _revise(self, variable: int) -> None:
        least = min(map(self.rows[variable].__getitem__, BITS[self._store.domain[variable]]))
        rise = least - self.least[variable]
        if rise:
            self._store.put(self.least, variable, least)
            if self._state[_TOTAL] + rise > self.limit:
                raise Failure(variable)
            self.charge(rise)
