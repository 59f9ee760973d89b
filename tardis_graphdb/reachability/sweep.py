"""Whom a set of sources reaches: the check that every answer passes."""

from typing import NamedTuple

import numpy as np

from ..graph.axis import FOREVER
from ..graph.course import Course
from ..graph.timeline import Timeline
from ..options.spelling import named
from ..runtime import memory
from ..runtime.compiled import kernel, part
from . import spells
from .search import searched
from .sets import mask_of

_BYTES_A_SPELL = 24
_NONE = np.empty(0, bool)


class Arrivals(NamedTuple):
    """An entry for each source with the time that it may leave, then one for each arrival that counts, in order.

    If traced, each also has the entry of the node before it, or -1, and the source that it goes back to.
    """

    node: np.ndarray
    time: np.ndarray
    parent: np.ndarray
    origin: np.ndarray


def sweepable(course: Course) -> bool:
    """Whether one pass over the contacts will do: none lasts, and nobody is tested."""
    rule = course.timeline.rule
    return course.timeline.end is None and course.exposure is None and (rule.wait > 0 or rule.span == FOREVER)


def reached(course: Course, sources: np.ndarray) -> np.ndarray:
    """The mask of nodes that the sources together reach in time. A source is a node, with any strain it can have."""
    timeline, deadline = course.timeline, course.deadline
    if not sweepable(course):
        mask, everyone = np.zeros(timeline.n, bool), np.ones(course.carriers, bool)
        for carriers in course.by_strain(np.sort(course.carriers_at(sources))):
            mask[searched(course, carriers, everyone) % timeline.n] = True
        return mask
    if timeline.rule.span == FOREVER:
        nodes, times, _, _ = first_arrivals(course, sources)
        mask = mask_of(nodes if deadline is None else nodes[times <= deadline[nodes]], timeline.n)
    else:
        leaves, arrival = np.full((2, timeline.n), FOREVER)
        leaves[sources] = -FOREVER if course.earliest is None else course.earliest[sources]
        scratch = np.full(timeline.n, -FOREVER), np.zeros(len(timeline), np.uint8)
        spells.arrivals(*_rows(timeline), timeline.rule.span, leaves, arrival, *scratch)
        mask = arrival < FOREVER if deadline is None else (arrival < FOREVER) & (arrival <= deadline)
    mask[sources] = True
    return mask


def first_arrivals(
    course: Course, sources: np.ndarray, *, traced: bool = False, used: np.ndarray = _NONE
) -> Arrivals:
    """For a sweepable course with no end to being infectious. Only strict paths are ``traced``, or mark
    the contacts that pass something on in the mask ``used``.

    Of the ways that arrive together, the least source is taken, and then the least node before. A source that
    is reached before it may leave has a second entry.
    """
    timeline, count = course.timeline, len(sources)
    n, chaining = timeline.n, not timeline.rule.wait
    found = _setting_out(course, sources, n + count)
    head, arcs = np.zeros(n * chaining, np.int64), np.empty((2 * len(timeline) * chaining + 1, 2), np.int64)
    leaving = np.argsort(found.time[:count], kind="stable")
    scratch = *np.zeros((2, n // 8 + 1), np.uint8), np.empty(n * traced, np.int32), head, arcs
    count = _sweep(*_rows(timeline), leaving, *found, used, *scratch)
    return Arrivals(*(column[:count] for column in found))


def traced_arrivals(course: Course, sources: np.ndarray) -> tuple[Arrivals, np.ndarray]:
    """For a sweepable course with strict paths: the entries of every walk, and which is each node's first."""
    timeline, count = course.timeline, len(sources)
    if timeline.rule.span == FOREVER:
        found = first_arrivals(course, sources, traced=True)
        first = np.arange(len(found.node), dtype=np.int32)
        if course.earliest is not None:
            first = first[(first < count) | ~np.isin(found.node, sources)]
        return found, first
    room = count + len(timeline) * (2 - timeline.rule.directed)
    memory.require(
        _BYTES_A_SPELL * room if room < 2**31 else float("inf"),
        "Following every exposure",
        f"Narrow the window with {named('since')} and {named('until')}.",
    )
    found, firsts = _setting_out(course, sources, room), np.empty(timeline.n, np.int32)
    scratch = np.full((timeline.n, spells.STATE_COLUMNS), -1), np.full(timeline.n, -1, np.int32)
    _, count = spells.walks(
        *_rows(timeline), timeline.rule.span, count, *found, np.empty(room, np.int32), firsts, *scratch
    )
    return Arrivals(*(column[: firsts[:count].max(initial=-1) + 1] for column in found)), firsts[:count]


def _setting_out(course: Course, sources: np.ndarray, room: int) -> Arrivals:
    """Room for entries, with those of the sources. Only the pages that get used are ever allocated."""
    (node, parent, origin), time, count = (
        np.empty((3, room), np.int32),
        np.empty(room, np.int64),
        len(sources),
    )
    node[:count], parent[:count], origin[:count] = sources, -1, sources
    time[:count] = -FOREVER if course.earliest is None else course.earliest[sources]
    return Arrivals(node, time, parent, origin)


def _rows(timeline: Timeline) -> tuple[np.ndarray, np.ndarray, np.ndarray, bool, bool, int]:
    return *timeline.ends, timeline.start, not timeline.rule.directed, timeline.backward, timeline.rule.wait


@part
def _has(bits: np.ndarray, node: int) -> int:
    return bits[np.uint32(node) >> np.uint32(3)] >> (node & 7) & 1


@part
def _put(bits: np.ndarray, node: int) -> None:
    bits[np.uint32(node) >> np.uint32(3)] |= 1 << (node & 7)


@part
def _unsettled(source: np.ndarray, target: np.ndarray, backward: bool, ready: np.ndarray, k: int) -> int:
    """The next contact with an end that is not known to pass on. Most of a sweep is this loop."""
    m, step = len(source), -1 if backward else 1
    i = m - 1 - k if backward else k
    while k < m and _has(ready, source[np.uint64(i)]) & _has(ready, target[np.uint64(i)]):
        i, k = i + step, k + 1
    return k


@kernel
def _sweep(
    source: np.ndarray,
    target: np.ndarray,
    start: np.ndarray,
    both_ways: bool,
    backward: bool,
    wait: int,
    leaving: np.ndarray,
    node: np.ndarray,
    time: np.ndarray,
    parent: np.ndarray,
    origin: np.ndarray,
    used: np.ndarray,
    ready: np.ndarray,
    exposed: np.ndarray,
    entry: np.ndarray,
    head: np.ndarray,
    arcs: np.ndarray,
) -> int:
    """Append to the sources' entries, which set out in the order ``leaving``, and return how many there are.

    Most contacts are settled by a bit of ``ready`` at each end, which stays in the cache. ``entry`` is by node,
    or empty not to trace. With no ``wait``, a step's contacts between unreached nodes are listed from ``head``
    through ``arcs``, and followed at its end.
    """
    m, traced, noting = len(start), len(entry) > 0, len(used) > 0
    count = ripe = len(leaving)
    k = left = 0
    while k < m:
        step = start[m - 1 - k if backward else k]
        now, begin, listed = -step if backward else step, k, 1
        while True:
            leaves = time[leaving[left]] if left < len(leaving) else FOREVER
            if ripe < count and time[ripe] + wait <= min(now, leaves - 1):
                own, ripe = ripe, ripe + 1
            elif leaves <= now:
                own, left = leaving[left], left + 1
            else:
                break
            if traced and own < len(leaving) and not _has(ready, node[own]):
                entry[node[own]] = own
            _put(ready, node[own])

        while k < m:
            i = np.uint64(m - 1 - k if backward else k)
            if start[i] != step:
                break
            u, v, k = source[i], target[i], k + 1
            from_u, from_v = _has(ready, u), _has(ready, v)
            passes = from_u | (from_v & both_ways)
            if noting and passes:
                used[i] = True
            if from_u & from_v:
                k = k if noting else _unsettled(source, target, backward, ready, k)
                continue
            if not passes:
                for _ in range((1 + both_ways) * (wait == 0 and not from_v)):
                    arcs[listed, 0], arcs[listed, 1], head[u] = v, head[u], listed
                    u, v, listed = v, u, listed + 1
                continue
            u, v = (v, u) if from_v else (u, v)
            if not _has(exposed, v):
                _put(exposed, v)
                node[count], time[count] = v, now
                if traced:
                    entry[v], parent[count], origin[count] = count, entry[u], origin[entry[u]]
                count += 1
            elif traced and time[entry[v]] == now:
                own, first = entry[v], origin[entry[u]]
                if first < origin[own] or (first == origin[own] and u < node[parent[own]]):
                    parent[own], origin[own] = entry[u], first

        if listed > 1:
            own = ripe
            while own < count:
                arc, own = head[node[own]], own + 1
                while arc:
                    w, arc = arcs[arc, 0], arcs[arc, 1]
                    if not _has(exposed, w):
                        _put(exposed, w)
                        node[count], time[count], count = w, now, count + 1
            for j in range(begin, k):
                head[source[m - 1 - j if backward else j]] = head[target[m - 1 - j if backward else j]] = 0
    return count
