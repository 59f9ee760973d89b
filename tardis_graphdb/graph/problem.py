"""A graph under an analysis: the contacts that count, and who may start and must be reached."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from ..errors import InputError, counted, warn
from ..options.analysis import Analysis
from ..options.spelling import named
from ..options.values import NodeId
from ..runtime import memory
from . import timeline as timelines
from .axis import FOREVER
from .clock import Clock
from .rule import PathRule
from .selection import among, matching_contacts, own_times, positions, selected
from .temporal import TemporalGraph
from .timeline import Timeline
from .zones import to_instants, to_wall, zone

_BYTES_PER_CONTACT, _BYTES_PER_NODE = 56, 150  # the timeline, one index of it, and the searches' state

# The last timeline of each graph, so that asking about many nodes in turn sorts the contacts once.
_latest: WeakKeyDictionary[TemporalGraph, tuple[object, tuple[Timeline, int, np.ndarray]]] = (
    WeakKeyDictionary()
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Course:
    """A timeline with each node's own limits, in steps: all that a sweep or a search needs.

    A source leaves no sooner than ``earliest``, and a node counts if reached by ``deadline``.
    Either is None if no node has one.
    """

    timeline: Timeline
    earliest: np.ndarray | None = None
    deadline: np.ndarray | None = None

    def reversed(self) -> "Course":
        """Time running backward, where a deadline is an earliest time and the reverse."""
        earliest, deadline = (None if times is None else -times for times in (self.deadline, self.earliest))
        return Course(timeline=self.timeline.reversed(), earliest=earliest, deadline=deadline)


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """Masks line up with ``graph.ids``. Nodes that are not ``present`` were excluded or left out as inactive.

    ``window`` is in ticks. ``contacts`` counts the distinct rows in it, self contacts too.
    """

    graph: TemporalGraph
    analysis: Analysis
    clock: Clock
    window: tuple[int, int]
    course: Course
    contacts: int
    present: np.ndarray
    active: np.ndarray
    targets: np.ndarray
    candidates: np.ndarray

    @classmethod
    def of(cls, graph: TemporalGraph, analysis: Analysis, window: tuple[int, int] | None = None) -> "Problem":
        """Apply the options to the graph. ``window`` overrides the analysis's own."""
        graph = in_timezone(graph, analysis.timezone)
        clock = Clock.of(graph.axis, analysis)
        window = window or clock.window(analysis, latest_tick(graph) if analysis.last is not None else 0)
        present = np.ones(len(graph), bool)
        if analysis.exclude is not None:
            present &= ~selected(graph, analysis.exclude, named("exclude"))

        rule = PathRule.of(graph, analysis, clock)
        key = (window, clock, analysis.where, rule, np.packbits(present).tobytes())
        known = _latest.pop(graph, None)
        if known is None or known[0] != key:
            del known
            known = key, _timeline(graph, analysis, clock, rule, window, present)
        _latest[graph] = known
        timeline, contacts, active = known[1]

        if analysis.active_only:
            present &= active
        targets = among(graph, analysis.targets, named("targets"), present)
        candidates = among(graph, analysis.candidates, named("candidates"), present)
        starters = targets if analysis.sentinels else present
        course = Course(
            timeline=timeline,
            earliest=own_times(graph, clock, analysis.earliest, named("earliest"), starters, upper=False),
            deadline=own_times(graph, clock, analysis.deadline, named("deadline"), targets, upper=True),
        )
        masks = {"present": present, "active": active, "targets": targets, "candidates": candidates}
        return cls(
            graph=graph,
            analysis=analysis,
            clock=clock,
            window=window,
            course=course,
            contacts=contacts,
            **masks,
        )

    @property
    def timeline(self) -> Timeline:
        return self.course.timeline

    @property
    def nodes(self) -> int:
        return int(self.present.sum())

    @property
    def isolated(self) -> int:
        return int((self.present & ~self.active).sum())

    def ids(self, nodes: np.ndarray) -> list[NodeId]:
        """The ids at some positions."""
        return [self.graph.ids[node] for node in nodes.tolist()]

    def position(self, node: NodeId | None, name: str) -> int:
        """Where the node given for the option ``name`` is. It must be present."""
        if node is None:
            raise InputError(f"{name} is missing. Give the id of a node.")
        position = int(positions(self.graph, [node], name)[0])
        if not self.present[position]:
            raise InputError(
                f"{name} names {node!r}, which {named('exclude')} or {named('active_only', True)} leaves out."
            )
        return position


def in_timezone(graph: TemporalGraph, timezone: str | None) -> TemporalGraph:
    """The graph with its zoneless times read, and its days counted, in another zone."""
    if timezone is None or timezone == graph.axis.timezone:
        return graph
    zone(timezone)
    moved = replace(graph, axis=replace(graph.axis, timezone=timezone))
    if graph.axis.kind != "datetime" or graph.axis.zoned:
        return moved

    def reread(ticks: np.ndarray) -> np.ndarray:
        ticks, finite = ticks.copy(), ticks != FOREVER
        ticks[finite] = to_instants(to_wall(ticks[finite], graph.axis.timezone), timezone)
        return ticks

    return replace(moved, start=reread(graph.start), end=None if graph.end is None else reread(graph.end))


def latest_tick(graph: TemporalGraph) -> int:
    """The data's latest time."""
    if not len(graph.start):
        return 0
    latest = int(graph.start.max())
    return latest if graph.end is None else int(graph.end.max(where=graph.end != FOREVER, initial=latest))


def _timeline(
    graph: TemporalGraph,
    analysis: Analysis,
    clock: Clock,
    rule: PathRule,
    window: tuple[int, int],
    present: np.ndarray,
) -> tuple[Timeline, int, np.ndarray]:
    source, target, start, end = graph.source, graph.target, graph.start, graph.end
    first, last = window
    if end is not None:
        end = np.minimum(end, latest_tick(graph) if last == FOREVER else last)
    filters = [matching_contacts(graph, condition) for condition in analysis.conditions]
    if window != (-FOREVER, FOREVER):
        filters += [start <= last, (start if end is None else end) >= first]
    if not present.all():
        filters += [present[source]] + ([present[target]] if graph.places is None else [])
    if filters:
        keep = np.logical_and.reduce(filters)
        source, target, start = source[keep], target[keep], np.maximum(start[keep], first)
        end = None if end is None else end[keep]
    memory.require(
        _BYTES_PER_CONTACT * len(start) + _BYTES_PER_NODE * len(graph),
        f"Analysing {counted(len(start), 'contact')}",
        f"Narrow the window with {named('since')} and {named('until')}, or use a larger machine.",
    )
    steps = clock.steps(start)
    if clock.resolution > 1 and not analysis.nonstrict and _distinct(steps) < _distinct(start):
        warn(
            f"{named('resolution', analysis.resolution)} puts different times together. A strict chain cannot use two "
            f"contacts at one time, so the minimum can rise. {named('nonstrict', True)} lets it use them."
        )
    end = None if end is None else clock.steps(end)
    return timelines.build(len(graph), source, target, steps, end, places=len(graph.places or ()), rule=rule)


def _distinct(values: np.ndarray) -> int:
    return int(timelines.changes(np.sort(values)).sum())
