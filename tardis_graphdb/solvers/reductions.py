"""Shrink a set cover without changing its optimum. A *row* lists the *columns* that would cover it."""

from typing import NamedTuple

import numpy as np

from ..reachability.sets import Sets
from ..runtime.compiled import kernel, part

_EFFORT_AN_ENTRY, _EFFORT = 100, 200_000_000  # dominance is quadratic at worst: stop, and leave the rest


class Reduced(NamedTuple):
    """Some optimal cover has the ``forced`` columns, and covers the ``rows`` left by the ``columns`` left.

    Both are masks. ``reasons`` are the rows that forced a column. They share none with each other, nor
    with a row that is left.
    """

    forced: np.ndarray
    reasons: np.ndarray
    rows: np.ndarray
    columns: np.ndarray


def transposed(rows: Sets, width: int) -> Sets:
    """For each of ``width`` columns, its rows in ascending order."""
    offsets, items = np.zeros(width + 2, np.int64), np.empty(len(rows.items), np.int32)
    _transpose(rows.offsets, rows.items, offsets, items)
    return Sets(offsets[:-1], items)


def without_twins(
    rows: Sets,
    rank: np.ndarray | None = None,
    kinds: np.ndarray | None = None,
    spared: np.ndarray | None = None,
) -> Sets:
    """Of the columns that are in the same rows, and of the same one of the ``kinds``, keep the first of least rank.

    The ``spared`` columns stay too. Long rows are mostly twins, which :func:`reduce` takes far longer to find.

    >>> without_twins(Sets.of([[3, 1, 2], [2, 0]])).lists()
    [[1, 2], [2, 0]]
    """
    width = int(rows.items.max(initial=-1)) + 1
    kind = np.zeros(width, np.int32) if kinds is None else kinds[:width].astype(np.int32)
    if spared is not None:
        spared = spared[spared < width]
        kind[spared] = kind.max(initial=0) + 1 + np.arange(len(spared))
    classes = int(kind.max(initial=0)) + 1
    stamp, split = np.zeros(
        (2, classes + len(rows.items)), np.int32
    )  # only the pages in use are ever allocated
    offsets, items = np.empty_like(rows.offsets), np.empty_like(rows.items)
    rank = np.empty(0, np.int64) if rank is None else rank
    _drop_twins(rows.offsets, rows.items, rank, classes, kind, stamp, split, offsets, items)
    return Sets(offsets, items[: offsets[-1]].copy())


def reduce(rows: Sets, costs: np.ndarray, *, every_row: bool = True) -> Reduced:
    """Apply unit, row and column dominance until none applies. Of equal columns, the first stays.

    Without ``every_row``, rows may go uncovered, so only columns are dropped.
    """
    height, width = len(rows), len(costs)
    columns = transposed(rows, width)
    rows = transposed(columns, height)
    both = Sets.joined([Sets(rows.offsets, rows.items + np.int32(height)), columns])
    degree = both.sizes.astype(np.int32)
    alive, reason = np.ones(height + width, bool), np.full(height + width, -1, np.int32)
    queue = np.argsort(degree, kind="stable").astype(np.int32)
    price = np.concatenate([np.zeros(height, np.int64), costs])
    effort = _EFFORT + _EFFORT_AN_ENTRY * len(rows.items)
    lists = both.offsets, both.items, degree.copy()
    _reduce(
        *lists, degree, height, price, _twins(both), every_row, effort, queue, alive.copy(), alive, reason
    )
    forced = np.flatnonzero(reason >= 0)
    return Reduced(forced - height, reason[forced], alive[:height], alive[height:])


def _twins(sets: Sets) -> np.ndarray:
    """For each set, the first with the same hash. It is a hint, which spares searching for equal sets."""
    salt = np.random.default_rng(0).integers(2**63, size=len(sets), dtype=np.uint64)
    sums = np.zeros(len(sets.items) + 1, np.uint64)
    np.cumsum(salt[sets.items], out=sums[1:])
    _, first, which = np.unique(np.diff(sums[sets.offsets]), return_index=True, return_inverse=True)
    return first[which].astype(np.int32)


@kernel
def _drop_twins(
    offsets: np.ndarray,
    items: np.ndarray,
    rank: np.ndarray,
    classes: int,
    kind: np.ndarray,
    stamp: np.ndarray,
    split: np.ndarray,
    kept_offsets: np.ndarray,
    kept: np.ndarray,
) -> None:
    """Each row splits the classes that it meets. Then ``split`` holds the column that stands for each class."""
    for row in range(len(offsets) - 1):
        for at in range(offsets[row], offsets[row + 1]):
            old = kind[items[at]]
            if stamp[old] != row + 1:
                stamp[old], split[old] = row + 1, classes
                classes += 1
            kind[items[at]] = split[old]
    for own in range(classes):
        split[own] = -1
    for column in range(len(kind)):
        best = split[kind[column]]
        if best < 0 or (len(rank) and rank[column] < rank[best]):
            split[kind[column]] = column
    count = kept_offsets[0] = 0
    for row in range(len(offsets) - 1):
        for at in range(offsets[row], offsets[row + 1]):
            if split[kind[items[at]]] == items[at]:
                kept[count] = items[at]
                count += 1
        kept_offsets[row + 1] = count


@kernel
def _transpose(offsets: np.ndarray, items: np.ndarray, cursors: np.ndarray, owners: np.ndarray) -> None:
    for i in range(len(items)):
        cursors[items[i] + 2] += 1
    for i in range(1, len(cursors)):
        cursors[i] += cursors[i - 1]
    for row in range(len(offsets) - 1):
        for i in range(offsets[row], offsets[row + 1]):
            owners[cursors[items[i] + 1]] = row
            cursors[items[i] + 1] += 1


@part
def _shared_prefix(items: np.ndarray, at: int, stop: int, low: int, end: int) -> int:
    """How many of the sorted ``items[at:stop]`` are found in the sorted ``items[low:end]`` before one is not."""
    for i in range(at, stop):
        high = end
        if low < end and items[low] == items[i]:
            high = low
        while low < high:
            middle = (low + high) >> 1
            if items[middle] < items[i]:
                low = middle + 1
            else:
                high = middle
        if low == end or items[low] != items[i]:
            return i - at
        low += 1
    return stop - at


@part
def _remove(
    x: int,
    offsets: np.ndarray,
    items: np.ndarray,
    length: np.ndarray,
    degree: np.ndarray,
    alive: np.ndarray,
    queue: np.ndarray,
    queued: np.ndarray,
    tail: int,
) -> int:
    alive[x] = False
    for i in range(offsets[x], offsets[x] + length[x]):
        y = items[i]
        degree[y] -= 1
        if alive[y] and not queued[y]:
            queue[tail % len(queue)], queued[y] = y, True
            tail += 1
    return tail


@kernel
def _reduce(
    offsets: np.ndarray,
    items: np.ndarray,
    length: np.ndarray,
    degree: np.ndarray,
    height: int,
    price: np.ndarray,
    twin: np.ndarray,
    every_row: bool,
    effort: int,
    queue: np.ndarray,
    queued: np.ndarray,
    alive: np.ndarray,
    reason: np.ndarray,
) -> None:
    """Rows and columns are the two sides of one graph. A vertex is looked at again when it loses a neighbour.

    If the neighbours of ``x`` are all neighbours of ``y``, then a row ``y`` is covered whenever ``x`` is,
    and a column ``x`` is no better than a ``y`` that costs no more.
    """
    head, tail = 0, len(queue)
    while head < tail and effort > 0:
        x = np.int64(queue[head % len(queue)])
        head, queued[x] = head + 1, False
        is_row = x < height
        if not alive[x] or (is_row and not every_row):
            continue
        first, stop, pivot = offsets[x], offsets[x], np.int64(-1)
        for i in range(first, first + length[x]):
            y = items[i]
            if alive[y]:
                items[stop] = y
                stop += 1
                if pivot < 0 or degree[y] < degree[pivot]:
                    pivot = y
        effort -= length[x]
        size = length[x] = stop - first
        if size == 0:
            alive[x] = False
            continue
        forcing = is_row and size == 1
        for i in range(offsets[pivot] - 1, offsets[pivot] + length[pivot]):
            y = np.int64(items[i] if i >= offsets[pivot] else twin[x])
            effort -= 1
            if y == x or not alive[y] or degree[y] < size or price[y] > price[x]:
                continue
            if not is_row and y > x and degree[y] == size and price[y] == price[x]:
                continue
            shared = _shared_prefix(items, first, stop, offsets[y], offsets[y] + length[y])
            effort -= 4 * shared
            if shared == size:
                tail = _remove(y if is_row else x, offsets, items, length, degree, alive, queue, queued, tail)
                if not is_row:
                    break
        if forcing:
            reason[pivot], alive[x], alive[pivot] = x, False, False
