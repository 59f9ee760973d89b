"""What stands behind a solution, by node position. The write-back and the report read it; it is not public."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..graph.problem import Course, Problem
from ..reachability.counts import reached_by
from ..reachability.search import reach_sets
from ..reachability.sets import Sets
from ..runtime.machines import workers_for
from .spread import Spread


@dataclass(frozen=True, eq=False)
class Workings:
    """``chosen`` are the members, and ``covered`` masks the nodes that they reach in time.

    ``spread`` has every node that they reach, in time or not; for sentinels, every node that reaches one.
    """

    problem: Problem
    chosen: np.ndarray
    covered: np.ndarray
    spread: Spread

    @classmethod
    def of(cls, problem: Problem, chosen: np.ndarray, covered: np.ndarray) -> Self:
        spread = Spread.of(problem, chosen, problem.present, backward=problem.analysis.sentinels, late=True)
        return cls(problem, chosen, covered, spread)

    @property
    def course(self) -> Course:
        """The course on which the members are sources: backward for sentinels."""
        return self.problem.course.reversed() if self.spread.backward else self.problem.course


def member_reach_sizes(workings: Workings, wanted: np.ndarray) -> np.ndarray:
    """For each member, how many of the mask ``wanted`` it reaches."""
    chosen = np.bincount(workings.chosen, minlength=len(wanted)) > 0
    with workers_for(workings.problem.analysis) as workers:
        return reached_by(workings.course.reversed(), wanted, chosen, workers)[workings.chosen]


def member_reach_sets(workings: Workings) -> Sets:
    """Each member's whole reachability set, as positions. Look at the sizes first."""
    return reach_sets(workings.course, workings.chosen, workings.problem.present)
