"""Whom a set of sources reaches: the check that every answer passes."""

import numpy as np

from ..graph.axis import FOREVER
from ..graph.course import Course
from ..runtime.compiled import kernel
from .search import searched


def sweepable(course: Course) -> bool:
    """Whether one pass over the contacts will do: none lasts, none chains within a step, and nobody is tested."""
    return course.timeline.end is None and course.timeline.rule.wait > 0 and course.exposure is None


def reached(course: Course, sources: np.ndarray) -> np.ndarray:
    """The mask of nodes that the sources together reach in time. A source is a node, with any strain it can have."""
    timeline = course.timeline
    if not sweepable(course):
        mask, everyone = np.zeros(timeline.n, bool), np.ones(course.carriers, bool)
        for carriers in course.by_strain(np.sort(course.carriers_at(sources))):
            mask[searched(course, carriers, everyone) % timeline.n] = True
        return mask
    leaves = np.full(timeline.n, FOREVER)
    leaves[sources] = -FOREVER if course.earliest is None else course.earliest[sources]
    arrival = np.full(timeline.n, FOREVER)
    ends = (timeline.target, timeline.source) if timeline.backward else (timeline.source, timeline.target)
    rows = *ends, timeline.start, not timeline.rule.directed, timeline.backward, timeline.rule.wait
    if timeline.rule.span == FOREVER:
        _sweep(*rows, leaves, arrival)
    else:
        scratch = np.full(timeline.n, -FOREVER), np.zeros(len(timeline), np.uint8)
        _sweep_spells(*rows, timeline.rule.span, leaves, arrival, *scratch)
    mask = arrival < FOREVER
    if course.deadline is not None:
        mask &= arrival <= course.deadline
    mask[sources] = True
    return mask


@kernel
def _sweep(
    source: np.ndarray,
    target: np.ndarray,
    start: np.ndarray,
    both_ways: bool,
    backward: bool,
    wait: int,
    ready: np.ndarray,
    arrival: np.ndarray,
) -> None:
    """``ready`` is when a node starts to pass on. Arrivals after a source's own start are not noted."""
    m = len(start)
    for k in range(m):
        i = m - 1 - k if backward else k
        u, v, t = source[i], target[i], -start[i] if backward else start[i]
        if ready[u] <= t:
            if ready[v] > t + wait:
                ready[v], arrival[v] = t + wait, t
        elif both_ways and ready[v] <= t and ready[u] > t + wait:
            ready[u], arrival[u] = t + wait, t


@kernel
def _sweep_spells(
    source: np.ndarray,
    target: np.ndarray,
    start: np.ndarray,
    both_ways: bool,
    backward: bool,
    wait: int,
    span: int,
    leaves: np.ndarray,
    arrival: np.ndarray,
    until: np.ndarray,
    fired: np.ndarray,
) -> None:
    """A second cursor trails by ``wait``, and turns the exposures that it passes into infectious time."""
    m, sign, trailing = len(start), -1 if backward else 1, 0
    for k in range(m):
        i = m - 1 - k if backward else k
        u, v, t = source[i], target[i], sign * start[i]
        while True:
            j = m - 1 - trailing if backward else trailing
            if sign * start[j] + wait > t:
                break
            if fired[j] & 1:
                until[target[j]] = sign * start[j] + span
            if fired[j] & 2:
                until[source[j]] = sign * start[j] + span
            trailing += 1
        for way in range(1, 2 + both_ways):
            if leaves[u] <= t or t <= until[u]:
                fired[i] |= way
                if t < arrival[v]:
                    arrival[v] = t
            u, v = v, u
