"""The contacts that the options keep, as a timeline."""

from functools import singledispatch
from weakref import WeakKeyDictionary

import numpy as np

from ..errors import collected, counted, warn
from ..options.analysis import Analysis
from ..options.spelling import named
from ..runtime import memory
from . import timeline as timelines
from .axis import FOREVER
from .clock import Clock
from .course import Window
from .rule import PathRule
from .selection import matching_all
from .temporal import TemporalGraph
from .timeline import Timeline

_BYTES_PER_CONTACT, _BYTES_PER_NODE = 56, 150  # the timeline, one index of it, and the searches' state

# The last timeline of each graph, so that asking about many nodes in turn sorts the contacts once.
_latest: WeakKeyDictionary[TemporalGraph, tuple[object, tuple[Timeline, int, np.ndarray], list[str]]] = (
    WeakKeyDictionary()
)


def latest_tick(graph: TemporalGraph) -> int:
    """The data's latest time."""
    if not len(graph.start):
        return 0
    latest = int(graph.start.max())
    return latest if graph.end is None else int(graph.end.max(where=graph.end != FOREVER, initial=latest))


@singledispatch
def timeline_of(
    graph: TemporalGraph, analysis: Analysis, clock: Clock, window: Window, present: np.ndarray
) -> tuple[Timeline, int, np.ndarray]:
    """The timeline, the number of distinct rows in it, and the mask of nodes that have a contact.

    A graph whose rows are kept elsewhere registers its own.
    """
    rule = PathRule.of(graph, analysis, clock)
    key = (window, clock, analysis.where, rule, np.packbits(present).tobytes())
    known = _latest.pop(graph, None)
    if known is None or known[0] != key:
        del known
        with collected() as said:
            known = key, _timeline(graph, analysis, clock, rule, window, present), said
    else:
        for warning in known[2]:
            warn(warning)
    _latest[graph] = known
    return known[1]


def kept_rows(
    graph: TemporalGraph, analysis: Analysis, window: Window, present: np.ndarray
) -> np.ndarray | None:
    """The mask of rows that match, meet the window in ticks, and are between present nodes. None is all."""
    filters = [matching_all(graph, analysis.conditions)] if analysis.conditions else []
    if window != (-FOREVER, FOREVER):
        end = (
            graph.start
            if graph.end is None
            else np.minimum(graph.end, latest_tick(graph) if window[1] == FOREVER else FOREVER)
        )
        filters += [graph.start <= window[1], end >= window[0]]
    if not present.all():
        filters += [present[graph.source]] + ([present[graph.target]] if graph.places is None else [])
    return np.logical_and.reduce(filters) if filters else None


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
    if (keep := kept_rows(graph, analysis, window, present)) is not None:
        source, target, start = source[keep], target[keep], np.maximum(start[keep], first)
        end = None if end is None else end[keep]
    spare = graph.expendable or keep is not None
    memory.require(
        _BYTES_PER_CONTACT * len(start) + _BYTES_PER_NODE * len(graph),
        f"Analysing {counted(len(start), 'contact')}",
        f"Narrow the window with {named('since')} and {named('until')}, or use a larger machine.",
    )
    steps = clock.steps(start)
    if (
        clock.resolution > 1
        and not analysis.nonstrict
        and len(timelines.distinct(steps)) < len(timelines.distinct(start))
    ):
        warn_of_ties(analysis)
    end = None if end is None else clock.steps(end)
    return timelines.build(
        len(graph), source, target, steps, end, places=len(graph.places or ()), rule=rule, in_place=spare
    )


def warn_of_ties(analysis: Analysis) -> None:
    warn(
        f"{named('resolution', analysis.resolution)} puts different times together. A strict chain cannot use two "
        f"contacts at one time, so the minimum can rise. {named('nonstrict', True)} lets it use them."
    )
