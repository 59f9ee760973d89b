"""Covers that may leave rows out: the most rows for a budget, or the least cost for a number of rows."""

import numpy as np

from ..reachability.sets import Sets, mask_of
from .cover import Choice, column_components
from .heuristics import greedy, without_spares
from .reductions import reduce
from .timer import Timer


def maximum_coverage(rows: Sets, weights: np.ndarray, budget: int, timer: Timer, *, exact: bool) -> Choice:
    """At most ``budget`` columns that meet the most weight of rows. The bound is on the weight left uncovered."""
    height, weights = int(weights.sum()), weights[rows.sizes > 0]
    rows, names = rows.take(rows.sizes > 0).renumbered()
    sizes, leaders = (
        np.bincount(rows.items, weights[rows.owners]).astype(np.int64),
        np.zeros(len(names), np.int64),
    )
    np.maximum.at(leaders, column_components(rows, len(names)), sizes)
    if np.count_nonzero(leaders) >= budget:
        # A column smaller than that many components' best could give way to one of them that is unused.
        rows = rows.within(sizes >= np.sort(leaders)[-budget])
    rows, weights, kept = _condensed(rows, weights, np.ones(len(names), np.int64))
    names, costs = names[kept], np.ones(len(kept), np.int64)
    chosen = greedy(rows, costs, weights, budget=budget)
    met = rows.count(mask_of(chosen, len(kept))) > 0
    # No choice beats any other by more than the best gains on top of it.
    most = min(
        int(
            weights[base].sum()
            + np.sort(np.bincount(rows.items, (weights * ~base)[rows.owners]))[-budget:].sum()
        )
        for base in (met, np.zeros(len(rows), bool))
    )
    most = min(most, int(weights.sum()))
    if exact and most > weights[met].sum() and not timer.over:
        from .integer import partial

        chosen, missed = partial(rows, weights, costs, chosen, timer, budget=budget)
        most = min(most, int(weights.sum()) - missed)
    return Choice(names[without_spares(rows, chosen, len(kept))], height - most)


def partial_cover(
    rows: Sets, weights: np.ndarray, costs: np.ndarray | None, need: int, timer: Timer, *, exact: bool
) -> Choice:
    """The cheapest columns that meet rows of the weight ``need``. That much must be possible."""
    if need <= 0:
        return Choice(np.empty(0, np.int64), 0)
    rows, names = rows.renumbered()
    costs = np.ones(len(names), np.int64) if costs is None else costs[names]
    rows, weights, kept = _condensed(rows, weights, costs)
    names, costs = names[kept], costs[kept]
    chosen = greedy(rows, costs, weights, need=need)
    sizes = np.sort(np.bincount(rows.items, weights[rows.owners]))[::-1]
    bound = int(np.sort(costs)[: np.searchsorted(np.cumsum(sizes), need) + 1].sum())
    if exact and bound < costs[chosen].sum() and not timer.over:
        from .integer import partial

        chosen, proved = partial(rows, weights, costs, chosen, timer, need=need)
        bound = max(bound, proved)
    return Choice(names[without_spares(rows, chosen, len(kept))], bound)


def _condensed(rows: Sets, weights: np.ndarray, costs: np.ndarray) -> tuple[Sets, np.ndarray, np.ndarray]:
    """Without dominated columns: the distinct rows, their summed weights, and the columns that are left."""
    rows, names = rows.renumbered()
    rows = rows.within(reduce(rows, costs[names], every_row=False).columns)
    weights = weights[rows.sizes > 0]
    rows, kept = rows.take(rows.sizes > 0).renumbered()
    items = (np.sort(rows.owners.astype(np.int64) << 32 | rows.items) & 0xFFFFFFFF).astype(np.int32)
    content, offsets, first = items.tobytes(), (4 * rows.offsets).tolist(), dict[bytes, int]()
    twin = [first.setdefault(content[offsets[i] : offsets[i + 1]], i) for i in range(len(rows))]
    distinct, which = np.unique(np.array(twin, np.int64), return_inverse=True)
    weights = np.bincount(which, weights).astype(np.int64)
    return Sets(rows.offsets, items).take(distinct), weights, names[kept]
