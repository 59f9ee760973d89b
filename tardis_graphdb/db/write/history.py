"""What a run of ``solve`` records about the run before it, and keeps for the run after it."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from ...graph.timeline import distinct
from ...options.values import NodeId
from ..records import Record
from ..runs import Case, case_lists, listed_cases
from ..values import uniform
from .marks import Cases, Marks


def compared(marks: Marks, ids: list[NodeId], before: Record | None, marked: np.ndarray) -> Record:
    """A run's lists, given each node's id as the database has it and the last whole run.

    A run lists its cases only if they are not simply the nodes that it marks. ``marked`` masks the last one's.
    """
    explanation = marks.explanation
    assert explanation is not None
    introductions, cases = explanation.introductions, explanation.cases

    def lists(name: str, among: Cases, rows: Iterable[int] | None = None) -> Record:
        at = list(range(len(among.nodes)) if rows is None else rows)
        return case_lists(name, [ids[i] for i in among.nodes[at].tolist()], [among.strains[i] for i in at])

    members = [ids[i] for i in distinct(introductions.nodes).tolist()]
    earlier = [] if before is None else before["members"]
    old, new = set(map(str, earlier)), set(map(str, members))
    record = {
        "members": uniform(members),
        "joined": uniform([node for node in members if str(node) not in old]),
        "left": [node for node in earlier if str(node) not in new],
    }
    if any(cases.strains) or not np.array_equal(
        cases.nodes, distinct(np.concatenate([marks.described, introductions.nodes]))
    ):
        record |= lists("cases", cases)
    if any(introductions.strains):
        record |= lists("introductions", introductions)
    if before is None:
        return record
    sources = listed_cases(before, "introductions" if "introductions" in before else "members")
    missed = ~explanation.reached_by(_located(sources, ids))
    record |= lists("new_introductions", introductions, _new(introductions, ids, sources))
    new_cases: list[int] = []
    if missed.any():
        unlisted = (Case(ids[node], None) for node in np.flatnonzero(marked).tolist())
        new_cases = _new(cases, ids, listed_cases(before, "cases") if "cases" in before else list(unlisted))
    record |= lists("unexplained", cases, (row for row in new_cases if missed[row]))
    return record | {"previous_size": before["size"]}


def _located(cases: list[Case], ids: list[NodeId]) -> Cases:
    """Those of some stored cases whose nodes are still in the graph."""
    position = {str(node): i for i, node in enumerate(ids)}
    found = [case for case in cases if str(case.id) in position]
    nodes = np.array([position[str(case.id)] for case in found], np.int64)
    return Cases(nodes, [case.strain for case in found])


def _new(cases: Cases, ids: list[NodeId], earlier: list[Case]) -> list[int]:
    """The rows that were not there earlier.

    A strain's name changes when it is typed or its cluster is renumbered, so a node has only as many new rows
    as it has more than before.
    """
    rows = list(zip((str(ids[node]) for node in cases.nodes.tolist()), cases.strains, strict=True))
    gained = Counter(node for node, _ in rows) - Counter(str(case.id) for case in earlier)
    known, new = {(str(case.id), case.strain) for case in earlier}, []
    for row, (node, strain) in enumerate(rows):
        if gained[node] and (node, strain) not in known:
            gained[node] -= 1
            new.append(row)
    return new
