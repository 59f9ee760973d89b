"""Sources that reach many targets, found by counting what they reach.

Where many targets may go unreached, rows say nothing until more than that many are known, and those are long.
"""

import numpy as np

from ..reachability.sets import mask_of
from ..runtime.workers import Workers
from .question import Question
from .timer import Timer

_FIRST_BATCH, _LARGEST_BATCH = 4, 16_384


def leading(question: Question, cover: np.ndarray, workers: Workers) -> np.ndarray:
    """Of members that reach every target, those that are first to the most, as far as the question needs."""
    relation = question.relation
    targets, origins = relation.origins(cover, question.targets, workers)
    gains = np.bincount(np.searchsorted(cover, origins), minlength=len(cover)).astype(float)
    known = np.isin(cover, relation.given_rows()[1].items)
    price = 1 if question.costs is None else question.costs[cover] + 1e-9
    order = np.lexsort((-gains / price, ~known))
    if question.budget is not None:
        return np.sort(cover[order[: question.budget]])

    def enough(count: int) -> bool:
        covered = relation.reached(np.sort(cover[order[:count]]), workers)
        return question.weight(question.targets & covered) >= question.need

    # Each reaches at least those that it is first to, and often far more, so small counts are tried first.
    most = max(
        int(np.searchsorted(np.cumsum(gains[order]), len(targets) - question.slack)) + 1, int(known.sum())
    )
    too_few = 0
    while too_few + 1 < most:
        count = min(2 * too_few + 1, (too_few + most) // 2)
        too_few, most = (too_few, count) if enough(count) else (count, most)
    return np.sort(cover[order[:most]])


def by_sizes(
    question: Question, below: float, timer: Timer, workers: Workers
) -> tuple[np.ndarray | None, int]:
    """For a partial cover that costs less than ``below``: the known members and one more, if that does; and a bound.

    No members reach more than their sizes add up to. The bound is 0 if time ran out.
    """
    given = question.relation.given_rows()[1]
    if (given.sizes > 1).any():
        return None, 0
    known = np.unique(given.items).astype(np.int64)
    missed = question.targets & ~question.relation.reached(known, workers)
    need, paid = question.weight(missed) - question.slack, question.cost(known)
    if need <= 0:
        return known, paid
    sources = np.flatnonzero(question.candidates & ~mask_of(known, len(question.candidates)))
    prices = np.ones(len(sources), np.int64) if question.costs is None else question.costs[sources]
    order = np.argsort(prices, kind="stable")
    order = order[paid + prices[order] < below]
    sizes = _sizes(question, missed, need, sources[order], timer, workers)
    members = None
    if len(sizes) and sizes[-1] >= need:
        members = np.union1d(known, sources[order[len(sizes) - 1]])
        below, sizes = question.cost(members), sizes[:-1]
    elif len(sizes) < len(order):
        return None, 0
    fewest = int(np.searchsorted(np.cumsum(np.sort(sizes)[::-1]), need)) + 1
    return members, int(below if fewest > len(sizes) else min(below, paid + prices[order[:fewest]].sum()))


def first_to_reach(
    question: Question, wanted: np.ndarray, need: int, sources: np.ndarray, timer: Timer, workers: Workers
) -> int | None:
    """The first of some sources that alone reaches ``need`` of the mask ``wanted``. None may mean no time left."""
    sizes = _sizes(question, wanted, need, sources, timer, workers)
    return int(sources[len(sizes) - 1]) if len(sizes) and sizes[-1] >= need else None


def _sizes(
    question: Question, wanted: np.ndarray, need: int, sources: np.ndarray, timer: Timer, workers: Workers
) -> np.ndarray:
    """How many of the ``wanted`` each source reaches, up to the first that reaches ``need``, or the time limit."""
    found, size = [np.empty(0, np.int64)], _FIRST_BATCH
    while len(sources) and not timer.over:
        batch, sources, size = sources[:size], sources[size:], min(16 * size, _LARGEST_BATCH)
        sizes = question.relation.counts(wanted, mask_of(batch, len(question.candidates)), workers)[batch]
        if sizes.max() >= need:
            return np.concatenate([*found, sizes[: np.argmax(sizes >= need) + 1]])
        found.append(sizes)
    return np.concatenate(found)
