"""Partitions in a temporary file of this machine. It has no name, so it goes however the process ends."""

import pickle
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from typing import Generic, cast

import numpy as np

from ..errors import LimitError
from ..runtime import memory
from ..runtime.progress import task
from ..runtime.workers import Workers
from .partition import Partition
from .store import SHARE, Item, Kept, Shared, Stage, Store, Sweep, T


class _Shelf(Generic[T]):
    def __init__(self) -> None:
        self._file, self._lock = tempfile.TemporaryFile(), threading.Lock()  # noqa: SIM115

    def put(self, value: T) -> Kept[T]:
        with self._lock:
            try:
                place = self._file.seek(0, 2)
                pickle.dump(value, self._file, protocol=5)
                self._file.flush()
            except OSError as error:
                raise LimitError(
                    f"Cannot keep the contacts in {tempfile.gettempdir()}: {error.strerror}. Set TMPDIR to a folder "
                    "on a disk with 40 bytes free for each contact."
                ) from None
            return Kept(place)

    def get(self, kept: Kept[T]) -> T:
        with self._lock:
            self._file.seek(cast(int, kept.handle))
            return cast(T, pickle.load(self._file))

    def close(self) -> None:
        with self._lock, suppress(OSError):  # a full disk has been reported
            self._file.close()


class Disk(Store):
    machines = 1

    def __init__(self, threads: int) -> None:
        self._workers, self._partitions = Workers(threads), _Shelf[Partition]()
        self.place = f"in a temporary file in {tempfile.gettempdir()}"
        self.room = int(SHARE * memory.available() / threads)

    def keep(self, function: Callable[[], T]) -> Kept[T]:
        return Kept(function())

    def each(
        self, function: Callable[[Shared, Item], T], shared: Kept[Shared], items: Iterable[Item]
    ) -> Iterator[T]:
        return self._workers.map(function, cast(Shared, shared.handle), items)

    def exchange(
        self,
        split: Callable[[Shared, Item, range], list[np.ndarray]],
        join: Callable[[Shared, list[np.ndarray]], Partition],
        shared: Kept[Shared],
        items: Sequence[tuple[Item, range]],
        count: int,
    ) -> list[Kept[Partition]]:
        def put(shared: Shared, item: tuple[Item, range]) -> list[tuple[int, Kept[np.ndarray]]]:
            return list(zip(item[1], map(shelf.put, split(shared, *item)), strict=True))

        def joined(shared: Shared, own: list[Kept[np.ndarray]]) -> Kept[Partition]:
            return self._partitions.put(join(shared, list(map(shelf.get, own))))

        slices, kept = [list[Kept[np.ndarray]]() for _ in range(count)], []
        with closing(_Shelf[np.ndarray]()) as shelf, task("Cutting by time", len(items) + count) as advance:
            for written in self.each(put, shared, items):
                for index, place in written:
                    slices[index].append(place)
                advance(1)
            for partition in self.each(joined, shared, slices):
                kept.append(partition)
                advance(1)
        return kept

    def sweep(
        self,
        start: Callable[[Shared, Item], Sweep[Shared, T]],
        shared: Kept[Shared],
        runs: Iterable[tuple[Item, list[Stage]]],
    ) -> Iterator[T]:
        def run(shared: Shared, own: tuple[Item, list[Stage]]) -> T:
            state = start(shared, own[0])
            for partitions, repeat in own[1]:
                while True:
                    before = state.changes
                    for partition in partitions:
                        state.step(shared, self._partitions.get(partition))
                    if not repeat or state.changes == before:
                        break
            return state.result(shared)

        return self.each(run, shared, runs)

    def close(self) -> None:
        self._workers.close()
        self._partitions.close()
