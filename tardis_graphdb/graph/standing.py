"""Contacts that hold throughout the window. Each group, and each standing pair, is a place that nobody leaves."""

from dataclasses import replace
from functools import cache

import numpy as np

from ..errors import muted, warn
from ..options.analysis import Analysis
from ..options.spelling import named
from ..options.values import folded
from .axis import FOREVER, MAX_TICK
from .clock import Clock
from .course import Window
from .evidence import Evidence
from .keeping import latest_tick
from .laboratory import name_of
from .linking import connected
from .selection import each_node, own_times
from .temporal import TemporalGraph
from .timeline import Timeline, distinct


def memberships(graph: TemporalGraph, groups: tuple[str, ...], present: np.ndarray) -> np.ndarray:
    """Rows of (node, group) for the groups of two or more present nodes, which are numbered from 0."""
    numbers: dict[tuple[str, str], int] = {}
    rows, fold = [np.empty((0, 2), np.int64)], cache(folded)
    for name in dict.fromkeys(groups):
        pairs = [
            (node, numbers.setdefault((name, fold(value)), len(numbers)))
            for node, cells in each_node(graph, name, named("groups"), present).items()
            for cell in cells
            for value in map(name_of, cell if isinstance(cell, list | tuple) else [cell])
            if value
        ]
        if len({group for _, group in pairs}) == len(set(pairs)):
            warn(f"No two nodes share a value of {name!r}, so {named('groups', name)} adds no contact.")
        rows.append(np.array(pairs, np.int64).reshape(-1, 2))
    if graph.standing is not None:
        ends = np.unique(np.sort(graph.standing[present[graph.standing].all(axis=1)], axis=1), axis=0)
        rows.append(np.column_stack([ends.ravel(), len(numbers) + np.repeat(np.arange(len(ends)), 2)]))
    node, group = np.divmod(distinct(np.concatenate(rows) @ [1 << 32, 1]), 1 << 32)
    shared = np.bincount(group)[group] > 1
    return np.column_stack([node[shared], np.unique(group[shared], return_inverse=True)[1]])


def period(
    graph: TemporalGraph,
    analysis: Analysis,
    clock: Clock,
    window: Window,
    evidence: Evidence | None,
    wait: int,
    members: np.ndarray,
) -> Window:
    """The steps over which standing contacts hold: the window, and where that is open, as far as the data goes.

    That takes in the deadlines and the tests, and the exposures that those allow. Where one could be any time
    ago, there is room before it for a chain through all the groups that are linked.
    """
    given = [None if abs(end) == FOREVER else int(clock.steps(np.array([end]))[0]) for end in window]
    dates = [np.array([end for end in given if end is not None], np.int64)]
    if len(graph.start):
        dates.append(clock.steps(np.array([graph.start.min(), latest_tick(graph)])))
    if analysis.deadline is not None:
        with muted():
            deadlines = own_times(
                graph,
                clock,
                analysis.deadline,
                named("deadline"),
                np.ones(len(graph), bool),
                upper=True,
                rows=analysis.targets,
            )
        dates += [] if deadlines is None else [deadlines]
    if evidence is not None and (exposure := evidence.exposure) is not None:
        n = len(graph)
        linked = connected(
            n + len(members), members[:, 0].astype(np.int32), (n + members[:, 1]).astype(np.int32)
        )
        hops = int(np.bincount(linked[:n]).max()) - 1
        dates += [
            evidence.findings.dates(),
            exposure.low,
            exposure.high[exposure.low == -FOREVER] - hops * wait,
        ]
    steps = np.concatenate(dates)
    known = steps[np.abs(steps) < MAX_TICK].tolist() or [0]
    return min(known) if given[0] is None else given[0], max(known) if given[1] is None else given[1]


def with_groups(timeline: Timeline, members: np.ndarray, period: Window) -> Timeline:
    """The timeline with a visit over the whole period for each of the :func:`memberships`."""
    count, first = int(members[:, 1].max()) + 1, timeline.n + timeline.places
    columns = (
        (members[:, 0].astype(np.int32), timeline.source),
        ((first + members[:, 1]).astype(np.int32), timeline.target),
        (np.full(len(members), period[0]), timeline.start),
        (np.full(len(members), period[1]), timeline.start if timeline.end is None else timeline.end),
    )
    source, target, start, end = map(np.concatenate, columns)
    return replace(
        timeline,
        source=source,
        target=target,
        start=start,
        end=end,
        places=timeline.places + count,
        groups=count,
        cache={},
    )
