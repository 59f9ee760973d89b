"""Why the minimum is what it is: what each kind of evidence added, and what parts two cases."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import Literal

import numpy as np

from ..errors import UnreachableError, counted, muted
from ..graph.axis import FOREVER
from ..graph.evidence import Case, Use
from ..graph.findings import UNTYPED
from ..graph.problem import Problem
from ..graph.windows import ALWAYS, before, within
from ..options.spelling import named
from ..options.values import NodeId, Time
from ..reachability.cases import carriers_of
from ..reachability.search import reach_sets
from ..reachability.sets import mask_of
from ..reachability.trace import trace
from ..runtime.workers import Workers
from ..solvers.minimum import Minimum, minimum
from ..solvers.timer import Timer
from .result import shown

_STEPS = {
    Use.STRAINS: "with strains",
    Use.DATES: "with the cases' dates",
    Use.NEGATIVES: "with negative tests",
    Use.KNOWN: "with known introductions",
}
_MOST_CASES = 6
_LEAST_SECONDS = 20


@dataclass(frozen=True)
class Stage:
    """The minimum under some of the evidence. Each stage adds one kind to the last.

    Attributes:
        evidence: What it adds, in words.
        minimum: The size, or the cost if there are costs. If not ``optimal``, it is a lower bound.
        optimal: Whether it is proven.
    """

    evidence: str
    minimum: float
    optimal: bool


@dataclass(frozen=True)
class Separation:
    """Why two cases cannot share a source.

    Attributes:
        cases: Their two ids.
        reason: ``strains``, ``negative`` for a negative test, or ``time`` if no chain fits in time.
        detail: The reason in words.
        node: Whose negative test it is.
        time: When that test was taken.
    """

    cases: list[NodeId]
    reason: Literal["strains", "negative", "time"]
    detail: str
    node: NodeId | None = None
    time: Time | None = None


def dated_outside(problem: Problem) -> str | None:
    """A sentence on the cases that no contact in the window can be meant to explain."""
    sides = [
        f"{count:,} {side}" for side, count in zip(("before", "after"), problem.outside, strict=True) if count
    ]
    if not sides:
        return None
    return (
        f"{counted(sum(problem.outside), 'case is', 'cases are')} dated outside the window ({' and '.join(sides)} it), "
        f"and may count as introductions for that alone. {named('cases_in_window', True)} leaves them out."
    )


def stages(problem: Problem, found: Minimum, timer: Timer, workers: Workers) -> list[Stage]:
    """Solve again with less evidence. A stage that takes far longer than it is worth gives its bound."""
    analysis = problem.analysis
    if problem.evidence is None or found.lower_bound is None or analysis.at_most is not None:
        return []
    used = problem.evidence.used | (Use.NOTHING if problem.known is None else Use.KNOWN)
    allowed = min(timer.left, max(_LEAST_SECONDS, analysis.time_limit - timer.left)) / 2
    use, words, done = Use.NOTHING, "contacts alone", []
    for more in (kind for kind in _STEPS if kind in used):
        try:
            with muted(), Timer(min(allowed, timer.left)) as own:
                less = None if timer.over else minimum(problem.using(use), own, workers, ties=False)
        except UnreachableError:  # a partial cover counts cases, and without strains they are fewer
            less = None
        if less is not None and less.lower_bound is not None:
            done.append(Stage(words, less.lower_bound, less.answer.optimal))
        use, words = use | more, _STEPS[more]
    return [*done, Stage(words, found.lower_bound, found.answer.optimal)] if done else []


def separations(problem: Problem, apart: np.ndarray) -> list[Separation]:
    """What parts each two of the first few of some cases, given by their numbers, which share no source."""
    evidence = problem.evidence
    if evidence is None or problem.analysis.sentinels:
        return []

    @cache
    def lacking(use: Use) -> Problem:
        return problem.using(Use.ALL & ~use)

    @cache
    def sources(case: Case, use: Use) -> np.ndarray:
        """The carriers that reach a case, if one kind of evidence is left out."""
        less = lacking(use)
        own = np.array([case.node]) if use is Use.STRAINS else carriers_of(less, [case]).items
        return reach_sets(less.course.reversed(), own, np.tile(less.candidates, less.course.strains)).items

    def shared(pair: tuple[Case, Case], use: Use) -> np.ndarray:
        return (
            np.intersect1d(sources(pair[0], use), sources(pair[1], use))
            if use in evidence.used
            else apart[:0]
        )

    found = []
    for pair in combinations([problem.cases[i] for i in apart[:_MOST_CASES]], 2):
        ids, strains = [problem.graph.ids[case.node] for case in pair], evidence.strains
        if not set(strains.fitting(pair[0].typing)).intersection(strains.fitting(pair[1].typing)):
            names = " and ".join(shown(strains.name(case.typing)) for case in pair)
            found.append(Separation(ids, "strains", f"they have different strains, {names}"))
        elif test := _negative(problem, lacking, pair, shared(pair, Use.NEGATIVES)):
            node, [time] = problem.graph.ids[test[0]], problem.clock.values(np.array([test[1]]))
            when = "at" if problem.clock.axis.numeric else "on"
            found.append(
                Separation(ids, "negative", f"{shown(node)} tested negative {when} {time}", node, time)
            )
        elif len(shared(pair, Use.STRAINS)):
            found.append(
                Separation(ids, "strains", "every chain that could join them mixes different strains")
            )
        else:
            found.append(Separation(ids, "time", "no chain of contacts fits in time"))
    return found


def _negative(
    problem: Problem, lacking: Callable[[Use], Problem], pair: tuple[Case, Case], shared: np.ndarray
) -> tuple[int, int] | None:
    """The node and step of a negative test that cuts a chain from one of the ``shared`` sources to either case."""
    exposure, evidence = problem.course.exposure, problem.evidence
    if not len(shared) or exposure is None or evidence is None or evidence.findings.detectable is None:
        return None
    course, n, rule, tests = (
        lacking(Use.NEGATIVES).course,
        len(problem.graph),
        problem.timeline.rule,
        evidence.findings,
    )
    nodes = [case.node for case in pair]
    source = int(shared[np.isin(shared % n, nodes).argmax()])
    base = source - source % n
    chains = trace(course, np.array([source]), mask_of(base + np.array(nodes), course.carriers))
    for index in range(len(chains.nodes)):
        walk, times = chains.chain(index)
        reach = (rule.wait, FOREVER if rule.span == FOREVER else rule.span + rule.linger)
        exposures = [
            before(times[0], times[0], reach) if times else ALWAYS,
            *((time, time) for time in times),
        ]
        for node, limit in zip(walk, exposures, strict=True):
            if (windows := exposure.windows(base + node)) is None or within(windows, limit):
                continue
            speaks = np.isin(tests.strain, [UNTYPED, evidence.strains.typings[base // n][0]])
            for test in sorted(
                np.flatnonzero((tests.node == node) & ~tests.positive & speaks), key=tests.first.__getitem__
            ):
                ruled_out = before(
                    int(tests.last[test]), int(tests.first[test]), evidence.findings.detectable
                )
                if within(
                    within((course.exposure and course.exposure.windows(base + node)) or [ALWAYS], limit),
                    ruled_out,
                ):
                    return node, int(tests.first[test])
    return None
