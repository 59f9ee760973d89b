"""A graph under an analysis: the contacts that count, and who may start and must be reached."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property

import numpy as np

from ..errors import InputError, counted, muted, some, warn
from ..options.analysis import Analysis
from ..options.spelling import named
from ..options.values import NodeId, as_time
from .axis import FOREVER, encode_times
from .clock import Clock
from .course import Course, Window
from .evidence import Case, Evidence, Use, evidence_of
from .findings import UNTYPED, Findings
from .keeping import latest_tick, timeline_of
from .selection import among, each_node, own_times, positions, selected
from .standing import memberships, period, with_groups
from .temporal import TemporalGraph
from .timeline import Timeline
from .windows import ALWAYS
from .zones import to_instants, to_wall, zone


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """Masks line up with ``graph.ids``. Nodes that are not ``present`` were excluded or left out as inactive.

    ``window`` is in ticks. ``contacts`` counts the distinct rows in it, self contacts too. ``outside``
    counts the cases that are dated before and after it. Only cases dated in the steps ``dated_in`` are targets.
    """

    graph: TemporalGraph
    analysis: Analysis
    clock: Clock
    window: tuple[int, int]
    course: Course
    contacts: int
    present: np.ndarray
    active: np.ndarray
    targets: np.ndarray
    candidates: np.ndarray
    evidence: Evidence | None = None
    known: np.ndarray | None = None
    outside: tuple[int, int] = (0, 0)
    dated_in: Window = ALWAYS

    @classmethod
    def of(cls, graph: TemporalGraph, analysis: Analysis, window: tuple[int, int] | None = None) -> "Problem":
        """Apply the options to the graph. ``window`` overrides the analysis's own."""
        graph = in_timezone(_with_axis(graph, analysis), analysis.timezone)
        clock = Clock.of(graph.axis, analysis)
        window = window or clock.window(analysis, latest_tick(graph) if analysis.last is not None else 0)
        present = np.ones(len(graph), bool)
        if analysis.exclude is not None:
            present &= ~selected(graph, analysis.exclude, named("exclude"))

        findings = Findings.of(graph, analysis, clock)
        evidence = None if findings is None else evidence_of(findings, graph.ids)
        timeline, contacts, active = timeline_of(graph, analysis, clock, window, present)
        if analysis.groups or graph.standing is not None:
            members = memberships(graph, analysis.groups, present)
            if len(members):
                timeline = with_groups(
                    timeline,
                    members,
                    period(graph, analysis, clock, window, evidence, timeline.rule.wait, members),
                )
                active = active | (np.bincount(members[:, 0], minlength=len(graph)) > 0)

        everyone = present.copy()
        if analysis.active_only:
            present &= active
        targets = among(graph, analysis.targets, named("targets"), present)
        candidates = among(graph, analysis.candidates, named("candidates"), present)
        if evidence is not None:
            targets = _case_nodes(evidence, analysis, targets, everyone & ~present, graph.ids)
        starters = targets if analysis.sentinels else present
        course = Course(
            timeline=timeline,
            earliest=own_times(
                graph,
                clock,
                analysis.earliest,
                named("earliest"),
                starters,
                upper=False,
                rows=analysis.candidates,
            ),
            deadline=own_times(
                graph, clock, analysis.deadline, named("deadline"), targets, upper=True, rows=analysis.targets
            ),
            exposure=None if evidence is None else evidence.exposure,
        )
        problem = cls(
            graph=graph,
            analysis=analysis,
            clock=clock,
            window=window,
            course=course,
            contacts=contacts,
            present=present,
            active=active,
            targets=targets,
            candidates=candidates,
            evidence=evidence,
            known=None if analysis.known is None else among(graph, analysis.known, named("known"), present),
        )
        return problem._in_window()

    def _in_window(self) -> "Problem":
        """Leave out the cases that are dated outside the window, if that is asked for, or else count them."""
        dated = self.evidence is not None or self.course.deadline is not None
        if not dated or self.window == (-FOREVER, FOREVER):
            if self.analysis.cases_in_window:
                warn(
                    f"{named('cases_in_window', True)} does nothing without a window and dated cases, and is ignored."
                )
            return self
        first, last = (
            end if abs(end) == FOREVER else int(self.clock.steps(np.array([end]))[0]) for end in self.window
        )
        nodes, dates = self.case_dates()
        late, early = (dates > last) & (dates < FOREVER), dates < first
        if not self.analysis.cases_in_window:
            return replace(self, outside=(int(early.sum()), int(late.sum())))
        kept = np.bincount(nodes[~late & ~early], minlength=len(self.graph)) > 0
        return replace(self, targets=kept, dated_in=(first, last))

    @cached_property
    def cases(self) -> list[Case]:
        """What must be explained: each target with each strain that it had."""
        evidence, (first, last) = self.evidence, self.dated_in
        found = (
            []
            if evidence is None
            else [
                case
                for case in evidence.cases
                if self.targets[case.node]
                and (first <= (date := evidence.date(case)) <= last or date == FOREVER)
            ]
        )
        others = self.targets.copy()
        others[[case.node for case in found]] = False
        return sorted([*found, *map(Case, np.flatnonzero(others).tolist())], key=lambda case: case.node)

    def case_dates(self) -> tuple[np.ndarray, np.ndarray]:
        """The node of each of the ``cases``, and its first positive, onset or deadline, else ``FOREVER``."""
        nodes = np.flatnonzero(self.targets)
        dates = np.full(len(nodes), FOREVER)
        if self.evidence is not None:
            nodes = np.array([case.node for case in self.cases], np.int64)
            dates = np.array([self.evidence.date(case) for case in self.cases], np.int64)
        deadline = self.course.deadline
        return nodes, dates if deadline is None else np.where(dates == FOREVER, deadline[nodes], dates)

    def using(self, use: Use) -> "Problem":
        """The same targets under only some kinds of evidence."""
        assert self.evidence is not None
        if (own := use & self.evidence.used) not in self._less_evidence:
            with muted():
                self._less_evidence[own] = evidence_of(self.evidence.findings, self.graph.ids, use)
        evidence = self._less_evidence[own]
        course = replace(self.course, exposure=evidence.exposure)
        return replace(self, evidence=evidence, course=course, known=self.known if Use.KNOWN in use else None)

    @cached_property
    def _less_evidence(self) -> dict[Use, Evidence]:
        return {} if self.evidence is None else {self.evidence.used: self.evidence}

    @property
    def timeline(self) -> Timeline:
        return self.course.timeline

    @property
    def nodes(self) -> int:
        return int(self.present.sum())

    @property
    def isolated(self) -> int:
        return int((self.present & ~self.active).sum())

    def ids(self, nodes: np.ndarray) -> list[NodeId]:
        """The ids at some positions."""
        return [self.graph.ids[node] for node in nodes.tolist()]

    def position(self, node: NodeId | None, name: str) -> int:
        """Where the node given for the option ``name`` is. It must be present."""
        if node is None:
            raise InputError(f"{name} is missing. Give the id of a node.")
        position = int(positions(self.graph, [node], name)[0])
        if not self.present[position]:
            raise InputError(
                f"{name} names {node!r}, which {named('exclude')} or {named('active_only', True)} leaves out."
            )
        return position


def _with_axis(graph: TemporalGraph, analysis: Analysis) -> TemporalGraph:
    """A graph of groups alone has no times, so the tests, onsets or deadlines say whether they are dates."""
    if len(graph.start) or not graph.axis.numeric:
        return graph
    times: list[object] = [analysis.since, analysis.until, *(graph.tests.times if graph.tests else ())]
    for name, given in (("onset", analysis.onset), ("deadline", analysis.deadline)):
        own = {} if given is None else each_node(graph, given, named(name), np.ones(len(graph), bool))
        times += [time for values in own.values() for time in values]
    dates = [time for time in map(as_time, times) if isinstance(time, date)]
    exact = [time for time in dates if isinstance(time, datetime)]
    return replace(graph, axis=encode_times((exact or dates)[:1], graph.axis.timezone)[1]) if dates else graph


def in_timezone(graph: TemporalGraph, timezone: str | None) -> TemporalGraph:
    """The graph with its zoneless times read, and its days counted, in another zone."""
    if timezone is None or timezone == graph.axis.timezone:
        return graph
    zone(timezone)
    moved = replace(graph, axis=replace(graph.axis, timezone=timezone))
    if graph.axis.kind != "datetime" or graph.axis.zoned:
        return moved

    def reread(ticks: np.ndarray) -> np.ndarray:
        ticks, finite = ticks.copy(), ticks != FOREVER
        ticks[finite] = to_instants(to_wall(ticks[finite], graph.axis.timezone), timezone)
        return ticks

    return replace(moved, start=reread(graph.start), end=None if graph.end is None else reread(graph.end))


def _case_nodes(
    evidence: Evidence, analysis: Analysis, chosen: np.ndarray, inactive: np.ndarray, ids: list[NodeId]
) -> np.ndarray:
    """Those of the ``chosen`` nodes that are targets: the cases, where the evidence says who they are."""
    found = evidence.findings
    if not found.makes_cases and (analysis.node_strain is None or analysis.targets is not None):
        return chosen
    cases = found.onset_last < FOREVER
    cases[found.node[found.positive]] = cases[list(found.typed)] = True
    if sequenced := [ids[node] for node in np.flatnonzero((found.cluster != UNTYPED) & ~cases)]:
        warn(
            f"{counted(len(sequenced), 'node is', 'nodes are')} in the distances, but no case: {some(sequenced)}."
        )
    if analysis.targets is None and (gone := [ids[node] for node in np.flatnonzero(cases & inactive)]):
        warn(
            f"{named('active_only', True)} leaves out {counted(len(gone), 'case')} with no contact: {some(gone)}."
        )
    if not (cases & chosen).any():
        among_whom = "" if analysis.targets is None else f" among {named('targets')}"
        warn(f"There is no case{among_whom}: nobody has a positive test, an onset or a strain.")
    return cases & chosen
