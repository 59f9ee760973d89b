"""Whom a set of sources reaches: the check that every answer passes."""

from typing import NamedTuple

import numpy as np

from ..graph.axis import FOREVER
from ..graph.course import Course
from ..graph.timeline import Timeline
from ..runtime.compiled import kernel
from .search import searched
from .sets import mask_of

_UNREACHED, _WAITING, _READY = range(3)


class Arrivals(NamedTuple):
    """An entry for each source with the time that it may leave, then one for each first arrival, in order.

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
        nodes, times, _, _ = first_arrivals(course, sources, traced=False)
        mask = mask_of(nodes if deadline is None else nodes[times <= deadline[nodes]], timeline.n)
    else:
        leaves, arrival = np.full((2, timeline.n), FOREVER)
        leaves[sources] = -FOREVER if course.earliest is None else course.earliest[sources]
        scratch = np.full(timeline.n, -FOREVER), np.zeros(len(timeline), np.uint8)
        _sweep_spells(*_rows(timeline), timeline.rule.span, leaves, arrival, *scratch)
        mask = arrival < FOREVER if deadline is None else (arrival < FOREVER) & (arrival <= deadline)
    mask[sources] = True
    return mask


def first_arrivals(course: Course, sources: np.ndarray, *, traced: bool) -> Arrivals:
    """For a sweepable course with no end to being infectious. Only strict paths can be traced.

    Of the ways that arrive together, the least source is taken, and then the least node before. A source that
    is reached before it may leave has a second entry.
    """
    timeline, count = course.timeline, len(sources)
    n, chaining = timeline.n, not timeline.rule.wait
    # These arrays are sized for the worst case, but only the pages that get used are ever allocated.
    (node, parent, origin), time = np.empty((3, n + count), np.int32), np.empty(n + count, np.int64)
    head, arcs = np.zeros(n * chaining, np.int64), np.empty((2 * len(timeline) * chaining + 1, 2), np.int64)
    node[:count], parent[:count], origin[:count] = sources, -1, sources
    time[:count] = -FOREVER if course.earliest is None else course.earliest[sources]
    found, leaving = (node, time, parent, origin), np.argsort(time[:count], kind="stable")
    scratch = np.zeros(n, np.uint8), np.empty(n * traced, np.int32), head, arcs
    count = _sweep(*_rows(timeline), leaving, *found, *scratch)
    return Arrivals(*(column[:count] for column in found))


def _rows(timeline: Timeline) -> tuple[np.ndarray, np.ndarray, np.ndarray, bool, bool, int]:
    return *timeline.ends, timeline.start, not timeline.rule.directed, timeline.backward, timeline.rule.wait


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
    state: np.ndarray,
    entry: np.ndarray,
    head: np.ndarray,
    arcs: np.ndarray,
) -> int:
    """Append to the sources' entries, which set out in the order ``leaving``, and return how many there are.

    Most contacts are settled by a byte of ``state`` at each end, which stays in the cache. ``entry`` is by node,
    or empty not to trace. With no ``wait``, a step's contacts between unreached nodes are listed from ``head``
    through ``arcs``, and followed at its end.
    """
    m, traced = len(start), len(entry) > 0
    count = ripe = len(leaving)
    k = left = 0
    while k < m:
        step = start[m - 1 - k if backward else k]
        now, begin, used = -step if backward else step, k, 1
        while True:
            leaves = time[leaving[left]] if left < len(leaving) else FOREVER
            if ripe < count and time[ripe] + wait <= min(now, leaves - 1):
                own, ripe = ripe, ripe + 1
            elif leaves <= now:
                own, left = leaving[left], left + 1
            else:
                break
            if traced and own < len(leaving) and state[node[own]] != _READY:
                entry[node[own]] = own
            state[node[own]] = _READY

        while k < m:
            i = np.uint64(m - 1 - k if backward else k)
            if start[i] != step:
                break
            u, v, k = np.uint32(source[i]), np.uint32(target[i]), k + 1
            if state[u] & state[v] == _READY:
                continue
            if both_ways and state[v] == _READY:
                u, v = v, u
            if state[u] != _READY:
                for _ in range((1 + both_ways) * (wait == 0)):
                    arcs[used, 0], arcs[used, 1], head[u] = v, head[u], used
                    u, v, used = v, u, used + 1
            elif state[v] == _UNREACHED:
                state[v], node[count], time[count] = _WAITING, v, now
                if traced:
                    entry[v], parent[count], origin[count] = count, entry[u], origin[entry[u]]
                count += 1
            elif traced and time[entry[v]] == now:
                own, first = entry[v], origin[entry[u]]
                if first < origin[own] or (first == origin[own] and u < node[parent[own]]):
                    parent[own], origin[own] = entry[u], first

        if used > 1:
            own = ripe
            while own < count:
                arc, own = head[node[own]], own + 1
                while arc:
                    w, arc = arcs[arc, 0], arcs[arc, 1]
                    if state[w] == _UNREACHED:
                        state[w], node[count], time[count] = _WAITING, w, now
                        count += 1
            for arc in range(1, used):
                head[arcs[arc, 0]] = 0
            for j in range(begin, k * (not both_ways)):
                head[source[m - 1 - j if backward else j]] = 0
    return count


@kernel
def _sweep_spells(
    source: np.ndarray,
    target: np.ndarray,
    start: np.ndarray,
    both_ways: bool,
    backward: bool,
    wait: int,
    span: int,
    leaves: np.ndarray,
    arrival: np.ndarray,
    until: np.ndarray,
    fired: np.ndarray,
) -> None:
    """A second cursor trails by ``wait``, and turns the exposures that it passes into infectious time."""
    m, sign, trailing = len(start), -1 if backward else 1, 0
    for k in range(m):
        i = m - 1 - k if backward else k
        u, v, t = source[i], target[i], sign * start[i]
        while True:
            j = m - 1 - trailing if backward else trailing
            if sign * start[j] + wait > t:
                break
            if fired[j] & 1:
                until[target[j]] = sign * start[j] + span
            if fired[j] & 2:
                until[source[j]] = sign * start[j] + span
            trailing += 1
        for way in range(1, 2 + both_ways):
            if leaves[u] <= t or t <= until[u]:
                fired[i] |= way
                if t < arrival[v]:
                    arrival[v] = t
            u, v = v, u
