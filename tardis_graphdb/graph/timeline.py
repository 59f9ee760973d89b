"""Contacts in the one form that the algorithms read: distinct, in time order, with the path rule."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .rule import STRICT, PathRule
from .sorting import distinct_points


@dataclass(frozen=True, eq=False, kw_only=True)
class Timeline:
    """Contacts among the nodes ``0..n-1``, sorted by ``start``, then by their ends. Times are whole steps.

    There are no repeats and no self contacts, and ``source < target`` unless directed. ``end`` is None
    if no contact lasts; otherwise the intervals of one pair are disjoint. A row whose ``target`` is ``n`` or
    more is a visit of ``source`` to one of the ``places``, and is kept only if another visit could meet it. The
    last ``groups`` places are those of standing contacts, whose rows come first. Visits work both ways.

    With ``backward``, kernels read the same arrays last row first, with ends swapped and times negated.
    """

    n: int
    source: np.ndarray
    target: np.ndarray
    start: np.ndarray
    end: np.ndarray | None = None
    places: int = 0
    groups: int = 0
    rule: PathRule = STRICT
    backward: bool = False
    cache: dict[object, Any] = field(default_factory=dict, repr=False)
    """Indexes that kernels derive from the rows, shared by both directions."""

    def reversed(self) -> "Timeline":
        """Time running backward: ``u`` reaches ``v`` here exactly if ``v`` reaches ``u`` there."""
        return replace(self, backward=not self.backward)

    @property
    def ends(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows' sources and targets in this direction of time."""
        return (self.target, self.source) if self.backward else (self.source, self.target)

    def written_out(self) -> "Timeline":
        """The same timeline of point contacts without ``backward``, for code that reads the arrays plainly."""
        if not self.backward:
            return self
        rows = self.target, self.source, -self.start
        return build(self.n, *rows, rule=self.rule)[0]

    def __len__(self) -> int:
        return len(self.start)

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__ | {"cache": {}}  # another machine rebuilds indexes faster than it receives them


def build(
    n: int,
    source: np.ndarray,
    target: np.ndarray,
    start: np.ndarray,
    end: np.ndarray | None = None,
    *,
    places: int = 0,
    rule: PathRule = STRICT,
    in_place: bool = False,
) -> tuple[Timeline, int, np.ndarray]:
    """The timeline of some rows, the number of distinct rows, and the mask of nodes that have a contact."""
    if not places and (end is None or np.array_equal(start, end)):
        source, target, start, count, active = distinct_points(
            n, source, target, start, rule.directed, in_place
        )
        return Timeline(n=n, source=source, target=target, start=start, rule=rule), count, active

    if places:
        target = target + np.int32(n)
    elif not rule.directed:
        source, target = np.minimum(source, target), np.maximum(source, target)
    pair = source.astype(np.int64) << 32 | target
    pair, start, end, count = _disjoint_intervals(pair, start, start if end is None else end)
    source, target = (pair >> 32).astype(np.int32), pair.astype(np.int32)
    useful = _shared(target, start, end + rule.linger) if places else source != target
    active = np.zeros(n, bool)
    if rule.linger:  # what lingers of one visit may meet only the same visitor's next
        pair, first, last, _ = _disjoint_intervals(pair, start, end + rule.linger)
        active[pair[_shared(pair.astype(np.int32), first, last)] >> 32] = True
    else:
        active[source[useful] if places else np.append(source, target)] = True
    source, target, start, end = (column[useful] for column in (source, target, start, end))
    return (
        Timeline(n=n, source=source, target=target, start=start, end=end, places=places, rule=rule),
        count,
        active,
    )


def changes(*columns: np.ndarray) -> np.ndarray:
    """The mask of rows that differ from the row before."""
    new = np.ones(len(columns[0]), bool)
    new[1:] = columns[0][1:] != columns[0][:-1]
    return new | changes(*columns[1:]) if columns[1:] else new


def distinct(values: np.ndarray) -> np.ndarray:
    """The distinct values in order. Sorting is many times faster than the hashing of ``np.unique``."""
    values = np.sort(values)
    return values[changes(values)]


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
    count = int(changes(pair, start, end).sum())
    latest = _latest_so_far(pair, end)
    opens = changes(pair)
    opens[1:] |= start[1:] > latest[:-1] + 1
    pair, start, end = pair[opens], start[opens], latest[np.roll(opens, -1)]
    order = np.argsort(start, kind="stable")
    return pair[order], start[order], end[order], count


def _shared(place: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """The mask of visits, in order of start, that overlap another visit to their place."""
    order = np.argsort(place, kind="stable")
    place, start, end = place[order], start[order], end[order]
    same = place[1:] == place[:-1]
    shared = np.zeros(len(place), bool)
    shared[order[1:]] = same & (start[1:] <= _latest_so_far(place, end)[:-1])
    shared[order[:-1]] |= same & (start[1:] <= end[:-1])
    return shared
