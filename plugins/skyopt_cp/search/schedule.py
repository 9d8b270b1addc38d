"""Share the work on a part among tactics, favouring those that make progress."""

from collections.abc import Iterator
from dataclasses import dataclass

from skyopt_cp.search.dolls import nest
from skyopt_cp.search.neighbourhoods import improve
from skyopt_cp.search.ordering import fitting
from skyopt_cp.search.part import Part
from skyopt_cp.search.tactics import Tactic, probe, prove, restart

_LEAST_EFFORT = 200


@dataclass
class _Account:
    """Effort is charged at a price that rises, up to `ceiling`, while it brings nothing."""

    tactic: Tactic
    ceiling: float
    price: float = 1.0
    charged: float = 0.0


def turns(part: Part, *others: Tactic) -> Iterator[None]:
    """Work on a part until it is done, yielding after each turn."""
    store = part.context.network.store
    accounts = [_Account(prove(part, ordering), 1) for ordering in fitting(part.context)]
    accounts += [_Account(tactic, 1) for tactic in (*others, nest(part))]
    accounts += [_Account(probe(part), 4), _Account(restart(part), 4), _Account(improve(part), 4)]
    while not part.done:
        account = min(accounts, key=lambda each: each.charged)
        before = store.effort
        progress = next(account.tactic, None)
        if progress is None:
            accounts.remove(account)
        account.price = 0.25 if progress else min(account.price * 1.3, account.ceiling)
        account.charged += account.price * (store.effort - before + _LEAST_EFFORT)
        yield
