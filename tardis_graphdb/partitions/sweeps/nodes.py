"""What the contacts say of each node, whoever is infected."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...graph.axis import FOREVER
from ...graph.linking import unite
from ...runtime.compiled import kernel
from ..partition import Arcs, Partition
from ..store import Sweep
from .heading import Heading


class Census(NamedTuple):
    """The distinct contacts, the mask of nodes that have one, and the smallest node of each node's component.

    ``floored`` says whether the resolution put different times together.
    """

    contacts: int
    active: np.ndarray
    component: np.ndarray
    floored: bool


class Counting(Sweep[int, Census]):
    def __init__(self, n: int, _: None) -> None:
        self.contacts, self.active, self.parent = 0, np.zeros(n, bool), np.arange(n, dtype=np.int32)
        self.floored, self.firsts = False, frozenset[tuple[int, int]]()

    def step(self, shared: int, partition: Partition) -> None:
        self.contacts += partition.distinct
        self.floored |= partition.floored
        self.firsts |= {partition.first} if partition.first else set()
        self.active[partition.loners] = True
        unite(self.parent, *(np.array(partition.ends[:, side]) for side in (0, 1)))

    def result(self, shared: int) -> Census:
        active = self.active | (joined := self.parent != np.arange(shared, dtype=np.int32))
        active[self.parent[joined]] = True
        return Census(
            self.contacts, active, self.parent, self.floored or len(dict(self.firsts)) < len(self.firsts)
        )


class Departures(Sweep[Heading, np.ndarray]):
    """The first time at which each node could pass anything on, or ``FOREVER``."""

    def __init__(self, heading: Heading, _: None) -> None:
        self.first = np.full(heading.n, FOREVER)

    def step(self, shared: Heading, partition: Partition) -> None:
        _note(partition.arcs(shared.n, replace(shared.rule, wait=1), shared.backward), self.first)

    def result(self, shared: Heading) -> np.ndarray:
        return self.first


@kernel
def _note(arcs: Arcs, first: np.ndarray) -> None:
    ends, times, begins, stops, stride, _, _ = arcs
    for step in range(len(times)):
        for a in range(begins[step], stops[step], stride):
            first[ends[a]] = min(first[ends[a]], times[step])
