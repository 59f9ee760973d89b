"""Quick covers and quick bounds. They start the optimisers off, and stand in for them at the time limit."""

import heapq
import math

import numpy as np

from ..compiled import kernel
from ..sets import Sets
from .reductions import transposed

_SWAPS_A_SLICE, _SWAPS_A_COLUMN = 500, 200
_EFFORT = 600_000_000  # rows and columns read by the local search: about half a second


def greedy(
    rows: Sets,
    costs: np.ndarray,
    weights: np.ndarray | None = None,
    budget: float = math.inf,
    need: float = math.inf,
) -> np.ndarray:
    """Take the column with the most new weight for its cost, until ``budget`` columns or ``need`` weight."""
    columns = transposed(rows, len(costs))
    left = np.ones(len(rows), np.int64) if weights is None else weights.copy()
    gains, price = np.bincount(columns.owners, left[columns.items], len(costs)), costs + 1e-9
    queue = list(zip((-gains / price).tolist(), range(len(costs)), strict=True))
    heapq.heapify(queue)
    chosen: list[int] = []
    need = min(need, left[rows.sizes > 0].sum())
    while need > 0 and len(chosen) < budget:
        promised, column = heapq.heappop(queue)
        gain = left[columns[column]].sum()
        if -gain / price[column] <= promised:
            chosen.append(column)
            need -= gain
            left[columns[column]] = 0
        elif gain:
            heapq.heappush(queue, (-gain / price[column], column))
    return np.array(chosen, np.int64)


def without_spares(rows: Sets, chosen: np.ndarray, width: int) -> np.ndarray:
    """Drop, last first, each chosen column that covers no row alone."""
    kept = np.bincount(chosen, minlength=width) > 0
    columns, covers = transposed(rows.within(kept), width), rows.count(kept)
    alone = np.bincount(columns.owners, covers[columns.items] == 1, width) > 0
    for column in chosen[~alone[chosen]][::-1].tolist():
        if (covers[columns[column]] > 1).all():
            kept[column] = False
            covers[columns[column]] -= 1
    return np.flatnonzero(kept)


def packing(rows: Sets, width: int) -> np.ndarray:
    """Rows that share no column, the least entangled first. A cover needs a column for each."""
    entangled = np.bincount(rows.owners, np.bincount(rows.items, minlength=width)[rows.items], len(rows))
    used, packed = np.zeros(width, bool), []
    for row in np.argsort(entangled, kind="stable").tolist():
        if not used[rows[row]].any():
            used[rows[row]] = True
            packed.append(row)
    return np.array(packed, np.int64)


def improved(rows: Sets, width: int, start: np.ndarray, goal: float = 0) -> np.ndarray:
    """A cover no larger than ``start``, by local search, which ends at the size ``goal`` or when it tires."""
    columns = transposed(rows, width)
    chosen = np.bincount(start, minlength=width) > 0
    covers, best = rows.count(chosen), chosen.copy()
    score = -np.bincount(columns.owners, covers[columns.items] == 1, width).astype(np.int64) * chosen
    state = chosen, covers, np.ones(len(rows), np.int64), score, np.zeros(width, np.int64), best
    for step in range(1, min(_SWAPS_A_COLUMN * width, _EFFORT // (len(rows) + width)), _SWAPS_A_SLICE):
        if best.sum() <= goal:
            break
        _swap(rows.offsets, rows.items, columns.offsets, columns.items, step, *state)
    return np.flatnonzero(best)


@kernel
def _swap(
    row_offsets: np.ndarray,
    row_items: np.ndarray,
    column_offsets: np.ndarray,
    column_items: np.ndarray,
    first_step: int,
    chosen: np.ndarray,
    covers: np.ndarray,
    weight: np.ndarray,
    score: np.ndarray,
    moved: np.ndarray,
    best: np.ndarray,
) -> None:
    """Stay one column below the best cover, and swap. Rows that stay uncovered grow heavier.

    ``score`` is the covered weight that flipping a column would gain; ``moved`` is when it last flipped.
    """
    size = record = 0
    for column in range(len(chosen)):
        size, record = size + chosen[column], record + best[column]
    for step in range(first_step, first_step + _SWAPS_A_SLICE):
        open_rows = open_row = 0
        adding = size < record - 1
        for row in range(len(covers)):
            if covers[row] == 0:
                open_rows += 1
                if (step * 2654435761 >> 7) % open_rows == 0:
                    open_row = row
                if not adding:
                    weight[row] += 1
                    for i in range(row_offsets[row], row_offsets[row + 1]):
                        score[row_items[i]] += 1
        if open_rows == 0:
            for column in range(len(chosen)):
                best[column] = chosen[column]
            record, adding = size, False
        flip, top = -1, 0
        for i in range(
            row_offsets[open_row] if adding else 0, row_offsets[open_row + 1] if adding else len(chosen)
        ):
            column = np.int64(row_items[i] if adding else i)
            merit = score[column] - (1 << 40) * (moved[column] == step - 1)
            if chosen[column] != adding and (
                flip < 0 or merit > top or (merit == top and moved[column] < moved[flip])
            ):
                flip, top = column, merit
        if flip < 0:
            return
        change = 1 if adding else -1
        chosen[flip], score[flip], moved[flip], size = adding, -score[flip], step, size + change
        for i in range(column_offsets[flip], column_offsets[flip + 1]):
            row = np.int64(column_items[i])
            others = covers[row] - (not adding)
            covers[row] += change
            for j in range(row_offsets[row], row_offsets[row + 1]):
                column = np.int64(row_items[j])
                if column != flip and others == 0:
                    score[column] -= change * weight[row]
                elif column != flip and others == 1 and chosen[column]:
                    score[column] += change * weight[row]
