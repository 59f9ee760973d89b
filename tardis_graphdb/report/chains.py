"""The chains that the page holds, and the few of them that the timeline draws."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..questions.workings import Workings
from ..reachability.sets import mask_of
from .names import Names
from .roster import NOBODY, Roster

MOST_ROWS = 120
_SAMPLE_ROWS = 72
"""How many rows are drawn when there are clearly too many to draw them all."""
MOST_PEOPLE = 120_000
"""How many can be searched for, which bounds the size of the page."""
_MOST_HOPS = 200_000
_MOST_WALKED = 4_000_000
_GROUPS_AT_ONCE = 6  # when not everyone fits, this many of the largest groups share the rows


class Hop(NamedTuple):
    """In a chain from ``member``, ``node`` meets the node of the hop ``before`` at ``step``. The first has neither."""

    member: int
    node: int
    before: int | None
    step: int | None


@dataclass
class Group:
    """A member with the rows that are drawn under it: for each node, its hops, the telling one first."""

    member: int
    rows: dict[int, list[int]] = field(default_factory=dict)


class Chains:
    """Chains with their common beginnings shared. They run outward from a member, for sentinels too.

    A node may have several hops, since a walk to somebody else may need a later exposure of it than its first.
    ``own`` gives the last hops of a node's own chains: one for each of its strains, or none if no member reaches
    it. ``ends`` gives the hop at which the chain of a case ends.
    """

    def __init__(self, workings: Workings, roster: Roster, names: Names) -> None:
        self._trace, self._sign = workings.by_strain.trace, -1 if workings.by_strain.backward else 1
        self._roster = roster
        self.hops: list[Hop] = []
        self.own: dict[int, list[int]] = {}
        self._known: dict[Hop, int] = {}
        self._last: dict[int, int] = {}
        self._walked = 0

        trace, problem = self._trace, workings.problem
        cases = np.flatnonzero(roster.entries != NOBODY)
        telling = mask_of(roster.entries[cases], len(trace.nodes)) | (trace.via < 0)
        order = self._by_priority(telling, names.rank)
        wanted = order[telling[order]]
        self.groups = self._drawn(
            wanted[: 10 * MOST_ROWS], MOST_ROWS if len(wanted) <= MOST_ROWS else _SAMPLE_ROWS
        )
        self.drawn = int(np.isin(roster.entries, list(self._last)).sum())
        """How many cases have their own chain drawn, of the ``reachable`` ones that have a chain."""
        self.reachable = len(cases)
        self.needed = bool((trace.via[wanted] >= 0).any())
        """Whether any case is reached through a contact."""

        for entry in order[:MOST_PEOPLE].tolist():
            if len(self.hops) > _MOST_HOPS or self._walked > _MOST_WALKED:
                break
            if entry not in self._last:
                self._add(entry, *self._chain(entry))
        held = zip(cases.tolist(), roster.entries[cases].tolist(), strict=True)
        self.ends = {case: self._last[entry] for case, entry in held if entry in self._last}
        others = names.ordered(np.flatnonzero(problem.present & ~mask_of(trace.nodes, len(problem.graph))))
        others = others[np.argsort(~problem.targets[others], kind="stable")]
        self.own |= {node: [] for node in others[: max(0, MOST_PEOPLE - len(self.own))].tolist()}

    def _by_priority(self, telling: np.ndarray, rank: np.ndarray) -> np.ndarray:
        """The trace's entries: the largest groups take turns, each with its member and then its earliest."""
        trace, roster = self._trace, self._roster
        group = np.argsort(roster.largest_first)[roster.origins]
        order = np.lexsort((rank[trace.nodes], trace.arrival, trace.via >= 0, ~telling, group))
        group = group[order]
        turn = np.arange(len(order)) - np.searchsorted(group, group)
        return order[np.lexsort((group, turn, group // _GROUPS_AT_ONCE, ~telling[order]))]

    def _chain(self, entry: int) -> tuple[list[int], list[int]]:
        nodes, steps = self._trace.chain(entry)
        self._walked += len(nodes)
        return nodes, [self._sign * step for step in steps]

    def _add(self, entry: int, nodes: list[int], steps: list[int]) -> None:
        member, at = int(self._roster.origins[entry]), None
        for node, step in zip(nodes, [None, *steps], strict=True):
            hop = Hop(member, node, at, step)
            at = self._known.setdefault(hop, len(self.hops))
            if at == len(self.hops):
                self.hops.append(hop)
        assert at is not None
        self._last[entry] = at
        if at not in (own := self.own.setdefault(nodes[-1], [])):
            own.append(at)

    def _drawn(self, entries: np.ndarray, most: int) -> list[Group]:
        rows: set[tuple[int, int]] = set()
        for entry in entries.tolist():
            if self._walked > _MOST_WALKED // 2:
                break
            nodes, steps = self._chain(entry)
            more = rows | {(int(self._roster.origins[entry]), node) for node in nodes}
            if len(more) <= most:
                rows = more
                self._add(entry, nodes, steps)
        after: dict[int | None, list[int]] = {}
        for at, hop in enumerate(self.hops):
            after.setdefault(hop.before, []).append(at)
        groups = []
        for first in after.get(None, []):
            group, pending = Group(self.hops[first].member), [first]
            while pending:  # depth first and the latest first, so that lines do not cross
                at = pending.pop()
                node = self.hops[at].node
                row = group.rows.setdefault(node, [])
                row.insert(0 if at in self.own.get(node, ()) else len(row), at)
                pending += sorted(after.get(at, []), key=lambda hop: self._sign * (self.hops[hop].step or 0))
            groups.append(group)
        return groups
