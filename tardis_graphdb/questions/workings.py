"""What stands behind a solution, by node position. The write-back and the report read it; it is not public."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..graph.course import Course
from ..graph.problem import Problem
from ..reachability.cases import CaseRelation
from ..reachability.counts import reached_by
from ..reachability.relation import Relation, relation_on
from ..reachability.search import reach_sets
from ..reachability.sets import Sets, mask_of
from ..reachability.trace import trace
from ..runtime.machines import workers_for
from ..runtime.workers import ALONE, Workers
from .spread import Spread


@dataclass(frozen=True, eq=False)
class Workings:
    """``sources`` are the members by the ``relation``'s numbers, and ``chosen`` their nodes, once each.

    - ``covered`` masks the nodes that they reach in time: for a target, with every strain that it had.
    - ``spread`` has every node that they reach, in time or not; for sentinels, every node that reaches one.
    - ``by_strain`` is the same with an entry for each introduction and for each case, so a node may have several.
    """

    problem: Problem
    relation: Relation
    sources: np.ndarray
    chosen: np.ndarray
    covered: np.ndarray
    spread: Spread
    by_strain: Spread

    @classmethod
    def of(
        cls,
        problem: Problem,
        relation: Relation,
        sources: np.ndarray,
        reached: np.ndarray,
        workers: Workers = ALONE,
    ) -> Self:
        """``reached`` is the mask of the relation's targets that the sources reach."""
        backward, n = problem.analysis.sentinels, len(problem.graph)
        course = relation.course if backward else replace(relation.course, deadline=None)
        if not isinstance(relation, CaseRelation):
            spread = Spread(problem, relation_on(course).trace(sources, problem.present), backward)
            return cls(problem, relation, sources, sources, reached, spread, spread)
        slots = np.where(
            relation.case_of < 0, np.arange(course.carriers, dtype=np.int32) % max(n, 1), n + relation.case_of
        )
        found = trace(
            course, relation.carriers(sources), np.tile(problem.present, course.strains), slots, workers
        )
        if relation.by_node:  # a sentinel stands for itself once, whatever it detects
            first = mask_of(np.unique(found.nodes, return_index=True)[1], len(found.nodes))
            found = found.take(first | (found.via >= 0))
        covered = mask_of(found.nodes, n)
        covered[relation.target_nodes(np.flatnonzero(~reached))] = False
        spreads = (Spread(problem, one, backward) for one in (found.once_each(), found))
        return cls(problem, relation, sources, np.unique(relation.source_nodes(sources)), covered, *spreads)

    @property
    def course(self) -> Course:
        """The course on which the members are sources: backward for sentinels."""
        return self.relation.course


def member_reach_sizes(workings: Workings, wanted: np.ndarray) -> np.ndarray:
    """For each chosen node, how many of the mask of nodes ``wanted`` it reaches with the strains that it brings."""
    if workings.course.strains > 1:
        return member_reach_sets(workings, wanted).sizes
    with workers_for(workings.problem.analysis) as workers:
        chosen = mask_of(workings.chosen, len(wanted))
        return reached_by(workings.course.reversed(), wanted, chosen, workers)[workings.chosen]


def member_reach_sets(workings: Workings, wanted: np.ndarray | None = None) -> Sets:
    """Each chosen node's reachability set among the nodes ``wanted``, by default all. Look at the sizes first."""
    course, relation = workings.course, workings.relation
    wanted = workings.problem.present if wanted is None else wanted
    if not isinstance(relation, CaseRelation) or course.strains == 1:
        return reach_sets(course, workings.chosen, wanted)
    carriers, n = relation.carriers(workings.sources), len(wanted)
    sets = reach_sets(course, carriers, np.tile(wanted, course.strains))
    return Sets.of_pairs(
        np.searchsorted(workings.chosen, carriers % n)[sets.owners], sets.items % n, len(workings.chosen)
    )
