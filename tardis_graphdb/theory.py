"""The rest of Kutner and Larios-Jones's paper: kinds of temporal graph, canonical sets and MaxMinTaRDiS."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .errors import InputError, LimitError
from .graph.problem import Problem
from .graph.temporal import TemporalGraph
from .options.analysis import Analysis
from .options.engine import DEFAULT_TIME_LIMIT
from .reachability.components import components
from .results.info import Info
from .results.timetable import Timetable
from .runtime.workers import workers_for
from .solvers.optimum import Optimiser
from .solvers.paper import footprint, structure
from .solvers.paper.decomposition import width_bound
from .solvers.paper.maxmin import best_timetable
from .solvers.paper.shortcuts import choose_methods
from .solvers.question import Question
from .solvers.timer import Timer

_MOST_OVERLAPS = 5_000_000
_WIDTH_EFFORT = 10_000_000  # about a second


def info(graph: TemporalGraph, **options: Any) -> Info:
    """Describe a graph in the paper's terms. It takes the window and path options of ``solve``.

    >>> found = info(TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2)]))
    >>> found.lifetime, found.happy, found.forest, found.method
    (2, True, True, 'tree')
    """
    return answer_info(graph, Analysis.from_options({**options, "command": "info"}))


def maxmin(
    graph: Any, lifetime: int, variant: str = "strict", *, time_limit: float = DEFAULT_TIME_LIMIT
) -> Timetable:
    """Give each edge a time from 1 to ``lifetime`` so that as many introductions as possible are needed.

    ``graph`` is an undirected NetworkX graph, a list of pairs, or a ``TemporalGraph``, whose own times are
    ignored. ``variant`` is ``strict``, ``nonstrict``, or ``happy``, where nobody meets two others at once;
    if no happy timetable exists, :class:`InputError` says why. After ``time_limit`` seconds, the result is
    the best timetable found, with both bounds. It is proven best only if ``optimal``.

    >>> found = maxmin([("a", "b"), ("b", "c"), ("c", "d")], lifetime=2, variant="happy")
    >>> found.value, found.optimal, found.times
    (2, True, [('a', 'b', 1), ('b', 'c', 2), ('c', 'd', 1)])
    """
    analysis = Analysis(command="maxmin", lifetime=lifetime, variant=variant, time_limit=time_limit)
    return answer_maxmin(static_graph(graph), analysis)


def locally_earliest_edges(
    graph: TemporalGraph, *, weakly: bool = False, **options: Any
) -> list[tuple[Any, Any, Any]]:
    """The contacts ``(u, v, time)`` that come before every other contact of ``u`` and ``v``, in time order.

    With ``weakly``, others may share their time. Direction plays no part. It takes the window options.

    >>> locally_earliest_edges(TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2), ("c", "d", 1)]))
    [('a', 'b', 1), ('c', 'd', 1)]
    """
    problem = Problem.of(graph, Analysis.from_options(options))
    timeline = problem.timeline
    if timeline.end is not None or timeline.places:
        raise InputError(
            "Locally earliest edges are defined for contacts at one time each, not intervals or visits."
        )
    rows = structure.earliest_rows(timeline, structure.first_times(timeline), weakly=weakly)
    ends = problem.ids(timeline.source[rows]), problem.ids(timeline.target[rows])
    return list(zip(*ends, problem.clock.values(timeline.start[rows]), strict=True))


def canonical_tardis(graph: TemporalGraph, **options: Any) -> list[Any]:
    """A minimum TaRDiS whose members are all ends of weakly locally earliest edges, or have no contact.

    One is sure to exist only for undirected graphs, with nonstrict paths or a proper graph, and with no
    option that changes the paper's question. Otherwise this raises :class:`InputError`. It raises
    :class:`LimitError` if ``time_limit`` ends before the proof.

    >>> canonical_tardis(TemporalGraph.from_contacts([("a", "b", 2), ("b", "c", 1)]))
    ['b']
    """
    analysis = Analysis.from_options(options)
    problem = Problem.of(graph, analysis)
    question, timeline = Question.of(problem), problem.timeline
    if not question.is_the_papers or analysis.sentinels or not structure.canonical_lemma_holds(timeline):
        raise InputError(
            "A canonical minimum need not exist here. It does for undirected contacts at one time each, with "
            "strict=False or a proper graph, and no latency, targets, candidates or costs. Use tg.solve."
        )
    candidates = question.candidates & structure.canonical_nodes(timeline, structure.first_times(timeline))
    with Timer(analysis.time_limit) as timer, workers_for(analysis) as workers:
        found = Optimiser(replace(question, candidates=candidates, at_most=None), timer, workers).best()
    if not found.optimal:
        raise LimitError("The time ran out before a minimum was proven. Raise time_limit, or use tg.solve.")
    return problem.ids(found.members)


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


def answer_maxmin(graph: TemporalGraph, analysis: Analysis) -> Timetable:
    """The best timetable for the pairs that meet in the window."""
    if analysis.lifetime is None:
        raise InputError("--lifetime is missing. Give the number of time slots, such as --lifetime 3.")
    with Timer(analysis.time_limit) as timer:
        problem = Problem.of(graph, replace(analysis, nonstrict=True))
        if problem.timeline.directed:
            raise InputError("maxmin times meetings, which work both ways. Leave out --directed.")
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
        _origin=graph.origin,
    )


def answer_info(graph: TemporalGraph, analysis: Analysis) -> Info:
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
        directed=timeline.directed,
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
