"""What each member does: its reach, what it adds to the others, and whether it can be replaced."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import muted
from ..graph.selection import positions
from ..questions.solve import Solution
from ..reachability.sweep import reached
from ..runtime.machines import workers_for
from ..runtime.progress import task
from ..solvers.optimum import Answer, Optimiser
from ..solvers.question import Question
from ..solvers.roles import roles
from ..solvers.timer import Timer
from .coverage import Coverage
from .names import Names

MOST_MEMBERS = 1_000
MOST_GAINS = 12
ROLE_SECONDS = 15.0
"""The time given to roles that the solution did not come with."""
_MOST_CONTACTS_SEARCHED = 20_000_000


@dataclass(frozen=True)
class Member:
    """``reach`` and ``only`` count targets. None is undecided."""

    node: int
    reach: int
    only: int
    essential: bool | None
    alternatives: np.ndarray | None


def members(solution: Solution, coverage: Coverage, names: Names, *, with_roles: bool) -> list[Member]:
    """Every member, the widest reach first."""
    problem, chosen = solution.workings.problem, solution.workings.chosen
    if not len(chosen):
        return []
    reach, only = coverage.by_member(problem.targets), coverage.by_member(coverage.by_target() == 1)
    undecided: list[Any] = [None] * len(chosen)
    known = with_roles and (solution.roles is not None or _affordable(solution, coverage))
    essential, alternatives = _roles(solution) if known else (undecided, undecided)
    if names.pseudonyms:  # roles are found in the order of the ids, which a partial list would give away
        essential = undecided if None in essential else essential
        alternatives = undecided if any(others is None for others in alternatives) else alternatives
    return [
        Member(int(chosen[i]), int(reach[i]), int(only[i]), essential[i], alternatives[i])
        for i in np.lexsort((names.rank[chosen], -only, -reach)).tolist()
    ]


def _affordable(solution: Solution, coverage: Coverage) -> bool:
    """Roles begin with a search from each member and each missed target, which no timer cuts short."""
    searches = 0 if coverage.swept else coverage.wide + solution.targets - solution.reached
    return searches * len(solution.workings.problem.timeline) <= _MOST_CONTACTS_SEARCHED


def _roles(solution: Solution) -> tuple[list[bool | None], list[np.ndarray | None]]:
    problem, chosen, analysis = (
        solution.workings.problem,
        solution.workings.chosen,
        solution.workings.problem.analysis,
    )
    if solution.roles is not None:
        others = (role.alternatives for role in solution.roles)
        return [role.essential for role in solution.roles], [
            None if ids is None else positions(problem.graph, ids, "--roles") for ids in others
        ]
    with muted():  # solving has given them
        question = Question.of(problem)
    score = question.score(chosen, reached(question.course, chosen))
    with Timer(min(analysis.time_limit, ROLE_SECONDS)) as timer, workers_for(analysis) as workers:
        optimiser = Optimiser(question, timer, workers, exact=analysis.method != "greedy")
        found = roles(optimiser, Answer(chosen, score, int(score) if solution.optimal else -1))
    return found.essential, found.alternatives


def gains(solution: Solution, coverage: Coverage, names: Names) -> list[tuple[int, int]]:
    """The first few members with the targets that each adds, always taking the one that adds the most."""
    left, waiting = solution.workings.problem.targets.copy(), np.ones(solution.size, bool)
    found, rounds = [], min(solution.size, MOST_GAINS)
    with task("Finding what each member adds", rounds) as advance:
        for _ in range(rounds):
            adds = coverage.by_member(left)
            best = np.lexsort((names.rank[solution.workings.chosen], -adds, ~waiting))[:1]
            found.append((int(solution.workings.chosen[best[0]]), int(adds[best[0]])))
            left &= ~reached(solution.workings.course, solution.workings.chosen[best])
            waiting[best] = False
            advance(1)
    return found
