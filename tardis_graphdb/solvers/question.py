"""What is asked of the solver, in arrays: every question minimises a whole-number score."""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np

from ..errors import InputError, UnreachableError, counted, some, warn
from ..graph.axis import FOREVER
from ..graph.problem import Course, Problem
from ..graph.selection import per_node
from ..options.spelling import named
from ..options.values import as_number
from ..reachability.sweep import reached

_COST_DIGITS = 9  # HiGHS computes in floating point, and is exact only on whole numbers of modest size


@dataclass(frozen=True, eq=False, kw_only=True)
class Question:
    """Reach ``need`` targets at the least cost, or with a ``budget``, miss the fewest.

    ``targets`` holds only those that some candidate reaches. ``costs`` are multiples of ``cost_unit``.
    Sentinels are the sources of the course run backward.
    """

    course: Course
    targets: np.ndarray
    candidates: np.ndarray
    need: int
    budget: int | None = None
    at_most: int | None = None
    costs: np.ndarray | None = None
    cost_unit: Fraction = Fraction(1)

    @classmethod
    def of(cls, problem: Problem) -> "Question":
        analysis, targets, candidates = problem.analysis, problem.targets, problem.candidates
        course = problem.course.reversed() if analysis.sentinels else problem.course
        total = int(targets.sum())
        need = 0 if analysis.budget else targets_needed(problem)
        if (targets & ~candidates).any():
            lost = problem.ids(
                np.flatnonzero(targets & ~(possible := reached(course, np.flatnonzero(candidates))))
            )
            how = "No candidate is reached by" if analysis.sentinels else "No candidate reaches"
            message = f"{how} {counted(len(lost), 'target')}: {some(lost, 10)}."
            if need > total - len(lost):
                raise UnreachableError(
                    f"{message} Add to {named('candidates')}, drop from {named('targets')}, or ask for less "
                    f"with {named('cover')}."
                )
            if lost:
                warn(message)
            targets = targets & possible
        costs, unit = (None, Fraction(1)) if analysis.cost is None else _costs(problem)
        limits = {"budget": analysis.budget, "at_most": analysis.at_most}
        return cls(
            course=course,
            targets=targets,
            candidates=candidates,
            need=need,
            costs=costs,
            cost_unit=unit,
            **limits,
        )

    @property
    def everyone(self) -> bool:
        """Whether every target must be reached."""
        return self.need == self.targets.sum() and self.budget is None

    @property
    def is_the_papers(self) -> bool:
        """Whether this is plain TaRDiS, to which the paper's lemmas and algorithms apply."""
        course, timeline = self.course, self.course.timeline
        return (
            self.everyone
            and self.costs is None
            and course.earliest is course.deadline is timeline.end is None
            and timeline.rule.wait <= 1
            and timeline.rule.span == FOREVER
            and all((mask[timeline.source] & mask[timeline.target]).all() for mask in self._partial_masks)
        )

    @property
    def _partial_masks(self) -> list[np.ndarray]:
        return [mask for mask in (self.targets, self.candidates) if not mask.all()]

    def cost(self, members: np.ndarray) -> int:
        return len(members) if self.costs is None else int(self.costs[members].sum())

    def score(self, members: np.ndarray, covered: np.ndarray) -> float:
        """The score of members that reach the mask ``covered``, or infinity if they are no answer."""
        if self.budget is not None:
            return int((self.targets & ~covered).sum()) if len(members) <= self.budget else math.inf
        return self.cost(members) if (self.targets & covered).sum() >= self.need else math.inf


def targets_needed(problem: Problem) -> int:
    """How many targets must be reached: all, or what ``--cover`` says."""
    total, text = int(problem.targets.sum()), str(problem.analysis.cover).strip()
    if problem.analysis.cover is None:
        return total
    number = as_number(text.removesuffix("%"))
    if number is not None and text.endswith("%") and 0 < number <= 100:
        return math.ceil(Fraction(number) * total / 100)
    if number is not None and not text.endswith("%") and number > 0 and number == int(number):
        if number == 1 < total and text != "1":
            warn(
                f"{named('cover', problem.analysis.cover)} is read as one target. For all, say "
                f"{named('cover', '100%')}."
            )
        if number > total:
            raise UnreachableError(
                f"{named('cover')} is {text}, but there are only {counted(total, 'target')}. Lower it."
            )
        return int(number)
    raise InputError(f"{named('cover')} is {text!r}. Give a count of targets, or a share such as 90%.")


def _costs(problem: Problem) -> tuple[np.ndarray, Fraction]:
    """Whole-number costs by node, and their unit."""
    assert problem.analysis.cost is not None
    given = per_node(problem.graph, problem.analysis.cost, named("cost"), problem.candidates)
    numbers = {text: as_number(text) for text in set(map(str, given.values()))}
    valid = {text: number for text, number in numbers.items() if number is not None and number >= 0}
    candidates = np.flatnonzero(problem.candidates)
    if bad := [problem.graph.ids[node] for node in candidates.tolist() if str(given.get(node)) not in valid]:
        raise InputError(
            f"{named('cost')} must be a number of zero or more for every candidate, and is not for {some(bad)}. "
            f"Give them a cost, or leave them out of {named('candidates')}."
        )
    unit = Fraction(10) ** (max(valid.values(), default=Decimal(1)).adjusted() + 1 - _COST_DIGITS)
    scaled = {text: Fraction(number) / unit for text, number in valid.items()}
    if any(cost.denominator > 1 for cost in scaled.values()):
        warn(
            f"Costs are rounded to multiples of {float(unit):g}, which is {_COST_DIGITS} digits of the largest."
        )
    whole = {text: round(cost) for text, cost in scaled.items()}
    common = math.gcd(*whole.values()) or 1
    costs = np.zeros(len(problem.graph), np.int64)
    costs[list(given)] = [whole[str(value)] // common for value in given.values()]
    return costs, unit * common
