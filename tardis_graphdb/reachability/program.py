"""Turn a timeline into a straight list of bitwise ORs, so that one tight loop can sweep any block of sources.

A *slot* holds one bit per source of the block. An operation ``(a, b, c, d)`` stores ``slot c | slot d`` in
slots ``a`` and ``b``. Ties, latency and chains within one step are all settled here, once.
"""

from typing import NamedTuple

import numpy as np

from ..graph.axis import FOREVER
from ..graph.course import Course
from ..graph.timeline import Timeline
from ..runtime.compiled import kernel, part


class Program(NamedTuple):
    """Node ``v`` starts in slot ``v``, which is unread before operation ``first[v]``, and ends in ``last[v]``.

    With ``masks`` and ``loops``, the operations are those of :mod:`.ticking_kernel`.
    """

    operations: np.ndarray
    slots: int
    first: np.ndarray
    last: np.ndarray
    masks: np.ndarray | None = None
    loops: np.ndarray | None = None


def programmable(course: Course) -> bool:
    """Whether this module serves the course: what a node has, it keeps, and contacts do not last."""
    timeline = course.timeline
    return (
        timeline.end is None
        and timeline.rule.span == FOREVER
        and course.earliest is course.deadline is course.exposure is None
    )


def program(timeline: Timeline) -> Program:
    n, m = timeline.n, len(timeline)
    rows = *timeline.ends, timeline.start, not timeline.rule.directed, timeline.backward
    # These arrays are sized for the worst case, but only the pages that get used are ever allocated.
    operations = np.empty((4 * m if timeline.rule.wait == 0 else 2 * m, 4), np.uint32)
    first, last = np.full(n, FOREVER), np.arange(n, dtype=np.int32)
    if timeline.rule.wait == 0:
        nodes, arcs = np.full((5, n), -1, np.int32), np.empty((2 * m, 2), np.int32)
        count, slots = _within_steps(*rows, operations, first, arcs, *nodes), n
    else:
        readers, free = np.zeros((2, n + 2 * m + 2), np.int32)
        read = np.empty((m, 2), np.int32)
        count, slots = _delayed(*rows, timeline.rule.wait, operations, first, last, readers, free, read)
    return Program(operations[:count], slots, first, last)


@part
def _emit(operations: np.ndarray, count: int, a: int, b: int, c: int, d: int) -> int:
    operations[count, 0], operations[count, 1], operations[count, 2], operations[count, 3] = a, b, c, d
    return count + 1


@kernel
def _delayed(
    source: np.ndarray,
    target: np.ndarray,
    start: np.ndarray,
    both_ways: bool,
    backward: bool,
    wait: int,
    operations: np.ndarray,
    first: np.ndarray,
    slot: np.ndarray,
    readers: np.ndarray,
    free: np.ndarray,
    read: np.ndarray,
) -> tuple[int, int]:
    """A contact reads its nodes' slots at its own time, and writes ``wait`` later.

    A slot that some waiting contact has read is not overwritten: its node moves to a spare one.
    """
    m, slots = len(start), len(slot)
    count = spare = ahead = base = 0
    for k in range(m):
        i = m - 1 - k if backward else k
        if ahead == k:
            base = k  # nothing is waiting, so `read` can start over and stay in the cache
        while ahead < m:
            j = m - 1 - ahead if backward else ahead
            if abs(start[j] - start[i]) >= wait:
                break
            u, v = source[j], target[j]
            for side in range(1 + both_ways):
                read[ahead - base, side] = slot[u]
                readers[slot[u]] += 1
                if first[u] > count:
                    first[u] = count
                u, v = v, u
            ahead += 1

        u, v = source[i], target[i]
        if first[v] > count:
            first[v] = count
        from_u, from_v = read[k - base, 0], read[k - base, 1]
        joint = both_ways and slot[u] == from_u and slot[v] == from_v
        if joint:
            readers[from_v] -= 1
        for side in range(1 + both_ways):
            if side == 0 or not joint:
                readers[from_u] -= 1
            held = slot[v]
            if readers[held]:
                if spare:
                    spare -= 1
                    slot[v] = free[spare]
                else:
                    slot[v] = slots
                    slots += 1
            if not joint:
                count = _emit(operations, count, slot[v], slot[v], held, from_u)
                if readers[from_u] == 0 and slot[u] != from_u:
                    free[spare] = from_u
                    spare += 1
            u, v, from_u, from_v = v, u, from_v, from_u
        if joint:
            count = _emit(operations, count, slot[u], slot[v], from_u, from_v)
    return count, slots


@kernel
def _within_steps(
    source: np.ndarray,
    target: np.ndarray,
    start: np.ndarray,
    both_ways: bool,
    backward: bool,
    operations: np.ndarray,
    first: np.ndarray,
    arcs: np.ndarray,
    head: np.ndarray,
    low: np.ndarray,
    depth: np.ndarray,
    stack: np.ndarray,
    path: np.ndarray,
) -> int:
    """Close each step under its contacts, by a depth-first search for strong components (DeRemer and Pennello).

    A node collects the bits of those that can pass to it, and a component's root hands them to the rest.
    """
    m, count, begin, done = len(start), 0, 0, len(head) + 1
    while begin < m:
        time, stop, used = start[m - 1 - begin if backward else begin], begin, 0
        while stop < m:
            i = m - 1 - stop if backward else stop
            if start[i] != time:
                break
            u, v = source[i], target[i]
            for way in range(2):
                low[v] = 0
                if first[v] > count:
                    first[v] = count
                if way == 0 or both_ways:
                    arcs[used, 0], arcs[used, 1], head[v] = u, head[v], used
                    used += 1
                u, v = v, u
            stop += 1
        for k in range(begin, stop):
            entering, length, stacked = target[m - 1 - k if backward else k], 0, 0
            if low[entering]:
                continue
            while entering >= 0 or length:
                if entering >= 0:
                    stack[stacked] = path[length] = entering
                    stacked, length = stacked + 1, length + 1
                    low[entering] = depth[entering] = stacked
                    entering = -1
                v = path[length - 1]
                if head[v] < 0:
                    length -= 1
                    while low[v] == depth[v]:
                        stacked -= 1
                        u = stack[stacked]
                        low[u] = done
                        if u != v:
                            count = _emit(operations, count, u, u, v, v)
                    continue
                u = arcs[head[v], 0]
                if low[u] == 0:
                    entering = u
                else:
                    if low[u] == done or depth[u] > depth[v]:
                        count = _emit(operations, count, v, v, v, u)
                    if low[u] < low[v]:
                        low[v] = low[u]
                    head[v] = arcs[head[v], 1]
        begin = stop
    return count
