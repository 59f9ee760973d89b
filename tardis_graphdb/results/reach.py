"""The answers of ``reach``, ``verify`` and ``path``."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ..errors import counted
from ..graph.problem import Course, Problem
from ..questions.result import Result, records, shown
from ..questions.spread import Spread
from ..reachability.counts import reached_by
from ..runtime.workers import workers_for

V = TypeVar("V")


class _ByNode(Result, Mapping[Any, V]):
    """A result that is also a read-only mapping from node to value."""

    _values: Mapping[Any, V]

    def __getitem__(self, node: Any) -> V:
        return self._values[node]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(self._values)

    def to_json(self) -> list[dict[str, Any]]:
        return records(self._columns())


@dataclass(frozen=True, eq=False, repr=False)
class Reach(_ByNode[Any]):
    """Node → its earliest arrival from ``node``, or under ``to`` its last departure. ``node`` maps to None."""

    node: Any
    _problem: Problem
    _spread: Spread

    @cached_property
    def _values(self) -> dict[Any, Any]:  # type: ignore[override]
        return dict(zip(self._spread.ids(), self._spread.times(), strict=True))

    def _columns(self) -> Mapping[str, list[Any]]:
        time = "departure" if self._spread.backward else "arrival"
        return {"id": list(self), time: list(self.values()), "via": self._spread.via()}

    def summary(self) -> str:
        others = counted(len(self) - 1, "other node")
        if self._spread.backward:
            return f"{others} can reach {shown(self.node)}, each by leaving no later than shown."
        return f"{shown(self.node)} can reach {others}, at the earliest as shown."


@dataclass(frozen=True, eq=False, repr=False)
class ReachSizes(_ByNode[int]):
    """Node → how many targets it reaches, itself included."""

    _problem: Problem
    _reach: np.ndarray

    @classmethod
    def _of(cls, problem: Problem) -> "ReachSizes":
        return cls(problem, _count(problem, problem.course.reversed(), problem.targets))

    @cached_property
    def _values(self) -> dict[Any, int]:  # type: ignore[override]
        return dict(
            zip(self._problem.ids(np.flatnonzero(self._problem.present)), self._reach.tolist(), strict=True)
        )

    @cached_property
    def reached_by(self) -> Mapping[Any, int]:
        """Node → how many candidates reach it, itself included."""
        counts = _count(self._problem, self._problem.course, self._problem.candidates)
        return dict(zip(self, counts.tolist(), strict=True))

    def _columns(self) -> Mapping[str, list[Any]]:
        return {"id": list(self), "reach": self._reach.tolist(), "reached_by": list(self.reached_by.values())}

    def _preview(self) -> Mapping[str, list[Any]]:
        order = np.argsort(-self._reach, kind="stable").tolist()
        return {name: [cells[i] for i in order] for name, cells in self._columns().items()}

    def summary(self) -> str:
        pairs = counted(int(self._reach.sum()), "reachable pair")
        return (
            f"{counted(len(self), 'node')} make {pairs}, each reaching itself. The widest reach comes first."
        )


def _count(problem: Problem, course: Course, sources: np.ndarray) -> np.ndarray:
    with workers_for(problem.analysis) as workers:
        return reached_by(course, sources, problem.present, workers)[problem.present]


@dataclass(frozen=True, kw_only=True)
class Verdict(Result):
    """Whether some members reach the targets, and whom they miss. It is true if they do."""

    valid: bool
    members: list[Any]
    reached: int
    missed: list[Any]

    def __bool__(self) -> bool:
        return self.valid

    def to_json(self) -> dict[str, Any]:
        return {"valid": self.valid, "members": self.members, "reached": self.reached, "missed": self.missed}

    def _columns(self) -> Mapping[str, list[Any]]:
        return {"missed": self.missed}

    def _preview(self) -> Mapping[str, list[Any]]:
        return {}

    def summary(self) -> str:
        whom = (
            f"{self.reached:,} of {self.reached + len(self.missed):,}"
            if self.missed
            else f"all {self.reached:,}"
        )
        missed = f"\nMissed: {shown(self.missed, 50)}." if self.missed else ""
        members = counted(len(self.members), "member covers", "members cover")
        return f"{'Yes' if self.valid else 'No'}: {members} {whom}.{missed}"


@dataclass(frozen=True, kw_only=True)
class Chain(Result):
    """A walk: ``nodes[i]`` passes to ``nodes[i + 1]`` at ``times[i]``. If there is none, it is empty and false."""

    source: Any
    target: Any
    nodes: list[Any]
    times: list[Any]

    def __bool__(self) -> bool:
        return bool(self.nodes)

    def to_json(self) -> dict[str, Any]:
        return {
            "from": self.source,
            "to": self.target,
            "found": bool(self),
            "nodes": self.nodes,
            "times": self.times,
        }

    def _columns(self) -> Mapping[str, list[Any]]:
        return {"from": self.nodes[:-1], "to": self.nodes[1:], "time": self.times}

    def summary(self) -> str:
        if not self:
            return f"No chain of contacts leads from {shown(self.source)} to {shown(self.target)} under these rules."
        if not self.times:
            return f"{shown(self.source)} reaches itself."
        hops = counted(len(self.times), "hop")
        return f"{shown(self.source)} can reach {shown(self.target)} at {self.times[-1]}, in {hops}."
