"""What each member does: its reach, what it adds to the others, and whether it can be replaced."""

import warnings
from dataclasses import dataclass

import numpy as np

from ..errors import TardisWarning
from ..graph.selection import positions
from ..progress import task
from ..reachability.counts import reached_by
from ..reachability.sweep import reached
from ..results.solution import Solution
from ..solvers.optimum import Answer, Optimiser
from ..solvers.question import Question
from ..solvers.roles import roles
from ..solvers.timer import Timer
from ..workers import workers_for
from .names import Names

MOST_MEMBERS = 1_000
MOST_GAINS = 12
ROLE_SECONDS = 15.0
"""The time given to roles that the solution did not come with."""


@dataclass(frozen=True)
class Member:
    """``reach`` and ``only`` count targets. None is undecided."""

    node: int
    reach: int
    only: int
    essential: bool | None
    alternatives: np.ndarray | None


def members(solution: Solution, names: Names, *, with_roles: bool) -> list[Member]:
    """Every member, the widest reach first."""
    problem, chosen = solution._problem, solution._chosen
    if not len(chosen):
        return []
    with workers_for(problem.analysis) as workers:
        mask = np.bincount(chosen, minlength=len(problem.graph)) > 0
        covers = reached_by(solution._course, mask, problem.targets, workers)
    reach, only = solution._reach_sizes(problem.targets), solution._reach_sizes(covers == 1)
    essential, alternatives = _roles(solution) if with_roles else ([None] * len(chosen), [None] * len(chosen))
    return [
        Member(int(chosen[i]), int(reach[i]), int(only[i]), essential[i], alternatives[i])
        for i in np.lexsort((names.rank[chosen], -only, -reach)).tolist()
    ]


def _roles(solution: Solution) -> tuple[list[bool | None], list[np.ndarray | None]]:
    problem, chosen, analysis = solution._problem, solution._chosen, solution._problem.analysis
    if solution.roles is not None:
        others = (role.alternatives for role in solution.roles)
        return [role.essential for role in solution.roles], [
            None if ids is None else positions(problem.graph, ids, "--roles") for ids in others
        ]
    with warnings.catch_warnings(action="ignore", category=TardisWarning):  # solving has given them
        question = Question.of(problem)
    score = question.score(chosen, reached(question.course, chosen))
    with Timer(min(analysis.time_limit, ROLE_SECONDS)) as timer, workers_for(analysis) as workers:
        optimiser = Optimiser(question, timer, workers, exact=analysis.method != "greedy")
        found = roles(optimiser, Answer(chosen, score, int(score) if solution.optimal else -1))
    return found.essential, found.alternatives


def gains(solution: Solution, names: Names) -> list[tuple[int, int]]:
    """The first few members with the targets that each adds, always taking the one that adds the most."""
    left, waiting = solution._problem.targets.copy(), np.ones(solution.size, bool)
    found, rounds = [], min(solution.size, MOST_GAINS)
    with task("Finding what each member adds", rounds) as advance:
        for _ in range(rounds):
            adds = solution._reach_sizes(left)
            best = np.lexsort((names.rank[solution._chosen], -adds, ~waiting))[:1]
            found.append((int(solution._chosen[best[0]]), int(adds[best[0]])))
            left &= ~reached(solution._course, solution._chosen[best])
            waiting[best] = False
            advance(1)
    return found
