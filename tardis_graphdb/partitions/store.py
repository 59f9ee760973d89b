"""Where partitions are kept, and how work gets to them. Results never depend on the store."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from functools import partial
from typing import Generic, NamedTuple, Self, TypeVar

import numpy as np

from .partition import Partition

Shared = TypeVar("Shared")
Item = TypeVar("Item")
T = TypeVar("T")

SHARE = 0.15
"""Of a process's memory, for its running tasks. Dask spills from 70% on, and restarts a worker at 95%."""


@dataclass(frozen=True)
class Kept(Generic[T]):
    """Stands for a value in a store. Only that store knows what the ``handle`` is."""

    handle: object


class Sweep(ABC, Generic[Shared, T]):
    """The state that passes from one partition to the next. It starts as ``cls(shared, item)``.

    ``shared`` is never changed, and is sent to each machine once. ``changes`` grows whenever the state does.
    """

    changes = 0

    @abstractmethod
    def step(self, shared: Shared, partition: Partition) -> None:
        """Take in the next partition."""

    @abstractmethod
    def result(self, shared: Shared) -> T:
        """What goes back to the caller."""

    def _arrays(self) -> dict[str, np.ndarray]:
        return {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)}

    def copy(self) -> Self:
        twin = copy(self)
        vars(twin).update({name: array.copy() for name, array in self._arrays().items()})
        return twin

    def __sizeof__(self) -> int:
        return sum(array.nbytes for array in self._arrays().values())


class Stage(NamedTuple):
    """Partitions to take in turn. Those that share a step in which chains run ``repeat`` until nothing changes."""

    partitions: Sequence[Kept[Partition]]
    repeat: bool


class Store(ABC):
    """``room`` is the bytes that one task may use, and ``machines`` how many share the partitions, in ``place``."""

    room: int
    machines: int
    place: str

    @abstractmethod
    def keep(self, function: Callable[[], T]) -> Kept[T]:
        """What a function returns, for many tasks to use."""

    def share(self, value: T) -> Kept[T]:
        return self.keep(partial(copy, value))

    @abstractmethod
    def each(
        self, function: Callable[[Shared, Item], T], shared: Kept[Shared], items: Iterable[Item]
    ) -> Iterator[T]:
        """``function(shared, item)`` for each item, in order."""

    @abstractmethod
    def exchange(
        self,
        split: Callable[[Shared, Item, range], list[np.ndarray]],
        join: Callable[[Shared, list[np.ndarray]], Partition],
        shared: Kept[Shared],
        items: Sequence[tuple[Item, range]],
        count: int,
    ) -> list[Kept[Partition]]:
        """Make ``count`` partitions. Each item is split into a slice for each in its range, which joins its slices."""

    @abstractmethod
    def sweep(
        self,
        start: Callable[[Shared, Item], Sweep[Shared, T]],
        shared: Kept[Shared],
        runs: Iterable[tuple[Item, list[Stage]]],
    ) -> Iterator[T]:
        """The result of a sweep for each item, through its stages."""

    @abstractmethod
    def close(self) -> None:
        """Let go of all that is kept."""
