"""The part of a huge course that searches from a few nodes can meet.

An index of every contact takes more memory than the contacts do, while the rows of a cover need a few of them.
"""

from dataclasses import replace

import numpy as np

from ..graph.axis import FOREVER
from ..graph.course import Course
from .sets import mask_of
from .sweep import first_arrivals, sweepable

_LEAST_CONTACTS = 20_000_000
_LARGEST_SHARE = 1 / 3


def worth_narrowing(course: Course) -> bool:
    rule = course.timeline.rule
    return (
        sweepable(course)
        and rule.wait > 0
        and rule.span == FOREVER
        and len(course.timeline) >= _LEAST_CONTACTS
    )


def narrowed(course: Course, sources: np.ndarray) -> tuple[np.ndarray, Course] | None:
    """The nodes that some sources reach, and the course among those, numbered in order. None if it is not small."""
    timeline, rows = course.timeline, np.zeros(len(course.timeline), bool)
    nodes = np.flatnonzero(mask_of(first_arrivals(course, sources, used=rows).node, timeline.n))
    if np.count_nonzero(rows) > _LARGEST_SHARE * len(rows):
        return None
    number = np.empty(timeline.n, np.int32)
    number[nodes] = np.arange(len(nodes))
    source, target = number[timeline.source[rows]], number[timeline.target[rows]]
    part = replace(timeline, n=len(nodes), source=source, target=target, start=timeline.start[rows], cache={})
    earliest, deadline = (None if own is None else own[nodes] for own in (course.earliest, course.deadline))
    return nodes, Course(timeline=part, earliest=earliest, deadline=deadline)
