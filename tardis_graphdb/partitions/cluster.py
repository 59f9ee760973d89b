"""Partitions on the workers of a Dask cluster.

Each worker holds a run of them, so a sweep's state changes machines once a worker. Every value is the result of a
task, never scattered, and no task changes its input: so Dask can spill any of them, and make again any that is lost.
"""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from operator import attrgetter
from typing import NamedTuple, cast
from uuid import uuid4
from weakref import WeakSet

import dask
import numpy as np
from distributed import Future, Scheduler

from ..errors import TardisError, counted
from ..options.spelling import Spelling, current, spelt_as
from ..runtime.cluster import Cluster, giving_up
from ..runtime.progress import task
from ..runtime.workers import in_order
from .partition import Partition
from .store import SHARE, Item, Kept, Shared, Stage, Store, Sweep, T

_LOOK_SECONDS, STALL_SECONDS = 2, 90
_PROGRAM = 250_000_000  # bytes of a worker that has loaded the kernels
_NO_LIMIT = 4 << 30  # bytes, taken for a worker that states none


class _Worker(NamedTuple):
    """A worker that is restarted keeps its name."""

    name: object
    paused: bool
    memory: int
    threads: int

    @property
    def room(self) -> int:
        """Dask pauses a worker at 80% of its limit, and in a small one the program takes most of that."""
        limit = self.memory or _NO_LIMIT
        return int(max(min(SHARE * limit, (0.8 * limit - _PROGRAM) / 2), 0) / self.threads)


class Remote(Store):
    def __init__(self, cluster: Cluster) -> None:
        self._client, self._futures, workers = cluster.client, WeakSet[Future](), _workers_of(cluster)
        self._cluster, self._names = cluster, [worker.name for worker in workers]
        self.machines, self._threads = len(workers), sum(worker.threads for worker in workers)
        self.place = f"on {counted(self.machines, 'worker')}"
        self.room = min(worker.room for worker in workers)

    def everywhere(self, function: Callable[[], T]) -> list[T]:
        """What a function returns on each worker."""
        with giving_up():
            return list(self._client.run(function, on_error="ignore").values())

    def _submit(
        self, name: str, function: Callable[..., object], *values: object, at: Sequence[str] = ()
    ) -> Future:
        """What is bound into ``function`` travels as it is, and ``values`` are futures."""
        with giving_up(), dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}):
            future = self._client.submit(
                partial(_call, current(), function),
                *values,
                key=_key(name),
                workers=at or None,
                allow_other_workers=bool(at),
            )
        self._futures.add(future)
        return future

    def _wait(self, future: Future) -> Future:
        """Dask itself would wait for ever if no worker is left, or if one stays paused for lack of memory."""
        fine = time.monotonic()
        while True:
            with suppress(TimeoutError), giving_up():
                future.exception(timeout=_LOOK_SECONDS)
                return future
            if (workers := _workers_of(self._cluster)) and not any(worker.paused for worker in workers):
                fine = time.monotonic()
            elif time.monotonic() > fine + STALL_SECONDS:
                raise TardisError(
                    "A Dask worker stays paused, because it lacks memory. Give each worker more, or fewer threads."
                    if workers
                    else "The Dask cluster has no workers left. Check their logs, and start them again."
                )

    def _result(self, future: Future) -> object:
        with giving_up():
            value = self._wait(future).result()
        future.release()  # a wait that timed out can keep it alive until the next garbage collection
        return value

    def keep(self, function: Callable[[], T]) -> Kept[T]:
        return Kept(self._submit("keep", function))

    def each(
        self, function: Callable[[Shared, Item], T], shared: Kept[Shared], items: Iterable[Item]
    ) -> Iterator[T]:
        futures = (self._submit("read", partial(_on, function, (item,)), shared.handle) for item in items)
        return cast(Iterator[T], in_order(futures, 2 * self._threads, self._result))

    def exchange(
        self,
        split: Callable[[Shared, Item, range], list[np.ndarray]],
        join: Callable[[Shared, list[np.ndarray]], Partition],
        shared: Kept[Shared],
        items: Sequence[tuple[Item, range]],
        count: int,
    ) -> list[Kept[Partition]]:
        slices, partitions = [list[object]() for _ in range(count)], []
        for item in items:
            work = partial(_call, current(), partial(_on, split, item))
            cut = dask.delayed(work, nout=len(item[1]))(shared.handle, dask_key_name=_key("split"))
            with dask.annotate(
                priority=2
            ):  # else all would be spilled together, and read back for each slice
                for index, own in zip(item[1], cut, strict=True):
                    slices[index].append(own)
        for index, own in enumerate(slices):
            home = self._names[index * self.machines // count]
            with dask.annotate(workers=[home], allow_other_workers=True, priority=1):
                partitions.append(dask.delayed(join)(shared.handle, own, dask_key_name=_key("partition")))
        with giving_up():
            futures = self._client.compute(partitions, optimize_graph=False)
        self._futures.update(futures)
        with task("Cutting by time", count) as advance:
            for future in futures:
                if self._wait(future).status in ("error", "cancelled"):
                    self._result(future)
                advance(1)
        return list(map(Kept, futures))

    def sweep(
        self,
        start: Callable[[Shared, Item], Sweep[Shared, T]],
        shared: Kept[Shared],
        runs: Iterable[tuple[Item, list[Stage]]],
    ) -> Iterator[T]:
        chains = (self._chain(partial(_on, start, (item,)), shared.handle, stages) for item, stages in runs)
        return cast(Iterator[T], in_order(chains, self._threads + 1, self._result))

    def _chain(self, start: Callable[[object], object], shared: object, stages: list[Stage]) -> Future:
        """Each step runs where its partition is."""
        futures = [[cast(Future, kept.handle) for kept in stage.partitions] for stage in stages]
        with giving_up():
            holders = self._client.who_has([future for own in futures for future in own]) if futures else {}
        at = holders.get(futures[0][0].key, ()) if futures else ()
        state = self._submit("start", start, shared, at=at)
        for partitions, stage in zip(futures, stages, strict=True):
            before = None
            while True:
                for partition in partitions:
                    at = holders.get(partition.key, ())
                    state = self._submit("step", _step, shared, state, partition, at=at)
                if not stage.repeat:
                    break
                changes = self._result(self._submit("changes", attrgetter("changes"), state, at=at))
                if changes == before:
                    break
                before = changes
        return self._submit("result", _finish, shared, state, at=at)

    def close(self) -> None:
        for future in list(self._futures):
            future.release()


def _key(name: str) -> str:
    return f"tardis-{name}-{uuid4().hex}"


def _workers_of(cluster: Cluster) -> list[_Worker]:
    with giving_up():
        return [_Worker(*one) for one in cluster.client.run_on_scheduler(_workers)]


def _workers(dask_scheduler: Scheduler) -> list[tuple[object, bool, int, int]]:
    workers = dask_scheduler.workers.values()
    return [(one.name, one.status.name == "paused", one.memory_limit, one.nthreads) for one in workers]


def _call(caller: Spelling, function: Callable[..., T], *values: object) -> T:
    with spelt_as(*caller):
        return function(*values)


def _on(function: Callable[..., T], arguments: tuple[object, ...], shared: object) -> T:
    return function(shared, *arguments)


def _step(shared: Shared, state: Sweep[Shared, T], partition: Partition) -> Sweep[Shared, T]:
    state = state.copy()
    state.step(shared, partition)
    return state


def _finish(shared: Shared, state: Sweep[Shared, T]) -> T:
    return state.result(shared)
