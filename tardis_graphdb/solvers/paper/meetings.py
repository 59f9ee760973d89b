"""Who must meet whom."""

from dataclasses import dataclass
from functools import cached_property

Slots = list[int]
"""A timetable: for each edge, its time from 1."""


@dataclass(frozen=True, eq=False)
class Meetings:
    """A static graph on ``0..n-1``, to be timed within ``lifetime``. If ``happy``, nobody meets two at once."""

    n: int
    edges: list[tuple[int, int]]
    lifetime: int
    happy: bool

    @cached_property
    def incident(self) -> list[list[int]]:
        """For each node, its edges."""
        found: list[list[int]] = [[] for _ in range(self.n)]
        for edge, ends in enumerate(self.edges):
            for node in ends:
                found[node].append(edge)
        return found

    @cached_property
    def around(self) -> list[set[int]]:
        """For each node, its closed neighbourhood: whom it reaches under every timetable."""
        return [{node}.union(*(self.edges[e] for e in edges)) for node, edges in enumerate(self.incident)]

    @cached_property
    def busiest(self) -> int:
        return max(range(self.n), key=lambda node: len(self.incident[node]))

    @property
    def degree(self) -> int:
        return len(self.incident[self.busiest])

    def across(self, edge: int, node: int) -> int:
        return sum(self.edges[edge]) - node
