"""Who must meet whom, and what a timetable for them lets each node reach."""

from collections import defaultdict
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
    def degree(self) -> int:
        return max(map(len, self.incident))

    def across(self, edge: int, node: int) -> int:
        return sum(self.edges[edge]) - node

    def reached_by(self, slots: Slots) -> list[int]:
        """For each node, the nodes that reach it by nonstrict paths, as the bits of an integer."""
        snapshots: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for ends, slot in zip(self.edges, slots, strict=True):
            snapshots[slot].append(ends)
        sources = [1 << node for node in range(self.n)]
        for slot in sorted(snapshots):
            if self.happy:
                for u, v in snapshots[slot]:
                    sources[u] = sources[v] = sources[u] | sources[v]
                continue
            for group in _groups(snapshots[slot]):
                union = 0
                for node in group:
                    union |= sources[node]
                for node in group:
                    sources[node] = union
        return sources


def _groups(edges: list[tuple[int, int]]) -> list[list[int]]:
    """The components that some edges form."""
    group: dict[int, list[int]] = {}
    for u, v in edges:
        small, large = group.setdefault(u, [u]), group.setdefault(v, [v])
        if small is not large:
            if len(small) > len(large):
                small, large = large, small
            large += small
            group.update(dict.fromkeys(small, large))
    return [nodes for node, nodes in group.items() if nodes[0] == node]
