"""The loop that proves an answer: optimise over the rows known, check by a sweep, add rows for who was missed.

The known rows relax the question, so their bound holds for it. An answer that meets the bound is optimal.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..runtime.workers import Workers
from .cover import Choice, Effort, Proven, minimum_cover
from .coverage import maximum_coverage, partial_cover
from .question import Question
from .rows import Rows
from .timer import GRACE, Timer
from .widest import by_sizes, leading

_PAIRS_AN_ENTRY, _MANY = 8192, 4_000_000
_WIDE_GAP = 4  # members between a greedy set and its bound


class Answer(NamedTuple):
    """Members that a sweep has checked, their score, and a lower bound on any score."""

    members: np.ndarray
    score: float
    bound: int

    @property
    def optimal(self) -> bool:
        return self.score <= self.bound

    def or_better(self, other: "Answer") -> "Answer":
        """The members with the lower score, these on a tie, with the higher bound."""
        return (other if other.score < self.score else self)._replace(bound=max(self.bound, other.bound))


class Optimiser:
    """Answers one question and its variations, keeping the rows and the solved components between them."""

    def __init__(self, question: Question, timer: Timer, workers: Workers, *, exact: bool = True) -> None:
        self.question, self.timer, self.workers, self.exact = question, timer, workers, exact
        self.rows = Rows(question.relation, question.candidates, workers, timer)
        self._proven: Proven = {}

    def reached(self, members: np.ndarray) -> np.ndarray:
        return self.question.relation.reached(members, self.workers)

    def best(self, question: Question | None = None, bound: int = 0) -> Answer:
        """A variation may change the costs or the goal, and have fewer candidates or targets."""
        question = question or self.question
        best = Answer(np.empty(0, np.int64), math.inf, bound)
        if question.everyone:
            return self._by_rows(question, best, self.exact)
        known = question.weight(question.targets & self.rows.known)
        if blind := question.budget is None and known <= question.slack:
            best = best.or_better(self._from_full_cover(question))
        if not _settles(best, question) and not (blind and self.timer.over):
            best = self._by_rows(question, best, self.exact)
        return best if blind or _settles(best, question) else best.or_better(self._from_full_cover(question))

    def _by_rows(self, question: Question, best: Answer, exact: bool) -> Answer:
        effort, one_strain = Effort.GREEDY, question.course.strains == 1
        missing = question.targets & ~self.rows.known & (not self.rows.searched)
        if len(best.members):
            missing = question.targets & ~self.rows.known & ~self.reached(best.members)
        timeline = question.course.timeline
        may_count = exact and question.budget is None and not question.everyone
        while True:
            if missing.any():
                self.rows.grow(
                    missing, eagerly=not question.everyone or (effort > Effort.GREEDY and one_strain)
                )
            # Once the rows have cost as much as counting every source's reach would, count.
            if may_count and len(self.rows.sets.items) > min(
                timeline.n * len(timeline) / _PAIRS_AN_ENTRY, _MANY
            ):
                best, may_count = self._by_sizes(question, best), False
                if _settles(best, question):
                    return best
            members, bound = self._choose(question, effort)
            covered = self.reached(members)
            score = question.score(members, covered)
            best = best.or_better(Answer(members, score, bound))
            if _settles(best, question) or self.timer.left < (0 if best.score < math.inf else -GRACE):
                break
            missing = question.targets & ~covered & ~self.rows.known
            if missing.any() and (score == math.inf or question.budget is not None):
                effort = min(effort, Effort.QUICK)  # cheap rounds find the rows that matter
            elif effort == Effort.EXACT or not exact:
                break
            else:
                # A wide gap means costly rounds ahead, so take more rows now rather than one round at a time.
                wide = (
                    effort == Effort.GREEDY
                    and question.everyone
                    and one_strain
                    and len(members) * (1 - bound / score) > _WIDE_GAP
                )
                missing = question.targets & ~self.rows.known & wide
                effort = Effort(effort + 1) if question.everyone else Effort.EXACT
        if score == math.inf and (best.score == math.inf or not _settles(best, question)):
            best = best.or_better(
                self._checked(question, _completed(question, members, covered, self.workers))
            )
        return best

    def _checked(self, question: Question, members: np.ndarray, bound: int = 0) -> Answer:
        return Answer(members, question.score(members, self.reached(members)), bound)

    def _from_full_cover(self, question: Question) -> Answer:
        """For a budget or a partial cover, the best part of a quick set that reaches everyone."""
        targets = question.targets
        if question.candidates is not self.question.candidates:
            targets = targets & self.reached(np.flatnonzero(question.candidates))
        everyone = replace(
            question, targets=targets, need=question.weight(targets), budget=None, at_most=None
        )
        full = self._by_rows(everyone, Answer(np.empty(0, np.int64), math.inf, 0), False)
        cheapest = 1 if question.costs is None else int(question.costs[question.candidates].min())
        bound = cheapest * (question.need > 0)
        return self._checked(question, leading(question, np.sort(full.members), self.workers), bound)

    def _by_sizes(self, question: Question, best: Answer) -> Answer:
        members, bound = by_sizes(question, best.score, self.timer, self.workers)
        found = best._replace(bound=bound) if members is None else self._checked(question, members, bound)
        return best.or_better(found)

    def _choose(self, question: Question, effort: Effort) -> Choice:
        exact = effort == Effort.EXACT
        rows, wanted = self.rows.sets, question.targets[self.rows.targets]
        if not wanted.all():
            rows = rows.take(wanted)
        if question.candidates is not self.question.candidates:
            rows = rows.within(question.candidates)
        weights = (
            np.ones(len(rows), np.int64)
            if question.weights is None
            else question.weights[self.rows.targets[wanted]]
        )
        if question.budget is not None:
            return maximum_coverage(rows, weights, question.budget, self.timer, exact=exact)
        if not question.everyone:
            need = question.need - question.weight(question.targets) + int(weights.sum())
            return partial_cover(rows, weights, question.costs, need, self.timer, exact=exact)
        return minimum_cover(
            rows,
            question.costs,
            self.timer,
            effort=effort,
            at_most=question.at_most,
            workers=self.workers,
            proven=self._proven,
        )

    def closest(self, answer: Answer, previous: np.ndarray) -> Answer:
        """Among answers that are as good, keep to the ``previous`` members: all of them, or the most."""
        question = self.question
        previous = previous[question.candidates[previous]]
        if not len(previous):
            return answer
        if (score := question.score(previous, self.reached(previous))) <= answer.score:
            return Answer(previous, score, answer.bound)
        if not answer.optimal or question.at_most is not None or not self.exact:
            return answer
        costs = np.ones(len(question.candidates), np.int64) if question.costs is None else question.costs
        costs = costs * (len(answer.members) + 1) + 1
        costs[previous] -= 1
        need = (
            question.need
            if question.budget is None
            else int(question.weight(question.targets) - answer.score)
        )
        members = self.best(replace(question, costs=costs, need=need, budget=None)).members
        same = question.score(members, self.reached(members)) == answer.score
        return answer._replace(members=members) if same else answer


def _settles(answer: Answer, question: Question) -> bool:
    decided = question.at_most is not None and not answer.bound <= question.at_most < answer.score
    return answer.optimal or decided


def _completed(question: Question, members: np.ndarray, covered: np.ndarray, workers: Workers) -> np.ndarray:
    """The members, and for targets that they miss a candidate that reaches each."""
    _, origins = question.relation.origins(
        np.flatnonzero(question.candidates), question.targets & ~covered, workers
    )
    extra, gains = np.unique(origins, return_counts=True)
    order = np.argsort(-gains, kind="stable")
    short = question.need - question.weight(question.targets & covered)
    return np.union1d(members, extra[order[: np.searchsorted(np.cumsum(gains[order]), short) + 1]])
