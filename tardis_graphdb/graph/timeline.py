"""Contacts in the one form that the algorithms read: distinct, in time order, with the path rule."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .axis import FOREVER


@dataclass(frozen=True, eq=False, kw_only=True)
class Timeline:
    """Contacts among the nodes ``0..n-1``, sorted by ``(start, source, target)``. Times are whole steps.

    There are no repeats and no self contacts, and ``source < target`` unless ``directed``. ``end`` is None
    if no contact lasts; otherwise the intervals of one pair are disjoint. With ``places``, each row is a
    visit of ``source`` to the place ``target``, numbered from ``n``, that overlaps somebody else's.

    A node exposed at ``a`` passes on at ``t`` if ``a + wait <= t <= a + span``: plain strict paths have
    ``wait`` 1, nonstrict ones 0, and both have ``span`` ``FOREVER``.

    With ``backward``, kernels read the same arrays last row first, with ends swapped and times negated.
    """

    n: int
    source: np.ndarray
    target: np.ndarray
    start: np.ndarray
    end: np.ndarray | None = None
    places: int = 0
    directed: bool = False
    wait: int = 1
    span: int = FOREVER
    backward: bool = False
    cache: dict[Any, Any] = field(default_factory=dict, repr=False)
    """Indexes that kernels derive from the rows, shared by both directions."""

    def reversed(self) -> "Timeline":
        """Time running backward: ``u`` reaches ``v`` here exactly if ``v`` reaches ``u`` there."""
        return replace(self, backward=not self.backward)

    def written_out(self) -> "Timeline":
        """The same timeline of point contacts without ``backward``, for code that reads the arrays plainly."""
        if not self.backward:
            return self
        rows = self.target, self.source, -self.start
        return build(self.n, *rows, directed=self.directed, wait=self.wait, span=self.span)[0]

    def __len__(self) -> int:
        return len(self.start)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"cache": {}}  # another machine rebuilds indexes faster than it receives them


def build(
    n: int,
    source: np.ndarray,
    target: np.ndarray,
    start: np.ndarray,
    end: np.ndarray | None = None,
    *,
    places: int = 0,
    directed: bool = False,
    wait: int = 1,
    span: int = FOREVER,
) -> tuple[Timeline, int, np.ndarray]:
    """The timeline of some rows, the number of distinct rows, and the mask of nodes that have a contact."""
    if places:
        target, end = target + np.int32(n), start if end is None else end
    elif end is not None and np.array_equal(start, end):
        end = None
    width = (n + places).bit_length()
    pair = (source if directed else np.minimum(source, target)).astype(np.int64)
    pair <<= width
    pair |= target if directed else np.maximum(source, target)
    if end is None:
        pair, start = _distinct_points(pair, start, 2 * width)
        distinct = len(pair)
    else:
        pair, start, end, distinct = _disjoint_intervals(pair, start, end)
    source, target = np.empty((2, len(pair)), np.int32)
    np.right_shift(pair, width, out=source, casting="unsafe")
    np.bitwise_and(pair, (1 << width) - 1, out=target, casting="unsafe")
    del pair

    active = np.zeros(n, bool)
    if places and end is not None:
        useful = _shared(target, start, end)
        active[source[useful]] = True
    else:
        useful = source != target
        active[source] = active[target] = True
    if not useful.all():
        source, target, start = source[useful], target[useful], start[useful]
        end = None if end is None else end[useful]
    rule: dict[str, Any] = {"places": places, "directed": directed, "wait": wait, "span": span}
    return Timeline(n=n, source=source, target=target, start=start, end=end, **rule), distinct, active


def changes(*columns: np.ndarray) -> np.ndarray:
    """The mask of rows that differ from the row before."""
    new = np.ones(len(columns[0]), bool)
    new[1:] = columns[0][1:] != columns[0][:-1]
    return new | changes(*columns[1:]) if columns[1:] else new


def _distinct_points(pair: np.ndarray, start: np.ndarray, bits: int) -> tuple[np.ndarray, np.ndarray]:
    """Sort by packing each row into one integer, which numpy sorts many times faster than several keys.

    Times, then pairs, are replaced by their ranks when they would not fit. ``pair`` is overwritten.
    """
    if not len(pair):
        return pair, start
    times = pairs = None
    first = int(start.min())
    if (int(start.max()) - first).bit_length() + bits > 63:
        times, start = np.unique(start, return_inverse=True)
        first = 0
        if len(times).bit_length() + bits > 63:
            pairs, pair = np.unique(pair, return_inverse=True)
            bits = len(pairs).bit_length()
    key = start - first
    key <<= bits
    key |= pair
    key.sort()
    new = changes(key)
    if not new.all():
        key = key[new]
    pair = np.bitwise_and(key, (1 << bits) - 1, out=pair[: len(key)])
    key >>= bits
    key += first
    return pair if pairs is None else pairs[pair], key if times is None else times[key]


def _latest_so_far(group: np.ndarray, end: np.ndarray) -> np.ndarray:
    """The running maximum of ``end``, starting afresh wherever the sorted ``group`` changes."""
    ends, rank = np.unique(end, return_inverse=True)
    lift = np.cumsum(changes(group)) * len(ends)
    return ends[np.maximum.accumulate(rank + lift) - lift]


def _disjoint_intervals(
    pair: np.ndarray, start: np.ndarray, end: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
    """Join each pair's overlapping intervals, and count the distinct ones that went in."""
    order = np.lexsort((end, start, pair))
    pair, start, end = pair[order], start[order], end[order]
    distinct = int(changes(pair, start, end).sum())
    latest = _latest_so_far(pair, end)
    opens = changes(pair)
    opens[1:] |= start[1:] > latest[:-1] + 1
    pair, start, end = pair[opens], start[opens], latest[np.roll(opens, -1)]
    order = np.argsort(start, kind="stable")
    return pair[order], start[order], end[order], distinct


def _shared(place: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """The mask of visits, in order of start, that overlap another visit to their place."""
    order = np.argsort(place, kind="stable")
    place, start, end = place[order], start[order], end[order]
    same = place[1:] == place[:-1]
    shared = np.zeros(len(place), bool)
    shared[order[1:]] = same & (start[1:] <= _latest_so_far(place, end)[:-1])
    shared[order[:-1]] |= same & (start[1:] <= end[:-1])
    return shared
