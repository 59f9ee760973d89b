"""What each member does: its reach, what it adds to the others, and whether it can be replaced."""

from dataclasses import dataclass

import numpy as np

from ..errors import muted
from ..graph.selection import positions
from ..options.spelling import named
from ..questions.solve import Solution
from ..runtime.machines import workers_for
from ..runtime.progress import task
from ..solvers.optimum import Answer, Optimiser
from ..solvers.question import Question
from ..solvers.roles import roles
from ..solvers.timer import Timer
from .coverage import Coverage
from .roster import Roster

MOST_MEMBERS = 1_000
MOST_GAINS = 12
ROLE_SECONDS = 15.0
"""The time given to roles that the solution did not come with."""
_MOST_CONTACTS_SEARCHED = 20_000_000


@dataclass(frozen=True)
class Member:
    """``number`` is the roster's. ``reach`` and ``only`` count cases. None is undecided."""

    number: int
    reach: int
    only: int
    essential: bool | None
    alternatives: np.ndarray | None


def members(
    solution: Solution, roster: Roster, coverage: Coverage, *, with_roles: bool, pseudonyms: bool
) -> list[Member]:
    """Every member, the widest reach first."""
    if not (size := len(roster.nodes)):
        return []
    reach, only = coverage.by_member(roster.counts), coverage.by_member(coverage.by_case() == 1)
    essential: list[bool | None] = [None] * size
    alternatives: list[np.ndarray | None] = [None] * size
    if with_roles and (solution.roles is not None or _affordable(solution, coverage)):
        essential, alternatives = _roles(solution, roster)
    if pseudonyms:  # roles are found in the order of the ids, which a partial list would give away
        essential = [None] * size if None in essential else essential
        alternatives = [None] * size if any(others is None for others in alternatives) else alternatives
    return [
        Member(i, int(reach[i]), int(only[i]), essential[i], alternatives[i])
        for i in np.lexsort((roster.rank, -only, -reach)).tolist()
    ]


def _affordable(solution: Solution, coverage: Coverage) -> bool:
    """Roles begin with a search from each member and each missed case, which no timer cuts short."""
    course = solution.workings.course
    searches = 0 if coverage.swept else coverage.wide + (solution.targets - solution.reached) * course.strains
    return (searches + course.strains - 1) * len(course.timeline) <= _MOST_CONTACTS_SEARCHED


def _roles(solution: Solution, roster: Roster) -> tuple[list[bool | None], list[np.ndarray | None]]:
    problem, sources = solution.workings.problem, solution.workings.sources
    analysis = problem.analysis
    if solution.roles is not None:  # they are in the order of their nodes
        listed = [solution.roles[i] for i in np.argsort(np.argsort(roster.nodes, kind="stable")).tolist()]
        others = (role.alternatives for role in listed)
        return [role.essential for role in listed], [
            None if ids is None else positions(problem.graph, ids, named("roles", True)) for ids in others
        ]
    with Timer(min(analysis.time_limit, ROLE_SECONDS)) as timer, workers_for(analysis) as workers:
        with muted():  # solving has given them
            question = Question.of(problem, workers)
        optimiser = Optimiser(question, timer, workers, exact=analysis.method != "greedy")
        score = question.score(sources, optimiser.reached(sources))
        found = roles(optimiser, Answer(sources, score, int(score) if solution.optimal else -1))
    return found.essential, found.alternatives


def gains(roster: Roster, coverage: Coverage) -> list[tuple[int, int]]:
    """The first few members with the cases that each adds, always taking the one that adds the most."""
    left, waiting = roster.counts.copy(), np.ones(len(roster.nodes), bool)
    found, rounds = [], min(len(roster.nodes), MOST_GAINS)
    with task("Finding what each member adds", rounds) as advance:
        for _ in range(rounds):
            adds = coverage.by_member(left)
            best = int(np.lexsort((roster.rank, -adds, ~waiting))[0])
            found.append((best, int(adds[best])))
            left &= ~coverage.of(best)
            waiting[best] = False
            advance(1)
    return found
