"""Where partitions are kept, and how work gets to them. Results never depend on the store."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from typing import Any, Generic, NamedTuple, Self, TypeAlias, TypeVar

import numpy as np

from .partition import Partition

T = TypeVar("T")
Kept: TypeAlias = object
"""What stands for a value in a store."""
SHARE = 0.15
"""Of a process's memory, for its running tasks. Dask spills from 70% on, and restarts a worker at 95%."""


class Sweep(ABC, Generic[T]):
    """The state that passes from one partition to the next. It starts as ``cls(shared, item)``.

    ``shared`` is never changed, and is sent to each machine once. ``changes`` grows whenever the state does.
    """

    changes = 0

    @abstractmethod
    def step(self, shared: Any, partition: Partition) -> None:
        """Take in the next partition."""

    @abstractmethod
    def result(self, shared: Any) -> T:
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

    partitions: Sequence[Kept]
    repeat: bool


class Store(ABC):
    """``room`` is the bytes that one task may use, and ``machines`` how many share the partitions, in ``place``."""

    room: int
    machines: int
    place: str

    @abstractmethod
    def keep(self, function: Callable[[], object]) -> Kept:
        """A value that many tasks need."""

    @abstractmethod
    def each(self, function: Callable[[Any, Any], T], shared: Kept, items: Iterable[Any]) -> Iterator[T]:
        """``function(shared, item)`` for each item, in order."""

    @abstractmethod
    def exchange(
        self,
        split: Callable[[Any, Any, range], list[Any]],
        join: Callable[[Any, list[Any]], Partition],
        shared: Kept,
        items: Sequence[tuple[Any, range]],
        count: int,
    ) -> list[Kept]:
        """Make ``count`` partitions. Each item is split into a slice for each in its range, which joins its slices."""

    @abstractmethod
    def sweep(
        self, start: Callable[[Any, Any], Sweep[T]], shared: Kept, runs: Iterable[tuple[Any, list[Stage]]]
    ) -> Iterator[T]:
        """The result of a sweep for each item, through its stages."""

    @abstractmethod
    def close(self) -> None:
        """Let go of all that is kept."""
