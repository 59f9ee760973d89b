"""Timetables as the models of a formula, under a SAT solver that keeps to a deadline."""

import time
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from typing import Self

from .meetings import Meetings, Slots

MOST_CLAUSES = 3_000_000
_PAIRWISE = 8


class TimetableFormula:
    """Variable ``at(edge, slot)`` is true if the edge has that time. Callers add what else must hold."""

    def __init__(self, meetings: Meetings) -> None:
        from pysat.solvers import Solver

        self.meetings, self.clauses = meetings, 0
        self.times = range(1, meetings.lifetime + 1)
        self._variables = len(meetings.edges) * meetings.lifetime
        self._solver = Solver(name="cadical195")
        # In the main thread, PySAT takes over the handler of Ctrl-C and does not give it back when it fires.
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="tardis-sat")
        for edge in range(len(meetings.edges)):  # a second time for an edge never helps, so none is ruled out
            self.add([self.at(edge, slot) for slot in self.times])
        for edges in meetings.incident if meetings.happy else ():
            for slot in self.times:
                self._at_most_one([self.at(edge, slot) for edge in edges])

    @staticmethod
    def size(meetings: Meetings) -> int:
        """About how many clauses the formula starts with."""
        return len(meetings.edges) * (1 + 6 * meetings.lifetime * meetings.happy)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._thread.submit(self._solver.delete)
        self._thread.shutdown(wait=False)

    def at(self, edge: int, slot: int) -> int:
        return edge * self.meetings.lifetime + slot

    def fresh(self, count: int = 1) -> int:
        """The first of ``count`` new variables."""
        self._variables += count
        return self._variables - count + 1

    def add(self, clause: list[int]) -> None:
        self.clauses += 1
        self._solver.add_clause(clause)

    def _at_most_one(self, literals: list[int]) -> None:
        while len(literals) > _PAIRWISE:
            some = self.fresh()
            self._at_most_one([*literals[:3], -some])
            literals = [some, *literals[3:]]
        for a, b in combinations(literals, 2):
            self.add([-a, -b])

    def solve(self, stop: float) -> Slots | None:
        """A timetable, or None if there is none. Raises ``TimeoutError`` at the monotonic time ``stop``."""
        while time.monotonic() < stop:
            self._solver.conf_budget(max(50, min(2000, 10**8 // self.clauses)))
            found = self._thread.submit(self._solver.solve_limited).result()
            if found is False:
                return None
            if found:
                model, edges = self._solver.get_model(), range(len(self.meetings.edges))
                return [next(t for t in self.times if model[self.at(edge, t) - 1] > 0) for edge in edges]
        raise TimeoutError
