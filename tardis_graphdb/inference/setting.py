"""From a problem to the model's arrays, with everything that was assumed on the way."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..errors import InputError, muted, warn
from ..graph.axis import FOREVER
from ..graph.clock import Clock
from ..graph.course import Window
from ..graph.problem import Problem
from ..graph.selection import own_times
from ..options.analysis import Analysis
from ..options.inference import USUAL_SENSITIVITY
from ..options.spelling import named
from .cases import Cases
from .contacts import Meetings, meetings_of, network_of
from .model import Links, Model, Priors
from .observations import Testing, observations_of
from .period import Period, clock_for

MOST_PHASES = 8
FIRMNESS, VAGUE_FIRMNESS = 16.0, 0.5
"""The Gamma shapes of the rate from outside: with an expected number of introductions, and without."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Setting:
    """Somebody is infectious over the ``lags`` after their infection. ``layers`` names the kinds of contact."""

    problem: Problem
    period: Period
    cases: Cases
    testing: Testing
    lags: Window
    layers: list[str]
    model: Model

    @classmethod
    def of(cls, problem: Problem) -> Self:
        analysis, clock = problem.analysis, clock_for(problem)
        _require_whole_steps(analysis, clock)
        lags, cases, meetings = _lags(analysis, clock), Cases.of(problem, clock), meetings_of(problem, clock)
        period = _period(problem, clock, cases, meetings, lags)
        period.require_room(problem)
        testing = _testing(problem, cases, period)
        network, layers = network_of(problem, meetings, period)
        outside_from = _outside_from(problem, cases, period, lags)
        expected = analysis.expected_introductions
        phases = _phases(lags, period.steps)
        priors = Priors(
            outside=(expected or float(cases.is_case.sum()))
            / max(1, int((period.steps - outside_from).sum())),
            firmness=VAGUE_FIRMNESS if expected is None else FIRMNESS,
            transmission=_usual_rates(network.totals, int(phases[-1] - phases[0])),
            found=np.nan if analysis.found is None else analysis.found,
            strains=1 if cases.evidence is None else len(cases.evidence.strains),
            phases=phases,
        )
        model = Model(network, observations_of(cases, testing, period, problem.present, outside_from), priors)
        return cls(
            problem=problem,
            period=period,
            cases=cases,
            testing=testing,
            lags=lags,
            layers=layers,
            model=model,
        )


def _require_whole_steps(analysis: Analysis, clock: Clock) -> None:
    """The user may not know that there is a resolution, so an error about it must say so."""
    try:
        for name in ("latency", "infectious", "detectable", "incubation", "test_delay"):
            if (value := getattr(analysis, name)) is not None:
                (clock.duration if name in ("latency", "infectious") else clock.span)(value, name)
    except InputError as error:
        if analysis.resolution is not None or named("resolution") not in str(error):
            raise
        step = "1" if clock.axis.numeric and clock.unit is None else "a day"
        raise InputError(f"{error} Unless it is given, an estimate's time runs in steps of {step}.") from None


def _lags(analysis: Analysis, clock: Clock) -> Window:
    latency = 0 if analysis.latency is None else clock.duration(analysis.latency, "latency")
    last = (
        FOREVER
        if analysis.infectious is None
        else latency + clock.duration(analysis.infectious, "infectious")
    )
    if last == 0:
        raise InputError(
            f"With {named('infectious', analysis.infectious)} and no latency nobody could pass anything on: in an "
            "estimate, that starts in the step after the infection. Lengthen it."
        )
    if analysis.nonstrict and not latency:
        warn(
            f"{named('nonstrict', True)} applies only to the proven minimum. In the estimate, somebody who is "
            f"infected in one step passes it on from the next. A finer {named('resolution')} shortens that wait."
        )
    return max(latency, 1), last


def _period(problem: Problem, clock: Clock, cases: Cases, meetings: Meetings, lags: Window) -> Period:
    """From the first step at which anybody's infection could matter, to the last at which anything was seen."""
    low, high, dated = (steps[np.abs(steps) < FOREVER] for steps in (cases.low, cases.high, cases.dated))
    open_ended = cases.high[(cases.low == -FOREVER) & (cases.high < FOREVER)]
    firsts = [low, open_ended - (lags[0] if lags[1] == FOREVER else lags[1])]
    lasts = [high, dated, cases.positive[1, cases.positive[1] < FOREVER]]
    if len(meetings.start):
        ends = meetings.start if meetings.end is None else meetings.end
        first, last = clock.steps(np.array([meetings.start.min(), ends.max()]))
        firsts, lasts = [*firsts, np.array([first - lags[0]])], [*lasts, np.array([last])]
    if cases.evidence is not None:
        dates = cases.evidence.findings.dates()
        lasts.append(dates[clock.ticks(dates) <= problem.window[1]])
    if not len(starts := np.concatenate(firsts)):
        raise InputError(
            "An estimate needs dates, and the window has no timed contact and no dated case. "
            f"Give {named('tests')}, {named('onset')} or {named('deadline')}, or widen the window."
        )
    return Period(clock, int(starts.min()), int(np.concatenate(lasts).max() - starts.min()) + 1)


def _testing(problem: Problem, cases: Cases, period: Period) -> Testing:
    analysis, findings = problem.analysis, cases.evidence and cases.evidence.findings
    tested = problem.graph.tests is not None
    detectable = findings.detectable if findings and tested else None
    sensitivity = (
        (USUAL_SENSITIVITY if analysis.sensitivity is None else analysis.sensitivity) if tested else 1.0
    )
    if not sensitivity:
        raise InputError(f"{named('sensitivity')} must be above zero, or no test could be positive.")
    if analysis.negatives_needed > 1 and detectable:
        warn(
            f"{named('negatives_needed')} applies only to the proven minimum. "
            f"The estimate weighs each negative test by {named('sensitivity')}."
        )
    delay = detectable or (findings.incubation if findings and not tested else (0, FOREVER))
    if not (cases.dated < FOREVER).any():
        delay = (0, 0)
        if analysis.test_delay is not None:
            warn(f"{named('test_delay')} is ignored: no case has a date. Give {named('deadline')}.")
    elif analysis.test_delay is not None:
        delay = period.clock.span(analysis.test_delay, "test_delay")
    if detectable and (delay[0] > detectable[1] or delay[1] < detectable[0]):
        raise InputError(
            f"{named('test_delay', analysis.test_delay)} lies outside {named('detectable', analysis.detectable)}, "
            "so no test for an illness could be positive. Change one of them."
        )
    delay = delay[0], delay[0] + period.steps - 1 if delay[1] == FOREVER else delay[1]
    return Testing(detectable=detectable, sensitivity=sensitivity, delay=delay)


def _outside_from(problem: Problem, cases: Cases, period: Period, lags: Window) -> np.ndarray:
    """An introduction is infectious no sooner than ``earliest``, or else as late as its tests allow."""
    first, earliest = np.zeros(len(problem.graph), np.int64), problem.analysis.earliest
    with muted():
        leaves = own_times(
            problem.graph, period.clock, earliest, named("earliest"), problem.present, upper=False
        )
    if leaves is not None:
        first = period.place(np.minimum(leaves - lags[0], cases.high))
    may = problem.candidates if problem.known is None else problem.candidates | problem.known
    return np.where(may, first, period.steps)


def _phases(lags: Window, steps: int) -> np.ndarray:
    """Infectiousness that never ends, or far outlasts the period, is flat."""
    if lags[1] > 10 * steps or lags[0] >= steps:
        return np.array([min(lags[0], steps), steps + 1])
    length = lags[1] + 1 - lags[0]
    return lags[0] + np.linspace(0, length, min(length, MOST_PHASES) + 1).round().astype(np.int64)


def _usual_rates(totals: Links, infectious: int) -> np.ndarray:
    """For each layer, the rate at which somebody with the usual contact would infect one other."""
    rates, owner = [], np.repeat(totals.other, np.diff(totals.runs))
    for weight in totals.weight.T.astype(float):
        steps = (totals.stop - totals.start) * (weight > 0)
        people = len(np.unique(owner[weight > 0]))
        rates.append(
            steps.sum() / (weight @ steps) / min(infectious, steps.sum() / people) if people else 1.0
        )
    return np.array(rates)
