"""The rows of the cover, found only as they are needed: for a target, the candidates that reach it.

The targets that are hardest to reach have short rows, which are cheap to find and decide the minimum.
The rest nearly always get reached along the way, so the n × n matrix is never built.
"""

from collections import defaultdict
from functools import cached_property
from math import inf

import numpy as np

from ..graph.axis import FOREVER
from ..options.spelling import named
from ..reachability.blocks import BITS
from ..reachability.relation import SEVERAL, Relation, Search
from ..reachability.sets import Sets, mask_of
from ..runtime import memory
from ..runtime.workers import ALONE, Workers
from .timer import GRACE, Timer

_PIECES = 16  # fixed, and each with its own share of the effort, so that threads cannot change the rows
_FIRST_LIMIT = 64
_LEAST_EFFORT, _MOST_EFFORT = 600_000, 200_000_000
_FEW = 256  # targets with short rows: quicker to search here than to hand out
_WORK_AN_ENTRY = 4
_ROWS_A_NODE = (
    1_000  # a sweep over so many contacts costs each of its rows as much as one node costs a search
)
_BYTES_AN_ENTRY = 48  # with the reductions' copies


class Rows:
    """``sets[i]`` holds the candidates that reach ``targets[i]``; ``known`` is the mask of those targets."""

    def __init__(
        self, relation: Relation, candidates: np.ndarray, workers: Workers = ALONE, timer: Timer | None = None
    ) -> None:
        self._timer = timer or Timer()
        self.targets, self.sets = relation.given_rows()
        self.known = mask_of(self.targets, relation.height)
        self._given = len(self.targets)
        self._shared, self._workers = (relation, candidates), workers
        self._longer_than = np.zeros(relation.height, np.int64)
        self._limits: defaultdict[int, int] = defaultdict(lambda: _FIRST_LIMIT)
        self._at_once = relation.height // 512 + 1
        self._effort = min(len(relation.course.timeline), _MOST_EFFORT) // 2
        self._effort = max(self._effort, _LEAST_EFFORT // relation.course.strains)

    @cached_property
    def lateness(self) -> np.ndarray:
        return self._shared[0].lateness()

    @property
    def searched(self) -> bool:
        """Whether there are rows beyond those that were given."""
        return len(self.targets) > self._given

    @property
    def _late(self) -> bool:
        """The first rows are always found, as they make a good answer of a useless one."""
        return self.searched and self._timer.left < -GRACE

    def grow(self, missing: np.ndarray, *, eagerly: bool = False) -> None:
        """Add the rows of the hardest ``missing`` targets: at least one of each strain, if there is time.

        A case that could have any strain has a row in each, so unless that is short it waits for the others.
        """
        relation, targets = self._shared[0], np.flatnonzero(missing)
        strains = relation.strains_of(targets)
        order = np.argsort(self.lateness[targets], kind="stable")
        if relation.piecemeal:
            alone = np.count_nonzero(self.lateness[targets] == 0)
            order, self._at_once = order[: alone + self._at_once], 4 * self._at_once
        if strains.any():
            order = order[np.argsort(strains[order], kind="stable")]
        cuts = np.flatnonzero(np.diff(strains[order])) + 1
        waiting = {int(strains[part[0]]): targets[part] for part in np.split(order, cuts)}
        effort, pieces = self._effort * (16 if eagerly else 1), max(1, _PIECES // len(waiting))
        if len(waiting) > 1 and SEVERAL in waiting:
            untried = (own := waiting.pop(SEVERAL))[self._longer_than[own] < _FIRST_LIMIT]
            self._add([(untried[i::_PIECES], _FIRST_LIMIT, FOREVER) for i in range(_PIECES)])
        longest = max(_FIRST_LIMIT, len(relation.course.timeline) // (_ROWS_A_NODE * relation.course.strains))
        while waiting and not self._late:
            if relation.sweeps_rows and all(self._limits[strain] > longest for strain in waiting):
                self._sweep(waiting, effort / _WORK_AN_ENTRY)
                break
            work = []
            for strain, own in waiting.items():
                fresh, count = (
                    own[self._longer_than[own] < self._limits[strain]],
                    2 if strain == SEVERAL else pieces,
                )
                work += [(fresh[i::count], self._limits[strain], effort // count + 1) for i in range(count)]
            self._add(work)
            for strain, own in list(waiting.items()):
                if added := self.known[own].any():
                    del waiting[strain]
                if (self._longer_than[own] >= self._limits[strain]).any():
                    self._limits[strain] = min(self._limits[strain] * (2 if added else 4), FOREVER)
        self._effort = min(2 * self._effort, _MOST_EFFORT)

    def sample(self, missing: np.ndarray) -> None:
        """Add such rows of the ``missing`` targets as are quick to find."""
        if missing.sum() * _FIRST_LIMIT > self._effort:
            self.grow(missing, eagerly=True)
        else:
            self._add([(np.flatnonzero(missing), _FIRST_LIMIT, FOREVER)])

    def _sweep(self, waiting: dict[int, np.ndarray], most: float) -> None:
        """Share blocks among the strains, and keep each one's shortest rows."""
        (relation, candidates), share = self._shared, max(1, BITS // len(waiting))
        targets = np.concatenate([own[:share] for own in waiting.values()])
        blocks = np.array_split(targets, -(-len(targets) // BITS))
        self._keep([relation.swept_rows(block, candidates, most) for block in blocks])

    def add(self, targets: np.ndarray) -> None:
        """Add the rows of some targets, however long."""
        relation, candidates = self._shared
        if not relation.sweeps_rows:
            self._add([(targets[i::_PIECES], FOREVER, FOREVER) for i in range(_PIECES)])
            return
        self._add([(targets[i::_PIECES], _FIRST_LIMIT, FOREVER) for i in range(_PIECES)])
        several = relation.strains_of(targets := targets[~self.known[targets]]) == SEVERAL
        blocks = [
            own[i : i + BITS]
            for own in (targets[~several], targets[several])
            for i in range(0, len(own), BITS)
        ]
        self._keep([relation.swept_rows(block, candidates, inf) for block in blocks if not self._late])

    def _add(self, pieces: list[Search]) -> None:
        """Search for the rows of each piece's targets, up to its limit on a row's length and within its effort."""
        pieces = [piece for piece in pieces if len(piece[0])]
        few = sum(len(targets) * limit for targets, limit, _ in pieces) <= _FEW * _FIRST_LIMIT
        found, workers = [], ALONE if few else self._workers
        relation, candidates = self._shared
        for (_, limit, _), batches in zip(pieces, relation.search(pieces, candidates, workers), strict=True):
            for whole, long, sets in batches:
                self._longer_than[long] = limit
                found.append((whole, sets))
            if self._late:
                break
        self._keep(found)

    def _keep(self, found: list[tuple[np.ndarray, Sets]]) -> None:
        entries = len(self.sets.items) + sum(len(sets.items) for _, sets in found)
        way_out = f"Narrow the window, or give fewer {named('targets')}."
        memory.require(_BYTES_AN_ENTRY * entries, "This cover", way_out)
        self.sets = Sets.joined([self.sets, *(sets for _, sets in found)])
        self.targets = np.concatenate([self.targets, *(whole for whole, _ in found)])
        self.known[self.targets] = True
