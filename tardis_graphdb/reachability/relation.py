"""Which sources reach which targets: all that a solver knows of a problem. Here both are nodes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, singledispatch
from typing import TypeAlias

import numpy as np

from ..graph.axis import FOREVER
from ..graph.course import Course
from ..graph.timeline import Timeline
from ..runtime.workers import ALONE, Workers
from .adjacency import first_steps, indexed
from .components import components
from .counts import both_ways, reached_by
from .narrowing import narrowed, worth_narrowing
from .program import Program, programmable
from .search import batches
from .sets import Sets
from .sweep import reached
from .swept_rows import swept_rows
from .ticking import program_of, worth_a_program
from .trace import Trace, trace

SEVERAL = -1
_SEARCHES_FOR_ROWS = 32
Batch: TypeAlias = tuple[np.ndarray, np.ndarray, Sets]
"""Targets whose rows were found, targets whose rows are too long, and the rows of the first."""
Search: TypeAlias = tuple[np.ndarray, int, int]
"""Targets, the limit on the length of a row, and the effort to spend."""


@dataclass(frozen=True, eq=False)
class Relation:
    """Sources and targets are numbered, and masks line up with those numbers. Sources come sorted."""

    course: Course

    def __getstate__(self) -> dict[str, object]:
        """Another machine works out what is cached faster than it receives it."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @property
    def height(self) -> int:
        """How many targets there could be."""
        return self.course.timeline.n

    def source_nodes(self, sources: np.ndarray) -> np.ndarray:
        return sources % max(self.course.timeline.n, 1)

    def target_nodes(self, targets: np.ndarray) -> np.ndarray:
        return targets

    def sources_at(self, nodes: np.ndarray) -> np.ndarray:
        """The sources that some sorted nodes could be."""
        return nodes

    def strains_of(self, targets: np.ndarray) -> np.ndarray:
        """Each target's strain, or ``SEVERAL``."""
        return np.zeros(len(targets), np.int64)

    def given_rows(self) -> tuple[np.ndarray, Sets]:
        """The targets whose rows need no search, and those rows."""
        return np.empty(0, np.int64), Sets.of([])

    def reached(self, sources: np.ndarray, workers: Workers = ALONE) -> np.ndarray:
        """The mask of targets that the sources together reach."""
        return reached(self.course, sources)

    def trace(self, sources: np.ndarray, wanted: np.ndarray) -> Trace:
        """How the carriers ``sources`` together first reach the ``wanted`` ones."""
        return trace(self.course, sources, wanted)

    def origins(
        self, sources: np.ndarray, wanted: np.ndarray, workers: Workers = ALONE
    ) -> tuple[np.ndarray, np.ndarray]:
        """The ``wanted`` targets that the sources reach, and for each the source that is first."""
        found = self.trace(sources, wanted)
        return found.nodes, found.origin

    def rows(
        self, targets: np.ndarray, candidates: np.ndarray, limit: int = FOREVER, effort: int = FOREVER
    ) -> Iterator[Batch]:
        """The ``candidates`` that reach each target in turn. See :func:`.search.batches` for the limits."""
        return batches(self.course.reversed(), targets, candidates, limit, effort)

    def search(self, pieces: list[Search], candidates: np.ndarray, workers: Workers) -> Iterator[list[Batch]]:
        """:meth:`rows` for each piece."""
        backward = self.course.reversed()
        may_narrow = self.piecemeal and pieces and not indexed(backward.timeline)
        if not may_narrow or not (part := narrowed(backward, np.concatenate([own for own, _, _ in pieces]))):
            return workers.map(_search, (self, candidates), pieces)
        nodes, course = part
        inner = [(np.searchsorted(nodes, targets), limit, effort) for targets, limit, effort in pieces]
        return (
            [
                (nodes[whole], nodes[long], Sets(rows.offsets, nodes[rows.items]))
                for whole, long, rows in found
            ]
            for found in workers.map(_search, (Relation(course.reversed()), candidates[nodes]), inner)
        )

    @property
    def piecemeal(self) -> bool:
        """Whether a search costs a pass over the contacts and memory by its targets, so that few should be given."""
        return type(self) is Relation and worth_narrowing(self.course)

    @cached_property
    def sweeps_rows(self) -> bool:
        """Whether long rows are best found by :meth:`swept_rows`. Under the plain rule, searches are cheap."""
        return not programmable(self.course) and worth_a_program(
            self.course, _SEARCHES_FOR_ROWS * self.course.strains
        )

    @cached_property
    def backward_program(self) -> Program:
        return program_of(self.course.reversed())

    def swept_rows(self, targets: np.ndarray, candidates: np.ndarray, most: float) -> tuple[np.ndarray, Sets]:
        """Those of up to a block of targets that have the shortest rows, and the rows. See :mod:`.swept_rows`."""
        kept, rows = swept_rows(self.backward_program, targets, most)
        return targets[kept], rows.within(candidates)

    def whole_rows(self, targets: np.ndarray, candidates: np.ndarray) -> Sets:
        """The rows of some targets, in any order."""
        return Sets.joined([sets for _, _, sets in self.rows(targets, candidates)])

    def counts(self, wanted: np.ndarray, counted: np.ndarray, workers: Workers) -> np.ndarray:
        """For each source in the mask ``counted``, how many of the ``wanted`` targets it reaches."""
        return reached_by(self.course.reversed(), wanted, counted, workers)

    def sizes(
        self, present: np.ndarray, targets: np.ndarray, candidates: np.ndarray, workers: Workers
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each ``present`` node, how many ``targets`` it reaches, and how many ``candidates`` reach it."""
        return both_ways(self.course, present, targets, candidates, workers)

    def lateness(self) -> np.ndarray:
        """How long into its component's life a target can still be reached. Early ones have few possible sources."""
        backward = self.course.reversed()
        steps, n = first_steps(backward.timeline, indexing=not self.piecemeal), backward.timeline.n
        touched = np.flatnonzero(steps < FOREVER)
        last = -steps[touched]
        if backward.earliest is not None:
            last = np.minimum(last, -backward.earliest[touched])
        return lateness_of(n, touched, last, components(backward.timeline)[touched])


def lateness_of(n: int, touched: np.ndarray, last: np.ndarray, component: np.ndarray) -> np.ndarray:
    """:meth:`Relation.lateness`, from the last time and the component of each node that can be reached."""
    first = np.full(n, FOREVER)
    np.minimum.at(first, component, last)
    lateness = np.zeros(n, np.int64)
    lateness[touched] = last - first[component] + 1
    # Sixteen bits are fine enough for a guess, and numpy sorts them in linear time.
    return (lateness >> max(int(lateness.max(initial=0)).bit_length() - 16, 0)).astype(np.uint16)


def _search(shared: tuple[Relation, np.ndarray], piece: Search) -> list[Batch]:
    (relation, candidates), (targets, limit, effort) = shared, piece
    return list(relation.rows(targets, candidates, limit, effort))


@singledispatch
def relation_type(timeline: Timeline) -> type[Relation]:
    """A timeline whose rows are kept elsewhere registers its own."""
    return Relation


def relation_on(course: Course) -> Relation:
    """The relation among a course's nodes."""
    return relation_type(course.timeline)(course)
