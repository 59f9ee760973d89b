"""The answer in words that need no mathematics: what was found, and what it does not mean."""

from typing import NamedTuple

from ..errors import counted, muted
from ..options.spelling import named
from ..questions.reasons import dated_outside
from ..questions.result import shown
from ..solvers.question import targets_needed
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
        nobody = "no case" if subject.found_by_evidence else subject.node.nobody
        return Finding(
            f"There is {nobody} to reach.", "Nothing to prove", True, f"The settings leave {nobody} in."
        )
    if analysis.budget is not None:
        return _budget(subject)
    with muted():  # solving has given them
        goal = subject.share(targets_needed(analysis, solution.targets))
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
        return f"The quick method was used; {named('method', 'auto')} looks for a proof."
    return f"The search ran out of time; a longer {named('time_limit')} may settle it."


def _found(subject: Subject) -> str:
    solution, whom = subject.solution, subject.share(subject.solution.reached)
    if not solution.size:
        return f"No {subject.role} reaches any of them."
    if solution.size > _MOST_NAMED:
        who = f"the {counted(solution.size, subject.role)} in the table below"
    else:
        *others, who = map(subject.member, subject.roster.rank.argsort().tolist())
        who = f"{', '.join(others)} {'or' if subject.analysis.sentinels else 'and'} {who}" if others else who
    if subject.analysis.sentinels:
        one = "one of " * (solution.size > _MOST_NAMED)
        return f"From {whom}, an infection could pass along the recorded contacts to {one}{who}."
    timely = f", each by {subject.node.their} deadline" * (subject.analysis.deadline is not None)
    timely += ", in keeping with the tests" * (subject.problem.graph.tests is not None)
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
    detail = (
        f"That says nothing of how few would do today. To find out, make the report without {named('run')}."
    )
    return Finding(headline, "Out of date", False, detail)


def remarks(subject: Subject) -> list[str]:
    """What else a reader needs to weigh the headline."""
    problem, roster, said = subject.problem, subject.roster, []
    if lonely := int((problem.targets & ~problem.active)[roster.nodes].sum()):
        said.append(
            f"{counted(lonely, f'{subject.role} has', f'{subject.role}s have')} no contact in the period, and "
            f"{'is' if lonely == 1 else 'are'} counted for that reason alone. {named('active_only', True)} leaves "
            f"such {subject.node.many} out."
        )
    if len(missed := roster.missed):
        missed = missed[subject.names.rank[roster.case_nodes[missed]].argsort(kind="stable")]
        first = list(map(subject.case, missed[:_MOST_NAMED].tolist()))
        how = "Not watched over" if subject.analysis.sentinels else "Not reached"
        listed = shown(first + [""] * (len(missed) - len(first)), _MOST_NAMED)
        said.append(f"{how}{' in time' * (subject.analysis.deadline is not None)}: {listed}.")
    if subject.pseudonyms:
        real = "contacts" if problem.graph.places is None else "stays"
        real += " and tests" * (problem.graph.tests is not None)
        said.append(
            f"Names are pseudonyms, and personal details are left out. The times and the pattern of {real} "
            "are real, and may still identify somebody."
        )
    return said


def warnings(subject: Subject) -> list[str]:
    """What was dropped, guessed or ignored. Any of it may quote the data, so a page for sharing only counts it."""
    outside = list(filter(None, [dated_outside(subject.problem)]))
    # Another caller may have spelt the way out differently.
    others = [
        one for one in subject.warnings if not any(one.startswith(own.partition(". ")[0]) for own in outside)
    ]
    if not subject.pseudonyms or not others:
        return outside + others
    return [
        *outside,
        f"{counted(len(others), 'further ' * len(outside) + 'warning')} about the data or the settings cannot be "
        f"shown here, as warnings quote ids and values. Read the page without {named('pseudonyms', True)} before you "
        "rely on this one.",
    ]


def cautions(subject: Subject) -> list[tuple[str, str]]:
    """What the answer does not mean: a few words to stress, and the rest."""
    analysis = subject.analysis
    if analysis.sentinels:
        return [
            (
                f"Sentinels are {subject.node.many} worth testing, not suspects.",
                "Other sets may do just as well.",
            ),
            ("Detection is possible, not certain.", "An infection need not follow the chain to a sentinel."),
            (
                "The contacts are past ones.",
                f"The same {subject.node.many} may be poor sentinels once the pattern changes.",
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
            "There may have been more introductions. If contacts are missing from the data, fewer may do."
            + " A false negative, or strains split too finely, can also make it too high."
            * (subject.problem.evidence is not None),
        )
    return [
        (
            "These are possible sources, not culprits.",
            "Nothing here shows that they were infected first"
            + ", or at all"
            * (not (subject.found_by_evidence and subject.problem.targets[subject.roster.nodes].all()))
            + ". Other sets may fit just as well.",
        ),
        (
            "A chain is an opportunity.",
            "It shows that infection could have passed that way, not that it did.",
        ),
        count,
    ]
