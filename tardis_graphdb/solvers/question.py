"""What is asked of the solver, in arrays: every question minimises a whole-number score."""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np

from ..errors import InputError, UnreachableError, counted, some, warn
from ..graph.axis import FOREVER
from ..graph.course import Course
from ..graph.problem import Problem
from ..graph.selection import per_node
from ..options.analysis import Analysis
from ..options.spelling import named
from ..options.values import as_number
from ..reachability.cases import CaseRelation, relation_of
from ..reachability.relation import Relation
from ..runtime.workers import ALONE, Workers

_COST_DIGITS = 9  # HiGHS computes in floating point, and is exact only on whole numbers of modest size


@dataclass(frozen=True, eq=False, kw_only=True)
class Question:
    """Reach ``need`` targets at the least cost, or with a ``budget``, miss the fewest.

    Masks line up with the relation's numbers. ``targets`` holds only those that some candidate reaches. ``costs``
    are multiples of ``cost_unit``. Targets count once each, unless ``weights`` makes the known introductions
    outweigh all the cases, so that no budget or partial cover leaves them out.
    """

    relation: Relation
    targets: np.ndarray
    candidates: np.ndarray
    need: int
    budget: int | None = None
    at_most: int | None = None
    costs: np.ndarray | None = None
    cost_unit: Fraction = Fraction(1)
    weights: np.ndarray | None = None

    @classmethod
    def of(cls, problem: Problem, workers: Workers = ALONE) -> "Question":
        analysis, relation, candidates = problem.analysis, relation_of(problem), problem.candidates
        cases = cases_of(problem, relation)
        known, total = relation.given_rows()[0], int(cases.sum())
        need = 0 if analysis.budget else targets_needed(analysis, total)
        if analysis.budget is not None and analysis.budget < len(known):
            raise InputError(
                f"{named('known')} makes {counted(len(known), 'introduction')}, which is more than "
                f"{named('budget', analysis.budget)}. Raise the budget."
            )
        if isinstance(relation, CaseRelation):
            candidates = relation.candidates(candidates)
        targets = cases.copy()
        if (problem.targets & ~problem.candidates).any():
            targets &= relation.reached(np.flatnonzero(candidates), workers)
            lost = problem.ids(relation.target_nodes(np.flatnonzero(cases & ~targets)))
            how = "No candidate is reached by" if analysis.sentinels else "No candidate reaches"
            message = f"{how} {counted(len(lost), 'target')}: {some(lost, 10)}."
            if need > total - len(lost):
                raise UnreachableError(
                    f"{message} Add to {named('candidates')}, drop from {named('targets')}, or ask for less with "
                    f"{named('cover')}."
                )
            if lost:
                warn(message)
        targets[known] = True
        weights = np.where(cases, 1, total + 1) if len(known) else None
        costs, unit = (None, Fraction(1)) if analysis.cost is None else _costs(problem)
        return cls(
            relation=relation,
            targets=targets,
            candidates=candidates,
            need=need + len(known) * (total + 1),
            budget=analysis.budget,
            at_most=analysis.at_most,
            costs=None if costs is None else np.resize(costs, len(candidates)),
            cost_unit=unit,
            weights=weights,
        )

    @property
    def course(self) -> Course:
        return self.relation.course

    def weight(self, targets: np.ndarray) -> int:
        """What a mask of targets counts for."""
        return int(targets.sum() if self.weights is None else self.weights[targets].sum())

    @property
    def slack(self) -> int:
        """The weight of the targets that may go unreached, unless there is a budget."""
        return self.weight(self.targets) - self.need

    @property
    def everyone(self) -> bool:
        """Whether every target must be reached."""
        return not self.slack and self.budget is None

    @property
    def is_the_papers(self) -> bool:
        """Whether this is plain TaRDiS, to which the paper's lemmas and algorithms apply."""
        course, timeline = self.course, self.course.timeline
        return (
            self.everyone
            and type(self.relation) is Relation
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
            return self.weight(self.targets & ~covered) if len(members) <= self.budget else math.inf
        return self.cost(members) if self.weight(self.targets & covered) >= self.need else math.inf


def cases_of(problem: Problem, relation: Relation) -> np.ndarray:
    """The mask of the relation's targets that the problem counts."""
    if isinstance(relation, CaseRelation):
        return np.arange(relation.height) < len(relation.cases)
    return problem.targets


def targets_needed(analysis: Analysis, total: int) -> int:
    """How many of the targets must be reached: all, or what ``cover`` says."""
    text = str(analysis.cover).strip()
    if analysis.cover is None:
        return total
    number = as_number(text.removesuffix("%"))
    if number is not None and text.endswith("%") and 0 < number <= 100:
        return math.ceil(Fraction(number) * total / 100)
    if number is not None and not text.endswith("%") and number > 0 and number == int(number):
        if number == 1 < total and text != "1":
            warn(
                f"{named('cover', analysis.cover)} is read as one target. For all, say "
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
    priced = problem.candidates if problem.known is None else problem.candidates | problem.known
    given = per_node(problem.graph, problem.analysis.cost, named("cost"), priced)
    numbers = {text: as_number(text) for text in set(map(str, given.values()))}
    valid = {text: number for text, number in numbers.items() if number is not None and number >= 0}
    candidates = np.flatnonzero(priced)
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
