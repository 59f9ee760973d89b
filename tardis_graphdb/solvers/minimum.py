"""The best set: the paper's algorithms where they apply, the optimiser for the rest, and one last check."""

from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError, TardisError
from ..graph.arrays import position_of
from ..graph.problem import Problem
from ..options.spelling import named
from ..reachability.components import components
from ..reachability.sets import Sets, mask_of
from ..runtime.workers import Workers
from . import plausible
from .cover import disjoint_rows
from .optimum import Answer, Optimiser
from .paper.shortcuts import shortcuts
from .question import Question
from .rows import Rows
from .timer import Timer


@dataclass(frozen=True, eq=False)
class Minimum:
    """A checked answer. ``covered`` masks the targets that it reaches, and ``settled`` those that needed no rows."""

    optimiser: Optimiser
    answer: Answer
    method: str
    covered: np.ndarray
    settled: np.ndarray

    @property
    def members(self) -> np.ndarray:
        return self.answer.members

    @property
    def nodes(self) -> np.ndarray:
        """The members' nodes, once each."""
        return np.unique(self.optimiser.question.relation.source_nodes(self.members))

    @property
    def reached(self) -> int:
        """How many cases the members reach."""
        question = self.optimiser.question
        return int((self.covered & question.targets).sum()) - len(question.relation.given_rows()[0])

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
        searched = slice(len(question.relation.given_rows()[0]), None)
        sets, targets = (
            rows.sets.take(np.arange(len(rows.sets))[searched]) if searched.start else rows.sets,
            rows.targets[searched],
        )
        if (missing := self.settled & ~rows.known).any():
            more = Rows(question.relation, question.candidates)
            more.sample(missing)
            sets, targets = Sets.joined([sets, more.sets]), np.concatenate([targets, more.targets])
        return np.sort(targets[disjoint_rows(sets)])


def minimum(problem: Problem, timer: Timer, workers: Workers, *, ties: bool = True) -> Minimum:
    """Without ``ties``, any of the best sets will do."""
    analysis, question = problem.analysis, Question.of(problem, workers)
    optimiser = Optimiser(question, timer, workers, exact=analysis.method != "greedy")
    answer, method, settled = _best(optimiser, analysis.method)
    if ties:
        found = (position_of(problem.graph, node) for node in analysis.previous or ())
        previous = np.unique(np.array([at for at in found if at is not None], np.int64))
        answer = optimiser.closest(answer, question.relation.sources_at(previous))
        if plausible.matters(problem) and len(answer.members):
            answer = plausible.most_plausible(
                problem, optimiser, answer, mask_of(previous, len(problem.graph))
            )
    covered = optimiser.reached(answer.members)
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
                "from anyone, by contacts that do not last, with no disease timing, tests, costs, budget or cover. "
                f"Use {named('method', 'auto')}."
            )
        answer = optimiser.best()
        return answer._replace(members=np.sort(answer.members)), fallback, np.zeros_like(question.targets)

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
