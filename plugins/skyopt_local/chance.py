"""Random numbers for kernels: a SplitMix64 generator, whose state is one word in an array."""

import numpy as np
from numpy.typing import NDArray

from skyopt_local.jit import inline

Stream = NDArray[np.uint64]

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MIX = np.uint64(0x94D049BB133111EB)


def stream(seed: int) -> Stream:
    """A new generator, padded so that those of two threads never share a cache line."""
    return np.random.SeedSequence(seed).generate_state(16, np.uint64).astype(np.uint64)


@inline
def _bits(state: Stream) -> np.uint64:
    word = state[0] + _GOLDEN
    state[0] = word
    word = (word ^ (word >> np.uint64(30))) * _FIRST_MIX
    word = (word ^ (word >> np.uint64(27))) * _SECOND_MIX
    return word ^ (word >> np.uint64(31))


@inline
def below(state: Stream, count: int) -> int:
    """A whole number from 0 up to, but without, `count`, which is under 2^32."""
    return np.int64(((_bits(state) >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32))  # type: ignore[return-value]


@inline
def uniform(state: Stream) -> float:
    """A number from 0 up to, but without, 1."""
    return np.int64(_bits(state) >> np.uint64(11)) * 2.0**-53
