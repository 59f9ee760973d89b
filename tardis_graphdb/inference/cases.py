"""Who was infected for certain, when that can have been, and with what, in the clock's steps."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..errors import InputError, counted, muted, some, warn
from ..graph.axis import FOREVER
from ..graph.clock import Clock
from ..graph.course import Window
from ..graph.evidence import NOT_TYPED, Case, Evidence, evidence_of
from ..graph.findings import Findings
from ..graph.problem import Problem
from ..graph.selection import own_times
from ..graph.windows import ALWAYS, before, within
from ..options.spelling import named


@dataclass(frozen=True, eq=False, kw_only=True)
class Cases:
    """Arrays by node. A case was exposed from ``low`` to ``high``, and is ``dated`` by a test, onset or deadline.

    Its first positive was at a step from ``positive[0]`` to ``positive[1]``, which are ``FOREVER`` without one.
    ``strains`` lists those that a typed case could have. The cases ``set_aside`` came before the window.
    """

    evidence: Evidence | None
    is_case: np.ndarray
    set_aside: np.ndarray
    low: np.ndarray
    high: np.ndarray
    dated: np.ndarray
    positive: np.ndarray
    strains: dict[int, list[int]]

    @classmethod
    def of(cls, problem: Problem, clock: Clock) -> Self:
        graph, analysis, n = problem.graph, problem.analysis, len(problem.graph)
        with muted():
            evidence = problem.evidence
            if clock != problem.clock and (again := Findings.of(graph, analysis, clock)) is not None:
                evidence = evidence_of(again, graph.ids)
            findings = None if evidence is None else evidence.findings
            deadline = own_times(
                graph, clock, analysis.deadline, named("deadline"), problem.targets, upper=True
            )
        all_dated = deadline is not None and (deadline[problem.targets] < FOREVER).all()
        listed = analysis.targets is not None or analysis.node_strain or all_dated
        if not (listed or (findings and findings.makes_cases)):
            raise InputError(
                f"An estimate needs to know who the cases are. Give {named('tests')}, {named('onset')}, or "
                f"{named('targets')} with {named('deadline')}."
            )
        high = np.full(n, FOREVER) if deadline is None else deadline
        cases = cls(
            evidence=evidence,
            is_case=problem.targets.copy() if problem.known is None else problem.targets | problem.known,
            set_aside=np.zeros(n, bool),
            low=np.full(n, -FOREVER),
            high=high.copy(),
            dated=high.copy(),
            positive=np.full((2, n), FOREVER),
            strains={},
        )
        if evidence is not None:
            cases._take(problem, evidence)
        if findings is None or not findings.makes_cases:  # the deadline is then the day of the test
            cases.positive[:] = high
        if analysis.cases_in_window:
            cases._keep_to_window(problem, clock)
        if not cases.is_case.any():
            raise InputError(
                "There is no case, so there is nothing to estimate. Check the tests' results, and the window."
            )
        if analysis.targets is not None:
            others = cases.is_case & ~problem.targets
            _say(
                problem,
                others if problem.known is None else others & ~problem.known,
                f"{named('targets')} narrows only the proven minimum. The estimate also counts the other {{}}",
            )
        return cases

    def _take(self, problem: Problem, evidence: Evidence) -> None:
        found, several = evidence.findings, np.zeros(len(self.is_case), bool)
        first: dict[int, Case] = {}
        for case in sorted(evidence.cases, key=evidence.date):
            several[case.node] = first.setdefault(case.node, case) is not case
        _say(
            problem,
            several & problem.present,
            "In the estimate a node is infected once, so only the first strain counts for {} with several",
        )
        late = np.zeros(len(self.is_case), bool)
        for node, case in first.items():
            if not problem.present[node]:
                continue
            if case.typing != NOT_TYPED:
                self.strains[node] = evidence.strains.fitting(case.typing)
            allowed = ALWAYS
            if case.positive is not None:
                self.positive[:, node] = case.positive
                allowed = before(*case.positive, found.detectable or (0, FOREVER))
            if found.onset_last[node] < FOREVER:
                onset = sorted((int(found.onset_first[node]), int(found.onset_last[node])))
                allowed = _narrowed(allowed, before(onset[0], onset[1], found.incubation))
            self.is_case[node] |= allowed != ALWAYS or node in found.typed
            late[node] = allowed[0] > self.high[node]
            self.low[node], self.high[node] = _narrowed(allowed, (-FOREVER, int(self.high[node])))
            if evidence.date(case) < FOREVER:
                self.dated[node] = evidence.date(case)
        _say(
            problem,
            late,
            f"The estimate drops {named('deadline')} for {{}} whose tests or onset put it later",
        )

    def _keep_to_window(self, problem: Problem, clock: Clock) -> None:
        """Those dated after the window were not yet cases at its end."""
        since, until = (
            end if abs(end) == FOREVER else clock.steps(np.array([end]))[0] for end in problem.window
        )
        self.set_aside[:] = self.is_case & (self.dated < since)
        gone = self.set_aside | ((self.dated > until) & (self.dated < FOREVER))
        self.is_case[gone], self.low[gone] = False, -FOREVER
        self.high[gone] = self.dated[gone] = self.positive[:, gone] = FOREVER
        _say(problem, self.set_aside, "The estimate knows nothing of {} from before the window")


def _narrowed(allowed: Window, limit: Window) -> Window:
    """What both allow, or the first if they cannot both hold."""
    return next(iter(within([allowed], limit)), allowed)


def _say(problem: Problem, nodes: np.ndarray, sentence: str) -> None:
    if ids := problem.ids(np.flatnonzero(nodes)):
        warn(f"{sentence.replace('{}', counted(len(ids), 'case'))}: {some(ids)}.")
