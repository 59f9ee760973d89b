"""What a result of ``solve`` writes: the members' label, and on each node that they reach, how."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from itertools import pairwise

import numpy as np

from ...errors import LimitError, counted
from ...graph.timeline import distinct
from ...options.spelling import command_named, named
from ...options.values import NodeId
from ...questions.solve import Solution
from ...questions.spread import Spread
from ...questions.workings import Workings, member_reach_sets, member_reach_sizes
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
    typed = result.introductions is not None
    entries = np.flatnonzero((trace.via >= 0) | typed)
    follows = trace.via[entries] >= 0
    properties = {
        "source": Property.nodes(np.where(follows, trace.origin[entries], -1)),
        "via": Property.nodes(trace.via[entries]),
        "departure" if spread.backward else "arrival": Property.times(
            _ticks(spread, trace.arrival[entries[follows]]), follows, problem.clock.axis
        ),
    }
    if not trace.nested or problem.analysis.infectious is not None:
        properties |= _chains(spread, entries)
    if typed:
        properties |= _strains(workings)
    facts = marks.facts | {"digest": digest(problem), "sentinels": spread.backward}
    facts["longest_chain"] = _longest_chain(spread, len(marks.ids))
    if problem.analysis.last is not None and problem.analysis.until is None:
        until = problem.graph.axis.value(problem.window[1])
        facts["until"] = until.isoformat() if isinstance(until, date) else until
    return replace(
        marks,
        labels=labels,
        described=trace.nodes[entries],
        properties=marks.prefixed(properties),
        facts=facts,
        explanation=_explanation(result),
    )


def _strains(workings: Workings) -> dict[str, Property]:
    """For each node that is reached: its first chain's strain, and every strain that it has, with its source."""
    nodes, every = workings.spread.trace.nodes, workings.by_strain
    strains: defaultdict[int, list[str]] = defaultdict(list)
    sources: defaultdict[int, list[int]] = defaultdict(list)
    columns = every.trace.nodes.tolist(), every.strains(), every.trace.origin.tolist()
    for node, strain, source in zip(*columns, strict=True):
        strains[node].append(strain or "")
        sources[node].append(source)
    return {
        "strain": Property.plain(workings.spread.strains()),
        "strains": Property.plain([strains[node] for node in nodes.tolist()]),
        "sources": Property(
            lambda rows, ids: [
                uniform([ids[source] for source in sources[node]]) for node in nodes[rows].tolist()
            ]
        ),
    }


def _explanation(result: Solution) -> Explanation:
    workings = result.workings
    problem, relation, evidence = workings.problem, workings.relation, workings.problem.evidence
    introductions = Cases(workings.chosen, [None] * len(workings.chosen))
    if result.introductions is not None:
        nodes = np.sort(relation.source_nodes(workings.sources))
        introductions = Cases(nodes, [one.strain for one in result.introductions])
    targets = np.flatnonzero(problem.targets)
    cases = Cases(targets, [None] * len(targets))
    if evidence is not None:
        targets = np.arange(len(problem.cases))
        nodes = np.array([case.node for case in problem.cases], np.int64)
        cases = Cases(nodes, [evidence.strains.name(case.typing) for case in problem.cases])

    def reached_by(earlier: Cases) -> np.ndarray:
        """A source keeps its strain if it can still have one of that name, and may otherwise have any."""
        sources = relation.sources_at(distinct(earlier.nodes[problem.present[earlier.nodes]]))
        if evidence is not None and result.introductions is not None:
            number = {name: i for i, name in enumerate(evidence.strains.names) if name is not None}
            n, pairs = len(problem.graph), zip(earlier.nodes.tolist(), earlier.strains, strict=True)
            same = np.array(
                [number[name] * n + node if name in number else -1 for node, name in pairs], np.int64
            )
            free = earlier.nodes[~np.isin(same, sources)]
            sources = sources[np.isin(sources, same) | np.isin(sources % n, free)]
        return relation.reached(sources)[targets]

    return Explanation(introductions, cases, reached_by)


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


def _chains(spread: Spread, entries: np.ndarray) -> dict[str, Property]:
    """Whole walks, in the order of time, for when following ``via`` would not give a valid one. Members have none."""
    order, axis = -1 if spread.backward else 1, spread.problem.clock.axis

    def nodes(rows: np.ndarray, ids: list[NodeId]) -> list[object]:
        walks = (spread.trace.chain(i)[0][::order] for i in entries[rows].tolist())
        return [uniform([ids[node] for node in walk]) if walk[1:] else None for walk in walks]

    def times(rows: np.ndarray, _: list[NodeId]) -> list[object]:
        walks = [spread.trace.chain(i)[1][::order] for i in entries[rows].tolist()]
        steps = np.array([step for walk in walks for step in walk], np.int64)
        numbers = to_numbers(_ticks(spread, steps), axis).tolist()
        ends = pairwise(np.cumsum([0, *map(len, walks)]).tolist())
        return [numbers[first:last] or None for first, last in ends]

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
