"""A run that was written to Neo4j, laid over the data as it is now."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError, counted
from ..graph.arrays import position_of
from ..graph.problem import Problem
from ..options.analysis import Analysis
from ..options.spelling import flag
from ..questions.solve import Solution
from ..questions.workings import Workings
from ..reachability.relation import Relation
from ..reachability.sweep import reached
from ..version import __version__

_COUNTS = {
    "nodes": "People in the data",
    "contacts": "Distinct contacts",
    "isolated": "People with no contact",
    "targets": "People to be reached",
    "reached": "People whom the stored set covers",
}
_CLAIMS = ("optimal", "lower_bound", "upper_bound", "cost", "enough")


@dataclass(frozen=True)
class StoredRun:
    """The run's record, and in sentences what differs now. They name nobody.

    Fingerprints of different versions may differ for the same data, and then a change is not ``certain``.
    """

    record: Mapping[str, Any]
    changes: list[str]
    certain: bool = True


def stored_analysis(record: Mapping[str, Any], overrides: Mapping[str, Any]) -> Analysis:
    """What the run asked, over the window that it had."""
    options = dict(record["options"])
    for name in ("deadline", "earliest", "cost"):
        if str(options.get(name)).startswith("(a mapping of"):
            raise InputError(
                f"This run took {flag(name)} from a mapping in Python, which was not stored. "
                "Make its report there, with tg.write_report, or use a node property."
            )
    if record.get("until") is not None:
        options["until"] = record["until"]
    return Analysis.from_options(options | dict(overrides) | {"reach_labels": False})


def restored(record: Mapping[str, Any], problem: Problem, digest: str) -> tuple[Solution, StoredRun]:
    """The run's members in a problem with this ``digest``. Its proof is kept only if nothing has changed."""
    found = (position_of(problem.graph, node) for node in record["members"])
    chosen = np.unique(np.array([at for at in found if at is not None and problem.present[at]], np.int64))
    course = problem.course.reversed() if problem.analysis.sentinels else problem.course
    covered = reached(course, chosen)
    counts = {
        "nodes": problem.nodes,
        "contacts": problem.contacts,
        "isolated": problem.isolated,
        "targets": int(problem.targets.sum()),
        "reached": int((covered & problem.targets).sum()),
    }
    changes = [
        f"{_COUNTS[name]}: {record[name]:,} then, {now:,} now."
        for name, now in counts.items()
        if record[name] != now
    ]
    if gone := record["size"] - len(chosen):
        changes.append(
            f"Of the {record['size']:,} that it chose, {counted(gone, 'is', 'are')} no longer there."
        )
    certain = bool(changes) or record["version"] == __version__
    if not changes and record["digest"] != digest:
        changes.append(
            "The counts are the same, but some contact, time or property is not."
            if certain
            else "The counts are the same, but another version stored the run, so no closer check is possible."
        )
    claims: dict[str, Any] = {name: None if changes else record.get(name) for name in _CLAIMS}
    claims |= counts | {"optimal": bool(claims["optimal"])}
    solution = Solution(
        members=problem.ids(chosen),
        method=record["method"],
        workings=Workings.of(problem, Relation(course), chosen, covered),
        **claims,
    )
    return solution, StoredRun(record, changes, certain)
