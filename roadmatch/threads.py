"""Spread independent work over the cores."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import TypeVar

import numpy as np

from roadmatch.arrays import Ints

T = TypeVar("T")
R = TypeVar("R")


def thread_count() -> int:
    """The threads to use: `ROADMATCH_THREADS`, or else the cores that this process may run on."""
    setting = os.environ.get("ROADMATCH_THREADS", "")
    if setting.isdecimal() and int(setting) > 0:
        return int(setting)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def map_threads(work: Callable[[T], R], items: Iterable[T]) -> list[R]:
    """`work(item)` for each item, in order. No result may depend on another item's work."""
    items = list(items)
    workers = min(thread_count(), len(items))
    if workers <= 1:
        return [work(item) for item in items]
    pool = ThreadPoolExecutor(workers)
    try:
        return list(pool.map(work, items))
    finally:
        pool.shutdown(cancel_futures=True)


def map_chunks(work: Callable[[int, int], R], size: int, chunk: int) -> list[R]:
    """`work(start, stop)` over `range(size)`, in chunks that do not depend on the thread count."""
    return map_threads(lambda start: work(start, min(start + chunk, size)), range(0, size, chunk))


def map_groups(work: Callable[[int, int], R], first: Ints, chunk: int) -> list[R]:
    """`work(start, stop)` over runs of groups of about `chunk` items. Groups begin at `first`."""
    inner = np.searchsorted(first, np.arange(chunk, first[-1], chunk)).tolist()
    return map_threads(lambda run: work(*run), pairwise(sorted({0, *inner, len(first) - 1})))
