"""Who reaches each node first, and by which walk."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..graph.axis import FOREVER
from ..graph.course import Course
from ..graph.rule import PathRule
from ..graph.timeline import distinct
from ..runtime.workers import ALONE, Workers
from .search import spread_of
from .search_kernel import EXPOSED, NODE, PARENT, SPELL_COLUMNS
from .sweep import Arrivals, sweepable, traced_arrivals


@dataclass(frozen=True, eq=False)
class Trace:
    """How sources that spread together first reach each node, in order of arrival, the sources first.

    ``origin`` is the source that gets there first, with ``strain``, and ``via`` the node before, or -1 for a source.
    Following ``via`` never leads in a cycle, and gives the node's chain if ``nested``. Times are the course's.
    """

    nodes: np.ndarray
    origin: np.ndarray
    via: np.ndarray
    arrival: np.ndarray
    strain: np.ndarray
    first_spell: np.ndarray
    spells: np.ndarray | Arrivals
    nested: bool
    rule: PathRule

    def chain(self, index: int) -> tuple[list[int], list[int]]:
        """The nodes of the walk to ``nodes[index]``, from its source on, and the time of each hop."""
        node, parent, time, shed = self._spell(self.first_spell[index])
        nodes, times = [node], []
        while parent >= 0:
            times.append(time)
            passed = min(time, max(shed, time - self.rule.linger))
            node, parent, exposed, shed = self._spell(parent)
            nodes.append(node)
            time = exposed if self.rule.span == FOREVER else max(exposed, passed - self.rule.span)
        return nodes[::-1], times[::-1]

    def _spell(self, at: int) -> list[int]:
        if isinstance(own := self.spells, Arrivals):
            return [own.node.item(at), own.parent.item(at), own.time.item(at), FOREVER]
        row: list[int] = own[at].tolist()
        return row

    def take(self, chosen: np.ndarray) -> Self:
        """Some of the entries."""
        columns = ("nodes", "origin", "via", "arrival", "strain", "first_spell")
        return replace(self, **{name: getattr(self, name)[chosen] for name in columns})

    def once_each(self) -> Self:
        """Only the first entry of each node."""
        first = np.sort(np.unique(self.nodes, return_index=True)[1])
        return self if len(first) == len(self.nodes) else self.take(first)


def trace(
    course: Course,
    sources: np.ndarray,
    wanted: np.ndarray,
    slots: np.ndarray | None = None,
    workers: Workers = ALONE,
) -> Trace:
    """Follow all the sources, which are sorted carriers, and keep the ``wanted`` carriers that they reach in time.

    Of the carriers that share one of the ``slots``, by default those of one node, only the first reached is kept.
    A source is always kept.
    """
    timeline, n = course.timeline, max(course.timeline.n, 1)
    rule, limited = timeline.rule, course.deadline is not None or course.exposure is not None
    nested = rule.span == FOREVER and not limited and (course.earliest is None or len(sources) < 2)
    if sweepable(course) and rule.wait:
        return _swept(course, sources, wanted, nested)
    if len(strains := course.by_strain(sources)) == 1:
        found, first, spells = spread_of(course, sources, wanted)
    else:
        slots = np.arange(course.carriers) % n if slots is None else slots
        found, first, spells = _merged(course, strains, wanted, slots, workers)
    parents = spells[:, PARENT]
    via = np.where(parents[first] < 0, -1, spells[parents[first], NODE])
    origin, arrival = spells[_roots(parents, first), NODE], spells[first, EXPOSED]
    return Trace(found % n, origin, via, arrival, found // n, first, spells, nested, rule)


def _swept(course: Course, sources: np.ndarray, wanted: np.ndarray, nested: bool) -> Trace:
    spells, first = traced_arrivals(course, sources)
    whole = len(first) == len(spells.node)
    nodes, times, parents, origin = (column if whole else column[first] for column in spells)
    via, kept, later = spells.node.take(parents), wanted.take(nodes), slice(len(sources), None)
    via[: len(sources)] = -1
    if course.deadline is not None:
        kept[later] &= times[later] <= course.deadline[nodes[later]]
    found = Trace(
        nodes, origin, via, times, np.zeros_like(nodes), first, spells, nested, course.timeline.rule
    )
    return found if kept.all() else found.take(kept)


def _roots(parents: np.ndarray, spells: np.ndarray) -> np.ndarray:
    """The spell that each of some goes back to."""
    root = np.where(parents < 0, np.arange(len(parents)), parents)
    while not np.array_equal(higher := root[root], root):
        root = higher
    return root[spells]


def _merged(
    course: Course, strains: list[np.ndarray], wanted: np.ndarray, slots: np.ndarray, workers: Workers
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The searches of several strains as one. Of each, only the spells of walks that are the best so far stay."""
    best, winner = np.full(slots.max(initial=0) + 1, FOREVER), np.full(slots.max(initial=0) + 1, -1)
    parts = [(np.empty(0, np.int32), np.empty(0, np.int64), np.empty((0, SPELL_COLUMNS), np.int64))]
    entries = offset = 0
    for found, first, spells in workers.map(_spread, (course, wanted), strains):
        is_source = spells[first, PARENT] < 0
        arrival = np.where(is_source, -FOREVER, spells[first, EXPOSED])
        better = is_source | (arrival < best[slots[found]])
        found, first = found[better], first[better]
        best[slots[found]], winner[slots[found]] = arrival[better], entries + np.arange(len(found))
        needed, frontier = np.zeros(len(spells), bool), first
        while len(frontier := frontier[~needed[frontier]]):
            needed[frontier] = True
            frontier = distinct(spells[frontier, PARENT])
            frontier = frontier[frontier >= 0]
        number, spells = np.cumsum(needed) - 1 + offset, spells[needed]
        spells[:, PARENT] = np.where(spells[:, PARENT] < 0, -1, number[spells[:, PARENT]])
        parts.append((found, number[first], spells))
        entries, offset = entries + len(found), offset + len(spells)
    found, first, spells = map(np.concatenate, zip(*parts, strict=True))
    is_source = spells[first, PARENT] < 0
    kept = np.flatnonzero(is_source | (winner[slots[found]] == np.arange(entries)))
    when = np.where(is_source, found % max(course.timeline.n, 1), spells[first, EXPOSED])
    kept = kept[np.lexsort((when[kept], ~is_source[kept]))]
    return found[kept], first[kept], spells


def _spread(
    shared: tuple[Course, np.ndarray], sources: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    return spread_of(shared[0], sources, shared[1])
