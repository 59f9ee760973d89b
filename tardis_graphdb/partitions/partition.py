"""The contacts of one stretch of time, and the form in which kernels read them."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ..graph.rule import PathRule
from ..graph.sorting import distinct_points
from ..graph.timeline import changes
from ..runtime.compiled import kernel

_NO_ARCS = np.empty(0, np.int32)


class Arcs(NamedTuple):
    """Arc ``a`` leads from ``ends[a]`` to ``ends[a ^ 1]``. Times are those of the direction of the sweep.

    The step at ``times[i]`` has the arcs ``range(begins[i], stops[i], stride)``. Where chains run within a step,
    ``onward[a]`` is an arc of that step out of the node that ``a`` leads to, and ``sibling`` links it to the others.
    """

    ends: np.ndarray
    times: np.ndarray
    begins: np.ndarray
    stops: np.ndarray
    stride: int
    onward: np.ndarray
    sibling: np.ndarray


@dataclass(frozen=True, eq=False)
class Partition:
    """Distinct contacts in time order. Those at ``times[i]`` are the rows ``offsets[i]:offsets[i + 1]`` of ``ends``.

    ``distinct`` also counts self contacts, and ``loners`` have one. Under a resolution, ``floored`` says whether
    different times share a step, and ``first`` is the first step with its first time.
    """

    ends: np.ndarray
    times: np.ndarray
    offsets: np.ndarray
    distinct: int
    loners: np.ndarray
    floored: bool = False
    first: tuple[int, int] | None = None

    @classmethod
    def of(cls, n: int, source: np.ndarray, target: np.ndarray, steps: np.ndarray, directed: bool) -> Self:
        loners = np.unique(source[source == target])
        source, target, steps, distinct, _ = distinct_points(n, source, target, steps, directed)
        firsts = np.flatnonzero(changes(steps))
        offsets = np.append(firsts, len(steps)).astype(np.int32)
        return cls(np.column_stack([source, target]), steps[firsts], offsets, distinct, loners)

    def __sizeof__(self) -> int:
        return self.ends.nbytes + self.times.nbytes + self.offsets.nbytes + self.loners.nbytes

    def arcs(self, n: int, rule: PathRule, backward: bool) -> Arcs:
        order, side = (-1, int(rule.directed)) if backward else (1, 0)
        ends = np.require(self.ends, requirements=("C", "A", "W")).ravel()
        begins, stops = 2 * self.offsets[:-1][::order] + side, 2 * self.offsets[1:][::order]
        arcs = Arcs(ends, order * self.times[::order], begins, stops, 1 + rule.directed, _NO_ARCS, _NO_ARCS)
        if rule.wait == 0:
            arcs = arcs._replace(onward=np.empty_like(ends), sibling=np.empty_like(ends))
            _link(arcs, np.full(n, -1, np.int32))
        return arcs


@kernel
def _link(arcs: Arcs, head: np.ndarray) -> None:
    """``head`` is all -1, before and after."""
    ends, _, begins, stops, stride, onward, sibling = arcs
    for step in range(len(begins)):
        for a in range(begins[step], stops[step], stride):
            sibling[a], head[ends[a]] = head[ends[a]], a
        for a in range(begins[step], stops[step], stride):
            onward[a] = head[ends[a ^ 1]]
        for a in range(begins[step], stops[step], stride):
            head[ends[a]] = -1
