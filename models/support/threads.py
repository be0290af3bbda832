"""Using the machine's cores for array work, which releases Python's lock."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

# How many threads, or connections to the database, work side by side.
CORES = min(os.cpu_count() or 1, 4)

T = TypeVar("T")
R = TypeVar("R")


def in_order(function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """Apply a function on several threads, and give the results in order. Only a few are held at a time."""
    with ThreadPoolExecutor(CORES) as pool:
        waiting: deque[Future[R]] = deque()
        for item in items:
            waiting.append(pool.submit(function, item))
            if len(waiting) > CORES:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def for_each(function: Callable[[T], object], items: Iterable[T]) -> None:
    """Call a function for each item, on several threads."""
    deque(in_order(function, items), maxlen=0)


@contextmanager
def meanwhile(function: Callable[[], object]) -> Iterator[None]:
    """Call a function on another thread during the block."""
    with ThreadPoolExecutor(1) as pool:
        called = pool.submit(function)
        yield
        called.result()
