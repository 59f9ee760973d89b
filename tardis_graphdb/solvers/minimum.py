"""The best set: the paper's algorithms where they apply, the optimiser for the rest, and one last check."""

from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError, TardisError
from ..graph.arrays import position_of
from ..graph.problem import Problem
from ..options.spelling import named
from ..reachability.components import components
from ..reachability.sets import Sets
from ..reachability.sweep import reached
from ..runtime.workers import Workers
from .cover import disjoint_rows
from .optimum import Answer, Optimiser
from .paper.shortcuts import shortcuts
from .question import Question
from .rows import Rows
from .timer import Timer


@dataclass(frozen=True, eq=False)
class Minimum:
    """A checked answer. ``covered`` masks the nodes that it reaches, and ``settled`` those that needed no rows."""

    optimiser: Optimiser
    answer: Answer
    method: str
    covered: np.ndarray
    settled: np.ndarray

    @property
    def members(self) -> np.ndarray:
        return self.answer.members

    @property
    def lower_bound(self) -> float | None:
        return None if self.optimiser.question.budget is not None else self.amount(self.answer.bound)

    def amount(self, score: float) -> float:
        """A score as a size or a cost."""
        exact = int(score) * self.optimiser.question.cost_unit
        return int(exact) if exact.denominator == 1 else float(exact)

    def evidence(self) -> np.ndarray:
        """Targets with disjoint rows, among the optimiser's rows and some for the nodes that it skipped."""
        question, rows = self.optimiser.question, self.optimiser.rows
        if not question.everyone:
            return np.empty(0, np.int64)
        sets, targets = rows.sets, rows.targets
        if (missing := self.settled & ~rows.known).any():
            more = Rows(question.course, question.candidates)
            more.grow(missing, eagerly=True)
            sets, targets = Sets.joined([sets, more.sets]), np.concatenate([targets, more.targets])
        return np.sort(targets[disjoint_rows(sets)])


def minimum(problem: Problem, timer: Timer, workers: Workers) -> Minimum:
    analysis, question = problem.analysis, Question.of(problem)
    optimiser = Optimiser(question, timer, workers, exact=analysis.method != "greedy")
    answer, method, settled = _best(optimiser, analysis.method)
    known = [at for node in analysis.previous or () if (at := position_of(problem.graph, node)) is not None]
    answer = optimiser.closest(answer, np.unique(np.array(known, np.int64)))
    covered = reached(question.course, answer.members)
    if question.score(answer.members, covered) != answer.score or answer.score < answer.bound:
        raise TardisError(
            f"The {method} answer failed its check. Please report this, and try {named('method', 'exact')}."
        )
    return Minimum(optimiser, answer, method, covered, settled)


def _best(optimiser: Optimiser, method: str) -> tuple[Answer, str, np.ndarray]:
    """The answer, the methods used, and the mask of nodes that needed no rows."""
    question, fallback = optimiser.question, "greedy" if method == "greedy" else "exact"
    timeline = question.course.timeline
    if not question.is_the_papers:
        if method in ("tree", "treewidth"):
            raise InputError(
                f"{named('method')} {method} answers the paper's own question only: everyone to be reached "
                "from anyone, by contacts that do not last, with no disease timing, costs, budget or cover. "
                f"Use {named('method', 'auto')}."
            )
        answer = optimiser.best()
        return answer._replace(members=np.sort(answer.members)), fallback, np.zeros(timeline.n, bool)

    component = components(timeline)
    short = shortcuts(timeline.written_out(), component, method, optimiser.timer.stop)
    alone = question.targets & (np.bincount(component, minlength=timeline.n)[component] == 1)
    fixed, left = np.union1d(short.members, np.flatnonzero(alone)), question.targets & ~short.settled & ~alone
    rest = Answer(fixed[:0], 0, 0)
    if left.any():
        at_most = None if question.at_most is None else question.at_most - len(fixed)
        candidates = question.candidates if short.candidates.all() else question.candidates & short.candidates
        smaller = replace(
            question, targets=left, need=int(left.sum()), candidates=candidates, at_most=at_most
        )
        rest = optimiser.best(smaller, short.lower_bound)
    used = "+".join([*short.methods, *[fallback] * bool(left.any())]) or (
        fallback if method == "auto" else method
    )
    members = np.union1d(fixed, rest.members)
    return Answer(members, len(members), len(fixed) + rest.bound), used, question.targets & ~left
