"""Which chain of contacts leads from one node to another?"""

from dataclasses import dataclass

import numpy as np

from ..errors import counted
from ..graph.problem import Problem
from ..graph.temporal import TemporalGraph
from ..options.analysis import Analysis
from ..options.keywords import asks
from ..options.spelling import named
from ..options.values import Json, NodeId, Time
from ..reachability.hops import fewest_hops
from .asking import ask
from .result import Columns, Result, shown
from .spread import Spread


@asks("path", renamed={"from_": "source", "to": "target"})
def path(graph: TemporalGraph, source: NodeId, target: NodeId, *, options: Analysis) -> "Chain":
    """The chain of contacts that arrives first, or with ``fewest_hops`` the shortest. It is false if none exists.

    Under ``infectious`` it is a walk, and may pass a node twice.

    Args:
        graph: The contacts.

    >>> g = TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2), ("a", "c", 9)])
    >>> path(g, "a", "c").nodes, path(g, "a", "c", fewest_hops=True).times
    (['a', 'b', 'c'], [9])
    """
    return ask(graph, options)


@dataclass(frozen=True, kw_only=True)
class Chain(Result):
    """A walk. If there is none, it is empty and false.

    Attributes:
        source: Where it starts.
        target: Where it ends.
        nodes: The nodes along it, both ends included.
        times: When each node passes to the next.
    """

    source: NodeId
    target: NodeId
    nodes: list[NodeId]
    times: list[Time]

    def __bool__(self) -> bool:
        return bool(self.nodes)

    def to_json(self) -> Json:
        return {
            "from": self.source,
            "to": self.target,
            "found": bool(self),
            "nodes": self.nodes,
            "times": self.times,
            "warnings": self.warnings,
        }

    def _columns(self) -> Columns:
        return {"from": self.nodes[:-1], "to": self.nodes[1:], "time": self.times}

    def summary(self) -> str:
        if not self:
            return f"No chain of contacts leads from {shown(self.source)} to {shown(self.target)} under these rules."
        if not self.times:
            return f"{shown(self.source)} reaches itself."
        hops = counted(len(self.times), "hop")
        return f"{shown(self.source)} can reach {shown(self.target)} at {self.times[-1]}, in {hops}."


def answer(graph: TemporalGraph, analysis: Analysis) -> Chain:
    problem, ids = Problem.of(graph, analysis), graph.ids
    source, target = (
        problem.position(analysis.from_, named("from")),
        problem.position(analysis.to, named("to")),
    )
    spread = Spread.of(problem, np.array([source]), np.arange(len(ids)) == target)
    nodes, times = spread.chain(0) if len(spread.trace.nodes) else ([], [])
    if analysis.fewest_hops and len(times) > 1:
        walks = (
            fewest_hops(problem.course, one, target)
            for one in problem.course.carriers_at(np.array([source])).tolist()
        )
        positions, steps = min(filter(None, walks), key=lambda walk: (len(walk[1]), walk[1][-1]))
        nodes, times = problem.ids(np.array(positions)), problem.clock.values(np.array(steps))
    return Chain(source=ids[source], target=ids[target], nodes=nodes, times=times)
