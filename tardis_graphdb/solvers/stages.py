"""One component of a cover: which optimisers to try on it, and in what order.

Every choice here, and every effort, depends on the rows alone, so that a proven cover does too.
"""

from collections.abc import Callable
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..reachability.sets import Sets
from .local_search import improved
from .timer import Timer

SMALL = 100  # columns: too little work to hand to another thread
_LARGE = 5_000  # columns: MaxSAT slows down with every one, while a linear relaxation often settles them
_SHORT_ROW = 6
_FEW_MEMBERS = 12
_FEW_ENTRIES = 1_500  # HiGHS is done with fewer before the branching is compiled
_MANY_ENTRIES = 50_000  # with more, a short try at branching is quicker than the relaxation
_MOST_BITS = 100_000_000  # at each level of the branching
_WEAK = 0.8  # a relaxation below this share of the cover
_BRIEFLY, _AT_LENGTH = 4e9, 3e11  # words that the branching may read: seconds, and minutes


class Effort(IntEnum):
    """How hard to try on what the reductions leave."""

    GREEDY = 0
    QUICK = 1
    """Under a second for each component, which proves the small ones."""
    EXACT = 2


class Choice(NamedTuple):
    """Chosen columns, and a lower bound on the objective of any choice."""

    columns: np.ndarray
    bound: int


class Part(NamedTuple):
    """A component. Work on it ends at a cost that is ``low_enough``, or a bound that is ``high_enough``."""

    rows: Sets
    costs: np.ndarray
    best: Choice
    effort: Effort
    timer: Timer
    low_enough: float
    high_enough: float

    @property
    def key(self) -> bytes:
        return b"|".join(array.tobytes() for array in (self.rows.offsets, self.rows.items, self.costs))


def solved_part(_: None, part: Part) -> Choice:
    work = _Work(part)
    for stage in work.stages():
        if work.done:
            break
        stage()
    return Choice(work.columns, work.bound)


class _Work:
    """The best cover and bound of a part so far. Each stage improves on them, and imports its own optimiser."""

    def __init__(self, part: Part) -> None:
        self.part, self.rows, self.timer = part, part.rows, part.timer
        self.width, self.unit = len(part.costs), int(part.costs[0])
        self.columns, self.bound = part.best

    @property
    def done(self) -> bool:
        part = self.part
        cheap = part.costs[self.columns].sum() <= max(self.bound, part.low_enough)
        return bool(cheap) or self.bound >= part.high_enough or self.timer.over

    def stages(self) -> list[Callable[[], None]]:
        """MaxSAT wins on short rows, as in road and mesh networks. On the long rows of dense contacts, branching
        wins if the members are few, and otherwise HiGHS does, once local search hands it a good cover."""
        costs, quick, entries = self.part.costs, self.part.effort < Effort.EXACT, len(self.rows.items)
        if (costs != costs[0]).any():
            return [self.root] if quick and self.width > SMALL else [self.integer]
        if self.width <= SMALL:
            return [self.glance, *[self.search, self.branch] * (entries > _FEW_ENTRIES), self.integer]
        if quick:
            return [*[self.glance] * (self.width <= _LARGE), self.search]
        if entries > _SHORT_ROW * len(self.rows):
            return [self.search, self.branch, self.integer]
        return [self.search, *[self.root] * (self.width > _LARGE), self.maxsat, self.integer]

    def search(self) -> None:
        goal = max(self.bound, self.part.low_enough) / self.unit
        self.columns = improved(self.rows, self.width, self.columns, goal)

    def glance(self) -> None:
        from .maxsat import GLANCE, fewest

        self._keep(*fewest(self.rows, self.width, GLANCE, self.timer, self._enough))

    def maxsat(self) -> None:
        from .maxsat import IN_EARNEST, fewest

        self._keep(*fewest(self.rows, self.width, IN_EARNEST, self.timer, self._enough))

    def branch(self) -> None:
        """Branch at length only if a short try leaves the linear relaxation well behind."""
        if self._suits_branching():
            self._branch(_BRIEFLY)
            if not self.done and self.bound / self.unit > self._relaxation + 1:
                self._branch(_AT_LENGTH)

    def root(self) -> None:
        self.integer(root_only=True)

    def integer(self, *, root_only: bool = False) -> None:
        from .integer import cheapest

        self.columns, bound = cheapest(
            self.rows, self.part.costs, self.columns, self.timer, root_only=root_only
        )
        self.bound = max(self.bound, bound)

    def _suits_branching(self) -> bool:
        size, entries = len(self.columns), len(self.rows.items)
        if size > _FEW_MEMBERS or entries <= _FEW_ENTRIES or len(self.rows) * self.width > _MOST_BITS:
            return False
        return entries > _MANY_ENTRIES or self._relaxation < _WEAK * size

    @cached_property
    def _relaxation(self) -> float:
        from .integer import relaxation

        return relaxation(self.rows, self.width, self.timer)

    def _branch(self, effort: float) -> None:
        if self.done:
            return
        from .branching import fewest

        self._keep(*fewest(self.rows, self.width, self.bound // self.unit, self._enough, effort, self.timer))

    @property
    def _enough(self) -> float:
        """The bound on the number of columns that would end the work."""
        return min(len(self.columns), self.part.high_enough / self.unit)

    def _keep(self, smallest: np.ndarray | None, count: int) -> None:
        self.columns = self.columns if smallest is None else smallest
        self.bound = max(self.bound, count * self.unit)
