"""A course without its contacts: what every sweep in one direction shares."""

from typing import NamedTuple, Self

import numpy as np

from ...graph.axis import FOREVER
from ...graph.course import Course
from ...graph.rule import PathRule
from ..partition import Arcs, Partition

_NONE = np.empty(0, np.int64)


class Heading(NamedTuple):
    """``earliest`` and ``deadline`` are empty if no node has one."""

    n: int
    rule: PathRule
    backward: bool
    earliest: np.ndarray
    deadline: np.ndarray

    @classmethod
    def of(cls, course: Course) -> Self:
        timeline = course.timeline
        limits = (_NONE if times is None else times for times in (course.earliest, course.deadline))
        return cls(timeline.n, timeline.rule, timeline.backward, *limits)

    @property
    def ends(self) -> bool:
        """Whether infections end."""
        return self.rule.span != FOREVER

    def arcs(self, partition: Partition) -> Arcs:
        return partition.arcs(self.n, self.rule, self.backward)

    def leaves(self, sources: np.ndarray) -> np.ndarray:
        """When each source starts to pass on."""
        return self.earliest[sources] if len(self.earliest) else np.full(len(sources), -FOREVER)
