"""The members and the cases by number. With strains each is a node and a strain, so a node can be several."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..graph.axis import FOREVER
from ..questions.workings import Workings
from ..reachability.cases import CaseRelation
from ..solvers.question import cases_of
from .names import Names

NOBODY = -1


@dataclass(frozen=True, eq=False, kw_only=True)
class Roster:
    """A member is an index into ``workings.sources``, and a case is one of the relation's targets that ``counts``.

    - By member: ``nodes``; ``strains``, in words, or None if members have none; ``rank``, which settles ties;
      and ``sizes``, the cases that it gets to first.
    - By case: ``case_nodes``; ``case_strains``, for those that are typed; ``dates``, as steps, or ``FOREVER`` if
      there is none to show; ``covered``; and ``entries``, its place in the trace ``by_strain``, or ``NOBODY``.
    - ``origins`` gives the member of each entry of that trace.
    """

    nodes: np.ndarray
    strains: list[str] | None
    rank: np.ndarray
    sizes: np.ndarray
    counts: np.ndarray
    case_nodes: np.ndarray
    case_strains: dict[int, str]
    dates: np.ndarray
    covered: np.ndarray
    entries: np.ndarray
    origins: np.ndarray

    @classmethod
    def of(cls, workings: Workings, names: Names) -> Self:
        problem, relation, sources = workings.problem, workings.relation, workings.sources
        trace, n, evidence = workings.by_strain.trace, max(len(problem.graph), 1), problem.evidence
        nodes, counts = relation.source_nodes(sources), cases_of(problem, relation)
        case_nodes = relation.target_nodes(np.arange(relation.height))
        dates, entries = np.full(relation.height, FOREVER), np.full(relation.height, NOBODY)
        dates[counts] = FOREVER if names.pseudonyms else problem.case_dates()[1]
        strains, case_strains, covered, ends_at = None, {}, workings.covered, trace.nodes
        if isinstance(relation, CaseRelation) and evidence is not None:
            covered, ends_at = relation.reached(sources), relation.case_of[trace.strain * n + trace.nodes]
            for number, case in enumerate(problem.cases):
                if (name := evidence.strains.name(case.typing)) is not None:
                    case_strains[number] = names.strain(name)
                if case.positive is not None:  # the other dates are properties, which pseudonyms hide
                    dates[number] = case.positive[0]
            if problem.course.strains > 1 and not relation.by_node:
                strains = [names.strain(evidence.strains.names[source // n]) for source in sources.tolist()]
        found, first = np.unique(ends_at, return_index=True)
        entries[found[found >= 0]] = first[found >= 0]
        if problem.analysis.sentinels:  # a sentinel has one entry, whatever its strains
            own = np.full(n, NOBODY)
            own[trace.nodes[trace.via < 0]] = np.flatnonzero(trace.via < 0)
            entries = np.where(own[case_nodes] == NOBODY, entries, own[case_nodes])
        entries[~counts] = NOBODY
        origins = np.searchsorted(sources, trace.origin + (0 if strains is None else trace.strain * n))
        order = np.lexsort((np.array(strains or nodes), names.rank[nodes]))
        return cls(
            nodes=nodes,
            strains=strains,
            rank=np.argsort(order),
            sizes=np.bincount(origins[entries[entries >= 0]], minlength=len(sources)),
            counts=counts,
            case_nodes=case_nodes,
            case_strains=case_strains,
            dates=dates,
            covered=covered & counts,
            entries=entries,
            origins=origins,
        )

    @property
    def largest_first(self) -> np.ndarray:
        """The members, in the order that the figures share."""
        return np.lexsort((self.rank, -self.sizes))

    @property
    def missed(self) -> np.ndarray:
        """The cases that no member reaches in time."""
        return np.flatnonzero(self.counts & ~self.covered)
