"""The answer in words that need no mathematics: what was found, what it rests on, and what it does not mean."""

from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np

from ..errors import counted
from ..graph.axis import FOREVER, TimeAxis
from ..graph.clock import duration_ticks
from ..graph.selection import positions
from ..options.values import as_number
from ..solvers.question import targets_needed
from .names import times, written
from .subject import Subject

_MOST_NAMED = 8


class Finding(NamedTuple):
    headline: str
    status: str
    proven: bool
    detail: str


def finding(subject: Subject) -> Finding:
    solution, analysis = subject.solution, subject.analysis
    if subject.stale:
        return _stale(subject)
    if not solution.targets:
        return Finding("There is nobody to reach.", "Nothing to prove", True, "The settings leave nobody in.")
    if analysis.budget is not None:
        return _budget(subject)
    goal = subject.share(targets_needed(subject.analysis, subject.solution.targets))
    if solution.cost is not None:
        return _cheapest(subject, goal)
    bound, size = int(solution.lower_bound or 0), solution.size
    if solution.optimal:
        status, proof = "Proven minimum", " No smaller set can do it: that is proven." * (size > 1)
    else:
        status = "Minimum not proven"
        proof = (
            f" A smaller set may exist: the minimum is from {max(bound, 1):,} to {size:,}. {_why(subject)}"
        )
    if analysis.at_most is not None and solution.enough is not None:
        some = _units(subject, analysis.at_most)
        verdict = ("is" if analysis.at_most == 1 else "are") + ("" if solution.enough else " not")
        headline = (
            f"{'Yes' if solution.enough else 'No'}: {some} {verdict} enough to {_verb(subject)} {goal}."
        )
        return Finding(headline, "Proven", True, _found(subject) + proof)
    if analysis.at_most is not None:
        headline = f"It is undecided whether {_units(subject, analysis.at_most)} can {_verb(subject)} {goal}."
    elif bound > 1:
        headline = f"It takes at least {_units(subject, bound, 'separate ')} to {_verb(subject)} {goal}."
    else:
        headline = f"{_units(subject, size).capitalize()} {_could(subject)} {goal}."
    return Finding(headline, status, solution.optimal, _found(subject) + proof)


def _units(subject: Subject, count: int, adjective: str = "") -> str:
    noun = "sentinel" if subject.analysis.sentinels else f"{adjective}introduction"
    return f"one {noun}" if count == 1 else counted(count, noun)


def _verb(subject: Subject) -> str:
    return "watch over" if subject.analysis.sentinels else "reach"


def _could(subject: Subject) -> str:
    return "can watch over" if subject.analysis.sentinels else "could have reached"


def _why(subject: Subject) -> str:
    analysis = subject.analysis
    if analysis.at_most is not None and subject.solution.enough is not None:
        return "The search stopped once the question was settled."
    if analysis.method == "greedy":
        return "The quick method was used; --method auto looks for a proof."
    return "The search ran out of time; a longer --time-limit may settle it."


def _found(subject: Subject) -> str:
    solution = subject.solution
    who, whom = subject.names.listed(solution.workings.chosen, _MOST_NAMED), subject.share(solution.reached)
    if not solution.size:
        return f"No {subject.role} reaches any of them."
    if solution.size > _MOST_NAMED:
        who = f"the {counted(solution.size, subject.role)} in the table below"
    elif solution.size > 1:
        last = subject.names[int(subject.names.ordered(solution.workings.chosen)[-1])]
        who = f"{who.removesuffix(', ' + last)} {'or' if subject.analysis.sentinels else 'and'} {last}"
    if subject.analysis.sentinels:
        one = "one of " * (solution.size > _MOST_NAMED)
        return f"From {whom}, an infection could pass along the recorded contacts to {one}{who}."
    timely = ", each by their deadline" * (subject.analysis.deadline is not None)
    return (
        f"Starting from {who}, an infection could have passed along the recorded contacts to {whom}{timely}."
    )


def _budget(subject: Subject) -> Finding:
    solution, some = subject.solution, _units(subject, subject.analysis.budget or 0)
    start, whom = f"{some.capitalize()} {_could(subject)}", subject.share(solution.reached)
    if solution.optimal:
        limit = "at most " * (solution.reached < solution.targets)
        proof = f" No other choice of {some} does better: that is proven."
        return Finding(f"{start} {limit}{whom}.", "Proven best", True, _found(subject) + proof)
    proof = f" Another choice may do better, up to {solution.upper_bound:,}. {_why(subject)}"
    return Finding(f"{start} {whom}.", "Best not proven", False, _found(subject) + proof)


def _cheapest(subject: Subject, goal: str) -> Finding:
    """A total can be one node's own cost, so pseudonyms hide it."""
    solution, shown = subject.solution, not subject.pseudonyms
    headline = (
        f"The cheapest way {'' if solution.optimal else 'found '}to {_verb(subject)} {goal} takes "
        f"{counted(solution.size, subject.role)}{f' and costs {solution.cost:,}' * shown}."
    )
    if solution.optimal:
        return Finding(
            headline, "Proven cheapest", True, f"{_found(subject)} No set costs less: that is proven."
        )
    floor = f", but none below {solution.lower_bound:,}" * shown
    detail = f"{_found(subject)} A cheaper set may exist{floor}. {_why(subject)}"
    return Finding(headline, "Cheapest not proven", False, detail)


def _stale(subject: Subject) -> Finding:
    solution = subject.solution
    headline = (
        f"On today's data, the stored run's {counted(solution.size, subject.role)} {_could(subject)} "
        f"{subject.share(solution.reached)}."
    )
    detail = "That says nothing of how few would do today. To find out, make the report without --run."
    return Finding(headline, "Out of date", False, detail)


def remarks(subject: Subject) -> list[str]:
    """What else a reader needs to weigh the headline."""
    solution, problem, names, said = subject.solution, subject.problem, subject.names, []
    if lonely := int((problem.targets & ~problem.active)[solution.workings.chosen].sum()):
        said.append(
            f"{counted(lonely, f'{subject.role} has', f'{subject.role}s have')} no contact in the period, and "
            f"{'is' if lonely == 1 else 'are'} counted for that reason alone. --active-only leaves such people out."
        )
    few = 1 < solution.size <= _MOST_NAMED
    if solution.optimal and solution.cost is None and few and solution.size == len(solution.evidence):
        apart = names.listed(positions(problem.graph, solution.evidence, "evidence"), _MOST_NAMED)
        common = (
            "reach the same possible sentinel" if subject.analysis.sentinels else "share a possible source"
        )
        said.append(
            f"Why no fewer will do: no two of these {subject.count(solution.size)} {common}: {apart}."
        )
    if len(missed := np.flatnonzero(problem.targets & ~subject.covered)):
        how = "Not watched over" if subject.analysis.sentinels else "Not reached"
        said.append(
            f"{how}{' in time' * (subject.analysis.deadline is not None)}: {names.listed(missed, _MOST_NAMED)}."
        )
    if subject.pseudonyms:
        said.append(
            "Names are pseudonyms, and personal details are left out. The times and the pattern of contacts "
            "are real, and may still identify somebody."
        )
    return said


def cautions(subject: Subject) -> list[tuple[str, str]]:
    """What the answer does not mean: a few words to stress, and the rest."""
    analysis = subject.analysis
    if analysis.sentinels:
        return [
            ("Sentinels are people worth testing, not suspects.", "Other sets may do just as well."),
            ("Detection is possible, not certain.", "An infection need not follow the chain to a sentinel."),
            (
                "The contacts are past ones.",
                "The same people may be poor sentinels once the pattern changes.",
            ),
        ]
    if analysis.cost is not None:
        count = ("This is not the fewest introductions.", "A smaller set may exist, at a higher cost.")
    elif analysis.budget is not None:
        count = (
            "This is not a forecast.",
            "It is how far an infection could go if every contact passed it on.",
        )
    else:
        count = (
            "The number is not an estimate.",
            "There may have been more introductions. If contacts are missing from the data, fewer may do.",
        )
    return [
        (
            "These are possible sources, not culprits.",
            "Nothing here shows that they were infected first, or at all. Other sets may fit just as well.",
        ),
        (
            "A chain is an opportunity.",
            "It shows that infection could have passed that way, not that it did.",
        ),
        count,
    ]


def assumptions(subject: Subject) -> list[str]:
    return [_period(subject), *_rule(subject), *_people(subject)]


def _period(subject: Subject) -> str:
    problem, timeline = subject.problem, subject.problem.timeline
    complete = "The recorded contacts are the only way to pass it on"
    if not len(timeline):
        return f"{complete}, and there are none between two people in the period."
    last = (timeline.start if timeline.end is None else timeline.end).max()
    first, last = map(written, times(problem, [timeline.start[0], last]))
    unit = "time " * problem.clock.axis.numeric
    cut = " Those outside the chosen period are left out." * (problem.window != (-FOREVER, FOREVER))
    span = f"are all at {unit}{first}" if first == last else f"run from {unit}{first} to {last}"
    return f"{complete}. They {span}.{cut}"


def _rule(subject: Subject) -> list[str]:
    analysis, problem = subject.analysis, subject.problem
    if problem.graph.places is not None:
        said = ["Two people are in contact while they are in one place together. Places hold no infection."]
    elif problem.timeline.rule.directed:
        said = ["Any contact can pass it on, but only from the first person to the second."]
    else:
        said = ["Any contact can pass it on, in either direction."]
    if analysis.latency is not None and problem.clock.duration(analysis.latency, "latency"):
        timing = f"A person can pass it on from {_length(subject, analysis.latency)} after being exposed"
    elif analysis.nonstrict:
        timing = "A person can pass it on from the very moment of being exposed"
    else:
        timing = "A person can pass it on at any contact later than their exposure"
    if analysis.infectious is None:
        said.append(f"{timing}, and never recovers.")
    else:
        said.append(
            f"{timing}, and stays infectious for {_length(subject, analysis.infectious)}. Each new exposure "
            "starts that afresh, and the first person of a chain has no such limit."
        )
    if problem.clock.resolution > 1:
        said.append(f"Times are rounded down to steps of {_length(subject, analysis.resolution)}.")
    if analysis.where:
        which = "a condition" if subject.pseudonyms else " and ".join(analysis.where)
        said.append(f"Only contacts that match {which} count.")
    return said


def _length(subject: Subject, duration: Any) -> str:
    """A duration in the largest unit that divides it."""
    clock = subject.problem.clock
    ticks = clock.duration(duration, "") * clock.resolution
    if not clock.axis.numeric:
        length = timedelta(days=ticks) if clock.axis.kind == "date" else timedelta(microseconds=ticks)
    elif clock.unit is None:
        return f"{duration} time unit{'s' * (as_number(duration) != 1)}"
    else:
        microseconds = duration_ticks(f"1{clock.unit}", "", TimeAxis("datetime"))
        length = timedelta(microseconds=ticks * microseconds / 10**clock.axis.digits)
    for unit in ("day", "hour", "minute", "second"):
        count, rest = divmod(length, timedelta(**{f"{unit}s": 1}))
        if not rest:
            return counted(count, unit)
    return f"{length.total_seconds()} seconds"


def _people(subject: Subject) -> list[str]:
    analysis, problem, said = subject.analysis, subject.problem, []

    def named(option: Any) -> str:
        return (
            f" ({option})" if isinstance(option, str) and len(option) < 60 and not subject.pseudonyms else ""
        )

    if analysis.targets is not None:
        said.append(
            f"Only the {subject.count(subject.solution.targets)}{named(analysis.targets)} "
            f"{'counts' if subject.solution.targets == 1 else 'count'}. Anyone else may carry it unnoticed."
        )
    if analysis.deadline is not None:
        said.append(
            f"A {subject.noun[0]} counts only if reached by their own deadline{named(analysis.deadline)}."
        )
    if analysis.earliest is not None:
        said.append(f"Nobody starts a chain before their own earliest time{named(analysis.earliest)}.")
    if analysis.candidates is not None:
        some = counted(int(problem.candidates.sum()), "person", "people")
        said.append(f"Only {some}{named(analysis.candidates)} may be a {subject.role}.")
    if analysis.exclude is not None:
        said.append(f"Some people{named(analysis.exclude)} are left out, with their contacts.")
    if analysis.active_only:
        said.append("People with no contact in the period are left out.")
    if analysis.cost is not None:
        said.append(f"Each possible {subject.role} has a cost{named(analysis.cost)}, and costs add up.")
    return said
