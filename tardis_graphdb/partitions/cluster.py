"""Partitions on the workers of a Dask cluster.

Each worker holds a run of them, so a sweep's state changes machines once a worker. Every value is the result of a
task, never scattered, and no task changes its input: so Dask can spill any of them, and make again any that is lost.
"""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from operator import attrgetter
from typing import Any
from uuid import uuid4
from weakref import WeakSet

import dask

from ..errors import TardisError, counted
from ..options.spelling import Spelling, current, spelt_as
from ..runtime.cluster import Cluster, giving_up
from ..runtime.progress import task
from ..runtime.workers import in_order
from .partition import Partition
from .store import SHARE, Kept, Stage, Store, Sweep, T

_LOOK_SECONDS, _STALL_SECONDS = 2, 90
_NO_LIMIT = 4 << 30  # bytes, taken for a worker that states none


class Remote(Store):
    def __init__(self, cluster: Cluster) -> None:
        self._client, self._futures = cluster.client, WeakSet[Any]()
        workers = self._client.run_on_scheduler(_workers)
        self.machines, self._threads = len(workers), sum(threads for _, _, threads in workers.values())
        self.place = f"on {counted(self.machines, 'worker')}"
        self.room = int(SHARE * min((limit or _NO_LIMIT) / threads for _, limit, threads in workers.values()))

    def everywhere(self, function: Callable[[], T]) -> list[T]:
        """What a function returns on each worker."""
        return list(self._client.run(function, on_error="ignore").values())

    def _submit(self, name: str, function: Callable[..., Any], *values: Kept, at: Any = None) -> Any:
        """What is bound into ``function`` travels as it is, and ``values`` are futures."""
        with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}):
            future = self._client.submit(
                partial(_call, current(), function),
                *values,
                key=_key(name),
                workers=at or None,
                allow_other_workers=bool(at),
            )
        self._futures.add(future)
        return future

    def _wait(self, future: Any) -> Any:
        """Dask itself would wait for ever if no worker is left, or if one stays paused for lack of memory."""
        fine = time.monotonic()
        while True:
            try:
                with giving_up():
                    future.exception(timeout=_LOOK_SECONDS)
                return future
            except TimeoutError:
                with giving_up():
                    states = [state for state, _, _ in self._client.run_on_scheduler(_workers).values()]
            if states and "paused" not in states:
                fine = time.monotonic()
            elif time.monotonic() > fine + _STALL_SECONDS:
                raise TardisError(
                    "A Dask worker stays paused, because it lacks memory. Give each worker more, or fewer threads."
                    if states
                    else "The Dask cluster has no workers left. Check their logs, and start them again."
                )

    def _result(self, future: Any) -> Any:
        with giving_up():
            return self._wait(future).result()

    def keep(self, function: Callable[[], object]) -> Kept:
        return self._submit("keep", function)

    def each(self, function: Callable[[Any, Any], T], shared: Kept, items: Iterable[Any]) -> Iterator[T]:
        futures = (self._submit("read", partial(_on, function, (item,)), shared) for item in items)
        return in_order(futures, 2 * self._threads, self._result)

    def exchange(
        self,
        split: Callable[[Any, Any, range], list[Any]],
        join: Callable[[Any, list[Any]], Partition],
        shared: Kept,
        items: Sequence[tuple[Any, range]],
        count: int,
    ) -> list[Kept]:
        slices: list[list[Any]] = [[] for _ in range(count)]
        for item in items:
            work = partial(_call, current(), partial(_on, split, item))
            cut = dask.delayed(work, nout=len(item[1]))(shared, dask_key_name=_key("split"))
            for index, own in zip(item[1], cut, strict=True):
                slices[index].append(own)
        addresses, partitions = sorted(self._client.nthreads()) or [None], []
        for index, own in enumerate(slices):
            with dask.annotate(workers=addresses[index * len(addresses) // count], allow_other_workers=True):
                partitions.append(dask.delayed(join)(shared, own, dask_key_name=_key("partition")))
        futures = self._client.compute(partitions, optimize_graph=False)
        self._futures.update(futures)
        with task("Cutting by time", count) as advance:
            for future in futures:
                if self._wait(future).status in ("error", "cancelled"):
                    self._result(future)
                advance(1)
        return list(futures)

    def sweep(
        self, start: Callable[[Any, Any], Sweep[T]], shared: Kept, runs: Iterable[tuple[Any, list[Stage]]]
    ) -> Iterator[T]:
        return in_order((self._chain(start, shared, *run) for run in runs), self._threads + 1, self._result)

    def _chain(self, start: Callable[..., Any], shared: Kept, item: Any, stages: list[Stage]) -> Any:
        needed: list[Any] = [partition for stage in stages for partition in stage.partitions]
        with giving_up():
            holders = self._client.who_has(needed) if needed else {}
        at = holders.get(needed[0].key) if needed else None
        state = self._submit("start", partial(_on, start, (item,)), shared, at=at)
        for partitions, repeat in stages:
            before = None
            while True:
                for partition in partitions:
                    at = holders.get(partition.key)  # type: ignore[attr-defined]
                    state = self._submit("step", _step, shared, state, partition, at=at)
                if not repeat:
                    break
                if before == (before := self._result(self._submit("changes", _CHANGES, state, at=at))):
                    break
        return self._submit("result", _finish, shared, state, at=at)

    def close(self) -> None:
        for future in list(self._futures):
            future.release()


_CHANGES = attrgetter("changes")


def _key(name: str) -> str:
    return f"tardis-{name}-{uuid4().hex}"


def _workers(dask_scheduler: Any) -> dict[str, tuple[str, int, int]]:
    return {
        at: (one.status.name, one.memory_limit, one.nthreads) for at, one in dask_scheduler.workers.items()
    }


def _call(caller: Spelling, function: Callable[..., T], *values: object) -> T:
    with spelt_as(*caller):
        return function(*values)


def _on(function: Callable[..., T], arguments: tuple[object, ...], shared: object) -> T:
    return function(shared, *arguments)


def _step(shared: object, state: Sweep[T], partition: Partition) -> Sweep[T]:
    state = state.copy()
    state.step(shared, partition)
    return state


def _finish(shared: object, state: Sweep[T]) -> T:
    return state.result(shared)
