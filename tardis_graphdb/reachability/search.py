"""Sparse searches: their cost follows what they reach, not the size of the graph.

They run on carriers: without strains, those are the nodes.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..graph.axis import FOREVER
from ..graph.course import Course, Exposure
from ..options.spelling import named
from ..runtime import memory
from . import search_kernel as k
from .adjacency import adjacency
from .sets import Sets

_NONE = np.empty(0, np.int64)
_ANY_TIME = Exposure(np.empty(0, np.int32), _NONE, _NONE, _NONE)
_SLICE = 30_000_000  # work between two looks at Ctrl-C: about a tenth of a second


class _Scratch:
    """The arrays that searches work in. They are kept, because clearing them would cost more than a search."""

    def __init__(self, vertices: int) -> None:
        self.stamp = 2
        self.state = np.zeros((vertices, k.STATE_COLUMNS), np.int64)
        self.found, self.found_spell = np.empty((2, vertices + (1 << 18)), np.int32)
        self.make_room(1 << 12)

    def make_room(self, spells: int) -> None:
        memory.require(
            8 * k.SPELL_COLUMNS * spells if spells < 2**31 else float("inf"),
            "Following every exposure",
            f"With {named('infectious')} on long intervals, a coarser {named('resolution')} needs far less.",
        )
        self.spells = np.empty((spells, k.SPELL_COLUMNS), np.int64)
        self.heap = np.empty((spells, k.HEAP_COLUMNS), np.int64)

    def run(
        self, course: Course, sources: np.ndarray, together: int, wanted: np.ndarray, limit: int, effort: int
    ) -> tuple[np.ndarray, int]:
        """The sizes of at least one search, and the work spent."""
        timeline, rule, exposure = course.timeline, course.timeline.rule, course.exposure or _ANY_TIME
        room = 2 * exposure.most_windows + 1
        given = (
            *adjacency(timeline),
            *(timeline.n, timeline.n + timeline.places - timeline.groups),
            *(rule.wait, rule.span, rule.linger, timeline.backward),
            *(_NONE if times is None else times for times in (course.earliest, course.deadline)),
            *(course.exposure and exposure.lists, exposure.offsets, exposure.low, exposure.high, room),
            wanted,
        )
        sources = np.ascontiguousarray(sources, np.int32)
        sizes = np.empty(len(sources) // together if together else 1, np.int64)
        if together * room > len(self.spells):
            self.make_room(4 * together * room)
        while True:
            stamp, self.stamp = self.stamp, self.stamp + 2 * len(sizes)
            arrays = self.state, self.spells, self.heap, self.found, self.found_spell, sizes
            done, work = k.search(*given, sources, together, limit, effort, stamp, *arrays)
            if sizes[done - 1] != k.NO_ROOM:
                return sizes[:done], work
            self.make_room(max(4 * len(self.spells), min(2 * len(self.state), 1 << 24)))


@contextmanager
def _scratch(course: Course) -> Iterator[_Scratch]:
    idle = course.timeline.cache.setdefault("scratch", [])
    try:
        scratch = idle.pop()
    except IndexError:
        scratch = _Scratch(course.timeline.n + course.timeline.places)
    yield scratch
    idle.append(scratch)


def batches(
    course: Course, sources: np.ndarray, wanted: np.ndarray, limit: int = FOREVER, effort: int = FOREVER
) -> Iterator[tuple[np.ndarray, np.ndarray, Sets]]:
    """Search from each source alone, until about ``effort`` contacts have been read.

    Yield the sources that met at most ``limit`` nodes, those that met more, and for each of the first
    the ``wanted`` nodes that it reaches.
    """
    with _scratch(course) as scratch:
        while len(sources) and effort > 0:
            sizes, work = scratch.run(course, sources, 1, wanted, limit, min(effort, _SLICE))
            tried, sources, effort = sources[: len(sizes)], sources[len(sizes) :], effort - work
            whole = sizes != k.GAVE_UP
            items = scratch.found[: sizes[whole].sum()].copy()
            yield tried[whole], tried[~whole], Sets.sized(sizes[whole], items)


def reach_sets(course: Course, sources: np.ndarray, wanted: np.ndarray) -> Sets:
    """For each source, the ``wanted`` nodes that it reaches."""
    return Sets.joined([sets for _, _, sets in batches(course, sources, wanted)])


def spread_of(
    course: Course, sources: np.ndarray, wanted: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The ``wanted`` carriers that sources of one strain together reach in time, their first spells, and the spells."""
    with _scratch(course) as scratch:
        sizes, _ = scratch.run(course, sources, len(sources), wanted, FOREVER, FOREVER)
        found, first = scratch.found[: sizes[0]].copy(), scratch.found_spell[: sizes[0]].copy()
        return found, first, scratch.spells[: first.max(initial=-1) + 1].copy()


def searched(course: Course, sources: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The ``wanted`` carriers that sources of one strain together reach in time."""
    with _scratch(course) as scratch:
        sizes, _ = scratch.run(course, sources, len(sources), wanted, FOREVER, FOREVER)
        return scratch.found[: sizes[0]].copy()
