"""Partitions in a temporary file of this machine. It has no name, so it goes however the process ends."""

import pickle
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from ..errors import LimitError
from ..runtime import memory
from ..runtime.progress import task
from ..runtime.workers import Workers
from .partition import Partition
from .store import SHARE, Kept, Stage, Store, Sweep, T


class _Shelf:
    def __init__(self) -> None:
        self.file, self._lock = tempfile.TemporaryFile(), threading.Lock()  # noqa: SIM115

    def put(self, value: object) -> int:
        with self._lock:
            try:
                place = self.file.seek(0, 2)
                pickle.dump(value, self.file, protocol=5)
                self.file.flush()
            except OSError as error:
                raise LimitError(
                    f"Cannot keep the contacts in {tempfile.gettempdir()}: {error.strerror}. Set TMPDIR to a folder "
                    "on a disk with 40 bytes free for each contact."
                ) from None
            return place

    def get(self, place: Any) -> Any:
        with self._lock:
            self.file.seek(place)
            return pickle.load(self.file)


class Disk(Store):
    machines = 1

    def __init__(self, threads: int) -> None:
        self._workers, self._shelves = Workers(threads), [_Shelf()]
        self.place = f"in a temporary file in {tempfile.gettempdir()}"
        self.room = int(SHARE * memory.available() / threads)

    def keep(self, function: Callable[[], object]) -> Kept:
        return function()

    def each(self, function: Callable[[Any, Any], T], shared: Kept, items: Iterable[Any]) -> Iterator[T]:
        return self._workers.map(function, shared, items)

    def exchange(
        self,
        split: Callable[[Any, Any, range], list[Any]],
        join: Callable[[Any, list[Any]], Partition],
        shared: Kept,
        items: Sequence[tuple[Any, range]],
        count: int,
    ) -> list[Kept]:
        self._shelves.append(slices := _Shelf())
        places: list[list[int]] = [[] for _ in range(count)]

        def put(shared: Kept, item: tuple[Any, range]) -> Iterable[tuple[int, int]]:
            return list(zip(item[1], map(slices.put, split(shared, *item)), strict=True))

        def joined(shared: Kept, own: list[int]) -> Kept:
            return self._shelves[0].put(join(shared, list(map(slices.get, own))))

        with task("Cutting by time", len(items) + count) as advance:
            for written in self.each(put, shared, items):
                for index, place in written:
                    places[index].append(place)
                advance(1)
            kept = []
            for partition in self.each(joined, shared, places):
                kept.append(partition)
                advance(1)
        self._shelves.pop().file.close()
        return kept

    def sweep(
        self, start: Callable[[Any, Any], Sweep[T]], shared: Kept, runs: Iterable[tuple[Any, list[Stage]]]
    ) -> Iterator[T]:
        def run(shared: Kept, own: tuple[Any, list[Stage]]) -> T:
            state = start(shared, own[0])
            for partitions, repeat in own[1]:
                while True:
                    before = state.changes
                    for partition in partitions:
                        state.step(shared, self._shelves[0].get(partition))
                    if not repeat or state.changes == before:
                        break
            return state.result(shared)

        return self.each(run, shared, runs)

    def close(self) -> None:
        self._workers.close()
        for shelf in self._shelves:
            with suppress(OSError):  # a full disk has been reported
                shelf.file.close()
