"""What kind of temporal graph do the contacts make?"""

import math
from dataclasses import dataclass, fields

import numpy as np

from ..errors import counted
from ..graph.problem import Problem
from ..graph.temporal import TemporalGraph
from ..options.analysis import Analysis
from ..options.keywords import ALL, asks
from ..options.spelling import named
from ..options.values import Json, Time
from ..reachability.components import components
from ..solvers.paper import footprint
from ..solvers.paper.decomposition import width_bound
from ..solvers.paper.shortcuts import choose_methods
from ..solvers.question import Question
from .asking import ask
from .result import Columns, Result

_MOST_OVERLAPS = 5_000_000
_WIDTH_EFFORT = 10_000_000  # about a second


@asks("info", tolerated=ALL)
def info(graph: TemporalGraph, *, options: Analysis) -> "Info":
    """Describe a graph in the paper's terms. The options of a question only change the ``method`` named.

    Args:
        graph: The contacts.

    >>> found = info(TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2)]))
    >>> found.lifetime, found.happy, found.forest, found.method
    (2, True, True, 'tree')
    """
    return ask(graph, options)


@dataclass(frozen=True, kw_only=True)
class Info(Result):
    """The contacts in the window, in the paper's terms.

    ``edges``, ``max_degree`` and ``simple`` are None when visits overlap too often to list the pairs.

    Attributes:
        nodes: How many nodes there are.
        isolated: How many of them have no contact.
        contacts: How many distinct rows there are.
        directed: Whether contacts work one way only.
        lifetime: The number of times at which there is a contact.
        first: The first such time.
        last: The last such time.
        edges: The number of pairs that ever meet: the footprint.
        max_degree: The most partners that one node has.
        components: The footprint's components, whatever the direction. An isolated node is one.
        largest_component: The number of nodes in the largest.
        simple: Whether no pair meets at two times.
        proper: Whether nobody has two contacts at once.
        happy: Whether it is both simple and proper.
        forest: Whether the footprint has no cycle.
        treewidth_bound: An upper bound, which can be far above the treewidth of a large graph.
        method: What ``solve`` would use under the same options.
    """

    nodes: int
    isolated: int
    contacts: int
    directed: bool
    lifetime: int
    first: Time | None
    last: Time | None
    edges: int | None
    max_degree: int | None
    components: int
    largest_component: int
    simple: bool | None
    proper: bool
    happy: bool
    forest: bool
    treewidth_bound: int
    method: str

    def summary(self) -> str:
        contacts = counted(self.contacts, "directed contact" if self.directed else "contact")
        period = f", from {self.first} to {self.last}" if self.lifetime else ""
        pairs = "Too many pairs to list"
        if self.edges is not None:
            pairs = f"{counted(self.edges, 'pair')}, at most {self.max_degree:,} for one node"
        simple = "yes, each pair meets at one time" if self.simple else "no, some pair meets at several times"
        rows = {
            "Lifetime": counted(self.lifetime, "time") + f" with a contact{period}",
            "Footprint": pairs,
            "Components": f"{self.components:,}, the largest with {counted(self.largest_component, 'node')}",
            "Simple": "unknown" if self.simple is None else simple,
            "Proper": "yes, nobody has two contacts at once"
            if self.proper
            else "no, somebody has two contacts at once",
            "Happy": "yes, simple and proper" if self.happy else "no",
            "Forest": "yes, the footprint has no cycle" if self.forest else "no",
            "Treewidth": f"at most {self.treewidth_bound:,}",
            "Method": f"{self.method}, under {named('method', 'auto')}",
        }
        head = f"{counted(self.nodes, 'node')} ({self.isolated:,} isolated) and {contacts}."
        return "\n".join([head, *(f"{name + ':':<12}{text}" for name, text in rows.items())])

    def to_json(self) -> Json:
        return {item.name: getattr(self, item.name) for item in fields(self)}

    def _columns(self) -> Columns:
        return {name: [value] for name, value in self.to_json().items() if name != "warnings"}

    def _preview(self) -> Columns:
        return {}


def answer(graph: TemporalGraph, analysis: Analysis) -> Info:
    """Describe the contacts in the window."""
    problem = Problem.of(graph, analysis)
    timeline, complete = footprint.direct_contacts(
        problem.timeline, max(_MOST_OVERLAPS, len(problem.timeline))
    )
    # Visits that overlap more often than there are visits put three people in one place at once.
    edges, component = footprint.edges(timeline), components(timeline)
    sizes = np.bincount(component[problem.present], minlength=1)
    count, largest = int(np.count_nonzero(sizes)), int(sizes.max())
    simple, proper = (
        footprint.is_simple(timeline) if complete else None,
        complete and footprint.is_proper(timeline),
    )
    first = last = None
    if len(timeline):
        latest = timeline.start[-1] if timeline.end is None else timeline.end.max()
        first, last = problem.clock.values(np.array([timeline.start[0], latest]))
    return Info(
        nodes=problem.nodes,
        isolated=problem.isolated,
        contacts=problem.contacts,
        directed=timeline.rule.directed,
        lifetime=footprint.lifetime(timeline),
        first=first,
        last=last,
        edges=len(edges) if complete else None,
        max_degree=int(np.bincount(edges.ravel(), minlength=1).max()) if complete else None,
        components=count,
        largest_component=largest,
        simple=simple,
        proper=proper,
        happy=bool(simple and proper),
        forest=complete and len(edges) == problem.nodes - count,
        treewidth_bound=width_bound(edges, component, _WIDTH_EFFORT) if complete else largest - 1,
        method=_method(problem),
    )


def _method(problem: Problem) -> str:
    timeline = problem.timeline
    if not Question.of(problem).is_the_papers:
        return "exact"
    component = components(timeline)
    chosen = choose_methods(timeline, component, "auto", math.inf)
    left = problem.present & (np.bincount(component, minlength=timeline.n) > 1)
    for wanted in chosen.values():
        left &= ~wanted
    return "+".join([*chosen, *["exact"] * bool(left.any())]) or "exact"
