"""What are the fewest sources that could have reached everyone?"""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from ..errors import counted
from ..graph.problem import Problem
from ..graph.temporal import TemporalGraph
from ..options.analysis import Analysis
from ..options.keywords import asks
from ..options.spelling import named
from ..options.values import Json, NodeId
from ..runtime.machines import workers_for
from ..runtime.progress import task
from ..solvers.minimum import minimum
from ..solvers.optimum import Answer, Optimiser
from ..solvers.roles import roles
from ..solvers.timer import Timer
from .asking import ask
from .result import Columns, Result, shown
from .workings import Workings


@asks("solve")
def solve(graph: TemporalGraph, *, options: Analysis) -> "Solution":
    """The fewest sources that together reach every target: a minimum TaRDiS (Kutner and Larios-Jones).

    The members are always checked by a sweep. They are a proven minimum if ``optimal``, and then depend
    only on the data and the options. Otherwise ``time_limit`` ran out, and ``lower_bound`` still holds.

    Args:
        graph: The contacts.

    >>> g = TemporalGraph.from_contacts([("b", "c", 5), ("a", "b", 5)], directed=True)
    >>> solve(g).size, solve(g, strict=False).members
    (2, ['a'])
    """
    return ask(graph, options)


@dataclass(frozen=True)
class Role:
    """A member's standing. None is what the time limit left undecided.

    Attributes:
        id: The member.
        essential: Whether every best set contains it.
        alternatives: The nodes that can replace it, one for one.
        only_reaches: The targets that no other member reaches.
    """

    id: NodeId
    essential: bool | None
    alternatives: list[NodeId] | None
    only_reaches: list[NodeId]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Solution(Result):
    """Sources that reach the targets, checked by a sweep. They are possible sources, not culprits.

    Attributes:
        members: The sources, in the order of their ids as text.
        size: How many there are.
        optimal: Whether it is proven that no set is better.
        lower_bound: A bound on ``size``, or on ``cost`` if there are costs, and equal to it if ``optimal``.
            Under a budget it is None.
        upper_bound: Under a budget, a bound on ``reached``.
        cost: The members' total cost, if there are costs.
        enough: The answer to ``at_most``, or None if time ran out.
        reached: How many targets the members reach.
        targets: How many targets there are.
        nodes: How many nodes there are.
        isolated: How many of them have no contact in the window.
        contacts: How many distinct contacts the window holds.
        method: The algorithms that were used.
        evidence: Targets of which no two share a possible source, so that each needs one of its own. If there
            are as many as members, the minimum can be checked with ``reach`` alone. There may be fewer even for
            a proven minimum, and there are none under a budget or a partial cover.
        roles: With ``roles=True``, each member's :class:`Role`.
        essential: With ``roles=True``, the members known to be in every best set.
    """

    members: list[NodeId]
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
    evidence: list[NodeId] = field(default_factory=list)
    workings: Workings

    @property
    def size(self) -> int:
        return len(self.members)

    @property
    def essential(self) -> list[NodeId] | None:
        return None if self.roles is None else [role.id for role in self.roles if role.essential]

    def to_json(self) -> Json:
        names = ["size", "members", "optimal", "lower_bound", "reached", "targets", "nodes", "isolated"]
        names += ["contacts", "method", "evidence", "warnings"]
        names += [name for name in ("cost", "upper_bound", "essential") if getattr(self, name) is not None]
        value = {name: getattr(self, name) for name in names}
        if self.workings.problem.analysis.at_most is not None:
            value |= {"at_most": self.workings.problem.analysis.at_most, "enough": self.enough}
        if self.roles is not None:
            value["undecided"] = [role.id for role in self.roles if role.essential is None]
            value["roles"] = [asdict(role) for role in self.roles]
        return value

    def _columns(self) -> Columns:
        """A row for each node, the members first."""
        problem = self.workings.problem
        return self._rows(
            np.concatenate(
                [self.workings.chosen, np.setdiff1d(np.flatnonzero(problem.present), self.workings.chosen)]
            )
        )

    def _rows(self, nodes: np.ndarray) -> dict[str, list[Any]]:
        problem, spread = self.workings.problem, self.workings.spread
        index = np.full(len(problem.graph), -1)
        index[spread.trace.nodes] = np.arange(len(spread.trace.nodes))
        ids, at = problem.ids(nodes), index[nodes].tolist()
        names = ("sentinel", "via", "departure") if spread.backward else ("source", "via", "arrival")
        columns: dict[str, list[Any]] = {
            "id": ids,
            "member": np.isin(nodes, self.workings.chosen).tolist(),
            "target": problem.targets[nodes].tolist(),
            "reached": self.workings.covered[nodes].tolist(),
        }
        steps: list[list[Any]] = [spread.origins(), spread.via(), spread.times()]
        for name, cells in zip(names, steps, strict=True):
            columns[name] = [None if i < 0 else cells[i] for i in at]
        if self.roles is not None:
            roles = {role.id: role for role in self.roles}
            for name in ("essential", "alternatives", "only_reaches"):
                columns[name] = [getattr(roles.get(node), name, None) for node in ids]
        return columns

    def _preview(self) -> Columns:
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
        if self.workings.problem.analysis.targets is None:
            return {}
        columns = self._rows(np.flatnonzero(self.workings.problem.targets))
        hidden = ("id", "member", "target", *["reached"] * (self.reached == self.targets))
        return {"target": columns["id"]} | {
            name: cells for name, cells in columns.items() if name not in hidden
        }

    def summary(self) -> str:
        sentinels = self.workings.problem.analysis.sentinels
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
        if lonely := int(
            (self.workings.problem.targets & ~self.workings.problem.active)[self.workings.chosen].sum()
        ):
            lines.append(
                f"{counted(lonely, 'member has', 'members have')} no contact in the window; "
                f"{named('active_only', True)} leaves such nodes out."
            )
        row = "contact" if self.workings.problem.graph.places is None else "visit"
        contacts = counted(self.contacts, f"distinct {row}")
        lines.append(f"From {counted(self.nodes, 'node')} and {contacts}; method: {self.method}.")
        return "\n".join(lines)

    def _headline(self) -> str:
        analysis = self.workings.problem.analysis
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
        more = (
            f"Use {named('method', 'auto')}"
            if analysis.method == "greedy"
            else f"Raise {named('time_limit')}"
        )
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
            return f"Other sets may do as well; {named('roles', True)} says which members are essential."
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


def answer(graph: TemporalGraph, analysis: Analysis) -> Solution:
    problem = Problem.of(graph, analysis)
    with Timer(analysis.time_limit) as timer, workers_for(analysis) as workers, task("Solving"):
        found = minimum(problem, timer, workers)
        standing = _roles(problem, found.optimiser, found.answer) if analysis.roles else None
    question, (_, score, bound), at_most = found.optimiser.question, found.answer, analysis.at_most
    return Solution(
        members=problem.ids(found.members),
        optimal=found.answer.optimal,
        lower_bound=found.lower_bound,
        upper_bound=None if question.budget is None else int(question.targets.sum()) - bound,
        cost=None if question.costs is None else found.amount(score),
        enough=None if at_most is None or bound <= at_most < score else score <= at_most,
        reached=int((found.covered & problem.targets).sum()),
        targets=int(problem.targets.sum()),
        nodes=problem.nodes,
        isolated=problem.isolated,
        contacts=problem.contacts,
        method=found.method,
        roles=standing,
        evidence=problem.ids(found.evidence()),
        workings=Workings.of(problem, found.members, found.covered),
    )


def _roles(problem: Problem, optimiser: Optimiser, answer: Answer) -> list[Role]:
    own, alternatives, essential = roles(optimiser, answer)
    return [
        Role(node, essential[i], None if others is None else problem.ids(others), problem.ids(own[i]))
        for i, (node, others) in enumerate(zip(problem.ids(answer.members), alternatives, strict=True))
    ]
