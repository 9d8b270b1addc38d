"""Read gaps between the ranks of a sorted list as capacities over windows.

If the members ranked ``j`` and ``j + c`` may not both lie between ``a`` and ``b``, whatever ``j``
is, then the window from ``a`` to ``b`` holds at most ``c`` members, and the other way round.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from skyopt.arrays import IntArray, group_numbers, offsets_of
from skyopt.blocks import AllowedPairs, Domains, Linear, NormalForm, Sort

_MOST_DISTANCES = 8
"""More kinds of gap than this in a list are no capacities, and would be slow to compare."""


class SortedLists(NamedTuple):
    """For each position of each list: its member and shift, and the variable of that rank."""

    row: IntArray
    member: IntArray
    shift: IntArray
    ordered: IntArray

    def ranked(self, values: IntArray) -> IntArray:
        """What the sorted variables are when the members have these values."""
        times = values[self.member] + self.shift
        return times[np.lexsort((times, self.row))]


class _Gaps(NamedTuple):
    """When the position `early` has the value `low`, `late` may have none from that to `high`."""

    early: IntArray
    late: IntArray
    low: IntArray
    high: IntArray


def sorted_lists(form: NormalForm) -> SortedLists | None:
    """The lists of all sort constraints, if their sorted variables can simply be derived."""
    parts, rows = [np.zeros((4, 0), dtype=np.int64)], 0
    for block in form.blocks(Sort):
        member, ordered = np.split(block.variables, 2)
        parts.append(np.stack([rows + block.row, member, block.shift, ordered]))
        rows += len(block)
    lists, domains = SortedLists(*np.hstack(parts)), form.domains
    ordered = lists.ordered
    is_free = (domains.lower[ordered] <= lists.ranked(domains.lower)) & (
        domains.upper[ordered] >= lists.ranked(domains.upper)
    )
    is_free &= (domains.upper - domains.lower + 1 == domains.sizes)[ordered]
    return lists if is_free.all() and len(np.unique(ordered)) == len(ordered) else None


def gaps_as_windows(form: NormalForm, lists: SortedLists) -> tuple[IntArray, ...] | None:
    """The list, start, end and capacity of windows that say just what the other constraints do."""
    domains = form.domains
    position = np.full(len(domains), -1)
    position[lists.ordered] = np.arange(len(lists.ordered))
    parts = [_of_tables(block, domains, position) for block in form.blocks(AllowedPairs)]
    parts += [_of_rows(block, domains, position) for block in form.blocks(Linear)]
    if any(part is None for part in parts):
        return None
    gaps = _Gaps(*np.hstack([np.zeros((4, 0), dtype=np.int64), *filter(None, parts)]))
    if (lists.row[gaps.early] != lists.row[gaps.late]).any():
        return None
    family = lists.row[gaps.early] * len(lists.row) + gaps.late - gaps.early
    order = np.argsort(family, kind="stable")
    families = np.split(order, np.flatnonzero(np.diff(family[order], prepend=-1)))[1:]
    if len(families) > _MOST_DISTANCES * (lists.row.max(initial=0) + 1):
        return None
    windows = [np.zeros((4, 0), dtype=np.int64)]
    for ours in families:
        found = _windows(_Gaps(*(column[ours] for column in gaps)), lists, domains)
        if found is None:
            return None
        windows.append(found)
    return tuple(np.hstack(windows))


def _windows(gaps: _Gaps, lists: SortedLists, domains: Domains) -> IntArray | None:
    """The windows of the gaps of one list and distance, if every two ranks so far apart agree."""
    row, capacity = lists.row[gaps.early[0]], gaps.late[0] - gaps.early[0]
    start, window = np.unique(gaps.low, return_inverse=True)
    last = start.copy()
    np.maximum.at(last, window, gaps.high)
    needed = last > np.append(start[0] - 1, np.maximum.accumulate(last)[:-1])
    start, last = start[needed], last[needed]

    begin, end = np.searchsorted(lists.row, [row, row + 1])
    early = lists.ordered[begin : end - capacity]
    pair, literal = domains.literals(early)
    low, late = domains.values[literal], lists.ordered[begin + capacity + pair]
    stated = low - 1
    first = offsets_of(domains.sizes[early]) - np.append(domains.lower[early], 0)
    np.maximum.at(stated, first[gaps.early - begin] + gaps.low, gaps.high)
    window = np.searchsorted(start, low, "right") - 1
    implied = np.minimum(last[window], domains.upper[late])
    binds = (window >= 0) & (implied >= np.maximum(low, domains.lower[late]))
    if (binds & (stated < implied)).any():
        return None
    return np.stack(np.broadcast_arrays(row, start, last + 1, capacity))


def _of_tables(block: AllowedPairs, domains: Domains, position: IntArray) -> _Gaps | None:
    first, second = position[block.first], position[block.second]
    if min(first.min(initial=0), second.min(initial=0), block.second.min(initial=0)) < 0:
        return None
    rows, columns = domains.sizes[block.first], domains.sizes[block.second]
    count, shape = group_numbers(rows, columns, first > second)
    found = [np.zeros((4, 0), dtype=np.int64)]
    for table in (np.flatnonzero(shape == number) for number in range(count)):
        height, width = rows[table[0]], columns[table[0]]
        cells = sliding_window_view(block.cells, height * width)[block.offsets[table]]
        allowed, early, late = cells.reshape(-1, height, width), block.first, block.second
        if first[table[0]] > second[table[0]]:
            allowed, early, late = allowed.swapaxes(1, 2), late, early
        early, late = early[table, None], late[table, None]
        low = domains.lower[early] + np.arange(allowed.shape[1])
        # Sorting itself rules out the later variable's values below the earlier's.
        skipped = np.maximum(low - domains.lower[late], 0)
        forbidden = ~allowed & (np.arange(allowed.shape[2]) >= skipped[..., None])
        length = forbidden.sum(axis=2)
        if (forbidden & (np.arange(allowed.shape[2]) >= (skipped + length)[..., None])).any():
            return None
        high = domains.lower[late] + skipped + length - 1
        gaps = np.broadcast_arrays(position[early], position[late], low, high)
        found.append(np.stack(gaps)[:, length > 0])
    return _Gaps(*np.hstack(found))


def _of_rows(block: Linear, domains: Domains, position: IntArray) -> _Gaps | None:
    """Rows that bound the later of two ranks by any function of the earlier."""
    row, variable = block.row, domains.variable[block.literal]
    if np.isfinite(block.lower).any() or not np.diff(block.offsets).all():
        return None
    one, other = variable[block.offsets[:-1]], variable[block.offsets[1:] - 1]
    is_binary = (variable == one[row]) | (variable == other[row])
    if not is_binary.all() or (one == other).any() or (position[variable] < 0).any():
        return None
    early = np.where(position[one] < position[other], one, other)
    late = one + other - early

    def coefficients(variables: IntArray) -> tuple[IntArray, IntArray, np.ndarray]:
        of, literal = domains.literals(variables)
        dense, ours = np.zeros(len(of)), variable == variables[row]
        first = offsets_of(domains.sizes[variables])[:-1] - domains.offsets[variables]
        dense[first[row[ours]] + block.literal[ours]] = block.coefficient[ours]
        return of, domains.values[literal], dense

    of, value, theirs = coefficients(late)
    if (theirs != -value).any():
        return None
    of, low, ours = coefficients(early)
    if (ours % 1).any() or (block.upper % 1).any():
        return None
    high = np.minimum(ours - block.upper[of] - 1, domains.upper[late][of]).astype(np.int64)
    binds = high >= np.maximum(low, domains.lower[late][of])
    return _Gaps(
        *(column[binds] for column in (position[early][of], position[late][of], low, high))
    )
