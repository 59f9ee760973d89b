"""The chain with the fewest hops: a breadth-first search over spells (see :mod:`.search_kernel`)."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ..graph.axis import FOREVER
from ..graph.course import Course
from ..graph.windows import ALWAYS, within
from .adjacency import adjacency


class _Spell(NamedTuple):
    node: int
    start: int
    end: int
    exposed: int
    shed: int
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


def fewest_hops(course: Course, source: int, target: int) -> tuple[list[int], list[int]] | None:
    """The nodes and times of the walk from a carrier to a node that arrives first among the shortest, if any."""
    timeline, links = course.timeline, adjacency(course.timeline)
    n, wait, span = timeline.n, timeline.rule.wait, timeline.rule.span
    base, source = source - source % n, source % n
    deadline = FOREVER if course.deadline is None else int(course.deadline[target])
    covered: defaultdict[object, list[tuple[int, int]]] = defaultdict(list)

    def overlaps(vertex: int, start: int, end: int) -> Iterator[tuple[int, int, int]]:
        first, stop = links.offsets[vertex : vertex + 2]
        first, stop = (
            first + links.latest[first:stop].searchsorted(start),
            first + links.start[first:stop].searchsorted(end, "right"),
        )
        columns = (column[first:stop].tolist() for column in (links.other, links.start, links.end))
        return ((w, max(a, start), min(b, end)) for w, a, b in zip(*columns, strict=True) if b >= start)

    def unseen_at(place: int, visitor: int, start: int, end: int) -> Iterator[tuple[int, int]]:
        """A visitor's time at a place, less what it or two others have covered."""
        for low, high in _claim(covered[place, visitor], start, end):
            first = _claim(covered[place], low, high)
            again = _claim(first.copy(), low, high)
            yield from first + [part for a, b in again for part in _claim(covered[place, "twice"], a, b)]

    def exposures(spell: _Spell) -> Iterator[tuple[int, int, int, int]]:
        for w, x, y in overlaps(spell.node, spell.start, spell.end):
            if w < n:
                yield w, x, y, FOREVER
                continue
            linger = timeline.rule.linger * (w < n + timeline.places - timeline.groups)
            for a, b in unseen_at(w, spell.node, x, y + linger):
                yield from (
                    (*met, x if linger else FOREVER) for met in overlaps(w, a, b) if met[0] != spell.node
                )

    def windows(node: int) -> list[tuple[int, int]] | None:
        return None if course.exposure is None else course.exposure.windows(base + node)

    def infectious(first: int, last: int) -> list[tuple[int, int]]:
        return [(first + wait, FOREVER if FOREVER in (span, last) else last + span)] * (span >= wait)

    leaves = -FOREVER if course.earliest is None else int(course.earliest[source])
    own = windows(source)
    spells = within(
        [ALWAYS] if own is None else [one for window in own for one in infectious(*window)], (leaves, FOREVER)
    )
    layer = [
        _Spell(source, a, b, leaves, FOREVER, None)
        for one in spells
        for a, b in _claim(covered[source], *one)
    ]
    arrived = None
    while layer and arrived is None:
        following = []
        for spell in sorted(layer, key=lambda spell: (spell.start, spell.node)):
            for w, first, last, shed in exposures(spell):
                for x, y in [(first, last)] if (own := windows(w)) is None else within(own, (first, last)):
                    if w == target and x <= deadline and (arrived is None or x < arrived.exposed):
                        arrived = _Spell(w, x, y, x, shed, spell)
                    for one in infectious(x, y):
                        following += [_Spell(w, a, b, x, shed, spell) for a, b in _claim(covered[w], *one)]
        layer = following
    if arrived is None:
        return None
    nodes, times, time = [target], [], arrived.exposed
    while arrived.parent is not None:
        times.append(time)
        passed, arrived = min(time, max(arrived.shed, time - timeline.rule.linger)), arrived.parent
        nodes.append(arrived.node)
        time = arrived.exposed if span == FOREVER else max(arrived.exposed, passed - span)
    return nodes[::-1], times[::-1]
