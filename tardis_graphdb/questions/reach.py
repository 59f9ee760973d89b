"""Whom does a node reach, and who reaches it?"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from ..errors import InputError, counted
from ..graph.problem import Problem
from ..graph.temporal import TemporalGraph
from ..options.analysis import Analysis
from ..options.keywords import asks
from ..options.spelling import command_named, named
from ..options.values import Json, NodeId, Time
from ..partitions.scan import Scan
from ..reachability.relation import relation_on
from ..runtime.machines import workers_for
from .asking import ask
from .result import Columns, Result, records, shown
from .spread import Spread

V = TypeVar("V")


@asks("reach", renamed={"from_": "source"})
def reach(
    graph: TemporalGraph | Scan, source: NodeId | None = None, *, to: NodeId | None = None, options: Analysis
) -> "Reach":
    """Whom ``source`` reaches, with earliest arrivals; or who reaches ``to``, with last departures.

    Args:
        graph: The contacts.

    >>> g = TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2)])
    >>> reach(g, "a"), reach(g, to="a")
    ({'a': None, 'b': 1, 'c': 2}, {'a': None, 'b': 1})
    """
    if source is None and to is None:
        raise InputError("Give a source, or to=. For every node's count, use reach_sizes.")
    return ask(graph, options)


@asks("reach", but=("from_", "to"))
def reach_sizes(graph: TemporalGraph | Scan, *, options: Analysis) -> "ReachSizes":
    """How many targets each node reaches, itself included. ``.reached_by`` counts the other way.

    Args:
        graph: The contacts.

    >>> reach_sizes(TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2)]))
    {'a': 3, 'b': 3, 'c': 2}
    """
    return ask(graph, options)


@dataclass(frozen=True, eq=False, repr=False)
class _ByNode(Result, Mapping[NodeId, V]):
    """A result that is also a read-only mapping from node to value."""

    _values: Mapping[NodeId, V]

    def __getitem__(self, node: NodeId) -> V:
        return self._values[node]

    def __iter__(self) -> Iterator[NodeId]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(self._values)

    def to_json(self) -> Json:
        return records(self._columns())


@dataclass(frozen=True, eq=False, repr=False)
class Reach(_ByNode[Time | None]):
    """A mapping from each node to its earliest arrival, or under ``to`` to its last departure.

    Attributes:
        node: The node that was asked about. It maps to None.
    """

    node: NodeId
    workings: Spread

    def _columns(self) -> Columns:
        time = "departure" if self.workings.backward else "arrival"
        return {"id": list(self), time: list(self.values()), "via": self.workings.via()}

    def summary(self) -> str:
        others = counted(len(self) - 1, "other node")
        if self.workings.backward:
            return f"{others} can reach {shown(self.node)}, each by leaving no later than shown."
        return f"{shown(self.node)} can reach {others}, at the earliest as shown."


@dataclass(frozen=True, eq=False, repr=False)
class ReachSizes(_ByNode[int]):
    """A mapping from each node to how many targets it reaches, itself included.

    Attributes:
        reached_by: For each node, how many candidates reach it, itself included.
    """

    reached_by: Mapping[NodeId, int]
    workings: Problem

    def _columns(self) -> Columns:
        return {
            "id": list(self),
            "reach": list(self._values.values()),
            "reached_by": list(self.reached_by.values()),
        }

    def _preview(self) -> Columns:
        columns = self._columns()
        order = np.argsort(-np.array(columns["reach"]), kind="stable").tolist()
        return {name: [cells[i] for i in order] for name, cells in columns.items()}

    def summary(self) -> str:
        pairs = counted(sum(self._values.values()), "reachable pair")
        return (
            f"{counted(len(self), 'node')} make {pairs}, each reaching itself. The widest reach comes first."
        )


def _sizes(problem: Problem) -> ReachSizes:
    present, course = problem.present, problem.course
    with workers_for(problem.analysis) as workers:
        outward, inward = relation_on(course).sizes(present, problem.targets, problem.candidates, workers)
    ids = problem.ids(np.flatnonzero(present))
    reach, by = (dict(zip(ids, counts[present].tolist(), strict=True)) for counts in (outward, inward))
    return ReachSizes(reach, by, problem)


def answer(graph: TemporalGraph, analysis: Analysis) -> Reach | ReachSizes:
    problem = Problem.of(graph, analysis)
    if analysis.from_ is None and analysis.to is None:
        return _sizes(problem)
    if analysis.from_ is not None and analysis.to is not None:
        raise InputError(
            f"Give {named('from')} or {named('to')}, not both. For a chain between two nodes, use "
            f"{command_named('path')}."
        )
    backward = analysis.to is not None
    node = (
        problem.position(analysis.to, named("to"))
        if backward
        else problem.position(analysis.from_, named("from"))
    )
    wanted = (problem.candidates if backward else problem.targets).copy()
    wanted[node] = True
    spread = Spread.of(problem, np.array([node]), wanted, backward=backward)
    if problem.timeline.rule.wait:  # no chain runs within a step, so ties can go by id
        found = spread.trace
        spread = replace(
            spread, trace=found.take(np.lexsort((found.nodes, found.via, found.arrival, found.via >= 0)))
        )
    return Reach(dict(zip(spread.ids(), spread.times(), strict=True)), graph.ids[node], spread)
