"""Solve: the paper's algorithms where they apply, the optimiser for the rest, and one last check."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError, TardisError
from ..graph.problem import Problem
from ..reachability.components import components
from ..reachability.sets import Sets
from ..reachability.sweep import reached
from ..results.solution import Role, Solution
from ..runtime.progress import task
from ..runtime.workers import workers_for
from ..solvers.cover import disjoint_rows
from ..solvers.optimum import Answer, Optimiser
from ..solvers.paper.shortcuts import shortcuts
from ..solvers.question import Question
from ..solvers.roles import roles
from ..solvers.rows import Rows
from ..solvers.timer import Timer


def answer_solve(problem: Problem, previous: Iterable[Any] = (), timer: Timer | None = None) -> Solution:
    analysis = problem.analysis
    with timer or Timer(analysis.time_limit) as timer, workers_for(analysis) as workers, task("Solving"):
        question = Question.of(problem)
        optimiser = Optimiser(question, timer, workers, exact=analysis.method != "greedy")
        answer, method, settled = _best(optimiser, analysis.method)
        known = [position for node in previous if (position := problem.graph._find(node)) is not None]
        answer = optimiser.closest(answer, np.unique(np.array(known, np.int64)))
        covered = reached(question.course, answer.members)
        if question.score(answer.members, covered) != answer.score or answer.score < answer.bound:
            raise TardisError(
                f"The {method} answer failed its check. Please report this, and try --method exact."
            )
        standing = _roles(problem, optimiser, answer) if analysis.roles else None

    def amount(score: float) -> float:
        exact = int(score) * question.cost_unit
        return int(exact) if exact.denominator == 1 else float(exact)

    budgeted, at_most, rows = question.budget is not None, question.at_most, optimiser.rows
    return Solution(
        members=problem.ids(answer.members),
        optimal=answer.optimal,
        lower_bound=None if budgeted else amount(answer.bound),
        upper_bound=int(question.targets.sum()) - answer.bound if budgeted else None,
        cost=None if question.costs is None else amount(answer.score),
        enough=None if at_most is None or answer.bound <= at_most < answer.score else answer.score <= at_most,
        reached=int((covered & problem.targets).sum()),
        targets=int(problem.targets.sum()),
        nodes=problem.nodes,
        isolated=problem.isolated,
        contacts=problem.contacts,
        method=method,
        roles=standing,
        _problem=problem,
        _chosen=answer.members,
        _find_evidence=_Evidence(question, rows, settled) if question.everyone else None,
    )


def _best(optimiser: Optimiser, method: str) -> tuple[Answer, str, np.ndarray]:
    """The answer, the methods used, and the mask of nodes that needed no rows."""
    question, fallback = optimiser.question, "greedy" if method == "greedy" else "exact"
    timeline = question.course.timeline
    if not question.is_the_papers:
        if method in ("tree", "treewidth"):
            raise InputError(
                f"--method {method} answers the paper's own question only: everyone to be reached from anyone, "
                "by contacts that do not last, with no disease timing, costs, budget or cover. Use --method auto."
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


def _roles(problem: Problem, optimiser: Optimiser, answer: Answer) -> list[Role]:
    own, alternatives, essential = roles(optimiser, answer)
    return [
        Role(node, essential[i], None if others is None else problem.ids(others), problem.ids(own[i]))
        for i, (node, others) in enumerate(zip(problem.ids(answer.members), alternatives, strict=True))
    ]


class _Evidence:
    """Finds targets with disjoint rows when asked, among the optimiser's rows and some for the nodes it skipped."""

    def __init__(self, question: Question, rows: Rows, settled: np.ndarray) -> None:
        self.question, self.sets, self.targets, self.missing = (
            question,
            rows.sets,
            rows.targets,
            settled & ~rows.known,
        )

    def __call__(self) -> np.ndarray:
        sets, targets = self.sets, self.targets
        if self.missing.any():
            more = Rows(self.question.course, self.question.candidates)
            more.grow(self.missing, eagerly=True)
            sets, targets = Sets.joined([sets, more.sets]), np.concatenate([targets, more.targets])
        return targets[disjoint_rows(sets)]
