"""Random numbers for kernels, from a state that the caller owns."""

import numpy as np

from roadmatch.arrays import Ints
from roadmatch.jit import subkernel


def new_state(rng: np.random.Generator) -> Ints:
    """A state for `below`."""
    return np.array([rng.integers(1, 1 << 62)])


@subkernel
def below(state: Ints, limit: int) -> int:
    """A random number from 0 to `limit` − 1, by Marsaglia's xorshift. `limit` is under 2**31."""
    bits = state[0]
    bits ^= bits << 13
    bits ^= (bits >> 7) & 0x01FFFFFFFFFFFFFF
    bits ^= bits << 17
    state[0] = bits
    return int((((bits >> 20) & 0x7FFFFFFF) * limit) >> 31)
