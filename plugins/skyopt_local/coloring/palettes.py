"""Which values to try to do with next."""

import numpy as np

from skyopt.arrays import BoolArray, IntArray


def next_palette(
    allowed: BoolArray, color: IntArray, failures: int, random: np.random.Generator
) -> IntArray:
    """The colors in use, less one that every vertex can do without.

    The first try drops the rarest. Where domains differ it matters which are kept, so later
    tries drop others, and trade colors in use for idle ones; some such trades keep the number.
    """
    users = np.bincount(color, minlength=allowed.shape[1])
    kept, idle = users > 0, np.flatnonzero(users == 0)
    added = random.permutation(idle)[: random.integers(3) if failures else 0]
    rarity = users * random.uniform(1, 1 + failures, len(users))
    order = np.flatnonzero(kept)[np.argsort(rarity[kept], kind="stable")]
    kept[added] = True
    choices = allowed[:, kept].sum(axis=1)
    to_drop = len(added) + int(len(added) == 0 or random.random() < 0.5)
    for dropped in order:
        if to_drop and (choices > allowed[:, dropped]).all():
            kept[dropped] = False
            choices -= allowed[:, dropped]
            to_drop -= 1
    return np.flatnonzero(kept)
