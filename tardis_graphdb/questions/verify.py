"""Do these sources reach everyone?"""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError, counted, some
from ..graph.problem import Problem
from ..graph.selection import among
from ..graph.temporal import TemporalGraph
from ..options.analysis import Analysis
from ..options.keywords import asks
from ..options.spelling import named
from ..options.values import Json, NodeId, Nodes
from ..reachability.cases import relation_of
from ..runtime.machines import workers_for
from ..solvers.question import cases_of, targets_needed
from .asking import ask
from .result import Columns, Result, shown


@asks("verify")
def verify(graph: TemporalGraph, members: Nodes, *, options: Analysis) -> "Verdict":
    """Whether ``members`` together reach every target, and whom they miss. They need not be a minimum.

    A member may bring every strain that it can have, and the ``known`` introductions are members too.

    Args:
        graph: The contacts.

    >>> verify(TemporalGraph.from_contacts([("a", "b", 2), ("b", "c", 1)]), ["a"]).missed
    ['c']
    """
    return ask(graph, options)


@asks("verify")
def is_tardis(graph: TemporalGraph, members: Nodes, *, options: Analysis) -> bool:
    """Whether ``members`` together reach every target. :func:`verify` also says whom they miss.

    Args:
        graph: The contacts.

    >>> is_tardis(TemporalGraph.from_contacts([("a", "b", 2), ("b", "c", 1)]), ["c"])
    True
    """
    return bool(ask(graph, options))


@dataclass(frozen=True, kw_only=True)
class Verdict(Result):
    """Whether some members reach the targets, and whom they miss. It is true if they do.

    Attributes:
        valid: Whether they reach as many targets as were asked for.
        members: The sources that were checked.
        reached: How many targets they reach.
        missed: The other targets.
    """

    valid: bool
    members: list[NodeId]
    reached: int
    missed: list[NodeId]

    def __bool__(self) -> bool:
        return self.valid

    def to_json(self) -> Json:
        return {
            "valid": self.valid,
            "members": self.members,
            "reached": self.reached,
            "missed": self.missed,
            "warnings": self.warnings,
        }

    def _columns(self) -> Columns:
        return {"missed": self.missed}

    def _preview(self) -> Columns:
        return {}

    def summary(self) -> str:
        whom = (
            f"{self.reached:,} of {self.reached + len(self.missed):,}"
            if self.missed
            else f"all {self.reached:,}"
        )
        missed = f"\nMissed: {shown(self.missed, 50)}." if self.missed else ""
        members = counted(len(self.members), "member covers", "members cover")
        return f"{'Yes' if self.valid else 'No'}: {members} {whom}.{missed}"


def answer(graph: TemporalGraph, analysis: Analysis) -> Verdict:
    problem = Problem.of(graph, analysis)
    if analysis.members is None:
        raise InputError(
            f"{named('members')} is missing. Give the sources to check, as in {named('members', 'a,b,c')}."
        )
    chosen = among(problem.graph, analysis.members, named("members"), problem.present)
    known = np.zeros_like(chosen) if problem.known is None else problem.known
    if barred := problem.ids(np.flatnonzero(chosen & ~problem.candidates & ~known)):
        raise InputError(
            f"{named('members')} has {some(barred)}, which {named('candidates')} does not. Change one of them."
        )
    members, relation = np.flatnonzero(chosen | known), relation_of(problem)
    with workers_for(analysis) as workers:
        covered, cases = relation.reached(relation.sources_at(members), workers), cases_of(problem, relation)
    count = int((covered & cases).sum())
    return Verdict(
        valid=count >= targets_needed(analysis, int(cases.sum())),
        members=problem.ids(members),
        reached=count,
        missed=problem.ids(relation.target_nodes(np.flatnonzero(cases & ~covered))),
    )
