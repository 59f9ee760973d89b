"""Fewest columns by core-guided MaxSAT (RC2), the fastest optimiser measured on short rows.

Its time on one cover varies tenfold with the SAT solver and the order of the columns, so it is tried several
times over, with each in turn.
"""

from typing import NamedTuple

import numpy as np
import pysolvers
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from ..reachability.sets import Sets
from .timer import Timer

_CONFLICTS_A_SLICE = 5_000  # between two looks at the time
_CONFLICTS_TO_SHRINK = 1_000  # RC2's own budget for dropping one literal from a core


class Attempt(NamedTuple):
    """A SAT solver, the propagations that it may spend (unlike seconds, these repeat), and a seed to shuffle by."""

    solver: str
    propagations: int
    seed: int | None = None


GLANCE = [Attempt("glucose3", 1_000_000)]
IN_EARNEST = [
    Attempt("glucose3", 25_000_000),
    Attempt("cadical195", 25_000_000),
    *(
        Attempt(("glucose3", "cadical195")[seed % 2], 30_000_000 + 10_000_000 * seed, seed)
        for seed in range(4)
    ),
]


class _Stopped(Exception):
    pass


class _Bounded(RC2):
    """RC2 that can stop between slices of its SAT calls, when ``cost`` is still a true lower bound."""

    def __init__(self, formula: WCNF, attempt: Attempt, timer: Timer, enough: float) -> None:
        super().__init__(formula, solver=attempt.solver, adapt=True, exhaust=True, minz=True)
        self.attempt, self.timer, self.enough, self.shrinking = attempt, timer, enough, False

    def minimize_core(self) -> None:
        self.shrinking = True
        super().minimize_core()
        self.shrinking = False

    def _call_oracle(self, assumptions: list[int], expect_interrupt: bool = False) -> bool | None:
        while self.cost < self.enough and not self.timer.over:
            if self.oracle.accum_stats()["propagations"] > self.attempt.propagations:
                break
            self.oracle.conf_budget(_CONFLICTS_TO_SHRINK if self.shrinking else _CONFLICTS_A_SLICE)
            # Expecting an interrupt leaves Ctrl-C to Python and lets other threads run, but CaDiCaL cannot.
            glucose = self.attempt.solver == "glucose3"
            satisfied: bool | None = self.oracle.solve_limited(assumptions, expect_interrupt=glucose)
            if satisfied is not None or self.shrinking:
                return satisfied
        raise _Stopped


def fewest(
    rows: Sets, width: int, attempts: list[Attempt], timer: Timer, enough: float
) -> tuple[np.ndarray | None, int]:
    """A smallest cover, or None if it stopped first, and a lower bound. A bound of ``enough`` stops it."""
    bound = 0
    for attempt in attempts:
        if bound >= enough or timer.over:
            break
        order = (
            np.arange(width)
            if attempt.seed is None
            else np.random.default_rng(attempt.seed).permutation(width)
        )
        formula = WCNF()
        formula.extend(sorted(map(sorted, Sets(rows.offsets, order[rows.items] + 1).lists())))
        formula.extend([[-column] for column in range(1, width + 1)], weights=[1] * width)
        with _Bounded(formula, attempt, timer, enough) as solver:
            try:
                model = np.array(solver.compute())
                return np.flatnonzero(np.isin(order + 1, model)), solver.cost
            except _Stopped:
                bound = max(bound, solver.cost)
            except pysolvers.error:  # how CaDiCaL reports Ctrl-C
                raise KeyboardInterrupt from None
    return None, bound
