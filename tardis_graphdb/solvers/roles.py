"""Each member's standing: who only it reaches, who could replace it, and whether every best set has it."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..reachability.sets import Sets, mask_of
from ..runtime.progress import task
from .optimum import Answer, Optimiser
from .question import Question

_FEW = 64  # targets whose rows are quicker to list than to count by sweeps


class Roles(NamedTuple):
    """By member, in node positions. None is what the time limit left undecided.

    A node that is a member with several strains is essential if every best set has it with any.
    """

    only_reaches: Sets
    alternatives: list[np.ndarray | None]
    essential: list[bool | None]


def roles(optimiser: Optimiser, answer: Answer) -> Roles:
    relation = optimiser.question.relation
    with task("Finding each member's standing"):
        own, missed = _own_targets(optimiser, answer.members)
        alternatives, sole = _alternatives(optimiser, answer.members, own, missed)
        cases = np.ones(len(missed), bool)
        cases[relation.given_rows()[0]] = False
        own = own.within(cases)
        only = Sets(own.offsets, relation.target_nodes(own.items))
        return Roles(only, alternatives, _essential(optimiser, answer, alternatives, sole))


def _own_targets(optimiser: Optimiser, members: np.ndarray) -> tuple[Sets, np.ndarray]:
    """For each member, the targets that only it reaches; and the mask of those that none does.

    Halve the members by each bit of their index. A target with one member is never reached by both halves,
    and the halves that do reach it spell that index. So the sweeps number twice the bits, not the members.
    """
    question, covered = optimiser.question, optimiser.reached(members)
    alone, owner = question.targets & covered, np.zeros(len(covered), np.int64)
    for bit in range(max(len(members) - 1, 0).bit_length()):
        upper = np.arange(len(members)) >> bit & 1 == 1
        by_upper = optimiser.reached(members[upper])
        alone &= by_upper ^ optimiser.reached(members[~upper])
        owner[by_upper] |= 1 << bit
    nodes = np.flatnonzero(alone)
    sizes = np.bincount(owner[nodes], minlength=len(members))
    return Sets.sized(sizes, nodes[np.argsort(owner[nodes], kind="stable")]), question.targets & ~covered


def _alternatives(
    optimiser: Optimiser, members: np.ndarray, own: Sets, missed: np.ndarray
) -> tuple[list[np.ndarray | None], np.ndarray]:
    """A replacement costs no more, and makes up for the member's own targets, with missed ones if it can.

    The mask is of the members found to be the only possible source of some target.
    """
    question, workers = optimiser.question, optimiser.workers
    relation, others = question.relation, question.candidates.copy()
    others[members] = False
    fresh = relation.counts(missed, others, workers)
    helpful, known = np.flatnonzero(fresh), relation.given_rows()[0]
    spare = 0 if question.budget is not None else question.weight(question.targets & ~missed) - question.need
    found: list[np.ndarray | None] = [None] * len(members)
    sole = np.zeros(len(members), bool)
    for index, member in enumerate(members.tolist()):
        if optimiser.timer.over:
            break
        targets, short = own[index], len(own[index]) - spare
        if np.isin(targets, known).any():
            found[index] = targets[:0]
            continue
        listed = (
            _FEW if short > len(targets) - _FEW or len(targets) <= _FEW else 0
        )  # else they rule nobody out
        rows = relation.whole_rows(targets[:listed], others)
        sole[index] = (rows.sizes == 0).any()
        nodes, hits = np.unique(np.concatenate([rows.items, helpful]), return_counts=True)
        hits += fresh[nodes] - (fresh[nodes] > 0)
        rest = targets[listed:]
        if short <= len(rest):  # even a node that reaches none of the first targets might do
            nodes, hits = np.flatnonzero(others), np.bincount(nodes, hits, len(others))[others]
        nodes, hits = nodes[hits + len(rest) >= short], hits[hits + len(rest) >= short]
        if len(rest) and len(nodes):
            unread, hopeful = mask_of(rest, len(missed)), mask_of(nodes, len(others))
            nodes = nodes[hits + relation.counts(unread, hopeful, workers)[nodes] >= short]
        nodes = nodes if question.costs is None else nodes[question.costs[nodes] <= question.costs[member]]
        found[index] = np.setdiff1d(
            relation.source_nodes(nodes), relation.source_nodes(members[index : index + 1])
        )
    return found, sole


def _essential(
    optimiser: Optimiser, answer: Answer, alternatives: list[np.ndarray | None], sole: np.ndarray
) -> list[bool | None]:
    """Solve again without each member in doubt. Any other best set clears all the members that it lacks."""
    question, rows, nodes_of = (
        optimiser.question,
        optimiser.rows.sets,
        optimiser.question.relation.source_nodes,
    )
    members = nodes_of(answer.members)
    times = Counter(members.tolist())
    if not answer.optimal:
        return [None] * len(members)
    verdict: dict[int, bool] = {
        member: False
        for member, others in zip(members.tolist(), alternatives, strict=True)
        if others is not None and len(others) and times[member] == 1
    }
    if question.everyone:
        verdict |= dict.fromkeys(members[sole].tolist(), True)
        verdict |= dict.fromkeys(nodes_of(rows.take(rows.sizes == 1).items).tolist(), True)
    for member in members.tolist():
        if member in verdict or optimiser.timer.over:
            continue
        without = _without(optimiser, member)
        other = optimiser.best(replace(without, at_most=answer.bound), answer.bound) if without else None
        if other is None or other.bound > answer.score:
            verdict[member] = True
        elif other.score <= answer.score:
            verdict |= dict.fromkeys(np.setdiff1d(members, nodes_of(other.members)).tolist(), False)
    return [verdict.get(member) for member in members.tolist()]


def _without(optimiser: Optimiser, node: int) -> Question | None:
    """The question without one node as a candidate, or None if it then has no answer."""
    question, candidates = optimiser.question, optimiser.question.candidates.copy()
    candidates[question.relation.sources_at(np.array([node]))] = False
    if question.budget is None:
        possible = question.targets & optimiser.reached(np.flatnonzero(candidates))
        if question.weight(possible) < question.need:
            return None
        question = replace(question, targets=possible)
    return replace(question, candidates=candidates)
