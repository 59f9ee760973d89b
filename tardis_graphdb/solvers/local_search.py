"""Smaller covers by local search with row weights. It proves nothing, but spares the optimisers the search."""

import numpy as np

from ..reachability.sets import Sets
from ..runtime.compiled import kernel, part
from .reductions import transposed

_EFFORT_AN_ENTRY, _EFFORT = 20_000, 100_000_000  # entries read: at most about half a second
_SAMPLE = 48  # chosen columns that are compared when one has to go


def improved(rows: Sets, width: int, start: np.ndarray, goal: float = 0) -> np.ndarray:
    """A cover no larger than ``start``. The search ends at the size ``goal``, or after a repeatable effort."""
    columns = transposed(rows, width)
    best = np.bincount(start, minlength=width) > 0
    covers = rows.count(best)
    score = -np.bincount(columns.owners, covers[columns.items] == 1, width).astype(np.int64) * best
    members, member_at = np.resize(start, width).astype(np.int64), np.full(width, -1)
    member_at[start] = np.arange(len(start))
    weight, open_rows, open_at = np.ones((3, len(rows)), np.int64)
    lists = members, member_at, open_rows, open_at, np.zeros(width, np.int64)
    limits = len(start), int(goal), min(_EFFORT, _EFFORT_AN_ENTRY * len(rows.items))
    _swap(
        rows.offsets, rows.items, columns.offsets, columns.items, *limits, covers, weight, score, *lists, best
    )
    return np.flatnonzero(best)


@part
def _toggle(listed: np.ndarray, at: np.ndarray, length: int, item: int, joining: bool) -> int:
    """Add an item to an unordered list, or take it out. Return the new length."""
    if joining:
        listed[length], at[item] = item, length
        return length + 1
    last = listed[length - 1]
    listed[at[item]], at[last] = last, at[item]
    at[item] = -1
    return length - 1


@kernel
def _swap(
    row_offsets: np.ndarray,
    row_items: np.ndarray,
    column_offsets: np.ndarray,
    column_items: np.ndarray,
    size: int,
    goal: int,
    effort: int,
    covers: np.ndarray,
    weight: np.ndarray,
    score: np.ndarray,
    members: np.ndarray,
    member_at: np.ndarray,
    open_rows: np.ndarray,
    open_at: np.ndarray,
    moved: np.ndarray,
    best: np.ndarray,
) -> None:
    """Stay one column below the best cover: drop the least useful, add the best for a random open row.

    Rows that stay open grow heavier. ``score`` is the covered weight that flipping a column would gain,
    and ``moved`` is when it last flipped.
    """
    record, opened, step, random = size, 0, 1, 1
    while effort > 0:
        step += 1
        if opened == 0:
            record = size
            for i in range(len(best)):
                best[i] = member_at[i] >= 0
            effort -= len(best) >> 2
        if record <= goal or record == 1:
            return
        adding = size < record - 1
        random = (random * 48271) % 2147483647
        first, count = 0, size if size < _SAMPLE else _SAMPLE
        if adding:
            row = open_rows[random % opened]
            first, count = row_offsets[row], row_offsets[row + 1] - row_offsets[row]
        flip, top = np.int64(-1), 0
        for i in range(count):
            random = (random * 48271) % 2147483647
            column = (
                np.int64(row_items[first + i])
                if adding
                else members[i if size <= _SAMPLE else random * size >> 31]
            )
            merit = score[column] - (1 << 40) * (moved[column] == step - 1)
            if flip < 0 or merit > top or (merit == top and moved[column] < moved[flip]):
                flip, top = column, merit
        size = _toggle(members, member_at, size, flip, adding)
        score[flip], moved[flip], change = -score[flip], step, 1 if adding else -1
        effort -= count
        for i in range(column_offsets[flip], column_offsets[flip + 1]):
            row = np.int64(column_items[i])
            others = covers[row] - (not adding)
            covers[row] += change
            if others == 0:
                opened = _toggle(open_rows, open_at, opened, row, not adding)
            for j in range(row_offsets[row], row_offsets[row + 1] if others < 2 else 0):
                column = np.int64(row_items[j])
                if column != flip and (others == 0 or member_at[column] >= 0):
                    score[column] += (change if others else -change) * weight[row]
            effort -= 1 + (others < 2) * (row_offsets[row + 1] - row_offsets[row])
        for i in range(opened if adding else 0):
            row = open_rows[i]
            weight[row] += 1
            for j in range(row_offsets[row], row_offsets[row + 1]):
                score[row_items[j]] += 1
            effort -= row_offsets[row + 1] - row_offsets[row]
