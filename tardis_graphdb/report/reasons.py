"""Why no fewer will do: the cases that cannot share a source, and what each kind of evidence added."""

from math import comb
from typing import NamedTuple

import numpy as np

from ..graph.selection import positions
from ..questions.reasons import Separation
from .names import capital, when
from .subject import Subject

_MOST_NAMED = 8


class Step(NamedTuple):
    """One kind of evidence, the minimum with it, and that as a share of the largest."""

    evidence: str
    minimum: str
    share: float


class Why(NamedTuple):
    """``parted`` holds each reason with the pairs of cases that it parts."""

    apart: str | None
    parted: list[tuple[str, list[str]]]
    compared: int
    steps: list[Step]


def why(subject: Subject) -> Why:
    separations, parted = subject.solution.separations, dict[tuple[int, str], list[str]]()
    pairs = [
        subject.names.ordered(positions(subject.problem.graph, one.cases, "evidence")) for one in separations
    ]
    for pair, one in sorted(
        zip(pairs, separations, strict=True), key=lambda both: subject.names.rank[both[0]].tolist()
    ):
        cases = [subject.roster.counts & (subject.roster.case_nodes == node) for node in pair]
        parted.setdefault(_reason(subject, one, cases), []).append(_pair(subject, pair, cases))
    compared = next(count for count in range(len(separations) + 2) if comb(count, 2) >= len(separations))
    return Why(
        _apart(subject),
        [(reason, own) for (_, reason), own in sorted(parted.items())],
        compared,
        _steps(subject),
    )


def _apart(subject: Subject) -> str | None:
    solution, count = subject.solution, len(subject.solution.evidence)
    whole = solution.optimal and solution.cost is None and solution.size == count
    if count < 2 or not ((whole and count <= _MOST_NAMED) or solution.separations):
        return None
    nodes = positions(subject.problem.graph, solution.evidence, "evidence")
    common = "reach the same possible sentinel" if subject.analysis.sentinels else "share a possible source"
    said = f"no two of these {subject.target.counted(count)} {common}: {subject.names.listed(nodes, _MOST_NAMED)}."
    return f"Why no fewer will do: {said}" if whole else f"Why it takes at least {count:,}: {said}"


def _pair(subject: Subject, nodes: np.ndarray, cases: list[np.ndarray]) -> str:
    """``cases`` are the masks of each node's. Which of several is meant is not known here."""
    if nodes[0] == nodes[1]:
        return f"two cases of {subject.names[nodes[0]]}"
    return " and ".join(
        subject.case(int(own.argmax())) if own.sum() == 1 else subject.names[node]
        for node, own in zip(nodes, cases, strict=True)
    )


def _reason(subject: Subject, one: Separation, cases: list[np.ndarray]) -> tuple[int, str]:
    """Its place in the list, and words that are made here, so that they name only what the page may."""
    if one.reason == "time":
        return 3, "No chain fits in time"
    if one.reason == "negative" and one.time is not None:
        [node] = positions(subject.problem.graph, [one.node], "evidence").tolist()
        return 2, f"{subject.names[node]} tested negative {when(one.time)}"
    strains = {
        subject.roster.case_strains.get(case) for own in cases for case in np.flatnonzero(own).tolist()
    }
    if None in strains or len(strains) == 1:
        return 1, "Every chain that could join them mixes different strains"
    return 0, "They have different strains"


def _steps(subject: Subject) -> list[Step]:
    """A total cost can be one node's own, so pseudonyms hide it."""
    stages = [] if subject.pseudonyms and subject.solution.cost is not None else subject.solution.stages
    most = max((one.minimum for one in stages), default=0) or 1
    return [
        Step(capital(one.evidence), f"{'at least ' * (not one.optimal)}{one.minimum:,}", one.minimum / most)
        for one in stages
    ]
