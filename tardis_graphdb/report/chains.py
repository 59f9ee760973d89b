"""The chains that the page holds, and the few of them that the timeline draws."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..questions.solve import Solution
from .names import Names

MOST_ROWS = 120
_SAMPLE_ROWS = 72
"""How many rows are drawn when there are clearly too many to draw them all."""
MOST_PEOPLE = 120_000
"""How many can be searched for, which bounds the size of the page."""
_MOST_HOPS = 200_000
_MOST_WALKED = 4_000_000
_GROUPS_AT_ONCE = 6  # when not everyone fits, this many of the largest groups share the rows


class Hop(NamedTuple):
    """``node`` meets the node of the hop ``before`` at ``step``. A member's own hop has neither."""

    node: int
    before: int | None
    step: int | None


@dataclass
class Group:
    """A member with the rows that are drawn under it: for each node, its hops, the telling one first."""

    member: int
    size: int
    """How many targets it reaches before any other member does."""
    rows: dict[int, list[int]] = field(default_factory=dict)


class Chains:
    """Chains with their common beginnings shared. They run outward from a member, for sentinels too.

    A node may have several hops, since a walk to somebody else may need a later exposure of it than its first.
    ``own`` gives the last hop of a node's own chain, or None if no member reaches it.
    """

    def __init__(self, solution: Solution, names: Names) -> None:
        problem, spread = solution.workings.problem, solution.workings.spread
        self._trace, self._sign = spread.trace, -1 if spread.backward else 1
        self.hops: list[Hop] = []
        self.own: dict[int, int | None] = {}
        self._known: dict[tuple[int, int | None, int | None], int] = {}
        self._walked = 0

        trace, targets = self._trace, problem.targets
        sizes = np.bincount(trace.origin[targets[trace.nodes]], minlength=len(targets))
        order = self._by_priority(sizes, targets, names.rank)
        wanted = order[targets[trace.nodes[order]] | (trace.via[order] < 0)]
        self.groups = self._drawn(
            wanted[: 10 * MOST_ROWS], sizes, MOST_ROWS if len(wanted) <= MOST_ROWS else _SAMPLE_ROWS
        )
        self.drawn = sum(bool(targets[node]) for node in self.own)
        """How many targets have their own chain drawn, of the ``reachable`` ones that have a chain."""
        self.reachable = int(sizes.sum())
        self.needed = bool((trace.via[wanted] >= 0).any())
        """Whether any target is reached through a contact."""

        for index in order[:MOST_PEOPLE].tolist():
            if len(self.hops) > _MOST_HOPS or self._walked > _MOST_WALKED:
                break
            self._add(*self._chain(index))
        missed = problem.present.copy()
        missed[trace.nodes] = False
        others = names.ordered(np.flatnonzero(missed))
        others = others[np.argsort(~targets[others], kind="stable")]
        self.own |= dict.fromkeys(others[: max(0, MOST_PEOPLE - len(self.own))].tolist())

    def _by_priority(self, sizes: np.ndarray, targets: np.ndarray, rank: np.ndarray) -> np.ndarray:
        """The trace's indices: the largest groups take turns, each with its member and then its earliest."""
        trace = self._trace
        place = np.empty(len(sizes), np.int64)
        place[np.lexsort((rank, -sizes))] = np.arange(len(sizes))
        group, later = place[trace.origin], trace.via >= 0
        bystander = later & ~targets[trace.nodes]
        order = np.lexsort((rank[trace.nodes], trace.arrival, later, bystander, group))
        group = group[order]
        turn = np.arange(len(order)) - np.searchsorted(group, group)
        return order[np.lexsort((group, turn, group // _GROUPS_AT_ONCE, bystander[order]))]

    def _chain(self, index: int) -> tuple[list[int], list[int]]:
        nodes, steps = self._trace.chain(index)
        self._walked += len(nodes)
        return nodes, [self._sign * step for step in steps]

    def _add(self, nodes: list[int], steps: list[int]) -> None:
        at = None
        for node, step in zip(nodes, [None, *steps], strict=True):
            key = (node, at, step)
            at = self._known.setdefault(key, len(self.hops))
            if at == len(self.hops):
                self.hops.append(Hop(*key))
        self.own[nodes[-1]] = at

    def _drawn(self, indices: np.ndarray, sizes: np.ndarray, most: int) -> list[Group]:
        rows: set[tuple[int, int]] = set()
        for index in indices.tolist():
            if self._walked > _MOST_WALKED // 2:
                break
            nodes, steps = self._chain(index)
            more = rows | {(nodes[0], node) for node in nodes}
            if len(more) <= most:
                rows = more
                self._add(nodes, steps)
        after: dict[int | None, list[int]] = {}
        for at, hop in enumerate(self.hops):
            after.setdefault(hop.before, []).append(at)
        groups = []
        for first in after.get(None, []):
            group, pending = Group(self.hops[first].node, int(sizes[self.hops[first].node])), [first]
            while pending:  # depth first and the latest first, so that lines do not cross
                at = pending.pop()
                node = self.hops[at].node
                row = group.rows.setdefault(node, [])
                row.insert(0 if self.own.get(node) == at else len(row), at)
                pending += sorted(after.get(at, []), key=lambda hop: self._sign * (self.hops[hop].step or 0))
            groups.append(group)
        return groups
