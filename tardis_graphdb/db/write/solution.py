"""What a result of ``solve`` writes: the members' label, and on each node that they reach, how."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from ...errors import LimitError, counted
from ...options.spelling import command_named, named
from ...questions.solve import Solution
from ...questions.spread import Spread
from ...questions.workings import Workings, member_reach_sets, member_reach_sizes
from ...reachability.sweep import reached
from ..times import stored_type, to_numbers
from ..values import uniform
from .digest import digest
from .marks import Cases, Explanation, Marks, Property

MOST_REACH_LABELS = 1_000
"""Neo4j never forgets the name of a label, so they are not made by the thousand."""
MOST_REACH_LABELLED = 2_000_000


def solution_marks(result: Solution, marks: Marks, *, reach_labels: bool) -> Marks:
    """``marks`` with a solution's labels, properties and facts."""
    workings = result.workings
    problem, spread, trace = workings.problem, workings.spread, workings.spread.trace
    labels = {marks.label: workings.chosen}
    if reach_labels:
        _count_reach_labels(result)
        sets = member_reach_sets(workings)
        labels |= {f"{marks.label}_{member}": sets[i] for i, member in enumerate(result.members)}
    others = np.flatnonzero(trace.via >= 0)
    properties = {
        "source": Property.nodes(trace.origin[others]),
        "via": Property.nodes(trace.via[others]),
        "departure" if spread.backward else "arrival": Property.times(
            _ticks(spread, trace.arrival[others]), np.ones(len(others), bool), problem.clock.axis
        ),
    }
    if not trace.nested or problem.analysis.infectious is not None:
        properties |= _chains(spread, others)
    facts = marks.facts | {"digest": digest(problem), "sentinels": spread.backward}
    facts["longest_chain"] = _longest_chain(spread, len(marks.ids))
    if problem.analysis.last is not None and problem.analysis.until is None:
        until = problem.graph.axis.value(problem.window[1])
        facts["until"] = until if problem.graph.axis.numeric else until.isoformat()
    return replace(
        marks,
        labels=labels,
        described=trace.nodes[others],
        properties=marks.prefixed(properties),
        facts=facts,
        explanation=_explanation(workings),
    )


def _explanation(workings: Workings) -> Explanation:
    present, targets = workings.problem.present, np.flatnonzero(workings.problem.targets)
    return Explanation(
        Cases(workings.chosen, [None] * len(workings.chosen)),
        Cases(targets, [None] * len(targets)),
        lambda sources: reached(workings.course, np.unique(sources.nodes[present[sources.nodes]]))[targets],
    )


def _count_reach_labels(result: Solution) -> None:
    way_out = (
        "Nothing was written. Leave it out, as each node names the member that reaches it first anyway; "
        f"or label one member's set by writing the result of {command_named('reach')}."
    )
    if len(result.members) > MOST_REACH_LABELS:
        raise LimitError(
            f"{named('reach_labels', True)} would make {counted(len(result.members), 'label')}, and the limit is "
            f"{MOST_REACH_LABELS:,}. {way_out}"
        )
    total = int(member_reach_sizes(result.workings, result.workings.problem.present).sum())
    if total > MOST_REACH_LABELLED:
        raise LimitError(
            f"{named('reach_labels', True)} would put a label on a node {total:,} times, and the limit is "
            f"{MOST_REACH_LABELLED:,}. {way_out}"
        )


def _ticks(spread: Spread, steps: np.ndarray) -> np.ndarray:
    return spread.problem.clock.ticks(-steps if spread.backward else steps)


def _chains(spread: Spread, others: np.ndarray) -> dict[str, Property]:
    """Whole walks, in the order of time, for when following ``via`` would not give a valid one."""
    order, axis = -1 if spread.backward else 1, spread.problem.clock.axis

    def nodes(rows: np.ndarray, ids: list[Any]) -> list[Any]:
        walks = (spread.trace.chain(i)[0][::order] for i in others[rows].tolist())
        return [uniform([ids[node] for node in walk]) for walk in walks]

    def times(rows: np.ndarray, _: list[Any]) -> list[Any]:
        walks = [spread.trace.chain(i)[1][::order] for i in others[rows].tolist()]
        steps = np.array([step for walk in walks for step in walk], np.int64)
        numbers = to_numbers(_ticks(spread, steps), axis).tolist()
        return [numbers[first:last] for first, last in pairwise(np.cumsum([0, *map(len, walks)]).tolist())]

    return {
        "chain": Property(nodes),
        "chain_times": Property(times, lambda cell: f"[x IN {cell} | {stored_type(axis).value('x')}]"),
    }


def _longest_chain(spread: Spread, nodes: int) -> int:
    """The most steps along ``via`` from any node to a member."""
    trace = spread.trace
    ahead, hops = np.arange(nodes), np.zeros(nodes, np.int64)
    followers = trace.nodes[trace.via >= 0]
    ahead[followers], hops[followers] = trace.via[trace.via >= 0], 1
    for _ in range(nodes.bit_length()):
        if not hops[ahead].any():
            break
        hops, ahead = hops + hops[ahead], ahead[ahead]
    return int(hops.max(initial=0))
