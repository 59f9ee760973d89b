"""Quick covers and quick bounds. They start the optimisers off, and stand in for them at the time limit."""

import heapq
import math

import numpy as np

from ..reachability.sets import Sets, mask_of
from .reductions import transposed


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
    kept = mask_of(chosen, width)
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
