"""One module for each kind of block. Its `post` adds a block's filtering to a network."""

from collections.abc import Callable

from skyopt import blocks
from skyopt_cp.network import Network
from skyopt_cp.propagators import (
    all_different,
    allowed_pairs,
    bin_load,
    connected,
    contiguous,
    distinct_cost,
    equal,
    equal_cost,
    linear,
    max_cost,
    min_run_weight,
    not_equal,
    pair_cost,
    sort,
    unary_cost,
    window_capacity,
)

Posts = dict[type[blocks.Block], Callable[..., None]]

CONSTRAINTS: Posts = {
    blocks.AllDifferent: all_different.post,
    blocks.AllowedPairs: allowed_pairs.post,
    blocks.BinLoad: bin_load.post,
    blocks.Connected: connected.post,
    blocks.Contiguous: contiguous.post,
    blocks.Equal: equal.post,
    blocks.Linear: linear.post,
    blocks.MinRunWeight: min_run_weight.post,
    blocks.NotEqual: not_equal.post,
    blocks.Sort: sort.post,
    blocks.WindowCapacity: window_capacity.post,
}
COSTS: Posts = {
    blocks.DistinctCost: distinct_cost.post,
    blocks.EqualCost: equal_cost.post,
    blocks.MaxCost: max_cost.post,
    blocks.PairCost: pair_cost.post,
    blocks.UnaryCost: unary_cost.post,
}


def build(form: blocks.NormalForm, poll: Callable[[], None]) -> Network:
    """The network of a form. `poll` is called often, and may raise to end the work."""
    network = Network(form, poll)
    for constraint in form.constraints:
        _post_of(constraint, CONSTRAINTS)(constraint, network)
    for level, ledger in zip(form.objective, network.ledgers, strict=True):
        for cost in level.costs:
            _post_of(cost, COSTS)(cost, network, ledger)
        ledger.seal()
    return network


def _post_of(block: blocks.Block, posts: Posts) -> Callable[..., None]:
    return next(posts[kind] for kind in type(block).__mro__ if kind in posts)
