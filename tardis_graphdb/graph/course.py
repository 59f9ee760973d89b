"""All that a sweep or a search needs, in arrays: the timeline, and each node's own limits."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from .timeline import Timeline

ANY_TIME, NEVER = -1, 0
"""The two lists of windows that every exposure has."""

Window = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Exposure:
    """The steps at which each node may be exposed to each strain.

    A *carrier* is a node with a strain, numbered ``strain * n + node``. Strain 0 is one that nobody was typed
    with, so without strains a carrier is just a node. ``lists`` gives each carrier's list of windows, and list
    ``i`` has the disjoint windows ``low[k]..high[k]`` for ``k`` in ``offsets[i]:offsets[i + 1]``, in order.
    """

    lists: np.ndarray
    offsets: np.ndarray
    low: np.ndarray
    high: np.ndarray

    @cached_property
    def mirrored(self) -> Self:
        """The same with time running backward."""
        owner = np.repeat(np.arange(len(self.offsets) - 1), np.diff(self.offsets))
        order = self.offsets[owner] + self.offsets[owner + 1] - 1 - np.arange(len(owner))
        mirror = replace(self, low=-self.high[order], high=-self.low[order])
        vars(mirror)["mirrored"] = self
        return mirror

    @cached_property
    def most_windows(self) -> int:
        return int(np.diff(self.offsets).max(initial=0))

    def windows(self, carrier: int) -> list[Window] | None:
        """None stands for any time."""
        if (own := self.lists[carrier]) == ANY_TIME:
            return None
        part = slice(self.offsets[own], self.offsets[own + 1])
        return list(zip(self.low[part].tolist(), self.high[part].tolist(), strict=True))


@dataclass(frozen=True, eq=False, kw_only=True)
class Course:
    """A source leaves no sooner than ``earliest``, and a node counts if reached by ``deadline``, both in steps.

    Each limit is None if no node has one. Searches run on carriers, and keep to the strain that they start with.
    """

    timeline: Timeline
    earliest: np.ndarray | None = None
    deadline: np.ndarray | None = None
    exposure: Exposure | None = None

    @property
    def carriers(self) -> int:
        return self.timeline.n if self.exposure is None else len(self.exposure.lists)

    @property
    def strains(self) -> int:
        return max(self.carriers // max(self.timeline.n, 1), 1)

    def carriers_at(self, nodes: np.ndarray) -> np.ndarray:
        """Each of some nodes with each strain that it can have, by strain."""
        if self.exposure is None:
            return nodes
        every = (np.arange(self.strains)[:, None] * self.timeline.n + nodes).ravel()
        return every[self.exposure.lists[every] != NEVER]

    def by_strain(self, carriers: np.ndarray) -> list[np.ndarray]:
        """Sorted carriers, split into those of each strain that is among them."""
        cuts = np.flatnonzero(np.diff(carriers // max(self.timeline.n, 1))) + 1
        return np.split(carriers, cuts) if len(carriers) else []

    def reversed(self) -> "Course":
        """Time running backward, where a deadline is an earliest time and the reverse."""
        return self._mirrored

    @cached_property
    def _mirrored(self) -> "Course":
        earliest, deadline = (None if times is None else -times for times in (self.deadline, self.earliest))
        exposure = self.exposure and self.exposure.mirrored
        return Course(
            timeline=self.timeline.reversed(), earliest=earliest, deadline=deadline, exposure=exposure
        )
