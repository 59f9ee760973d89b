"""What a run of ``solve`` records about the run before it, and keeps for the run after it."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..records import Record
from ..runs import Case, case_lists, listed_cases
from ..values import uniform
from .marks import Cases, Explanation


def compared(explanation: Explanation, ids: list[Any], before: Record | None) -> Record:
    """A run's lists, given each node's id as the database has it and the last whole run.

    If that run kept no list of cases, every case counts as new.
    """
    introductions, cases = explanation.introductions, explanation.cases

    def lists(name: str, among: Cases, rows: Iterable[int] | None = None) -> Record:
        at = list(range(len(among.nodes)) if rows is None else rows)
        return case_lists(name, [ids[i] for i in among.nodes[at].tolist()], [among.strains[i] for i in at])

    members = [ids[i] for i in np.unique(introductions.nodes).tolist()]
    earlier = [] if before is None else before["members"]
    old, new = set(map(str, earlier)), set(map(str, members))
    record = lists("cases", cases) | {
        "members": uniform(members),
        "joined": uniform([node for node in members if str(node) not in old]),
        "left": [node for node in earlier if str(node) not in new],
    }
    if any(introductions.strains):
        record |= lists("introductions", introductions)
    if before is None:
        return record
    sources = listed_cases(before, "introductions" if "introductions" in before else "members")
    missed = np.flatnonzero(~explanation.reached_by(_located(sources, ids))).tolist()
    record |= lists(
        "new_introductions", introductions, _new(introductions, range(len(introductions.nodes)), ids, sources)
    )
    record |= lists(
        "unexplained", cases, _new(cases, missed, ids, listed_cases(before, "cases") if missed else [])
    )
    return record | {"previous_size": before["size"]}


def _located(cases: list[Case], ids: list[Any]) -> Cases:
    """Those of some stored cases whose nodes are still in the graph."""
    position = {str(node): i for i, node in enumerate(ids)}
    found = [case for case in cases if str(case.id) in position]
    nodes = np.array([position[str(case.id)] for case in found], np.int64)
    return Cases(nodes, [case.strain for case in found])


def _new(cases: Cases, rows: Iterable[int], ids: list[Any], earlier: list[Case]) -> list[int]:
    """The ``rows`` that were not there earlier. Being typed, or no longer, does not make a case new."""
    strains: dict[str, set[str | None]] = {}
    for case in earlier:
        strains.setdefault(str(case.id), set()).add(case.strain)

    def known(row: int) -> bool:
        had, strain = strains.get(str(ids[cases.nodes[row]])), cases.strains[row]
        return had is not None and (strain is None or None in had or strain in had)

    return [row for row in rows if not known(row)]
