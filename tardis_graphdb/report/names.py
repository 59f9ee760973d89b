"""What the page calls each node, strain, place and time."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import cast

import numpy as np

from ..graph.problem import Problem
from ..options.values import Time
from ..questions.result import shown


class Names:
    """Ids as text, or pseudonyms drawn at random.

    Whatever the page puts in order, it settles ties by ``rank``, so that no order gives the ids away.
    """

    def __init__(self, problem: Problem, pseudonyms: bool) -> None:
        self.pseudonyms, self._ids = pseudonyms, problem.graph.ids
        self.rank = np.arange(len(self._ids))
        self._prefix = "Anon-"
        if pseudonyms:
            self.rank = np.random.default_rng().permutation(len(self._ids))
            while any(str(node).startswith(self._prefix) for node in self._ids):
                self._prefix = f"X{self._prefix}"
        self._places = list(map(str, problem.graph.places or ()))
        self._strains: dict[str, str] = {}
        if pseudonyms:
            self._places = [f"place #{number}" for number in _shuffled(len(self._places))]
        if pseudonyms and (evidence := problem.evidence) is not None:
            strains = evidence.strains
            typed = (strains.name(typing) for typing in {case.typing for case in evidence.cases})
            known = set(filter(None, [*strains.names, *typed, *evidence.findings.names]))
            self._strains = {name: f"#{n}" for name, n in zip(known, _shuffled(len(known)), strict=True)}

    def __getitem__(self, node: int) -> str:
        return f"{self._prefix}{self.rank[node] + 1}" if self.pseudonyms else str(self._ids[node])

    def place(self, place: int) -> str:
        return self._places[place]

    def strain(self, name: str | None) -> str:
        """A strain in words: ``strain ST17``, ``cluster 2`` or ``untyped``."""
        if name is None:
            return "untyped"
        name = self._strains[name] if self.pseudonyms else name
        return name if name.lower().startswith(("cluster", "strain")) else f"strain {name}"

    def ordered(self, nodes: np.ndarray) -> np.ndarray:
        return nodes[np.argsort(self.rank[nodes])]

    def listed(self, nodes: np.ndarray, most: int) -> str:
        """The first few names, and how many more there are."""
        first = [self[node] for node in self.ordered(nodes)[:most].tolist()]
        return shown(first + [""] * (len(nodes) - len(first)), most)


def _shuffled(count: int) -> list[int]:
    return (np.random.default_rng().permutation(count) + 1).tolist()


def capital(text: str) -> str:
    """With a capital first, and the rest as it is."""
    return text[:1].upper() + text[1:]


def written(value: object) -> str:
    """A time as a person reads it, with no more digits than it needs.

    >>> written(date(2024, 3, 1)), written(datetime(2024, 3, 1, 9, 30)), written(86400)
    ('1 Mar 2024', '1 Mar 2024, 09:30', '86400')
    """
    if not isinstance(value, date):
        return str(value)
    day = f"{value.day} {_MONTHS[value.month - 1]} {value.year}"
    if not isinstance(value, datetime):
        return day
    if value.time() == time.max:
        return f"the end of {day}"
    clock = value.time().isoformat("auto" if value.second or value.microsecond else "minutes")
    return f"{day}, {clock} {value.tzname() or ''}".rstrip()


_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def plotted(value: Time) -> float | str:
    """A time as a chart takes it: a number, or the wall clock as ISO text."""
    if isinstance(value, datetime):
        return value.replace(tzinfo=None).isoformat(timespec="milliseconds")
    return value.isoformat() if isinstance(value, date) else value


def times(problem: Problem, steps: Sequence[int] | np.ndarray) -> list[Time]:
    """Steps in the data's own type, or as dates where a step is whole days."""
    values = problem.clock.values(np.asarray(steps, np.int64))
    return [cast(datetime, value).date() for value in values] if problem.clock.by_calendar else values


def when(value: Time) -> str:
    """A time, to the day, after its preposition: ``on 1 Mar 2024`` or ``at time 5``."""
    if isinstance(value, datetime):
        value = value.date()
    return f"on {written(value)}" if isinstance(value, date) else f"at time {value}"


def spanned(problem: Problem, first: int, last: int) -> str:
    """The time of something that lies in some steps. If they are several, only its day is known."""
    [value] = times(problem, [first])
    return written(value.date() if first < last and isinstance(value, datetime) else value)


def edges(problem: Problem, steps: list[int], side: int) -> list[Time]:
    """Half a step before (-1) or after (1) some steps, so that a bar holds the marks of its first and last day."""
    own, beside = (times(problem, np.array(steps, np.int64) + shift) for shift in (0, side))
    return [later(a, length(a, b) / 2) for a, b in zip(map(wall, own), map(wall, beside), strict=True)]


def later(start: Time, by: float) -> Time:
    """A :func:`wall` time, moved by a :func:`length`."""
    return start + timedelta(milliseconds=by) if isinstance(start, date) else start + by


def wall(value: Time) -> float | datetime:
    """A number as it is, and any other time as the date-time that a clock on the wall shows."""
    if isinstance(value, datetime):
        return value.replace(tzinfo=None)
    return datetime.combine(value, time()) if isinstance(value, date) else value


def length(first: Time, last: Time) -> float:
    """From one :func:`wall` time to another, as a chart counts it."""
    if isinstance(first, date):
        return (cast(date, last) - first) / timedelta(milliseconds=1)
    return cast(float, last) - first
