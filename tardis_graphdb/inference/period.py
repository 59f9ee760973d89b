"""The steps that the model runs over."""

from dataclasses import dataclass
from datetime import datetime, time

import numpy as np

from ..errors import InputError
from ..graph.clock import Clock, duration_ticks
from ..graph.problem import Problem
from ..options.spelling import named
from ..options.values import Time
from ..runtime import memory

_MOST_BARE_STEPS = 2_000
_BYTES_PER_CELL = 48  # the likelihoods, their making, and the tallies of the chains


def clock_for(problem: Problem) -> Clock:
    """Days, unless the options say otherwise. Times that are bare numbers go in steps of 1."""
    clock, axis = problem.clock, problem.clock.axis
    if problem.analysis.resolution is not None:
        return clock
    bare = axis.numeric and clock.unit in (None, "w")
    step = max(1, int(10**axis.digits)) if bare else duration_ticks("1d", "resolution", axis, clock.unit)
    return Clock(axis, step, clock.unit)


def in_words(start: Time | None) -> str:
    """The start of a step, without the midnight that starts a day.

    >>> in_words(datetime(2024, 3, 1)), in_words(datetime(2024, 3, 1, 6))
    ('2024-03-01', '2024-03-01 06:00:00')
    """
    return str(start.date() if isinstance(start, datetime) and start.time() == time() else start)


@dataclass(frozen=True)
class Period:
    """The model's step 0 is the clock's step ``first``, and there are ``steps`` of them."""

    clock: Clock
    first: int
    steps: int

    def place(self, steps: np.ndarray) -> np.ndarray:
        """The clock's steps as the model's, or the nearest end of a range over the period."""
        return np.clip(steps, self.first, self.first + self.steps) - self.first

    def ticks(self, steps: np.ndarray) -> np.ndarray:
        return self.clock.ticks(steps.astype(np.int64) + self.first)

    def require_room(self, problem: Problem) -> None:
        analysis, people = problem.analysis, len(problem.graph)
        bare = self.clock.axis.numeric and analysis.time_unit is None and analysis.resolution is None
        if bare and self.steps > _MOST_BARE_STEPS:
            raise InputError(
                f"The times are bare numbers that span {self.steps:,}, so the length of a day is not known. Say "
                f"what they count with {named('time_unit')}, or give the length of a step with {named('resolution')}."
            )
        memory.require(
            _BYTES_PER_CELL * people * self.steps,
            f"Following {people:,} nodes over {self.steps:,} steps",
            f"Use a coarser {named('resolution')}, or narrow the window with {named('since')} and "
            f"{named('cases_in_window', True)}.",
        )
