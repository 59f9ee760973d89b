"""What the page calls each node and each time."""

from datetime import date, datetime, time
from typing import Any, cast

import numpy as np

from ..graph.problem import Problem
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

    def __getitem__(self, node: int) -> str:
        return f"{self._prefix}{self.rank[node] + 1}" if self.pseudonyms else str(self._ids[node])

    def ordered(self, nodes: np.ndarray) -> np.ndarray:
        return nodes[np.argsort(self.rank[nodes])]

    def listed(self, nodes: np.ndarray, most: int) -> str:
        """The first few names, and how many more there are."""
        first = [self[node] for node in self.ordered(nodes)[:most].tolist()]
        return shown(first + [""] * (len(nodes) - len(first)), most)


def written(value: Any) -> str:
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


def plotted(value: Any) -> Any:
    """A time as a chart takes it: a number, or the wall clock as ISO text."""
    if isinstance(value, datetime):
        return value.replace(tzinfo=None).isoformat(timespec="milliseconds")
    return value.isoformat() if isinstance(value, date) else value


def times(problem: Problem, steps: Any) -> list[Any]:
    """Steps in the data's own type, or as dates where a step is whole days."""
    values = problem.clock.values(np.asarray(steps, np.int64))
    return [cast(datetime, value).date() for value in values] if problem.clock.by_calendar else values
