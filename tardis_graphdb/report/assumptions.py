"""What the answer rests on, in sentences."""

from datetime import timedelta

from ..errors import counted
from ..graph.axis import FOREVER, TimeAxis
from ..graph.clock import duration_ticks
from ..graph.findings import UNTYPED
from ..options.spelling import named
from ..options.values import as_number
from .names import capital, times, written
from .subject import Subject


def assumptions(subject: Subject) -> list[str]:
    return [_period(subject), *_contacts(subject), *_timing(subject), *_evidence(subject), *_nodes(subject)]


def _period(subject: Subject) -> str:
    problem, timeline = subject.problem, subject.problem.timeline
    complete = "The recorded contacts are the only way to pass it on"
    if not len(timeline):
        return f"{complete}, and there are none between two {subject.node.many} in the period."
    last = (timeline.start if timeline.end is None else timeline.end).max()
    first, last = map(written, times(problem, [timeline.start.min(), last]))
    unit = "time " * problem.clock.axis.numeric
    cut = " Those outside the chosen period are left out." * (problem.window != (-FOREVER, FOREVER))
    if timeline.groups and subject.pseudonyms:  # their period comes from onsets and deadlines too
        return f"{complete}.{cut}"
    span = f"are all at {unit}{first}" if first == last else f"run from {unit}{first} to {last}"
    return f"{complete}. They {span}.{cut}"


def _contacts(subject: Subject) -> list[str]:
    analysis, problem, node = subject.analysis, subject.problem, subject.node
    if problem.graph.places is not None:
        after = (
            f"A place stays infectious for {_length(subject, analysis.linger)} after a visit."
            if problem.timeline.rule.linger
            else "Places hold no infection."
        )
        said = [f"Two {node.many} are in contact while they are in one place together. {after}"]
    elif problem.timeline.rule.directed:
        said = [f"Any contact can pass it on, but only from the first {node.one} to the second."]
    else:
        said = ["Any contact can pass it on, in either direction."]
    if analysis.groups:
        shared = "a group" if subject.pseudonyms else f"a value of {' or '.join(analysis.groups)}"
        said.append(f"{capital(node.many)} who share {shared} are in contact throughout, both ways.")
    if problem.graph.standing is not None:
        said.append(
            f"Standing relationships{_quoted(subject, analysis.standing)} hold throughout, both ways."
        )
    if analysis.where:
        which = "a condition" if subject.pseudonyms else " and ".join(analysis.where)
        said.append(f"Only contacts that match {which} count.")
    return said


def _timing(subject: Subject) -> list[str]:
    analysis, problem, can = subject.analysis, subject.problem, f"{capital(subject.node.a)} can pass it on"
    if analysis.latency is not None and problem.clock.duration(analysis.latency, "latency"):
        timing = f"{can} from {_length(subject, analysis.latency)} after being exposed"
    elif analysis.nonstrict:
        timing = f"{can} from the very moment of being exposed"
    else:
        timing = f"{can} at any contact later than {subject.node.their} exposure"
    if analysis.infectious is None:
        said = [f"{timing}, and never recovers."]
    else:
        first = "has no such limit"
        if problem.course.exposure is not None:
            first = "may have been exposed at any time that the evidence allows"
        said = [
            f"{timing}, and stays infectious for {_length(subject, analysis.infectious)}. Each new exposure "
            f"starts that afresh, and the first {subject.node.one} of a chain {first}."
        ]
    if problem.clock.resolution > 1:
        said.append(f"Times are rounded down to steps of {_length(subject, analysis.resolution)}.")
    return said


def _evidence(subject: Subject) -> list[str]:
    analysis, problem, said = subject.analysis, subject.problem, []
    if problem.evidence is None:
        return []
    if (tests := problem.graph.tests) is not None:
        negatives = int((~tests.positive).sum())
        if analysis.detectable is None:
            said.append("A case was exposed at some time up to their first positive test.")
            if negatives:
                said.append(f"Negative tests are not used, for want of {named('detectable')}.")
        else:
            needed = analysis.negatives_needed
            rule = "One negative test rules" if needed == 1 else f"{needed:,} negative tests rule"
            said.append(
                f"A test is positive {_after(subject, analysis.detectable)}."
                + f" {rule} such an exposure out, unless taken after a case's first positive."
                * bool(negatives)
            )
    if analysis.onset is not None:
        when = (
            "at any time after exposure"
            if analysis.incubation is None
            else _after(subject, analysis.incubation)
        )
        said.append(f"Symptoms{_quoted(subject, analysis.onset)} begin {when}.")
    if problem.graph.distances is not None:
        said.append(
            f"Genomes within a distance of {analysis.max_distance} are linked, and each linked group is a strain."
        )
    if problem.course.strains > 1:
        typings = [case.typing for case in problem.cases]
        typed = [typing for typing in typings if typing != (UNTYPED, UNTYPED)]
        kinds = len({problem.evidence.strains.name(typing) for typing in set(typed)})
        said.append(
            f"A chain carries one strain. {capital(subject.share(len(typed)))} {'is' if len(typed) == 1 else 'are'} "
            f"typed, with {counted(kinds, 'strain')}."
            + f" {capital(subject.node.a)} with no type may carry any."
            * (len(typed) < problem.nodes)
        )
    if problem.known is not None:
        count = int(problem.known.sum())
        said.append(
            f"{subject.node.counted(count)}{_quoted(subject, analysis.known)} {'is' if count == 1 else 'are'} known "
            "to have brought it in."
        )
    return said


def _nodes(subject: Subject) -> list[str]:
    analysis, problem, node, said = subject.analysis, subject.problem, subject.node, []
    if analysis.targets is not None or subject.found_by_evidence:
        twice = subject.solution.targets > int(problem.targets.sum())
        said.append(
            f"Only the {subject.target.counted(subject.solution.targets)}{_quoted(subject, analysis.targets)} "
            f"{'counts' if subject.solution.targets == 1 else 'count'}. "
            + f"{capital(node.a)} is a case once for each strain. " * twice
            + f"{'Anyone else' if node.human else f'Any other {node.one}'} may carry it unnoticed."
        )
    if analysis.cases_in_window:
        said.append("Cases that are dated outside the chosen period do not count.")
    if analysis.deadline is not None:
        said.append(
            f"{capital(subject.target.a)} counts only if reached by {subject.node.their} own deadline"
            f"{_quoted(subject, analysis.deadline)}."
        )
    if analysis.earliest is not None:
        said.append(
            f"{capital(node.nobody)} starts a chain before {node.their} own earliest "
            f"time{_quoted(subject, analysis.earliest)}."
        )
    if analysis.candidates is not None:
        some = node.counted(int(problem.candidates.sum()))
        said.append(f"Only {some}{_quoted(subject, analysis.candidates)} may be a {subject.role}.")
    if analysis.exclude is not None:
        said.append(
            f"Some {node.many}{_quoted(subject, analysis.exclude)} are left out, with their contacts."
        )
    if analysis.active_only:
        said.append(f"{capital(node.many)} with no contact in the period are left out.")
    if analysis.cost is not None:
        said.append(
            f"Each possible {subject.role} has a cost{_quoted(subject, analysis.cost)}, and costs add up."
        )
    return said


def _quoted(subject: Subject, option: object) -> str:
    """A short setting in brackets, unless it must be hidden."""
    return f" ({option})" if isinstance(option, str) and len(option) < 60 and not subject.pseudonyms else ""


def _after(subject: Subject, span: object) -> str:
    first, _, last = str(span).partition("..")
    if not last:
        return f"from {_length(subject, first)} after exposure, with no end"
    return f"from {_length(subject, first)} to {_length(subject, last)} after exposure"


def _length(subject: Subject, duration: object) -> str:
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
