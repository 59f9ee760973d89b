"""The paper's locally earliest edges, and the minimum set that lies on them."""

from dataclasses import replace

from ..errors import InputError, LimitError
from ..graph.problem import Problem
from ..graph.temporal import TemporalGraph
from ..options.analysis import Analysis
from ..options.commands import SOLVING, WINDOW, without
from ..options.keywords import ALL, takes
from ..options.values import NodeId, Time
from ..runtime.machines import workers_for
from ..solvers.optimum import Optimiser
from ..solvers.paper import structure
from ..solvers.question import Question
from ..solvers.timer import Timer
from .asking import require_graph


@takes([*WINDOW, "resolution", "directed"], tolerated=ALL)
def locally_earliest_edges(
    graph: TemporalGraph, *, weakly: bool = False, options: Analysis
) -> list[tuple[NodeId, NodeId, Time]]:
    """The contacts ``(u, v, time)`` that come before every other contact of ``u`` and ``v``, in time order.

    Args:
        graph: The contacts.
        weakly: Other contacts may share their time.
        directed: Only changes which end of a contact is listed first.

    >>> locally_earliest_edges(TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2), ("c", "d", 1)]))
    [('a', 'b', 1), ('c', 'd', 1)]
    """
    require_graph(graph)
    problem = Problem.of(graph, options)
    timeline = problem.timeline
    if timeline.end is not None or timeline.places:
        raise InputError(
            "Locally earliest edges are defined for contacts at one time each, not intervals or visits."
        )
    rows = structure.earliest_rows(timeline, structure.first_times(timeline), weakly=weakly)
    ends = problem.ids(timeline.source[rows]), problem.ids(timeline.target[rows])
    return list(zip(*ends, problem.clock.values(timeline.start[rows]), strict=True))


@takes(without(SOLVING, "at_most", "roles", "method", "previous"), tolerated=ALL)
def canonical_tardis(graph: TemporalGraph, *, options: Analysis) -> list[NodeId]:
    """A minimum TaRDiS whose members are all ends of weakly locally earliest edges, or have no contact.

    One is sure to exist only for undirected graphs, with nonstrict paths or a proper graph, and with no
    option that changes the paper's question. Otherwise this raises :class:`InputError`. It raises
    :class:`LimitError` if ``time_limit`` ends before the proof.

    Args:
        graph: The contacts.

    >>> canonical_tardis(TemporalGraph.from_contacts([("a", "b", 2), ("b", "c", 1)]))
    ['b']
    """
    require_graph(graph)
    problem = Problem.of(graph, options)
    question, timeline = Question.of(problem), problem.timeline
    if not question.is_the_papers or options.sentinels or not structure.canonical_lemma_holds(timeline):
        raise InputError(
            "A canonical minimum need not exist here. It does for undirected contacts at one time each, with "
            "strict=False or a proper graph, and no latency, targets, candidates or costs. Use tg.solve."
        )
    candidates = question.candidates & structure.canonical_nodes(timeline, structure.first_times(timeline))
    with Timer(options.time_limit) as timer, workers_for(options) as workers:
        found = Optimiser(replace(question, candidates=candidates), timer, workers).best()
    if not found.optimal:
        raise LimitError("The time ran out before a minimum was proven. Raise time_limit, or use tg.solve.")
    return problem.ids(found.members)
