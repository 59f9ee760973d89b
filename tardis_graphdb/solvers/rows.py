"""The rows of the cover, found only as they are needed: for a target, the candidates that reach it.

The targets that are hardest to reach have short rows, which are cheap to find and decide the minimum.
The rest nearly always get reached along the way, so the n × n matrix is never built.
"""

import numpy as np

from ..graph.axis import FOREVER
from ..graph.problem import Course
from ..options.spelling import named
from ..reachability.adjacency import adjacency
from ..reachability.components import components
from ..reachability.search import batches
from ..reachability.sets import Sets
from ..runtime import memory
from ..runtime.workers import ALONE, Workers

_PIECES = 16  # fixed, and each with its own share of the effort, so that threads cannot change the rows
_FIRST_LIMIT = 64
_LEAST_EFFORT, _MOST_EFFORT = 600_000, 200_000_000
_FEW = 256  # targets with short rows: quicker to search here than to hand out
_BYTES_AN_ENTRY = 48  # with the reductions' copies


class Rows:
    """``sets[i]`` holds the candidates that reach ``targets[i]``; ``known`` is the mask of those targets."""

    def __init__(self, course: Course, candidates: np.ndarray, workers: Workers = ALONE) -> None:
        n = course.timeline.n
        self.sets, self.targets, self.known = Sets.of([]), np.empty(0, np.int64), np.zeros(n, bool)
        self._shared, self._workers = (course.reversed(), candidates), workers
        self._lateness = _lateness(course.reversed())
        self._longer_than = np.zeros(n, np.int64)
        self._limit, self._effort = (
            _FIRST_LIMIT,
            max(_LEAST_EFFORT, min(len(course.timeline), _MOST_EFFORT) // 2),
        )

    def grow(self, missing: np.ndarray, *, eagerly: bool = False) -> None:
        """Add the rows of at least one of the ``missing`` targets, the hardest first."""
        targets = np.flatnonzero(missing)
        targets = targets[np.argsort(self._lateness[targets], kind="stable")]
        added, effort = 0, self._effort * (16 if eagerly else 1)
        while not added:
            fresh = targets[self._longer_than[targets] < self._limit]
            pieces = [
                (fresh[i::_PIECES], self._limit, effort // _PIECES) for i in range(min(_PIECES, len(fresh)))
            ]
            workers = ALONE if len(fresh) * self._limit <= _FEW * _FIRST_LIMIT else self._workers
            found = [batch for piece in workers.map(_search, self._shared, pieces) for batch in piece]
            added, too_long = (sum(len(batch[i]) for batch in found) for i in (0, 1))
            entries = len(self.sets.items) + sum(len(sets.items) for _, _, sets in found)
            memory.require(
                _BYTES_AN_ENTRY * entries,
                "This cover",
                f"Narrow the window, or give fewer {named('targets')}.",
            )
            for whole, long, _ in found:
                self.known[whole], self._longer_than[long] = True, self._limit
            self.sets = Sets.joined([self.sets, *(sets for _, _, sets in found)])
            self.targets = np.concatenate([self.targets, *(whole for whole, _, _ in found)])
            if too_long:
                self._limit = min(self._limit * (2 if added else 4), FOREVER)
        self._effort = min(2 * self._effort, _MOST_EFFORT)


def _search(
    shared: tuple[Course, np.ndarray], piece: tuple[np.ndarray, int, int]
) -> list[tuple[np.ndarray, np.ndarray, Sets]]:
    (backward, candidates), (targets, limit, effort) = shared, piece
    return list(batches(backward, targets, candidates, limit, effort))


def _lateness(backward: Course) -> np.ndarray:
    """How long into its component's life a node can still be reached. Early ones have few possible sources."""
    links, n = adjacency(backward.timeline), backward.timeline.n
    touched = np.flatnonzero(np.diff(links.offsets[: n + 1]))
    last = -links.start[links.offsets[touched]]
    if backward.earliest is not None:
        last = np.minimum(last, -backward.earliest[touched])
    component, first = components(backward.timeline)[touched], np.full(n, FOREVER)
    np.minimum.at(first, component, last)
    lateness = np.zeros(n, np.int64)
    lateness[touched] = last - first[component] + 1
    # Sixteen bits are fine enough for a guess, and numpy sorts them in linear time.
    return (lateness >> max(int(lateness.max(initial=0)).bit_length() - 16, 0)).astype(np.uint16)
