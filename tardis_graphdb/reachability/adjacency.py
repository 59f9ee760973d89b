"""Each node's outgoing contacts in time order."""

import threading
from typing import NamedTuple

import numpy as np

from ..graph.timeline import Timeline
from ..runtime.compiled import kernel

_building = threading.Lock()


class Adjacency(NamedTuple):
    """The contacts of node or place ``v`` are the entries ``offsets[v]:offsets[v + 1]``, by ``start``.

    ``latest`` is the running maximum of ``end`` within a node, which makes overlaps searchable. For
    contacts that do not last, the three time arrays are one.
    """

    offsets: np.ndarray
    other: np.ndarray
    start: np.ndarray
    end: np.ndarray
    latest: np.ndarray


def adjacency(timeline: Timeline) -> Adjacency:
    key = ("adjacency", timeline.backward)
    with _building:
        if key not in timeline.cache:
            timeline.cache[key] = _build(timeline)
    found: Adjacency = timeline.cache[key]
    return found


def _build(timeline: Timeline) -> Adjacency:
    source, target, start, end = timeline.source, timeline.target, timeline.start, timeline.end
    if timeline.backward:
        source, target = target, source
        if end is not None:
            order = np.argsort(end, kind="stable")
            source, target, start, end = source[order], target[order], end[order], start[order]
    # A row also leads back if either of its ends is this vertex or a later one: visits always do.
    two_way = timeline.n if timeline.rule.directed else 0
    visits = int((timeline.target >= two_way).sum()) if timeline.places else 0
    entries = len(start) + (visits if two_way else len(start))
    offsets = np.zeros(timeline.n + timeline.places + 2, np.int64)
    other = np.empty(entries, np.int32)
    starts = np.empty(entries, np.int64)
    ends, latest = (starts, starts) if end is None else np.empty((2, entries), np.int64)
    built = Adjacency(offsets[:-1], other, starts, ends, latest)
    rows = source, target, start, start if end is None else end
    _fill(*rows, end is not None, two_way, timeline.backward, offsets, *built[1:])
    return built


@kernel
def _fill(
    source: np.ndarray,
    target: np.ndarray,
    start: np.ndarray,
    end: np.ndarray,
    lasting: bool,
    two_way: int,
    backward: bool,
    offsets: np.ndarray,
    other: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    latest: np.ndarray,
) -> None:
    """A counting sort. ``offsets[v + 1]`` is the cursor of ``v``, and so ends up at the start of ``v + 1``."""
    m, sign = len(source), -1 if backward else 1
    for i in range(m):
        offsets[source[i] + 2] += 1
        offsets[target[i] + 2] += max(source[i], target[i]) >= two_way
    for v in range(1, len(offsets)):
        offsets[v] += offsets[v - 1]
    for k in range(m):
        i = m - 1 - k if backward else k
        u, v = source[i], target[i]
        for _ in range(1 + (max(u, v) >= two_way)):
            at = offsets[u + 1]
            offsets[u + 1] = at + 1
            other[at], starts[at] = v, sign * start[i]
            if lasting:
                ends[at] = latest[at] = sign * end[i]
            u, v = v, u
    if lasting:
        for v in range(len(offsets) - 2):
            for at in range(offsets[v] + 1, offsets[v + 1]):
                if latest[at] < latest[at - 1]:
                    latest[at] = latest[at - 1]
