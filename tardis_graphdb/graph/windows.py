"""The steps at which one node may have been exposed, by its tests and its onset."""

from collections.abc import Iterable

from .axis import FOREVER
from .course import Window

ALWAYS: Window = (-FOREVER, FOREVER)


def before(first: int, last: int, delay: Window) -> Window:
    """The steps that lie a ``delay`` before some step from ``first`` to ``last``."""
    return -FOREVER if delay[1] == FOREVER else first - delay[1], last - delay[0]


def ruled_out(negatives: Iterable[Window], detectable: Window, needed: int) -> list[Window]:
    """The steps at which an exposure would have shown in ``needed`` of the negatives, whenever those were taken.

    >>> ruled_out([(10, 10), (12, 12)], (2, 5), needed=2)
    [(7, 8)]
    """
    spans = [before(last, first, detectable) for first, last in set(negatives)]
    changes = sorted(change for low, high in spans if low <= high for change in ((low, 1), (high + 1, -1)))
    found, depth, since = [], 0, 0
    for step, change in changes:
        depth += change
        if change > 0 and depth == needed:
            since = step
        elif change < 0 and depth == needed - 1:
            found.append((since, step - 1))
    return found


def without(window: Window, gaps: Iterable[Window]) -> list[Window]:
    """What disjoint gaps, in order, leave of a window.

    >>> without((0, 9), [(-5, 1), (4, 5)])
    [(2, 3), (6, 9)]
    """
    (low, high), left = window, []
    for first, last in gaps:
        left.append((low, min(high, first - 1)))
        low = max(low, last + 1)
    return [(first, last) for first, last in [*left, (low, high)] if first <= last]


def within(windows: Iterable[Window], limit: Window) -> list[Window]:
    clipped = ((max(low, limit[0]), min(high, limit[1])) for low, high in windows)
    return [(low, high) for low, high in clipped if low <= high]
