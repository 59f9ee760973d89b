"""Fewest columns by core-guided MaxSAT (RC2 on Glucose), the fastest optimiser measured on short rows."""

import numpy as np
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from ..sets import Sets
from .timer import Timer

_CONFLICTS_A_SLICE = 10_000  # between two looks at the time
_CONFLICTS_TO_SHRINK = 1_000  # RC2's own budget for dropping one literal from a core


class _Stopped(Exception):
    pass


class _Bounded(RC2):
    """RC2 that can stop between slices of its SAT calls, when ``cost`` is still a true lower bound."""

    def __init__(self, formula: WCNF, timer: Timer, enough: float, propagations: int) -> None:
        super().__init__(formula, solver="g3", adapt=True, exhaust=True, minz=True)
        self.timer, self.enough, self.shrinking = timer, enough, False
        self.propagations = propagations

    def minimize_core(self) -> None:
        self.shrinking = True
        super().minimize_core()
        self.shrinking = False

    def _call_oracle(self, assumptions: list[int], expect_interrupt: bool = False) -> bool | None:
        while not (
            self.timer.over
            or self.cost >= self.enough
            or self.oracle.accum_stats()["propagations"] > self.propagations
        ):
            self.oracle.conf_budget(_CONFLICTS_TO_SHRINK if self.shrinking else _CONFLICTS_A_SLICE)
            # Expecting an interrupt leaves Ctrl-C to Python, and lets other threads run.
            satisfied: bool | None = self.oracle.solve_limited(assumptions=assumptions, expect_interrupt=True)
            if satisfied is not None or self.shrinking:
                return satisfied
        raise _Stopped


def fewest(
    rows: Sets, width: int, timer: Timer, enough: float, propagations: int
) -> tuple[np.ndarray | None, int]:
    """A smallest cover, or None if it stopped first, and a lower bound. A bound of ``enough`` stops it."""
    formula = WCNF()
    formula.extend(Sets(rows.offsets, rows.items + 1).lists())
    formula.extend([[-column] for column in range(1, width + 1)], weights=[1] * width)
    with _Bounded(formula, timer, enough, propagations) as solver:
        try:
            model = np.array(solver.compute())
        except _Stopped:
            return None, solver.cost
        return model[model > 0] - 1, solver.cost
