"""Exact set cover: reduce, split into components, and give each to the optimiser that suits it."""

import math
from collections.abc import Iterator

import numpy as np

from ..graph.linking import connected
from ..reachability.sets import Sets
from ..runtime.workers import ALONE, Workers
from .heuristics import greedy, packing, without_spares
from .reductions import reduce, without_twins
from .stages import SMALL, Choice, Effort, Part, solved_part
from .timer import Timer

_MANY_ENTRIES = 200_000  # fewer are not worth compiling another kernel for

Proven = dict[bytes, Choice]
"""Components already solved, by content."""


def minimum_cover(
    rows: Sets,
    costs: np.ndarray | None = None,
    timer: Timer | None = None,
    *,
    effort: Effort = Effort.EXACT,
    at_most: float | None = None,
    workers: Workers = ALONE,
    proven: Proven | None = None,
) -> Choice:
    """The cheapest columns that meet every row. It is optimal if its cost equals the bound.

    Rows are not empty and costs are whole numbers, by default 1. With ``at_most``, it stops once the cost or
    the bound decides that question.

    >>> minimum_cover(Sets.of([[0, 1], [1, 2], [3]]))
    Choice(columns=array([1, 3]), bound=2)
    """
    rows, names = _thinned(rows, costs).renumbered()
    costs = np.ones(len(names), np.int64) if costs is None else costs[names]
    reduced = reduce(rows, costs)
    forced, paid = names[reduced.forced].astype(np.int64), int(costs[reduced.forced].sum())
    if not reduced.rows.any():
        return Choice(np.sort(forced), paid)
    rows, kept = rows.take(reduced.rows).within(reduced.columns).renumbered()
    names, costs, timer = names[kept], costs[kept], timer or Timer()
    chosen = np.zeros(len(names), bool)
    chosen[without_spares(rows, greedy(rows, costs), len(names))] = True
    packed = rows.take(packing(rows, len(names)))
    floor = np.zeros(len(names), np.int64)  # each packed row's cheapest cost, held by its first column
    floor[packed.items[packed.offsets[:-1]]] = np.minimum.reduceat(costs[packed.items], packed.offsets[:-1])
    upper, lower = paid + int(costs[chosen].sum()), paid + int(floor.sum())

    if effort and lower < upper and (at_most is None or lower <= at_most < upper):
        proven = {} if proven is None else proven
        parts: list[tuple[Part, np.ndarray]] = []
        for part_rows, columns in _components(rows, len(names)):
            cost, bound = int(costs[columns][chosen[columns]].sum()), int(floor[columns].sum())
            goals = (
                (0, math.inf) if at_most is None else (at_most - upper + cost, at_most - lower + bound + 1)
            )
            best = Choice(np.flatnonzero(chosen[columns]), bound)
            if bound < cost:
                parts.append((Part(part_rows, costs[columns], best, effort, timer, *goals), columns))
        heavy = {part.key: part for part, _ in parts if len(part.costs) > SMALL and part.key not in proven}
        solved = dict(zip(heavy, workers.map(solved_part, None, heavy.values()), strict=True))
        for part, columns in parts:
            best = proven.get(part.key) or solved.get(part.key) or solved_part(None, part)
            if part.costs[best.columns].sum() == best.bound:
                proven[part.key] = best
            chosen[columns] = False
            chosen[columns[best.columns]] = True
            lower += best.bound - part.best.bound
    return Choice(np.sort(np.concatenate([forced, names[chosen]])), lower)


def disjoint_rows(rows: Sets) -> np.ndarray:
    """As many rows that share no column as can be found quickly."""
    rows, names = _thinned(rows, None).renumbered()
    reduced = reduce(rows, np.ones(len(names), np.int64))
    packed = packing(rows.take(reduced.rows).within(reduced.columns), len(names))
    return np.concatenate([reduced.reasons, np.flatnonzero(reduced.rows)[packed]])


def _thinned(rows: Sets, costs: np.ndarray | None) -> Sets:
    return without_twins(rows, costs) if len(rows.items) > _MANY_ENTRIES else rows


def column_components(rows: Sets, width: int) -> np.ndarray:
    """For each column, the smallest one that rows connect it with."""
    return connected(width, rows.items[rows.offsets[:-1]][rows.owners], rows.items)


def _components(rows: Sets, width: int) -> Iterator[tuple[Sets, np.ndarray]]:
    """Each component's rows over its own columns, and those columns. The smallest come first."""
    component = column_components(rows, width)[rows.items[rows.offsets[:-1]]]
    order = np.lexsort((component, np.bincount(component)[component]))
    rows, cuts = rows.take(order), np.flatnonzero(np.diff(component[order])) + 1
    for first, stop in zip([0, *cuts], [*cuts, len(rows)], strict=True):
        offsets = rows.offsets[first : stop + 1]
        yield Sets(offsets - offsets[0], rows.items[offsets[0] : offsets[-1]]).renumbered()
