"""Which targets each member covers, held so that many counts can be taken without searching again."""

import numpy as np

from ..graph.course import Course
from ..questions.solve import Solution
from ..questions.workings import member_reach_sizes
from ..reachability.counts import reached_by
from ..reachability.program import programmable
from ..reachability.search import batches
from ..reachability.sets import Sets
from ..reachability.sweep import reached
from ..runtime import memory
from ..runtime.machines import workers_for
from ..runtime.progress import task

WIDE = 2_000
"""A search that meets more nodes than this gives way to a sweep, which is then far quicker."""
_WORK = "Following each member"


class Coverage:
    """Where bit sweeps apply they count afresh each time. Otherwise each member is followed once, and its
    targets are kept: as a list if they are few, else as bits. ``wide`` is the number of the latter.
    """

    def __init__(self, solution: Solution) -> None:
        self._solution, self.swept = solution, programmable(solution.workings.course)
        course, chosen, targets = (
            solution.workings.course,
            solution.workings.chosen,
            solution.workings.problem.targets,
        )
        found = [] if self.swept else list(batches(course, chosen, targets, WIDE))
        narrow, wide = (np.concatenate([chosen[:0], *(batch[i] for batch in found)]) for i in (0, 1))
        self._narrow, self._lists = (
            np.searchsorted(chosen, narrow),
            Sets.joined([batch[2] for batch in found]),
        )
        self._wide, self.wide = np.searchsorted(chosen, wide), len(wide)
        memory.require(len(wide) * len(targets) / 8, _WORK, "Narrow the window, or use a larger machine.")
        self._bits = []
        with workers_for(solution.workings.problem.analysis) as workers, task(_WORK, len(wide)) as advance:
            for bits in workers.map(_as_bits, (course, targets), wide.tolist()):
                self._bits.append(bits)
                advance(1)

    def by_member(self, wanted: np.ndarray) -> np.ndarray:
        """For each member, how many it covers of the targets in a mask."""
        if self.swept:
            return member_reach_sizes(self._solution.workings, wanted)
        counts, packed = np.zeros(self._solution.size, np.int64), np.packbits(wanted)
        counts[self._narrow] = self._lists.count(wanted)
        counts[self._wide] = [np.bitwise_count(bits & packed).sum() for bits in self._bits]
        return counts

    def by_target(self) -> np.ndarray:
        """For each node, how many members cover it as a target."""
        solution, targets = self._solution, self._solution.workings.problem.targets
        if self.swept:
            chosen = np.bincount(solution.workings.chosen, minlength=len(targets)) > 0
            with workers_for(solution.workings.problem.analysis) as workers:
                return reached_by(solution.workings.course, chosen, targets, workers)
        counts = np.bincount(self._lists.items, minlength=len(targets))
        for bits in self._bits:
            counts += np.unpackbits(bits, count=len(targets))
        return counts


def _as_bits(shared: tuple[Course, np.ndarray], member: int) -> np.ndarray:
    course, targets = shared
    return np.packbits(reached(course, np.array([member])) & targets)
