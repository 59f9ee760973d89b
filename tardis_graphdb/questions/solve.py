"""What are the fewest sources that could have reached everyone?"""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from ..errors import counted, warn
from ..graph.problem import Problem
from ..graph.temporal import TemporalGraph
from ..options.analysis import Analysis
from ..options.keywords import asks
from ..options.spelling import named
from ..options.values import Json, NodeId
from ..partitions.scan import Scan
from ..reachability.cases import CaseRelation
from ..reachability.sets import mask_of
from ..runtime.machines import workers_for
from ..runtime.progress import task
from ..solvers.minimum import minimum
from ..solvers.question import cases_of
from ..solvers.roles import Roles, roles
from ..solvers.timer import Timer
from .asking import ask
from .reasons import Separation, Stage, dated_outside, separations, stages
from .result import Columns, Result, shown
from .workings import Workings


@asks("solve")
def solve(graph: TemporalGraph | Scan, *, options: Analysis) -> "Solution":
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
        strain: The strain that it brings, if there are strains. A node has a role for each.
    """

    id: NodeId
    essential: bool | None
    alternatives: list[NodeId] | None
    only_reaches: list[NodeId]
    strain: str | None = None


@dataclass(frozen=True)
class Introduction:
    """A member with a strain that it brings.

    Attributes:
        id: The member.
        strain: The strain, or None for one that nobody was typed with.
    """

    id: NodeId
    strain: str | None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Solution(Result):
    """Sources that reach the targets, checked by a sweep. They are possible sources, not culprits.

    Attributes:
        members: The sources, in the order of their ids as text.
        introductions: With strains, each :class:`Introduction`. A node can bring several strains.
        size: How many introductions there are.
        optimal: Whether it is proven that no set is better.
        lower_bound: A bound on ``size``, or on ``cost`` if there are costs, and equal to it if ``optimal``.
            Under a budget it is None.
        upper_bound: Under a budget, a bound on ``reached``.
        cost: The members' total cost, if there are costs.
        enough: The answer to ``at_most``, or None if time ran out.
        reached: How many targets the members reach.
        targets: How many targets there are. A node with two strains is two cases.
        nodes: How many nodes there are.
        isolated: How many of them have no contact in the window.
        contacts: How many distinct contacts the window holds.
        method: The algorithms that were used.
        evidence: Targets of which no two share a possible source, so that each needs one of its own. If there
            are as many as members, the minimum can be checked with ``reach`` alone. There may be fewer even for
            a proven minimum, and there are none under a budget or a partial cover.
        separations: With laboratory evidence, a :class:`Separation` for each two of the first six in ``evidence``.
        stages: With laboratory evidence, a :class:`Stage` for what each kind of it added.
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
    introductions: list[Introduction] | None = None
    separations: list[Separation] = field(default_factory=list)
    stages: list[Stage] = field(default_factory=list)
    workings: Workings

    @property
    def size(self) -> int:
        return len(self.members if self.introductions is None else self.introductions)

    @property
    def essential(self) -> list[NodeId] | None:
        return None if self.roles is None else list({role.id: 0 for role in self.roles if role.essential})

    def to_json(self) -> Json:
        names = ["size", "members", "optimal", "lower_bound", "reached", "targets", "nodes", "isolated"]
        names += ["contacts", "method", "evidence", "warnings"]
        names += [name for name in ("cost", "upper_bound", "essential") if getattr(self, name) is not None]
        value = {name: getattr(self, name) for name in names}
        if self.workings.problem.analysis.at_most is not None:
            value |= {"at_most": self.workings.problem.analysis.at_most, "enough": self.enough}
        if self.introductions is not None:
            value["introductions"] = list(map(asdict, self.introductions))
        if self.workings.problem.evidence is not None:
            value |= {name: list(map(asdict, getattr(self, name))) for name in ("stages", "separations")}
        if self.roles is not None:
            value["undecided"] = [role.id for role in self.roles if role.essential is None]
            unused = ["strain"] * (self.introductions is None)
            value["roles"] = [
                {key: cell for key, cell in asdict(role).items() if key not in unused} for role in self.roles
            ]
        return value

    def _columns(self) -> Columns:
        """A row for each node, the members first. A node has one for each strain that it brings or had."""
        problem, spread = self.workings.problem, self.workings.by_strain
        trace, others = spread.trace, self._unexplained()
        nodes = np.concatenate([trace.nodes, others[0]])
        member = np.append(trace.via < 0, np.zeros(len(others[0]), bool))
        order = np.lexsort((nodes, ~member))
        deadline = problem.course.deadline
        in_time = (
            np.ones(len(trace.nodes), bool) if deadline is None else trace.arrival <= deadline[trace.nodes]
        )
        reached = member | np.append(in_time, np.zeros(len(others[0]), bool))
        ids, at, none = problem.ids(nodes[order]), order.tolist(), [None] * len(others[0])
        columns: dict[str, list[Any]] = {
            "id": ids,
            "member": member[order].tolist(),
            "target": problem.targets[nodes[order]].tolist(),
            "reached": reached[order].tolist(),
        }
        names = ("sentinel", "via", "departure") if spread.backward else ("source", "via", "arrival")
        found: list[list[Any]] = [spread.origins(), spread.via(), spread.times()]
        cells: dict[str, list[Any]] = {name: [*own, *none] for name, own in zip(names, found, strict=True)}
        if problem.course.strains > 1:
            cells["strain"] = spread.strains() + others[1]
        columns |= {name: [own[i] for i in at] for name, own in cells.items()}
        if self.roles is not None:
            roles = {(role.id, role.strain): role for role in self.roles}
            strains = columns["strain"] if self.introductions is not None else [None] * len(ids)
            for name in ("essential", "alternatives", "only_reaches"):
                columns[name] = [
                    getattr(roles.get(key), name, None) for key in zip(ids, strains, strict=True)
                ]
        return columns

    def _unexplained(self) -> tuple[np.ndarray, list[str | None]]:
        """The nodes, and the cases with their strains, that no chain leads to."""
        problem, trace, relation = (
            self.workings.problem,
            self.workings.by_strain.trace,
            self.workings.relation,
        )
        left, cases = problem.present & ~mask_of(trace.nodes, len(problem.graph)), []
        if isinstance(relation, CaseRelation) and problem.evidence is not None:
            explained = set(relation.case_of[trace.strain * len(problem.graph) + trace.nodes].tolist())
            sentinels = set(self.workings.chosen.tolist()) if relation.by_node else set()
            named_cases = (
                (i, case.node, problem.evidence.strains.name(case.typing))
                for i, case in enumerate(problem.cases)
            )
            cases = [
                (node, name) for i, node, name in named_cases if i not in explained and node not in sentinels
            ]
            left[[node for node, _ in cases]] = False
        rows = [*cases, *((node, None) for node in np.flatnonzero(left).tolist())]
        return np.array([node for node, _ in rows], np.int64), [name for _, name in rows]

    def _preview(self) -> Columns:
        if self.roles is not None:
            return {
                "member": [role.id for role in self.roles],
                **({} if self.introductions is None else {"strain": [role.strain for role in self.roles]}),
                "essential": [
                    "undecided" if role.essential is None else role.essential for role in self.roles
                ],
                "alternatives": [
                    "undecided" if r.alternatives is None else shown(r.alternatives, 4) for r in self.roles
                ],
                "only it reaches": [shown(role.only_reaches, 4) for role in self.roles],
            }
        problem = self.workings.problem
        if problem.analysis.targets is None and (
            problem.evidence is None or self.targets == self.nodes > 200
        ):
            return {}
        columns = self._columns()
        rows = sorted(
            (i for i, target in enumerate(columns["target"]) if target), key=lambda i: str(columns["id"][i])
        )
        hidden = ("member", "target", *["reached"] * (self.reached == self.targets))
        return {
            "target" if name == "id" else name: [cells[i] for i in rows]
            for name, cells in columns.items()
            if name not in hidden
        }

    def summary(self) -> str:
        sentinels = self.workings.problem.analysis.sentinels
        lines = [self._headline(), *filter(None, [dated_outside(self.workings.problem)])]
        members = (
            self.members
            if self.introductions is None
            else [f"{shown(one.id)} ({shown(one.strain or 'untyped')})" for one in self.introductions]
        )
        if self.members:
            lines += [
                f"{'Sentinels' if sentinels else 'Possible sources'}: {shown(members, 12)}.",
                self._firmness(),
            ]
        if self.stages:
            each = (f"{one.evidence} {'at least ' * (not one.optimal)}{one.minimum:,}" for one in self.stages)
            lines.append(f"What the evidence adds: {', '.join(each)}.")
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
        kinds = {one.reason: one for one in reversed(self.separations)}
        for one in [
            *reversed(kinds.values()),
            *(one for one in self.separations if one not in kinds.values()),
        ][:3]:
            lines.append(f"  {' and '.join(map(shown, one.cases))}: {one.detail}.")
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
        evidence = self.workings.problem.evidence
        noun = "node" if self.targets == self.nodes else "target"
        if evidence is not None and (evidence.findings.makes_cases or self.introductions is not None):
            noun = "case"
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
    if outside := dated_outside(problem):
        warn(outside)
    with Timer(analysis.time_limit) as timer, workers_for(analysis) as workers, task("Solving"):
        found = minimum(problem, timer, workers)
        question, (_, score, bound), at_most = found.optimiser.question, found.answer, analysis.at_most
        relation, apart = question.relation, found.evidence()
        workings = Workings.of(problem, relation, found.members, found.covered, workers)
        standing = roles(found.optimiser, found.answer) if analysis.roles else None
        added = stages(problem, found, timer, workers)
    nodes, typed = relation.source_nodes(found.members), problem.course.strains > 1 and not analysis.sentinels
    order, ids = np.argsort(nodes, kind="stable").tolist(), problem.ids(nodes)
    strains: list[str | None] = [None] * len(ids)
    if typed and problem.evidence is not None:
        strains = [problem.evidence.strains.names[source // len(graph)] for source in found.members.tolist()]
    reachable = int((question.targets & (cases := cases_of(problem, relation))).sum())
    return Solution(
        members=problem.ids(workings.chosen),
        introductions=[Introduction(ids[i], strains[i]) for i in order] if typed else None,
        optimal=found.answer.optimal,
        lower_bound=found.lower_bound,
        upper_bound=None if question.budget is None else reachable - bound,
        cost=None if question.costs is None else found.amount(score),
        enough=None if at_most is None or bound <= at_most < score else score <= at_most,
        reached=found.reached,
        targets=int(cases.sum()),
        nodes=problem.nodes,
        isolated=problem.isolated,
        contacts=problem.contacts,
        method=found.method,
        roles=None if standing is None else [_role(problem, standing, i, ids[i], strains[i]) for i in order],
        evidence=problem.ids(relation.target_nodes(apart)),
        separations=separations(problem, apart),
        stages=added,
        workings=workings,
    )


def _role(problem: Problem, standing: Roles, index: int, member: NodeId, strain: str | None) -> Role:
    others = standing.alternatives[index]
    own = problem.ids(standing.only_reaches[index])
    return Role(
        member, standing.essential[index], None if others is None else problem.ids(others), own, strain
    )
