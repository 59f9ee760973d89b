"""Who reaches each node first, by which way and when."""

from dataclasses import dataclass

import numpy as np

from ..graph.problem import Problem
from ..options.values import NodeId, Time
from ..reachability.relation import relation_on
from ..reachability.trace import Trace


@dataclass(frozen=True, eq=False)
class Spread:
    """A :class:`Trace` in the data's ids and times. The lists line up with ``trace.nodes``.

    If ``backward``, the nodes lead *to* the origins: ``via`` is the next node, and the time is the last
    at which a node can still leave.
    """

    problem: Problem
    trace: Trace
    backward: bool

    @classmethod
    def of(
        cls,
        problem: Problem,
        origins: np.ndarray,
        wanted: np.ndarray,
        *,
        backward: bool = False,
    ) -> "Spread":
        """Follow the nodes ``origins`` together, with every strain that they can have, to the ``wanted`` nodes."""
        course = problem.course.reversed() if backward else problem.course
        found = relation_on(course).trace(course.carriers_at(origins), np.tile(wanted, course.strains))
        return cls(problem, found.once_each() if course.strains > 1 else found, backward)

    def strains(self) -> list[str | None]:
        """The strain of each chain. None is one that nobody was typed with."""
        names = [None] if self.problem.evidence is None else self.problem.evidence.strains.names
        return [names[strain] for strain in self.trace.strain.tolist()]

    def ids(self) -> list[NodeId]:
        return self.problem.ids(self.trace.nodes)

    def origins(self) -> list[NodeId]:
        return self.problem.ids(self.trace.origin)

    def via(self) -> list[NodeId | None]:
        """None for an origin."""
        ids = self.problem.graph.ids
        return [None if node < 0 else ids[node] for node in self.trace.via.tolist()]

    def times(self) -> list[Time | None]:
        """None for an origin."""
        origins = int((self.trace.via < 0).sum())
        steps, which = np.unique(self.trace.arrival[origins:], return_inverse=True)
        values = self._values(steps)
        return [None] * origins + [values[i] for i in which.tolist()]

    def chain(self, index: int) -> tuple[list[NodeId], list[Time]]:
        """The ids along one node's walk, and the time of each hop, in the order of time."""
        nodes, steps = self.trace.chain(index)
        order = -1 if self.backward else 1
        return self.problem.ids(np.array(nodes))[::order], self._values(np.array(steps, np.int64))[::order]

    def _values(self, steps: np.ndarray) -> list[Time]:
        return self.problem.clock.values(-steps if self.backward else steps)
