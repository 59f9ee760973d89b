"""Sources that spread together. The state is a byte a node, and the exposures that are not infectious yet."""

from heapq import heappop, heappush

import numpy as np

from ...graph.axis import FOREVER
from ...runtime.compiled import kernel, part
from ..partition import Arcs, Partition
from ..store import Sweep, T
from .heading import Heading

_SOURCE, _SEEN, _PASSING, _IN_TIME = 1, 2, 4, 8  # bits of a node's status
_TIME, _NODE, _TIE = range(3)  # columns of an exposure; a tie is (source, node before)
_REPEAT = 1 << 32  # in the node's column: not its first exposure, or too late to count
_LOW = (1 << 32) - 1


class _Spreading(Sweep[Heading, T]):
    """``carries`` is the source whose infection a node passes on, and ``until`` is when it stops, where needed."""

    def __init__(self, heading: Heading, sources: np.ndarray, *, origins: bool) -> None:
        self.status = np.zeros(heading.n, np.uint8)
        self.status[sources] = _SOURCE | _IN_TIME
        self.carries = np.zeros(heading.n * origins, np.int32)
        self.until = np.zeros(heading.n * heading.ends, np.int64)
        self.waiting = np.empty((0, 3), np.int64)

    def advance(self, heading: Heading, partition: Partition) -> np.ndarray:
        """Returns the exposures that no longer wait."""
        most = partition.ends.size if heading.ends else min(partition.ends.size, heading.n)
        count = len(self.waiting)
        exposures = np.empty((count + most, 3), np.int64)  # only the pages that get used are ever allocated
        exposures[:count] = self.waiting
        rule, newest = heading.rule, np.zeros(heading.n, np.int32)
        state = self.status, self.carries, self.until, exposures, count, newest
        limits = rule.wait, rule.span, heading.earliest, heading.deadline
        ripe, total = _spread(heading.arcs(partition), *limits, *state)
        self.changes += total - count
        self.waiting = exposures[ripe:total].copy()
        return exposures[:ripe]


class Reaching(_Spreading[np.ndarray]):
    """The mask of nodes that are reached in time."""

    def __init__(self, heading: Heading, sources: np.ndarray) -> None:
        super().__init__(heading, sources, origins=False)

    def step(self, shared: Heading, partition: Partition) -> None:
        self.advance(shared, partition)

    def result(self, shared: Heading) -> np.ndarray:
        return self.status & _IN_TIME != 0


class Tracing(_Spreading[list[np.ndarray]]):
    """Every other node that is reached in time, in order, with its source, the node before it, and its arrival."""

    def __init__(self, heading: Heading, sources: np.ndarray) -> None:
        super().__init__(heading, sources, origins=True)
        self.found: tuple[list[np.ndarray], ...] = ()

    def step(self, shared: Heading, partition: Partition) -> None:
        self.found += (_firsts(self.advance(shared, partition)),)

    def result(self, shared: Heading) -> list[np.ndarray]:
        return [np.concatenate(parts) for parts in zip(*self.found, _firsts(self.waiting), strict=True)]


def _firsts(exposures: np.ndarray) -> list[np.ndarray]:
    time, node, tie = exposures[exposures[:, _NODE] < _REPEAT].T
    return [*(column.astype(np.int32) for column in (node, tie >> 32, tie & _LOW)), time.copy()]


@part
def _ripen(
    exposures: np.ndarray, i: int, span: int, status: np.ndarray, carries: np.ndarray, until: np.ndarray
) -> None:
    v = exposures[i, _NODE] & _LOW
    status[v] |= _PASSING
    if len(carries):
        carries[v] = exposures[i, _TIE] >> 32
    if len(until):
        until[v] = exposures[i, _TIME] + span


@part
def _expose(
    exposures: np.ndarray, i: int, v: int, time: int, tie: int, status: np.ndarray, deadline: np.ndarray
) -> None:
    counts = not status[v] & (_SEEN | _SOURCE) and (len(deadline) == 0 or time <= deadline[v])
    status[v] |= _SEEN | _IN_TIME * counts
    exposures[i, _TIME], exposures[i, _NODE], exposures[i, _TIE] = time, v if counts else v | _REPEAT, tie


@part
def _has_it(
    v: int, time: int, wait: int, span: int, status: np.ndarray, until: np.ndarray, earliest: np.ndarray
) -> bool:
    """Whether an exposure could add nothing to what a node passes on already."""
    if status[v] & _PASSING and (span == FOREVER or until[v] >= time + span):
        return True
    return status[v] & _SOURCE != 0 and (len(earliest) == 0 or earliest[v] <= time + wait)


@part
def _origin(
    u: int, time: int, status: np.ndarray, carries: np.ndarray, until: np.ndarray, earliest: np.ndarray
) -> int:
    """The source whose infection a node passes on, or -1."""
    caught = status[u] & _PASSING != 0 and (len(until) == 0 or until[u] >= time)
    if (
        status[u] & _SOURCE
        and (len(earliest) == 0 or earliest[u] <= time)
        and not (caught and len(until) == 0)
    ):
        return np.int64(u)  # type: ignore[return-value]
    if not caught:
        return -1
    return np.int64(carries[u]) if len(carries) else 0  # type: ignore[return-value]


@kernel
def _spread(
    arcs: Arcs,
    wait: int,
    span: int,
    earliest: np.ndarray,
    deadline: np.ndarray,
    status: np.ndarray,
    carries: np.ndarray,
    until: np.ndarray,
    exposures: np.ndarray,
    count: int,
    newest: np.ndarray,
) -> tuple[int, int]:
    """Add to the first ``count`` exposures. Return how many have become infectious, and how many there are.

    Of rivals at one time, the lowest tie wins, as in a search. ``newest`` is scratch: each node's last, from 1.
    """
    ends, times, begins, stops, stride, onward, sibling = arcs
    for i in range(count):
        newest[exposures[i, _NODE] & _LOW] = i + 1
    ripe, heap = 0, [(np.int64(0), np.int64(0))][:0]
    for step in range(len(times)):
        time = times[step]
        while ripe < count and exposures[ripe, _TIME] + wait <= time:
            _ripen(exposures, ripe, span, status, carries, until)
            ripe += 1
        for a in range(begins[step], stops[step], stride):
            u, v = np.int64(ends[a]), np.int64(ends[a ^ 1])
            if status[u] == 0 or _has_it(v, time, wait, span, status, until, earliest):
                continue
            origin = _origin(u, time, status, carries, until, earliest)
            if origin < 0:
                continue
            tie = origin << 32 | u
            if wait == 0:
                heappush(heap, (tie, np.int64(a)))
            elif status[v] & _SEEN and newest[v] and exposures[newest[v] - 1, _TIME] == time:
                exposures[newest[v] - 1, _TIE] = min(exposures[newest[v] - 1, _TIE], tie)
            elif span != FOREVER or not status[v] & _SEEN:
                _expose(exposures, count, v, time, tie, status, deadline)
                count = newest[v] = count + 1
        while heap:
            tie, arc = heappop(heap)
            v = np.int64(ends[arc ^ 1])
            if _has_it(v, time, wait, span, status, until, earliest):
                continue
            _expose(exposures, count, v, time, tie, status, deadline)
            _ripen(exposures, count, span, status, carries, until)
            ripe = count = count + 1
            arc = np.int64(onward[arc])
            while arc >= 0:
                heappush(heap, (tie & ~_LOW | v, arc))
                arc = np.int64(sibling[arc])
    return ripe, count
