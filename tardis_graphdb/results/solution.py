"""The answer of ``solve``."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..errors import counted
from ..graph.problem import Course, Problem
from ..questions.result import Result, shown
from ..questions.spread import Spread
from ..reachability.counts import reached_by
from ..reachability.search import reach_sets
from ..reachability.sets import Sets
from ..reachability.sweep import reached
from ..runtime.workers import workers_for


@dataclass(frozen=True)
class Role:
    """A member's standing. None is what the time limit left undecided."""

    id: Any
    essential: bool | None
    """Whether every best set contains it."""
    alternatives: list[Any] | None
    """The nodes that can replace it, one for one."""
    only_reaches: list[Any]
    """The targets that no other member reaches."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Solution(Result):
    """Sources that reach the targets, checked by a sweep. They are possible sources, not culprits.

    ``lower_bound`` bounds ``size``, or ``cost`` if there are costs, and equals it if ``optimal``. Under a
    budget there is none, and ``upper_bound`` bounds ``reached``. ``enough`` answers ``at_most``, or is None
    if time ran out. ``targets``, ``nodes``, ``isolated`` and ``contacts`` are counts.
    """

    members: list[Any]
    optimal: bool
    lower_bound: float | None
    reached: int
    targets: int
    nodes: int
    isolated: int
    contacts: int
    method: str
    cost: float | None = None
    upper_bound: int | None = None
    enough: bool | None = None
    roles: list[Role] | None = None
    _problem: Problem
    _chosen: np.ndarray
    _find_evidence: Callable[[], np.ndarray] | None = field(default=None)

    @property
    def size(self) -> int:
        return len(self.members)

    @property
    def essential(self) -> list[Any] | None:
        """With ``roles=True``, the members known to be in every best set."""
        return None if self.roles is None else [role.id for role in self.roles if role.essential]

    @cached_property
    def evidence(self) -> list[Any]:
        """Targets of which no two share a possible source, so that each needs one of its own.

        If there are as many as members, the minimum can be checked with ``reach`` alone. There may be fewer
        even for a proven minimum, and there are none under a budget or a partial cover.
        """
        return [] if self._find_evidence is None else self._problem.ids(np.sort(self._find_evidence()))

    @property
    def _course(self) -> Course:
        """The course on which the members are sources: backward for sentinels."""
        course = self._problem.course
        return course.reversed() if self._problem.analysis.sentinels else course

    @cached_property
    def _spread(self) -> Spread:
        """Every node that the members reach, in time or not; for sentinels, every node that reaches one."""
        problem = self._problem
        return Spread.of(
            problem, self._chosen, problem.present, backward=problem.analysis.sentinels, late=True
        )

    def _reach_sizes(self, wanted: np.ndarray) -> np.ndarray:
        """For each member, how many of the mask ``wanted`` it reaches."""
        chosen = np.bincount(self._chosen, minlength=len(wanted)) > 0
        with workers_for(self._problem.analysis) as workers:
            return reached_by(self._course.reversed(), wanted, chosen, workers)[self._chosen]

    def _reach_sets(self) -> Sets:
        """Each member's whole reachability set, as positions. Look at the sizes first."""
        return reach_sets(self._course, self._chosen, self._problem.present)

    def to_json(self) -> dict[str, Any]:
        names = ["size", "members", "optimal", "lower_bound", "reached", "targets", "nodes", "isolated"]
        names += ["contacts", "method", "evidence"]
        names += [name for name in ("cost", "upper_bound", "essential") if getattr(self, name) is not None]
        value = {name: getattr(self, name) for name in names}
        if self._problem.analysis.at_most is not None:
            value |= {"at_most": self._problem.analysis.at_most, "enough": self.enough}
        if self.roles is not None:
            value["undecided"] = [role.id for role in self.roles if role.essential is None]
            value["roles"] = [asdict(role) for role in self.roles]
        return value

    def _columns(self) -> Mapping[str, list[Any]]:
        """A row for each node, the members first."""
        problem = self._problem
        return self._rows(
            np.concatenate([self._chosen, np.setdiff1d(np.flatnonzero(problem.present), self._chosen)])
        )

    def _rows(self, nodes: np.ndarray) -> dict[str, list[Any]]:
        problem, spread = self._problem, self._spread
        index = np.full(len(problem.graph), -1)
        index[spread.trace.nodes] = np.arange(len(spread.trace.nodes))
        ids, at = problem.ids(nodes), index[nodes].tolist()
        names = ("sentinel", "via", "departure") if spread.backward else ("source", "via", "arrival")
        columns = {
            "id": ids,
            "member": np.isin(nodes, self._chosen).tolist(),
            "target": problem.targets[nodes].tolist(),
            "reached": reached(self._course, self._chosen)[nodes].tolist(),
        }
        for name, cells in zip(names, (spread.origins(), spread.via(), spread.times()), strict=True):
            columns[name] = [None if i < 0 else cells[i] for i in at]
        if self.roles is not None:
            roles = {role.id: role for role in self.roles}
            for name in ("essential", "alternatives", "only_reaches"):
                columns[name] = [getattr(roles.get(node), name, None) for node in ids]
        return columns

    def _preview(self) -> Mapping[str, list[Any]]:
        if self.roles is not None:
            return {
                "member": self.members,
                "essential": [
                    "undecided" if role.essential is None else role.essential for role in self.roles
                ],
                "alternatives": [
                    "undecided" if r.alternatives is None else shown(r.alternatives, 4) for r in self.roles
                ],
                "only it reaches": [shown(role.only_reaches, 4) for role in self.roles],
            }
        if self._problem.analysis.targets is None:
            return {}
        columns = self._rows(np.flatnonzero(self._problem.targets))
        hidden = ("id", "member", "target", *["reached"] * (self.reached == self.targets))
        return {"target": columns["id"]} | {
            name: cells for name, cells in columns.items() if name not in hidden
        }

    def summary(self) -> str:
        sentinels = self._problem.analysis.sentinels
        lines = [self._headline()]
        if self.members:
            lines += [
                f"{'Sentinels' if sentinels else 'Possible sources'}: {shown(self.members, 12)}.",
                self._firmness(),
            ]
        if len(self.evidence) > 1:
            share = "reach the same candidate" if sentinels else "share a possible source"
            check = (
                "That alone shows the minimum."
                if len(self.evidence) == self.size and self.cost is None
                else ""
            )
            lines.append(
                f"No two of these {len(self.evidence):,} {share}: {shown(self.evidence, 6)}. {check}".strip()
            )
        if lonely := int((self._problem.targets & ~self._problem.active)[self._chosen].sum()):
            lines.append(
                f"{counted(lonely, 'member has', 'members have')} no contact in the window; "
                "--active-only leaves such nodes out."
            )
        row = "contact" if self._problem.graph.places is None else "visit"
        contacts = counted(self.contacts, f"distinct {row}")
        lines.append(f"From {counted(self.nodes, 'node')} and {contacts}; method: {self.method}.")
        return "\n".join(lines)

    def _headline(self) -> str:
        analysis = self._problem.analysis
        noun = "node" if self.targets == self.nodes else "target"
        whom = f"all {self.targets:,} {noun}s" if self.targets > 1 else counted(self.targets, noun)
        if self.reached < self.targets:
            whom = f"{self.reached:,} of {counted(self.targets, noun)}"
        if analysis.sentinels:
            found = f"{counted(self.size, 'sentinel')} can be reached from {whom}"
        else:
            found = f"{counted(self.size, 'introduction')} can reach {whom}"
        found += " in time" * (analysis.deadline is not None)
        found += "" if self.cost is None else f", at a cost of {self.cost:,}"
        more = "Use --method auto" if analysis.method == "greedy" else "Raise --time-limit"
        if analysis.at_most is not None and self.enough is not None:
            return (
                f"Yes: {found}." if self.enough else f"No: at least {self.lower_bound:,} are needed. {found}."
            )
        if self.upper_bound is not None:
            best = (
                f"no {analysis.budget:,} do better"
                if self.optimal
                else f"the best may do {self.upper_bound:,}"
            )
            return f"{found}. Proven: {best}." if self.optimal else f"{found}. Not proven: {best}. {more}."
        if self.optimal:
            return f"{found}. Proven: " + ("no fewer can." if self.cost is None else "no cheaper set can.")
        return f"{found}. Not proven: the minimum is at least {self.lower_bound:,}. {more} to close the gap."

    def _firmness(self) -> str:
        if self.roles is None:
            return "Other sets may do as well; --roles says which members are essential."
        essential, undecided = (sum(role.essential is state for role in self.roles) for state in (True, None))
        if essential == self.size:
            return "This is the only best set: every member is essential."
        swappable = sum(bool(role.alternatives) for role in self.roles)
        rest = f"; {undecided:,} undecided" if undecided else ""
        return (
            f"Of {counted(self.size, 'member')}, {counted(essential, 'is', 'are')} in every best set, "
            f"and {swappable:,} can be replaced one for one{rest}."
        )

    def __repr__(self) -> str:
        return f"<Solution: {self._headline()} Members: {shown(self.members)}>"
