"""A model as propagators on a store, with what the search needs to know of its structure."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from skyopt.arrays import Array, BoolArray
from skyopt.blocks import NormalForm, Tables
from skyopt_cp.groups import Groups
from skyopt_cp.layout import Layout
from skyopt_cp.ledger import Ledger
from skyopt_cp.store import Store

Choice = Mapping[int, int]
"""The bit that each variable takes."""


class Network:
    """What each kind of block posts itself to.

    Attributes
    ----------
    ledgers
        One for each level of the objective.
    scopes
        For each variable, lists of the variables that it shares a rule with.
    tied
        The groups of variables that can only be present together.
    clashes
        For each kind of rule on two variables: given a variable and a choice for all, the other
        variables with which it breaks a rule or pays more than it would if they were absent.
    on_open
        For each variable, what to call when a search on it begins.
    interchangeable
        The variables whose values can be renamed.
    symmetric
        Whether the current search may rely on that.
    capped
        Whether the limits of a search decide which interchangeable values it may use.
    allowed
        For two variables with a table of allowed pairs, that table. Costs may ignore the rest.
    affinity
        For each variable, the others that it pays to differ from, and how much.
    paid_for
        For each variable that pays for new values, a cell that holds the values in use.
    earliest
        For each variable that is a time, the first moment that it can stand for.
    """

    def __init__(self, form: NormalForm, poll: Callable[[], None]):
        count = len(form.domains)
        self.form = form
        self.layout = Layout(form, poll)
        self.store = Store(count, poll)
        self.ledgers = [Ledger(level, self.store, self.layout) for level in form.objective]
        self.scopes: list[list[Sequence[int]]] = [[] for _ in range(count)]
        self.degree = [0] * count
        self.tied = Groups()
        self.clashes: list[Callable[[int, Choice], Iterable[int]]] = []
        self.on_open: dict[int, list[Callable[[], None]]] = {}
        hint = form.interchangeable
        self.interchangeable = frozenset(() if hint is None else hint.tolist())
        self.symmetric = False
        self.capped = False
        self.allowed: dict[tuple[int, int], BoolArray] = {}
        self.affinity: dict[int, list[tuple[int, int]]] = {}
        self.paid_for: dict[int, list[int]] = {}
        self.earliest: dict[int, int] = {}
        self._joined = Groups()

    def link(self, variable: int, others: Sequence[int]) -> None:
        """Record rules between one variable and each of some others."""
        self.store.poll()
        self.scopes[variable].append(others)
        self.degree[variable] += len(others)
        self._joined.join([variable, *others])

    def tie(self, scope: Sequence[int], on_open: Callable[[], None] | None = None) -> None:
        """Record a rule that needs all its variables."""
        self.store.poll()
        self.tied.join(scope)
        self._joined.join(scope)
        for variable in scope:
            self.scopes[variable].append(scope)
            self.degree[variable] += 1
        if on_open:
            self.on_open.setdefault(scope[0], []).append(on_open)

    def note_time(self, variable: int, time: int) -> None:
        """Record a moment that a variable stands for at its least value."""
        self.earliest[variable] = min(time, self.earliest.get(variable, time))

    def tables(self, block: Tables) -> Iterator[tuple[int, int, Array]]:
        """Each table of a block, for as long as the work may go on."""
        for table in block.each(self.form.domains):
            self.store.poll()
            yield table

    def components(self) -> list[list[int]]:
        """The sets of variables that share no rule or cost with each other."""
        return self._joined.split(range(len(self.scopes)))

    def open(self, variables: Sequence[int], limits: Sequence[int], symmetric: bool) -> None:
        """Make only these variables present, with a limit on each level, and propagate."""
        store, full = self.store, self.layout.full
        store.undo(0)
        self.symmetric = symmetric
        for variable in variables:
            store.replace(variable, full[variable])
        for ledger, limit in zip(self.ledgers, limits, strict=True):
            ledger.open(variables, limit)
        for variable in variables:
            for begin in self.on_open.get(variable, ()):
                begin()
        store.propagate()
