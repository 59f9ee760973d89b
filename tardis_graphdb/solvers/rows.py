"""The rows of the cover, found only as they are needed: for a target, the candidates that reach it.

The targets that are hardest to reach have short rows, which are cheap to find and decide the minimum.
The rest nearly always get reached along the way, so the n × n matrix is never built.
"""

from functools import cached_property

import numpy as np

from ..graph.axis import FOREVER
from ..options.spelling import named
from ..reachability.relation import Batch, Relation
from ..reachability.sets import Sets, mask_of
from ..runtime import memory
from ..runtime.workers import ALONE, Workers

_PIECES = 16  # fixed, and each with its own share of the effort, so that threads cannot change the rows
_FIRST_LIMIT = 64
_LEAST_EFFORT, _MOST_EFFORT = 600_000, 200_000_000
_FEW = 256  # targets with short rows: quicker to search here than to hand out
_BYTES_AN_ENTRY = 48  # with the reductions' copies


class Rows:
    """``sets[i]`` holds the candidates that reach ``targets[i]``; ``known`` is the mask of those targets."""

    def __init__(self, relation: Relation, candidates: np.ndarray, workers: Workers = ALONE) -> None:
        self.targets, self.sets = relation.given_rows()
        self.known = mask_of(self.targets, relation.height)
        self.searched = False
        self._shared, self._workers = (relation, candidates), workers
        self._longer_than = np.zeros(relation.height, np.int64)
        self._limit, self._effort = (
            _FIRST_LIMIT,
            max(_LEAST_EFFORT, min(relation.check_cost, _MOST_EFFORT) // 2),
        )

    @cached_property
    def lateness(self) -> np.ndarray:
        return self._shared[0].lateness()

    def grow(self, missing: np.ndarray, *, eagerly: bool = False) -> None:
        """Add the rows of at least one of the ``missing`` targets, the hardest first."""
        targets = np.flatnonzero(missing)
        targets = targets[np.argsort(self.lateness[targets], kind="stable")]
        added, effort = 0, self._effort * (16 if eagerly else 1)
        while not added:
            fresh = targets[self._longer_than[targets] < self._limit]
            added, too_long = self._add(fresh, self._limit, effort)
            if too_long:
                self._limit = min(self._limit * (2 if added else 4), FOREVER)
        self._effort = min(2 * self._effort, _MOST_EFFORT)

    def add(self, targets: np.ndarray) -> None:
        """Add the rows of some targets, however long."""
        self._add(targets, FOREVER, FOREVER)

    def _add(self, targets: np.ndarray, limit: int, effort: int) -> tuple[int, int]:
        """How many rows were added, and how many were found too long."""
        pieces = [(targets[i::_PIECES], limit, effort // _PIECES) for i in range(min(_PIECES, len(targets)))]
        workers = ALONE if len(targets) * limit <= _FEW * _FIRST_LIMIT else self._workers
        found = [batch for piece in workers.map(_search, self._shared, pieces) for batch in piece]
        entries = len(self.sets.items) + sum(len(sets.items) for _, _, sets in found)
        way_out = f"Narrow the window, or give fewer {named('targets')}."
        memory.require(_BYTES_AN_ENTRY * entries, "This cover", way_out)
        for whole, long, _ in found:
            self.known[whole], self._longer_than[long] = True, limit
        self.sets = Sets.joined([self.sets, *(sets for _, _, sets in found)])
        self.targets = np.concatenate([self.targets, *(whole for whole, _, _ in found)])
        self.searched = True
        return sum(len(whole) for whole, _, _ in found), sum(len(long) for _, long, _ in found)


def _search(shared: tuple[Relation, np.ndarray], piece: tuple[np.ndarray, int, int]) -> list[Batch]:
    (relation, candidates), (targets, limit, effort) = shared, piece
    return list(relation.rows(targets, candidates, limit, effort))
