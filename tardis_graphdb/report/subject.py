"""What one report is about. Every part of the page reads from this."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..errors import InputError, counted
from ..graph.axis import FOREVER
from ..graph.problem import Problem
from ..options.analysis import Analysis
from ..options.database import ModelOptions
from ..questions.solve import Solution
from ..questions.windows import Series
from .chains import Chains
from .coverage import Coverage
from .members import Member, gains, members
from .names import Names
from .stored import StoredRun

Properties = Callable[[list[Any]], Mapping[Any, Mapping[str, Any]]]
_PULLED = (*ModelOptions.options(), "visits", "where")


@dataclass(frozen=True, eq=False)
class Subject:
    """A solution with its setting. ``properties`` looks up those of some ids, if the graph has not got them."""

    solution: Solution
    pseudonyms: bool = False
    windows: Series | None = None
    file: str | None = None
    run: StoredRun | None = None
    properties: Properties | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.solution, Solution):
            raise InputError(f"A report needs the result of tg.solve, not {type(self.solution).__name__}.")
        if not isinstance(self.windows, Series | None):
            raise InputError(f"windows= takes the result of tg.windows, not {type(self.windows).__name__}.")

    @property
    def problem(self) -> Problem:
        return self.solution.workings.problem

    @property
    def pulled(self) -> dict[str, Any]:
        """For a graph from Neo4j, the options with which it was read."""
        origin = self.problem.graph.origin
        declared = Analysis.options()
        found = {name: getattr(origin, name) for name in _PULLED if hasattr(origin, name)}
        return {name: None if value == declared[name].fallback else value for name, value in found.items()}

    @cached_property
    def analysis(self) -> Analysis:
        """What was asked, with what was settled when the graph was made."""
        asked, graph = self.problem.analysis, self.problem.graph
        settled: dict[str, Any] = self.pulled | {
            "where": tuple(dict.fromkeys(self.pulled.get("where", ()) + asked.where)),
            "directed": self.problem.timeline.rule.directed or (False if graph.directed else None),
            "timezone": None if graph.axis.timezone == "UTC" else graph.axis.timezone,
        }
        return replace(asked, **settled)

    @property
    def stale(self) -> bool:
        """Whether the members were chosen for other data, so that nothing is known of the minimum."""
        return self.run is not None and bool(self.run.changes)

    @cached_property
    def names(self) -> Names:
        return Names(self.problem, self.pseudonyms)

    @cached_property
    def chains(self) -> Chains:
        return Chains(self.solution, self.names)

    @cached_property
    def coverage(self) -> Coverage:
        return Coverage(self.solution)

    @cached_property
    def members(self) -> list[Member]:
        return members(self.solution, self.coverage, self.names, with_roles=not self.stale)

    @cached_property
    def gains(self) -> list[tuple[int, int]]:
        return gains(self.solution, self.coverage, self.names)

    @property
    def covered(self) -> np.ndarray:
        """The mask of nodes that are reached in time."""
        return self.solution.workings.covered

    def deadline(self, node: int) -> int | None:
        """A node's deadline as a step. It is one of its properties, so pseudonyms hide it."""
        deadlines = self.problem.course.deadline
        if deadlines is None or self.pseudonyms or deadlines[node] == FOREVER:
            return None
        return int(deadlines[node])

    @property
    def role(self) -> str:
        """What a member is called."""
        return "sentinel" if self.analysis.sentinels else "source"

    @property
    def noun(self) -> tuple[str, str]:
        """What a target is called, and several."""
        if self.analysis.targets is None:
            return "person", "people"
        return ("chosen person", "chosen people") if self.analysis.sentinels else ("case", "cases")

    def count(self, targets: int) -> str:
        return counted(targets, *self.noun)

    def share(self, targets: int) -> str:
        """A number of targets, out of all."""
        total = self.solution.targets
        if targets < total:
            return f"{targets:,} of the {self.count(total)}"
        return {1: f"the one {self.noun[0]}", 2: f"both {self.noun[1]}"}.get(
            total, f"all {self.count(total)}"
        )
