"""The chain with the fewest hops: a breadth-first search over spells (see :mod:`.search_kernel`)."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ..graph.axis import FOREVER
from ..graph.problem import Course
from .adjacency import adjacency


class _Spell(NamedTuple):
    node: int
    start: int
    end: int
    exposed: int
    parent: "_Spell | None"


def _claim(covered: list[tuple[int, int]], start: int, end: int) -> list[tuple[int, int]]:
    """Add an interval to disjoint ones, and return its parts that are new."""
    new, apart, at = [], [], start
    low, high = start, end
    for a, b in covered:
        if b < start - 1 or a > end + 1:
            apart.append((a, b))
            continue
        if at < a:
            new.append((at, a - 1))
        at, low, high = max(at, b + 1), min(low, a), max(high, b)
    covered[:] = sorted([*apart, (low, high)])
    return [*new, (at, end)] if at <= end else new


def fewest_hops(course: Course, source: int, target: int) -> tuple[list[int], list[int]]:
    """The nodes and times of the walk that arrives first among the shortest. One must exist."""
    timeline, links = course.timeline, adjacency(course.timeline)
    n, wait, span = timeline.n, timeline.rule.wait, timeline.rule.span
    deadline = FOREVER if course.deadline is None else int(course.deadline[target])
    covered: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    covered_twice: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)

    def overlaps(vertex: int, start: int, end: int) -> Iterator[tuple[int, int, int]]:
        first, stop = links.offsets[vertex : vertex + 2]
        first, stop = (
            first + links.latest[first:stop].searchsorted(start),
            first + links.start[first:stop].searchsorted(end, "right"),
        )
        columns = (column[first:stop].tolist() for column in (links.other, links.start, links.end))
        return ((w, max(a, start), min(b, end)) for w, a, b in zip(*columns, strict=True) if b >= start)

    def unseen_at(place: int, start: int, end: int) -> list[tuple[int, int]]:
        """A visitor's time at a place, less what two others have covered."""
        first = _claim(covered[place], start, end)
        again = _claim(first.copy(), start, end)
        return first + [part for a, b in again for part in _claim(covered_twice[place], a, b)]

    def exposures(spell: _Spell) -> Iterator[tuple[int, int, int]]:
        for w, x, y in overlaps(spell.node, spell.start, spell.end):
            if w < n:
                yield w, x, y
                continue
            for a, b in unseen_at(w, x, y):
                yield from (exposure for exposure in overlaps(w, a, b) if exposure[0] != spell.node)

    leaves = -FOREVER if course.earliest is None else int(course.earliest[source])
    covered[source] = [(leaves, FOREVER)]
    layer, arrived = [_Spell(source, leaves, FOREVER, leaves, None)], None
    while layer and arrived is None:
        following = []
        for spell in sorted(layer, key=lambda spell: (spell.start, spell.node)):
            for w, x, y in exposures(spell):
                if w == target and x <= deadline and (arrived is None or x < arrived.exposed):
                    arrived = _Spell(w, x, y, x, spell)
                if span >= wait:
                    parts = _claim(covered[w], x + wait, FOREVER if span == FOREVER else y + span)
                    following += [_Spell(w, a, b, x, spell) for a, b in parts]
        layer = following
    assert arrived is not None
    nodes, times, time = [target], [], arrived.exposed
    while (arrived := arrived.parent) is not None:
        nodes.append(arrived.node)
        times.append(time)
        time = arrived.exposed if span == FOREVER else max(arrived.exposed, time - span)
    return nodes[::-1], times[::-1]
