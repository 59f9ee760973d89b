"""Which timetable needs the most introductions? This is the paper's MaxMinTaRDiS."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ..errors import InputError, counted
from ..graph.problem import Problem
from ..graph.temporal import TemporalGraph
from ..options.analysis import Analysis
from ..options.keywords import asks
from ..options.spelling import named
from ..options.values import Json, NodeId
from ..solvers.paper import footprint
from ..solvers.paper.maxmin import best_timetable
from ..solvers.timer import Timer
from .asking import ask
from .result import Columns, Result

if TYPE_CHECKING:
    import networkx as nx


Meetings: TypeAlias = "nx.Graph | Iterable[Iterable[NodeId]] | TemporalGraph"


@asks("maxmin")
def maxmin(graph: Meetings, lifetime: int, variant: str = "strict", *, options: Analysis) -> "Timetable":
    """Give each edge a time from 1 to ``lifetime`` so that as many introductions as possible are needed.

    After ``time_limit`` seconds, the result is the best timetable found, with both bounds. It is proven best
    only if ``optimal``.

    Args:
        graph: An undirected NetworkX graph, a list of pairs, or a ``TemporalGraph``, whose own times only
            serve to apply a window.
        variant: ``strict``, ``nonstrict``, or ``happy``, where nobody meets two others at once. If no happy
            timetable exists, :class:`InputError` says why.

    >>> found = maxmin([("a", "b"), ("b", "c"), ("c", "d")], lifetime=2, variant="happy")
    >>> found.value, found.optimal, found.times
    (2, True, [('a', 'b', 1), ('b', 'c', 2), ('c', 'd', 1)])
    """
    return ask(static_graph(graph), options)


@dataclass(frozen=True, eq=False, kw_only=True)
class Timetable(Result):
    """A time for each pair that must meet. A node that meets nobody counts as one introduction.

    Attributes:
        value: Fewer nodes than this cannot reach everyone under the timetable.
        lower_bound: The same as ``value``: the timetable is its witness.
        upper_bound: No timetable of this variant and lifetime needs more.
        optimal: Whether the two bounds meet.
        variant: The kind of timetable.
        lifetime: The number of time slots.
        method: The algorithms that were used.
        nodes: How many nodes there are.
        members: Nodes that reach everyone under it.
        times: ``(u, v, time)`` for each pair, with times from 1 to ``lifetime``.
    """

    value: int
    upper_bound: int
    variant: str
    lifetime: int
    method: str
    nodes: int
    members: list[NodeId] = field(repr=False)
    times: list[tuple[NodeId, NodeId, int]] = field(repr=False)
    workings: object = field(default=None, repr=False)
    """The origin of the graph."""

    @property
    def lower_bound(self) -> int:
        return self.value

    @property
    def optimal(self) -> bool:
        return self.value == self.upper_bound

    def summary(self) -> str:
        least = "at least " * (len(self.members) > self.value)
        lines = [
            f"This {self.variant} timetable of lifetime {self.lifetime:,} needs {least}"
            f"{counted(self.value, 'introduction')} to reach everyone.",
            "That is the most that any needs (proven)."
            if self.optimal
            else f"It is not proven the best: the best needs from {self.value:,} to {self.upper_bound:,}.",
            f"{counted(self.nodes, 'node')}, {counted(len(self.times), 'pair')}. Method: {self.method}.",
        ]
        return "\n".join(lines)

    def to_json(self) -> Json:
        names = (
            "value",
            "optimal",
            "lower_bound",
            "upper_bound",
            "variant",
            "lifetime",
            "method",
            "nodes",
            "members",
            "warnings",
        )
        return {name: getattr(self, name) for name in names} | {"times": [list(row) for row in self.times]}

    def _columns(self) -> Columns:
        return {name: [row[i] for row in self.times] for i, name in enumerate(("source", "target", "time"))}


def static_graph(graph: Any) -> TemporalGraph:
    """A NetworkX graph or a list of pairs, as contacts at one time. Anything after a pair's ends is ignored."""
    nodes = ()
    if hasattr(graph, "is_directed"):
        graph, nodes, directed = graph.edges(), graph.nodes, graph.is_directed()
    else:
        directed = isinstance(graph, TemporalGraph) and graph.directed
    if directed:
        raise InputError("The graph is directed, and meetings work both ways. Give an undirected graph.")
    if isinstance(graph, TemporalGraph):
        return graph
    if not isinstance(graph, Iterable) or isinstance(graph, str) or hasattr(graph, "columns"):
        raise InputError(
            f"Expected a NetworkX graph, a list of pairs or a TemporalGraph, not {type(graph).__name__}."
        )
    rows = list(graph)
    for number, row in enumerate(rows, 1):
        if isinstance(row, str | Mapping) or not hasattr(row, "__len__") or len(row) < 2:
            raise InputError(f"Edge {number} is {row!r}. Give a pair of ids: (u, v).")
    return TemporalGraph.from_contacts([(u, v, 0) for u, v, *_ in rows], list(nodes))


def answer(graph: TemporalGraph, analysis: Analysis) -> Timetable:
    """The best timetable for the pairs that meet in the window."""
    if analysis.lifetime is None:
        raise InputError(
            f"{named('lifetime')} is missing. Give the number of time slots, such as {named('lifetime', 3)}."
        )
    with Timer(analysis.time_limit) as timer:
        problem = Problem.of(graph, replace(analysis, nonstrict=True))
        if problem.timeline.rule.directed:
            raise InputError(
                f"maxmin times meetings, which work both ways. Leave out {named('directed', True)}."
            )
        present = np.flatnonzero(problem.present)
        edges = np.searchsorted(present, footprint.edges(footprint.direct_contacts(problem.timeline)[0]))
        ids = problem.ids(present)
        found = best_timetable(ids, edges, analysis.lifetime, analysis.variant, timer)
    return Timetable(
        value=found.lower,
        upper_bound=found.upper,
        variant=analysis.variant,
        lifetime=analysis.lifetime,
        method=found.method,
        nodes=len(ids),
        members=problem.ids(present[found.members]),
        times=[
            (ids[u], ids[v], slot) for u, v, slot in zip(*edges.T.tolist(), found.slots.tolist(), strict=True)
        ],
        workings=graph.origin,
    )
