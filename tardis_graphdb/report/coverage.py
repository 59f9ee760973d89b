"""Which cases each member covers, held so that many counts can be taken without searching again."""

import numpy as np

from ..questions.workings import Workings, member_reach_sizes
from ..reachability.cases import CaseRelation
from ..reachability.counts import reached_by
from ..reachability.program import programmable
from ..reachability.relation import Relation
from ..reachability.search import batches, searched
from ..reachability.sets import Sets, mask_of
from ..runtime import memory
from ..runtime.machines import workers_for
from ..runtime.progress import task

WIDE = 2_000
"""A search that meets more nodes than this gives way to a sweep, which is then far quicker."""
_WORK = "Following each member"


class Coverage:
    """Where bit sweeps apply they count afresh each time. Otherwise each member is followed once, and its
    cases are kept: as a list if they are few, else as bits. ``wide`` is the number of the latter.

    Members and cases have the numbers of the roster, and ``cases`` is its mask of those that count.
    """

    def __init__(self, workings: Workings, cases: np.ndarray) -> None:
        relation, course, sources = workings.relation, workings.course, workings.sources
        typed = isinstance(relation, CaseRelation)
        self._workings, self._cases, self.swept = workings, cases, programmable(course) and not typed
        wanted = relation.case_of >= 0 if isinstance(relation, CaseRelation) else cases
        if self.swept or (course.strains > 1 and workings.problem.analysis.sentinels):
            found = [] if self.swept else [(sources[:0], sources, Sets.of([]))]  # each has many carriers
        else:
            found = list(batches(course, sources, wanted, WIDE))
        narrow, wide = (np.concatenate([sources[:0], *(batch[i] for batch in found)]) for i in (0, 1))
        self._narrow, self._wide = np.searchsorted(sources, narrow), np.searchsorted(sources, wide)
        self._lists, self.wide = Sets.joined([batch[2] for batch in found]), len(wide)
        if isinstance(relation, CaseRelation):
            self._lists = Sets(self._lists.offsets, relation.case_of[self._lists.items])
        memory.require(len(wide) * len(cases) / 8, _WORK, "Narrow the window, or use a larger machine.")
        self._bits, self._shared = [], (relation, wanted, cases)
        with workers_for(workings.problem.analysis) as workers, task(_WORK, len(wide)) as advance:
            for bits in workers.map(_as_bits, self._shared, wide.tolist()):
                self._bits.append(bits)
                advance(1)

    def of(self, member: int) -> np.ndarray:
        """The mask of cases that one member covers."""
        bits = _as_bits(self._shared, int(self._workings.sources[member]))
        return np.unpackbits(bits, count=len(self._cases)).astype(bool)

    def by_member(self, wanted: np.ndarray) -> np.ndarray:
        """For each member, how many it covers of the cases in a mask."""
        if self.swept:
            return member_reach_sizes(self._workings, wanted)
        counts, packed = np.zeros(len(self._workings.sources), np.int64), np.packbits(wanted)
        counts[self._narrow] = self._lists.count(wanted)
        counts[self._wide] = [np.bitwise_count(bits & packed).sum() for bits in self._bits]
        return counts

    def by_case(self) -> np.ndarray:
        """For each case, how many members cover it."""
        workings, cases = self._workings, self._cases
        if self.swept:
            with workers_for(workings.problem.analysis) as workers:
                return reached_by(workings.course, mask_of(workings.sources, len(cases)), cases, workers)
        counts = np.bincount(self._lists.items, minlength=len(cases))
        for bits in self._bits:
            counts += np.unpackbits(bits, count=len(cases))
        return counts


def _as_bits(shared: tuple[Relation, np.ndarray, np.ndarray], source: int) -> np.ndarray:
    relation, carriers, cases = shared
    own = np.array([source])
    if not isinstance(relation, CaseRelation) or relation.course.exposure is None:
        return np.packbits(relation.reached(own) & cases)
    found = np.zeros(len(cases), bool)  # the relation would remember each of these searches
    for carrier in relation.course.by_strain(relation.carriers(own)):
        found[relation.case_of[searched(relation.course, carrier, carriers)]] = True
    return np.packbits(found)
