"""Run independent pieces of work on threads, or on a Dask cluster. Results never depend on which."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

S = TypeVar("S")
P = TypeVar("P")
T = TypeVar("T")
F = TypeVar("F")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    """Threads of this process. With one, work runs in the calling thread."""

    def __init__(self, threads: int = 1) -> None:
        self.threads = threads
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="tardis")

    def map(self, function: Callable[[S, P], T], shared: S, items: Iterable[P]) -> Iterator[T]:
        """``function(shared, item)`` for each item, in order. ``shared`` is sent to each machine once."""
        if self.threads == 1:
            return (function(shared, item) for item in items)
        return in_order(
            (self._pool.submit(copy_context().run, function, shared, item) for item in items),
            2 * self.threads,
            Future.result,
        )

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)


def in_order(futures: Iterable[F], ahead: int, result: Callable[[F], T]) -> Iterator[T]:
    """The results of lazily submitted futures, with at most ``ahead`` of them in memory."""
    running: deque[F] = deque()
    for future in futures:
        running.append(future)
        if len(running) >= ahead:
            yield result(running.popleft())
    while running:
        yield result(running.popleft())


ALONE = Workers()
