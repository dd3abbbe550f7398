"""A four-ary min-heap of (key, item) in two arrays, for kernels. The caller keeps its size."""

from typing import Any

from numpy.typing import NDArray

from roadmatch.jit import subkernel


@subkernel
def push(keys: NDArray[Any], items: NDArray[Any], size: int, key: float, item: int) -> int:
    """Add an entry, and return the new size. The arrays must have room."""
    slot = size
    while slot > 0:
        parent = (slot - 1) >> 2
        if keys[parent] <= key:
            break
        keys[slot] = keys[parent]
        items[slot] = items[parent]
        slot = parent
    keys[slot] = key
    items[slot] = item
    return size + 1


@subkernel
def pop(keys: NDArray[Any], items: NDArray[Any], size: int) -> int:
    """Drop the least entry, `keys[0]` and `items[0]`, and return the new size."""
    size -= 1
    key = keys[size]
    slot = 0
    child = 1
    while child < size:
        least = child
        least_key = keys[child]
        for other in range(child + 1, min(child + 4, size)):
            other_key = keys[other]
            least = other if other_key < least_key else least
            least_key = other_key if other_key < least_key else least_key
        if least_key >= key:
            break
        keys[slot] = least_key
        items[slot] = items[least]
        slot = least
        child = 4 * slot + 1
    keys[slot] = key
    items[slot] = items[size]
    return size
