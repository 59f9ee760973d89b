"""Each member's standing: who only it reaches, who could replace it, and whether every best set has it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..reachability.counts import reached_by
from ..reachability.search import reach_sets
from ..reachability.sets import Sets
from ..reachability.sweep import reached
from ..runtime.progress import task
from .optimum import Answer, Optimiser
from .question import Question

_FEW = 64  # targets whose rows are quicker to list than to count by sweeps


class Roles(NamedTuple):
    """By member. None is what the time limit left undecided."""

    only_reaches: Sets
    alternatives: list[np.ndarray | None]
    essential: list[bool | None]


def roles(optimiser: Optimiser, answer: Answer) -> Roles:
    with task("Finding each member's standing"):
        own, missed = _own_targets(optimiser.question, answer.members)
        alternatives = _alternatives(optimiser, answer.members, own, missed)
        return Roles(own, alternatives, _essential(optimiser, answer, alternatives))


def _own_targets(question: Question, members: np.ndarray) -> tuple[Sets, np.ndarray]:
    """For each member, the targets that only it reaches; and the mask of those that none does.

    Halve the members by each bit of their index. A target with one member is never reached by both halves,
    and the halves that do reach it spell that index. So the sweeps number twice the bits, not the members.
    """
    covered = reached(question.course, members)
    alone, owner = question.targets & covered, np.zeros(len(covered), np.int64)
    for bit in range(max(len(members) - 1, 0).bit_length()):
        upper = np.arange(len(members)) >> bit & 1 == 1
        by_upper = reached(question.course, members[upper])
        alone &= by_upper ^ reached(question.course, members[~upper])
        owner[by_upper] |= 1 << bit
    nodes = np.flatnonzero(alone)
    sizes = np.bincount(owner[nodes], minlength=len(members))
    return Sets.sized(sizes, nodes[np.argsort(owner[nodes], kind="stable")]), question.targets & ~covered


def _alternatives(
    optimiser: Optimiser, members: np.ndarray, own: Sets, missed: np.ndarray
) -> list[np.ndarray | None]:
    """A replacement costs no more, and makes up for the member's own targets, with missed ones if it can."""
    question, workers = optimiser.question, optimiser.workers
    backward, others = question.course.reversed(), question.candidates.copy()
    others[members] = False
    fresh = reached_by(backward, missed, others, workers)
    helpful = np.flatnonzero(fresh)
    spare = 0 if question.budget is not None else int((question.targets & ~missed).sum()) - question.need
    found: list[np.ndarray | None] = [None] * len(members)
    for index, member in enumerate(members.tolist()):
        if optimiser.timer.over:
            break
        targets, short = own[index], len(own[index]) - spare
        rows = reach_sets(backward, targets[:_FEW], others)
        nodes, hits = np.unique(np.concatenate([rows.items, helpful]), return_counts=True)
        hits += fresh[nodes] - (fresh[nodes] > 0)
        rest = targets[_FEW:]
        if short <= len(rest):  # even a node that reaches none of the first targets might do
            nodes, hits = np.flatnonzero(others), np.bincount(nodes, hits, len(others))[others]
        nodes, hits = nodes[hits + len(rest) >= short], hits[hits + len(rest) >= short]
        if len(rest) and len(nodes):
            unread, hopeful = (np.bincount(some, minlength=len(others)) > 0 for some in (rest, nodes))
            nodes = nodes[hits + reached_by(backward, unread, hopeful, workers)[nodes] >= short]
        found[index] = (
            nodes if question.costs is None else nodes[question.costs[nodes] <= question.costs[member]]
        )
    return found


def _essential(
    optimiser: Optimiser, answer: Answer, alternatives: list[np.ndarray | None]
) -> list[bool | None]:
    """Solve again without each member in doubt. Any other best set clears all the members that it lacks."""
    question, members, rows = optimiser.question, answer.members, optimiser.rows.sets
    if not answer.optimal:
        return [None] * len(members)
    verdict: dict[int, bool] = {
        member: False
        for member, others in zip(members.tolist(), alternatives, strict=True)
        if others is not None and len(others)
    }
    if question.everyone:
        verdict |= dict.fromkeys(rows.take(rows.sizes == 1).items.tolist(), True)
    for member in members.tolist():
        if member in verdict or optimiser.timer.over:
            continue
        without = _without(question, member)
        other = optimiser.best(replace(without, at_most=answer.bound), answer.bound) if without else None
        if other is None or other.bound > answer.score:
            verdict[member] = True
        elif other.score <= answer.score:
            verdict |= dict.fromkeys(np.setdiff1d(members, other.members).tolist(), False)
    return [verdict.get(member) for member in members.tolist()]


def _without(question: Question, member: int) -> Question | None:
    """The question with one candidate less, or None if it then has no answer."""
    candidates = question.candidates.copy()
    candidates[member] = False
    if question.budget is None:
        possible = question.targets & reached(question.course, np.flatnonzero(candidates))
        if possible.sum() < question.need:
            return None
        question = replace(question, targets=possible)
    return replace(question, candidates=candidates)
