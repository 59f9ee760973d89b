"""Each node's outgoing contacts in time order."""

import threading
from typing import NamedTuple

import numpy as np

from ..graph.axis import FOREVER
from ..graph.timeline import Timeline
from ..runtime.compiled import kernel

_building = threading.Lock()
_BUCKET, _MOST_BUCKETS = 8192, 512  # entries that stay in the cache, and streams of writes that do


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


def indexed(timeline: Timeline) -> bool:
    return ("adjacency", timeline.backward) in timeline.cache


def first_steps(timeline: Timeline, *, indexing: bool) -> np.ndarray:
    """When each node can first pass something on, or ``FOREVER``. Only point contacts can do without ``indexing``."""
    first = np.full(timeline.n, FOREVER)
    if indexing:
        links = adjacency(timeline)
        touched = np.flatnonzero(np.diff(links.offsets[: timeline.n + 1]))
        first[touched] = links.start[links.offsets[touched]]
    else:
        seen = np.zeros(timeline.n // 8 + 1, np.uint8)
        _first(*timeline.ends, timeline.start, not timeline.rule.directed, timeline.backward, seen, first)
    return first


def _build(timeline: Timeline) -> Adjacency:
    """A counting sort in two passes, so that neither scatters its writes beyond the cache."""
    (source, target), start, end = timeline.ends, timeline.start, timeline.end
    if timeline.backward and end is not None:
        order = np.argsort(end, kind="stable")
        source, target, start, end = source[order], target[order], end[order], start[order]
    # A row also leads back if either of its ends is this vertex or a later one: visits always do.
    two_way, vertices = timeline.n if timeline.rule.directed else 0, timeline.n + timeline.places
    shift = min(max(vertices * _BUCKET // max(2 * len(start), 1), vertices // _MOST_BUCKETS).bit_length(), 16)
    cursors = np.zeros((vertices >> shift) + 3, np.int64)
    _count(source, target, two_way, shift, cursors)
    widest, cursors = cursors.max(), np.cumsum(cursors)
    other, local, starts = (np.empty(cursors[-1], kind) for kind in (np.int32, np.uint16, np.int64))
    ends, latest = (starts, starts) if end is None else np.empty((2, cursors[-1]), np.int64)
    rows = source, target, start, start if end is None else end, end is not None
    _into_buckets(*rows, two_way, timeline.backward, shift, cursors, local, other, starts, ends)
    offsets, scratch = np.zeros(vertices + 2, np.int64), np.empty((3, widest), np.int64)
    _within_buckets(
        cursors[:-1], shift, end is not None, local, scratch, offsets, other, starts, ends, latest
    )
    return Adjacency(offsets[:-1], other, starts, ends, latest)


@kernel
def _first(
    source: np.ndarray,
    target: np.ndarray,
    start: np.ndarray,
    both_ways: bool,
    backward: bool,
    seen: np.ndarray,
    first: np.ndarray,
) -> None:
    for k in range(len(start)):
        i = len(start) - 1 - k if backward else k
        for v in (source[i], target[i] if both_ways else source[i]):
            if not seen[v >> 3] >> (v & 7) & 1:
                seen[v >> 3] |= 1 << (v & 7)
                first[v] = -start[i] if backward else start[i]


@kernel
def _count(source: np.ndarray, target: np.ndarray, two_way: int, shift: int, sizes: np.ndarray) -> None:
    for i in range(len(source)):
        sizes[np.uint32((source[i] >> shift) + 2)] += 1
        sizes[np.uint32((target[i] >> shift) + 2)] += max(source[i], target[i]) >= two_way


@kernel
def _into_buckets(
    source: np.ndarray,
    target: np.ndarray,
    start: np.ndarray,
    end: np.ndarray,
    lasting: bool,
    two_way: int,
    backward: bool,
    shift: int,
    cursors: np.ndarray,
    local: np.ndarray,
    other: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
) -> None:
    """``cursors[b + 1]`` is the cursor of bucket ``b``, and so ends up at the start of ``b + 1``."""
    m, sign, low = len(source), -1 if backward else 1, (1 << shift) - 1
    for k in range(m):
        i = np.uint64(m - 1 - k if backward else k)
        u, v = source[i], target[i]
        for _ in range(1 + (max(u, v) >= two_way)):
            bucket = np.uint32((u >> shift) + 1)
            at = np.uint64(cursors[bucket])
            cursors[bucket] += 1
            local[at], other[at], starts[at] = u & low, v, sign * start[i]
            if lasting:
                ends[at] = sign * end[i]
            u, v = v, u


@kernel
def _within_buckets(
    buckets: np.ndarray,
    shift: int,
    lasting: bool,
    local: np.ndarray,
    scratch: np.ndarray,
    offsets: np.ndarray,
    other: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    latest: np.ndarray,
) -> None:
    """Likewise, ``offsets[v + 1]`` is the cursor of ``v``."""
    vertices = len(offsets) - 2
    for bucket in range(len(buckets) - 1):
        begin, size, first = buckets[bucket], buckets[bucket + 1] - buckets[bucket], bucket << shift
        cursors = offsets[first + 1 : min(first + (1 << shift), vertices) + 1]
        for i in range(size):
            at = np.uint64(begin + i)
            cursors[local[at]] += 1
            scratch[0, i], scratch[1, i] = other[at], starts[at]
            if lasting:
                scratch[2, i] = ends[at]
        total = begin
        for v in range(len(cursors)):
            cursors[v], total = total, total + cursors[v]
        for i in range(size):
            own = local[np.uint64(begin + i)]
            at = np.uint64(cursors[own])
            cursors[own] += 1
            other[at], starts[at] = scratch[0, i], scratch[1, i]
            if lasting:
                ends[at] = scratch[2, i]
    for v in range(vertices * lasting):
        so_far = -FOREVER
        for entry in range(offsets[v], offsets[v + 1]):
            so_far = latest[entry] = max(so_far, ends[entry])
