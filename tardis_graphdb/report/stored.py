"""A run that was written to Neo4j, laid over the data as it is now."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..db.runs import listed_cases
from ..db.write.digest import digest
from ..errors import InputError, collected, counted, muted
from ..graph.arrays import position_of
from ..graph.course import NEVER
from ..graph.problem import Problem
from ..graph.temporal import TemporalGraph
from ..options.analysis import Analysis
from ..options.spelling import named
from ..questions.asking import with_laboratory
from ..questions.solve import Introduction, Solution, answer
from ..questions.workings import Workings
from ..reachability.cases import relation_of
from ..solvers.question import cases_of
from ..version import __version__

_COUNTS = {
    "nodes": "Ids in the data",
    "contacts": "Distinct contacts",
    "isolated": "With no contact",
    "targets": "To be reached",
    "reached": "Covered by the stored set",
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
    for name, value in options.items():
        if str(value).startswith("(a mapping of"):
            raise InputError(
                f"This run took {named(name)} from a mapping in Python, which was not stored. "
                "Make its report there, with tg.write_report, or use a node property."
            )
    if record.get("until") is not None:
        options["until"] = record["until"]
    options |= overrides
    for name in record.get("laboratory") or ():
        if name not in options:
            raise InputError(
                f"This run took its {name} from a table, which was not stored. Give it again: {named(name)} FILE."
            )
    return Analysis.from_options(options | {"reach_labels": False})


def restored(
    record: Mapping[str, Any], graph: TemporalGraph, analysis: Analysis
) -> tuple[Solution, StoredRun]:
    """The run's members in today's graph. Its proof is kept only if nothing has changed."""
    with collected() as said:
        problem = Problem.of(with_laboratory(graph, analysis), analysis)
    relation, (sources, introductions) = relation_of(problem), _sources(record, problem)
    covered, cases = relation.reached(sources), cases_of(problem, relation)
    counts = {
        "nodes": problem.nodes,
        "contacts": problem.contacts,
        "isolated": problem.isolated,
        "targets": int(cases.sum()),
        "reached": int((covered & cases).sum()),
    }
    changes = [
        f"{_COUNTS[name]}: {record[name]:,} then, {now:,} now."
        for name, now in counts.items()
        if record[name] != now
    ]
    if gone := record["size"] - len(sources):
        there = "there" if introductions is None else "there with that strain"
        changes.append(
            f"Of the {record['size']:,} that it chose, {counted(gone, 'is', 'are')} no longer {there}."
        )
    certain = bool(changes) or record["version"] == __version__
    if not changes and record["digest"] != digest(problem):
        changes.append(
            f"The counts are the same, but some contact, {'test, ' * (problem.graph.tests is not None)}time or "
            "property is not."
            if certain
            else "The counts are the same, but another version stored the run, so no closer check is possible."
        )
    claims: dict[str, Any] = {name: None if changes else record.get(name) for name in _CLAIMS}
    claims |= counts | {"optimal": bool(claims["optimal"])}
    workings = Workings.of(problem, relation, sources, covered)
    solution = Solution(
        members=problem.ids(workings.chosen),
        introductions=introductions,
        method=record["method"],
        workings=workings,
        warnings=list(
            dict.fromkeys([*graph.warnings, *said, *(() if changes else record.get("warnings") or ())])
        ),
        **claims,
    )
    return (solution if changes else _with_reasons(solution)), StoredRun(record, changes, certain)


def _sources(record: Mapping[str, Any], problem: Problem) -> tuple[np.ndarray, list[Introduction] | None]:
    """Those of the run's members that are still possible, by the relation's numbers, and with strains by name."""
    n, exposure, evidence = len(problem.graph), problem.course.exposure, problem.evidence
    typed = problem.course.strains > 1 and not problem.analysis.sentinels
    names = evidence.strains.names if typed and evidence is not None else [None]
    numbers, found = {name: number for number, name in enumerate(names)}, set()
    for node, strain in listed_cases(
        dict(record), "introductions" if "introductions" in record else "members"
    ):
        if (at := position_of(problem.graph, node)) is not None and problem.present[at] and strain in numbers:
            found.add((at, numbers[strain]))
    if exposure is not None and not problem.analysis.sentinels:
        found = {(at, strain) for at, strain in found if exposure.lists[strain * n + at] != NEVER}
    sources = np.array(sorted(strain * n + at for at, strain in found), np.int64)
    return sources, [
        Introduction(problem.graph.ids[at], names[one]) for at, one in sorted(found)
    ] if typed else None


def _with_reasons(solution: Solution) -> Solution:
    """A run does not keep why its minimum is what it is. With laboratory evidence, that is worth solving again for."""
    problem = solution.workings.problem
    if problem.evidence is None or not solution.optimal:
        return solution
    with muted():
        again = answer(problem.graph, replace(problem.analysis, roles=False))
    return replace(solution, evidence=again.evidence, separations=again.separations, stages=again.stages)
