"""The search for the best timetable of one connected graph: climb from a good one, then prove or improve."""

import math
import random
from dataclasses import dataclass

import numpy as np

from ...graph import timeline as timelines
from ...graph.course import Course
from ...graph.rule import NONSTRICT
from ...reachability.relation import Relation
from ...runtime.workers import ALONE
from ..optimum import Answer, Optimiser
from ..question import Question
from ..timer import Timer
from .colouring import Colouring
from .meetings import Meetings, Slots
from .sat import MOST_CLAUSES, TimetableFormula

_CLIMB_UP_TO = 5_000  # nodes: each move takes time in proportion to nodes times edges
_MOVES, _PATIENCE = 400, 8


@dataclass
class Plan:
    """The best timetable so far. Its minimum is from ``lower`` to the size of ``members``, which reach everyone.

    No timetable has a minimum above ``upper``.
    """

    meetings: Meetings
    slots: Slots
    members: np.ndarray
    lower: int
    upper: int

    @property
    def open(self) -> bool:
        return self.lower < self.upper

    def offer(self, slots: Slots, timer: Timer) -> np.ndarray:
        """Keep a timetable if it is proven better. Returns a TaRDiS of it: of ``lower`` members at most, unless
        the time ran out.
        """
        found = smallest(self.meetings, slots, timer, at_most=self.lower)
        if found.score > self.lower and not found.optimal:
            found = smallest(self.meetings, slots, timer)
        if found.bound > self.lower:
            self.slots, self.members, self.lower = list(slots), found.members, found.bound
        return found.members


def smallest(meetings: Meetings, slots: Slots, timer: Timer, at_most: int | None = None) -> Answer:
    """A minimum nonstrict TaRDiS of a timetable. For a happy one, strict paths are the same."""
    source, target = np.array(meetings.edges, np.int32).T
    course = Course(timeline=timelines.build(meetings.n, source, target, np.array(slots), rule=NONSTRICT)[0])
    everyone = np.ones(meetings.n, bool)
    question = Question(
        relation=Relation(course), targets=everyone, candidates=everyone, need=meetings.n, at_most=at_most
    )
    return Optimiser(question, timer, ALONE).best()


def climb(plan: Plan, timer: Timer) -> None:
    """Improve a happy timetable by exchanging two times along a chain, at random, until that stops paying."""
    meetings, rng = plan.meetings, random.Random(0)
    if meetings.n > _CLIMB_UP_TO:
        return
    colouring = Colouring(meetings, plan.slots)
    slots, latest = colouring.slots, min(meetings.lifetime, 3 * meetings.degree)
    score, idle = sum(quick_bound(meetings, slots)), 0
    while plan.open and idle < _PATIENCE:
        before = score
        for _ in range(min(_MOVES, 4 * len(slots))):
            if timer.over:
                return
            edge, slot = rng.randrange(len(slots)), rng.randint(1, latest)
            if (old := slots[edge]) != slot:
                colouring.recolour(edge, slot)
                if (new := sum(quick_bound(meetings, slots))) >= score:
                    score = new
                else:
                    colouring.recolour(edge, old)
        plan.offer(slots, Timer(timer.left / 4))
        idle = 0 if score > 1.001 * before else idle + 1


def quick_bound(meetings: Meetings, slots: Slots) -> tuple[int, float]:
    """For a happy timetable, how many nodes that share no possible source are found greedily, and the sum
    over nodes of one over their sources. The first bounds its minimum, and together they guide a search.
    """
    sources = [1 << node for node in range(meetings.n)]
    for edge in sorted(range(len(slots)), key=slots.__getitem__):
        u, v = meetings.edges[edge]
        sources[u] = sources[v] = sources[u] | sources[v]
    used = apart = 0
    for bits in sorted(sources, key=int.bit_count):
        if not bits & used:
            used, apart = used | bits, apart + 1
    return apart, math.fsum(1 / bits.bit_count() for bits in sources)


def refute(plan: Plan, timer: Timer) -> None:
    """Ask a SAT solver for a timetable under which none of the small sets seen so far reaches everyone.

    Each answer is either a better timetable or gives one more such set. When there is no answer, ``lower`` is
    the optimum. It gives up at the time limit, or when the formula would grow too large.
    """
    meetings = plan.meetings
    per_source = (2 * len(meetings.edges) + meetings.n) * meetings.lifetime
    if (
        not plan.open
        or timer.over
        or TimetableFormula.size(meetings) + 2 * plan.lower * per_source > MOST_CLAUSES
    ):
        return
    with TimetableFormula(meetings) as formula:
        reach: dict[int, int] = {}
        members = plan.members
        while plan.open:
            if len(members) <= plan.lower:
                sources, rest = _padded(meetings, members.tolist(), plan.lower)
                for source in sources:
                    if timer.over or formula.clauses > MOST_CLAUSES:
                        return
                    if source not in reach:
                        reach[source] = _spread(formula, source)
                missed = [formula.fresh() for _ in rest]
                for node, variable in zip(rest, missed, strict=True):
                    for source in sources:
                        formula.add([-variable, -(reach[source] + node)])
                formula.add(missed)
            try:
                slots = formula.solve(timer.stop)
            except TimeoutError:
                return
            if slots is None:
                plan.upper = plan.lower
            else:
                members = plan.offer(slots, timer)


def _padded(meetings: Meetings, members: list[int], size: int) -> tuple[list[int], list[int]]:
    """The members filled up to ``size``, which rules out more timetables, and the nodes that none is next to."""
    rest = set(range(meetings.n)).difference(*(meetings.around[node] for node in members))
    while len(members) < size and rest:
        members.append(max(range(meetings.n), key=lambda node: len(meetings.around[node] & rest)))
        rest -= meetings.around[members[-1]]
    return members, sorted(rest)


def _spread(formula: TimetableFormula, source: int) -> int:
    """Add variables that are true if the source reaches a node by a time. Returns node 0's for the last time."""
    meetings, before = formula.meetings, 0
    for slot in formula.times:
        now = formula.fresh(meetings.n)
        formula.add([now + source])
        for node in range(meetings.n if before else 0):
            formula.add([-(before + node), now + node])
        for edge, (u, v) in enumerate(meetings.edges):
            formula.add([-formula.at(edge, slot), -(now + u), now + v])
            formula.add([-formula.at(edge, slot), -(now + v), now + u])
        before = now
    return before
