"""Among equally good sets, name the likeliest people: no member is left that a more plausible one could replace.

Swaps are judged on the rows known, which can only allow too many. So if the set that comes out passes its check,
no swap is left; if not, the rows that it lacked are added and the swaps start over. Where many targets may go
unreached, a *wide* member would need as many rows, so its replacement is found by counting instead.
"""

import numpy as np

from ..errors import warn
from ..graph.axis import FOREVER
from ..graph.problem import Problem
from ..graph.timeline import distinct
from ..options.spelling import named
from ..reachability.cases import typed_carriers
from ..reachability.sets import Sets, mask_of
from ..runtime.compiled import kernel, part
from .optimum import Answer, Optimiser
from .question import Question
from .reductions import transposed, without_twins
from .widest import first_to_reach

_WIDE = 32
_MOST_COSTS = 100


def matters(problem: Problem) -> bool:
    """Whether some nodes are more plausible than others. If not, ties compare ids."""
    dated = problem.evidence is not None or problem.course.deadline is not None
    return dated or bool((problem.present & ~problem.targets).any())


def most_plausible(problem: Problem, optimiser: Optimiser, answer: Answer, previous: np.ndarray) -> Answer:
    """``previous`` masks the nodes that were members before, which come before all others."""
    question, rows = optimiser.question, optimiser.rows
    rank = _ranks(problem, previous)[: len(question.candidates)]
    anywhere, wide = _leaders(question, rank, len(answer.members) + 1), answer.members[:0]
    while not optimiser.timer.over:
        slack = question.slack if question.budget is None else int(answer.score)
        chosen = _swapped(optimiser, answer.members, rank, anywhere, slack, wide)
        if np.array_equal(chosen, answer.members):
            chosen, wide = _swapped_by_counts(optimiser, chosen, rank, slack, wide)
            if np.array_equal(chosen, answer.members) and not (len(wide) and optimiser.timer.over):
                return answer
        covered = optimiser.reached(chosen)
        if (score := question.score(chosen, covered)) <= answer.score:
            settled = not len(wide) and (score == answer.score or question.budget is None)
            answer = answer._replace(members=chosen, score=score)
            if settled:
                return answer
            continue
        missed = question.targets & ~covered & ~rows.known
        gone = np.setdiff1d(answer.members, chosen)
        targets, origins = question.relation.origins(gone, missed, optimiser.workers)
        order = np.lexsort((targets, rows.lateness[targets]))
        origins, hardest, counts = np.unique(origins[order], return_index=True, return_counts=True)
        if slack >= _WIDE and counts.max() >= _WIDE:
            wide = np.union1d(wide, origins[counts >= _WIDE])
        else:
            rows.add(targets[order][hardest])
    if answer.optimal:
        warn(
            "The time ran out before ties were settled, so members may not be the most plausible. Raise "
            f"{named('time_limit')}."
        )
    return answer


def _swapped(
    optimiser: Optimiser,
    members: np.ndarray,
    rank: np.ndarray,
    anywhere: np.ndarray,
    slack: int,
    kept: np.ndarray,
) -> np.ndarray:
    """The members after every swap that the known rows allow, of all but those ``kept``."""
    question, rows = optimiser.question, optimiser.rows
    kinds = None if question.costs is None else np.unique(question.costs, return_inverse=True)[1]
    wanted = question.targets[rows.targets]
    sets = without_twins(rows.sets if wanted.all() else rows.sets.take(wanted), rank, kinds, members)
    used = distinct(np.concatenate([sets.items, members, anywhere]))
    order = np.argsort(rank[used], kind="stable")
    ranked, number = used[order], np.argsort(order).astype(np.int32)
    sets = Sets(sets.offsets, number[np.searchsorted(used, sets.items)])
    costs = np.zeros(len(ranked), np.int64) if question.costs is None else question.costs[ranked]
    weights = (
        np.ones(len(sets), np.int64) if question.weights is None else question.weights[rows.targets[wanted]]
    )
    columns, own = transposed(sets, len(ranked)), np.sort(number[np.searchsorted(used, members)])
    covers, hits = np.zeros(len(sets), np.int64), np.zeros((2, len(ranked)), np.int64)
    lists = sets.offsets, sets.items, columns.offsets, columns.items
    _swap(
        *lists,
        weights,
        costs,
        slack,
        own,
        np.isin(ranked[own], kept),
        mask_of(own, len(ranked)),
        covers,
        *hits,
    )
    return np.sort(ranked[own])


def _swapped_by_counts(
    optimiser: Optimiser, members: np.ndarray, rank: np.ndarray, slack: int, wide: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The members and the wide ones, with each of those replaced by the most plausible source that can."""
    question, wide = optimiser.question, wide.copy()
    for index, member in enumerate(wide.tolist()):
        others = members[members != member]
        missed = question.targets & ~optimiser.reached(others)
        able = question.candidates & (rank < rank[member])
        able[others] = False
        sources = np.flatnonzero(
            able if question.costs is None else able & (question.costs <= question.costs[member])
        )
        ranked, need = sources[np.argsort(rank[sources], kind="stable")], question.weight(missed) - slack
        if (
            found := first_to_reach(question, missed, need, ranked, optimiser.timer, optimiser.workers)
        ) is not None:
            members, wide[index] = np.sort(np.append(others, found)), found
    return members, wide


def _leaders(question: Question, rank: np.ndarray, count: int) -> np.ndarray:
    """The most plausible candidates of all. They can replace a member that no known row needs."""
    leaders, left = [], np.flatnonzero(question.candidates)
    limits = [None] if question.costs is None else np.unique(question.costs[left])[:_MOST_COSTS]
    for cost in limits:
        own = left if question.costs is None else left[question.costs[left] == cost]
        leaders.append(
            own[rank[own] <= np.partition(rank[own], min(count, len(own)) - 1)[min(count, len(own)) - 1]]
        )
    return np.concatenate(leaders)


def _ranks(problem: Problem, previous: np.ndarray) -> np.ndarray:
    """By carrier, from most plausible: typed with that very strain, any other target, the rest; then by date and id."""
    n = len(problem.graph)
    dates = np.full(n, FOREVER) if problem.course.deadline is None else problem.course.deadline.copy()
    if problem.evidence is not None:
        dated = [
            (case.node, date)
            for case in problem.evidence.cases
            if (date := problem.evidence.date(case)) < FOREVER
        ]
        for node, date in sorted(dated, key=lambda one: -one[1]):
            dates[node] = date
    typed, own = typed_carriers(problem)
    nodes = typed % n
    steps, order = np.unique(
        np.concatenate([dates, np.where(own == FOREVER, dates[nodes], own)]), return_inverse=True
    )
    standing = (np.where(problem.targets, 1, 2) + 3 * ~previous) * len(steps) + order[:n]
    rank = np.tile(standing * n + np.arange(n), problem.course.strains)
    rank[typed] = (3 * ~previous[nodes] * len(steps) + order[n:]) * n + nodes
    return rank


@part
def _count(
    offsets: np.ndarray, items: np.ndarray, row: int, weight: int, tally: np.ndarray, below: int
) -> None:
    for at in range(offsets[row], offsets[row + 1]):
        if items[at] < below:
            tally[items[at]] += weight


@kernel
def _swap(
    offsets: np.ndarray,
    items: np.ndarray,
    column_offsets: np.ndarray,
    column_rows: np.ndarray,
    weights: np.ndarray,
    costs: np.ndarray,
    slack: int,
    members: np.ndarray,
    kept: np.ndarray,
    is_member: np.ndarray,
    covers: np.ndarray,
    hits: np.ndarray,
    fresh: np.ndarray,
) -> None:
    """Replace ``members`` by lower columns that cost no more, while rows of at most the weight ``slack`` go uncovered.

    ``covers`` counts each row's members, ``fresh`` weighs each column's uncovered rows, and ``hits`` is scratch.
    """
    width, uncovered = len(costs), 0
    for member in members:
        for at in range(column_offsets[member], column_offsets[member + 1]):
            covers[column_rows[at]] += 1
    for row in range(len(covers)):
        if covers[row] == 0:
            uncovered += weights[row]
            _count(offsets, items, row, weights[row], fresh, width)
    changed = True
    while changed:
        changed = False
        for i in range(len(members)):
            if kept[i]:
                continue
            member, short, some_row = members[i], uncovered - slack, -1
            first, stop = column_offsets[member], column_offsets[member + 1]
            for at in range(first, stop):
                if covers[column_rows[at]] == 1:
                    some_row = column_rows[at]
                    short += weights[some_row]
                    _count(offsets, items, some_row, weights[some_row], hits, member)
            best, strict = (
                member,
                slack == 0 and some_row >= 0,
            )  # then a replacement is in every row of its own
            for at in (
                range(offsets[some_row], offsets[some_row + 1]) if strict else range(0, np.int64(member))
            ):
                other = items[at] if strict else at
                if (
                    other < best
                    and not is_member[other]
                    and costs[other] <= costs[member]
                    and hits[other] + fresh[other] >= short
                ):
                    best = other
                    if not strict:
                        break
            for at in range(first, stop):
                if covers[column_rows[at]] == 1:
                    _count(offsets, items, column_rows[at], -weights[column_rows[at]], hits, member)
            if best == member:
                continue
            for column, step in ((np.int64(best), 1), (np.int64(member), -1)):
                is_member[column] = step > 0
                for at in range(column_offsets[column], column_offsets[column + 1]):
                    row = column_rows[at]
                    covers[row] += step
                    if covers[row] == (step > 0):
                        uncovered -= step * weights[row]
                        _count(offsets, items, row, -step * weights[row], fresh, width)
            members[i], changed = best, True
