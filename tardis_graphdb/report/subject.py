"""What one report is about. Every part of the page reads from this."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ..db.model import Model
from ..errors import InputError
from ..graph.axis import FOREVER
from ..graph.problem import Problem
from ..options.analysis import Analysis
from ..options.values import NodeId
from ..questions.infer import Inference
from ..questions.solve import Solution
from ..questions.vary import Variants
from ..questions.windows import Series
from . import style
from .chains import Chains
from .coverage import Coverage
from .members import Member, gains, members
from .names import Names
from .nouns import Noun, noun_given, noun_of
from .roster import Roster
from .stored import StoredRun

Properties = Callable[[list[NodeId]], Mapping[NodeId, Mapping[str, object]]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Subject:
    """A solution with its setting. ``properties`` looks up those of some ids, if the graph has not got them.

    ``asked`` has the options of the other questions, if the page is to name them in its command.
    """

    solution: Solution
    pseudonyms: bool = False
    windows: Series | None = None
    vary: Variants | None = None
    infer: Inference | None = None
    noun: str | None = None
    files: tuple[str, ...] = ()
    asked: Mapping[str, object] | None = None
    run: StoredRun | None = None
    properties: Properties | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.solution, Solution):
            raise InputError(f"A report needs the result of tg.solve, not {type(self.solution).__name__}.")
        for name, kind in (("windows", Series), ("vary", Variants), ("infer", Inference)):
            if (given := getattr(self, name)) is not None and not isinstance(given, kind):
                raise InputError(f"{name}= takes the result of tg.{name}, not {type(given).__name__}.")
        if self.noun is not None:
            noun_given(self.noun)

    @property
    def problem(self) -> Problem:
        return self.solution.workings.problem

    @property
    def model(self) -> Model | None:
        """For a graph from Neo4j, where it was read."""
        return origin if isinstance(origin := self.problem.graph.origin, Model) else None

    @cached_property
    def analysis(self) -> Analysis:
        """What was asked, with what was settled when the graph was made."""
        asked, graph = self.problem.analysis, self.problem.graph
        pulled = {} if self.model is None else self.model.options()
        settled: dict[str, Any] = pulled | {
            "where": tuple(dict.fromkeys(pulled.get("where", ()) + asked.where)),
            "directed": self.problem.timeline.rule.directed or (False if graph.directed else None),
            "timezone": None if graph.axis.timezone == "UTC" else graph.axis.timezone,
        }
        for name, table in (("tests", graph.tests), ("distances", graph.distances)):
            if table is not None and table.label is not None:
                settled[name] = f":{table.label}"
        return replace(asked, **settled)

    @property
    def stale(self) -> bool:
        """Whether the members were chosen for other data, so that nothing is known of the minimum."""
        return self.run is not None and bool(self.run.changes)

    @property
    def warnings(self) -> list[str]:
        """Those of every result on the page, once each."""
        results = (self.solution, self.windows, self.vary, self.infer)
        return list(dict.fromkeys(one for result in results if result is not None for one in result.warnings))

    @cached_property
    def names(self) -> Names:
        return Names(self.problem, self.pseudonyms)

    @cached_property
    def roster(self) -> Roster:
        return Roster.of(self.solution.workings, self.names)

    @cached_property
    def chains(self) -> Chains:
        return Chains(self.solution.workings, self.roster, self.names)

    @cached_property
    def coverage(self) -> Coverage:
        return Coverage(self.solution.workings, self.roster.counts)

    @cached_property
    def members(self) -> list[Member]:
        return members(
            self.solution, self.roster, self.coverage, with_roles=not self.stale, pseudonyms=self.pseudonyms
        )

    @cached_property
    def gains(self) -> list[tuple[int, int]]:
        return gains(self.roster, self.coverage)

    @cached_property
    def colours(self) -> dict[int, str]:
        """Those of the largest members. Where there are too many, one that reaches only itself has none."""
        roster = self.roster
        first = roster.largest_first[: len(style.COLOURS)].tolist()
        first = [one for one in first if len(first) == len(roster.nodes) or roster.sizes[one] > 1]
        return dict(zip(first, style.COLOURS, strict=False))

    def member(self, member: int) -> str:
        """A member's name, with the strain that it brings."""
        roster = self.roster
        return self.names[roster.nodes[member]] + (f" ({roster.strains[member]})" if roster.strains else "")

    def case(self, case: int) -> str:
        """A case's name, with its strain if it has one."""
        strain = self.roster.case_strains.get(case)
        return self.names[self.roster.case_nodes[case]] + (f" ({strain})" if strain else "")

    def is_known(self, member: int) -> bool:
        """Whether a member's node was given as an introduction."""
        return self.problem.known is not None and bool(self.problem.known[self.roster.nodes[member]])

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

    @cached_property
    def node(self) -> Noun:
        """What a node is called."""
        if self.noun is not None:
            return noun_given(self.noun)
        return noun_of(() if self.model is None else self.model.node_labels, common_only=self.pseudonyms)

    @property
    def found_by_evidence(self) -> bool:
        """Whether tests, onsets or strains say who the cases are."""
        evidence = self.problem.evidence
        return evidence is not None and (
            evidence.findings.makes_cases or self.analysis.node_strain is not None
        )

    @property
    def target(self) -> Noun:
        """What a target is called."""
        if self.found_by_evidence or (self.analysis.targets is not None and not self.analysis.sentinels):
            return Noun("case", "cases")
        return self.node if self.analysis.targets is None else Noun(*(f"chosen {word}" for word in self.node))

    def share(self, targets: int) -> str:
        """A number of targets, out of all."""
        total, noun = self.solution.targets, self.target
        if targets < total:
            return f"{targets:,} of the {noun.counted(total)}"
        return {1: f"the one {noun.one}", 2: f"both {noun.many}"}.get(total, f"all {noun.counted(total)}")
