"""How many introductions were there, probably? Who were they, and whom have we missed?"""

import math
from dataclasses import asdict, dataclass

import numpy as np

from ..errors import InputError, LimitError, counted, some, warn
from ..graph.problem import Problem
from ..graph.temporal import TemporalGraph
from ..inference.assumptions import assumptions_of
from ..inference.chains import CHAINS, Draws, sample
from ..inference.convergence import MOST_RHAT
from ..inference.estimates import DIGITS, LEAST_PROBABILITY, OUTSIDE, Estimates
from ..inference.period import in_words
from ..inference.setting import Setting
from ..options.analysis import Analysis
from ..options.keywords import asks
from ..options.spelling import named
from ..options.values import Json, NodeId, Time
from ..runtime.machines import workers_for
from ..runtime.progress import task
from ..runtime.workers import Workers
from ..solvers.minimum import minimum
from ..solvers.timer import Timer
from .asking import ask
from .reasons import dated_outside
from .result import Columns, Result, shown

_MINIMUM_SHARE = 0.2
"""The part of the time limit that the proven minimum may take."""


@asks("infer")
def infer(graph: TemporalGraph, *, options: Analysis) -> "Inference":
    """How likely each introduction, missed case and infector is, under a model of transmission and testing.

    The figures are probable, never proven: they hold as far as the model and the contacts do, and only if
    ``converged``. The same ``seed`` gives the same answer on any threads, unless ``time_limit`` runs out.

    Args:
        graph: The contacts.
        time_limit: Then return the estimate so far, with a warning. Default: 300 seconds.

    >>> g = TemporalGraph.from_contacts([("a", "b", 5), ("b", "c", 8)], nodes="defghijk")
    >>> tests = [("a", 6, "positive", "X"), ("c", 12, "positive", "X")]
    >>> r = infer(g, tests=tests, latency=1, infectious=6, detectable="2..10", expected_introductions=1)
    >>> r.minimum, r.swab[0]
    (1, 'b')
    """
    return ask(graph, options)


@dataclass(frozen=True)
class Count:
    """A probable number.

    Attributes:
        median: The middle estimate.
        low: The lower end of the shortest interval with a probability of 90% or more.
        high: Its upper end.
    """

    median: int
    low: int
    high: int


@dataclass(frozen=True)
class Individual:
    """What is probable about one node. The chances of coming from outside and from each infector add up to
    ``infected``. The likely times are None for a node that is under 5% likely to have been infected.

    Attributes:
        id: The node.
        case: Whether it is known to have been infected.
        introduction: The probability that it was infected from outside.
        infected: The probability that it was infected at all.
        infector: The likeliest infector, or None if that is the outside.
        infector_probability: The probability that it was infected from there.
        infectors: Each infector with a probability of 5% or more, and that probability, the likeliest first.
        likely_at: The likeliest time of its infection, as the start of a step.
        likely_from: The first step of a 90% interval for that time.
        likely_until: The last step of it.
        detectable_now: The probability that it is within ``detectable`` of an infection at the data's last step.
    """

    id: NodeId
    case: bool
    introduction: float
    infected: float
    infector: NodeId | None
    infector_probability: float
    infectors: list[tuple[NodeId, float]]
    likely_at: Time | None
    likely_from: Time | None
    likely_until: Time | None
    detectable_now: float | None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Inference(Result):
    """What is probable under the model, beside the one thing that is proven. It blames nobody.

    Attributes:
        introductions: The :class:`Count` of infections from outside, with those that were never found.
        distribution: The probability of each number of introductions.
        missed: The :class:`Count` of infections that are not among the cases.
        minimum: The fewest introductions that are proven to be needed, as ``solve`` gives in ``lower_bound``.
            None if that question has no answer.
        individuals: An :class:`Individual` for each node, the likeliest introductions first.
        swab: The nodes that may be missed cases, and have had no test that would have shown it, likeliest first.
        converged: Whether the chains agree. If not, the figures are not to be relied on.
        rhat: How far the chains' counts are apart: 1 is agreement. None after too few sweeps.
        sweeps: How many sweeps of each chain the figures come from.
        assumptions: What was given, learnt and left at its default, in sentences.
    """

    introductions: Count
    distribution: dict[int, float]
    missed: Count
    minimum: int | None
    individuals: list[Individual]
    swab: list[NodeId]
    converged: bool
    rhat: float | None
    sweeps: int
    assumptions: list[str]
    workings: Estimates

    def to_json(self) -> Json:
        names = ["minimum", "converged", "rhat", "sweeps", "swab", "assumptions", "warnings"]
        return {
            "introductions": asdict(self.introductions),
            "missed": asdict(self.missed),
            "distribution": [{"introductions": k, "probability": p} for k, p in self.distribution.items()],
            **{name: getattr(self, name) for name in names},
            "individuals": [
                vars(one) | {"infectors": [{"id": node, "probability": p} for node, p in one.infectors]}
                for one in self.individuals
            ],
        }

    def _columns(self) -> Columns:
        names = [name for name in Individual.__dataclass_fields__ if name != "infectors"]
        columns = {name: [getattr(one, name) for one in self.individuals] for name in names}
        rank = {node: at for at, node in enumerate(self.swab, 1)}
        return columns | {"swab_rank": [rank.get(node) for node in columns["id"]]}

    def _preview(self) -> Columns:
        people = [one for one in self.individuals if one.case or one.infected >= 0.5]
        return {
            "id": [one.id for one in people],
            "case": [one.case for one in people],
            "introduction": [percent(one.introduction) for one in people],
            "infected": ["known" if one.case else percent(one.infected) for one in people],
            "probably between": [
                f"{in_words(one.likely_from)} and {in_words(one.likely_until)}" for one in people
            ],
            "likeliest from": [
                f"{'outside' if one.infector is None else shown(one.infector)} ({percent(one.infector_probability)})"
                for one in people
            ],
        }

    def summary(self) -> str:
        by_id, missed = {one.id: one for one in self.individuals}, self.missed
        likely = [one for one in self.individuals if one.introduction >= LEAST_PROBABILITY]
        lines = [] if self.converged else ["The chains have not converged: do not rely on these figures."]
        lines += [self._headline(), self._floor()]
        if likely:
            names = [f"{one.id} ({percent(one.introduction)})" for one in likely]
            lines.append(
                f"Likeliest introductions: {shown(names, max(5, min(12, self.introductions.high)))}."
            )
        lines.append(
            f"Probably {counted(missed.median, 'infection was', 'infections were')} missed "
            f"(90% interval {missed.low:,} to {missed.high:,})."
        )
        if self.swab:
            names = [_swab_entry(by_id[node]) for node in self.swab]
            lines.append(f"To swab, by the chance of a missed infection: {shown(names)}.")
        if self.converged:
            lines.append(f"{CHAINS} chains of {self.sweeps:,} sweeps agree (R-hat {self.rhat:.2f}).")
        return "\n".join([*lines, "This assumes:", *(f"- {line}" for line in self.assumptions)])

    def _headline(self) -> str:
        count = self.introductions
        return f"Probably {counted(count.median, 'introduction')} (90% interval {count.low:,} to {count.high:,})."

    def _floor(self) -> str:
        if self.minimum is None:
            return "There is no proven minimum; a warning says why."
        proven = f"Proven: at least {self.minimum:,}, if the contacts, windows and tests are right."
        if self.introductions.median >= self.minimum:
            return proven
        return (
            f"{proven} The estimate is lower, as it allows for false negatives, counts a node once, "
            "and times infections by the step."
        )

    def __repr__(self) -> str:
        return f"<Inference: {self._headline()}{'' if self.converged else ' Not converged.'}>"


def percent(probability: float) -> str:
    """A probability, which is never shown as certain.

    >>> percent(0.5), percent(1.0), percent(0.001)
    ('50%', '>99%', '<1%')
    """
    return ">99%" if probability > 0.99 else "<1%" if probability < 0.01 else f"{probability:.0%}"


def _swab_entry(one: Individual) -> str:
    """Say so if the infection is probably too old or too new for a swab to show it."""
    now = one.detectable_now
    faded = f"; {percent(now)} that a swab shows it now" if now is not None and now < one.infected / 2 else ""
    return f"{one.id} ({percent(one.infected)}{faded})"


def answer(graph: TemporalGraph, analysis: Analysis) -> Inference:
    with Timer(analysis.time_limit) as timer, workers_for(analysis) as workers:
        problem = Problem.of(graph, analysis)
        if outside := dated_outside(problem):
            warn(outside)
        with task("Weighing the contacts"):
            setting = Setting.of(problem)
        floor = _proven(problem, timer, workers)
        draws = sample(setting.model, analysis.seed, timer, workers)
    estimates, agreement = Estimates.of(setting, draws), draws.agreement
    _warn_of_doubts(setting, draws, estimates)
    introductions, infections = draws.trace[:, :, 0].ravel(), draws.trace[:, :, 1].ravel()
    values, times = np.unique(introductions.astype(int), return_counts=True)
    return Inference(
        introductions=_count(introductions),
        distribution=dict(zip(values.tolist(), (times / times.sum()).round(DIGITS).tolist(), strict=True)),
        missed=_count(infections - estimates.case.sum()),
        minimum=floor,
        individuals=_individuals(estimates),
        swab=problem.ids(estimates.swab),
        converged=agreement.converged,
        rhat=None if agreement.rhat is None else round(agreement.rhat, 3),
        sweeps=draws.trace.shape[1],
        assumptions=assumptions_of(setting, draws),
        workings=estimates,
    )


def _proven(problem: Problem, timer: Timer, workers: Workers) -> int | None:
    try:
        with Timer(_MINIMUM_SHARE * timer.left) as own, task("Proving the minimum"):
            found = minimum(problem, own, workers, ties=False)
    except (InputError, LimitError) as error:
        warn(f"There is no proven minimum. {error}")
        return None
    if not found.answer.optimal:
        warn(f"The minimum is proven only as a lower bound. Raise {named('time_limit')} to close the gap.")
    return None if found.lower_bound is None else int(found.lower_bound)


def _count(draws: np.ndarray) -> Count:
    """The median, and the shortest range that has 90% of the draws. Of several, the one that has the most."""
    ordered = np.sort(draws).astype(int)
    needed = math.ceil(0.9 * len(ordered))
    low, high = ordered[: len(ordered) - needed + 1], ordered[needed - 1 :]
    held = np.searchsorted(ordered, high, side="right") - np.searchsorted(ordered, low)
    best = np.lexsort((-held, high - low))[0]
    return Count(int(ordered[(len(ordered) - 1) // 2]), int(low[best]), int(high[best]))


def _warn_of_doubts(setting: Setting, draws: Draws, estimates: Estimates) -> None:
    problem, agreement = setting.problem, draws.agreement
    if draws.cut_short:
        warn(
            f"Time ran out after {counted(draws.trace.shape[1], 'sweep')}, so another run may give other figures. "
            f"Raise {named('time_limit')}."
        )
    if agreement.rhat is not None and not agreement.converged:
        about = [f"the counts (R-hat {agreement.rhat:.2f})"] * (agreement.rhat > MOST_RHAT)
        about += [some(problem.ids(agreement.disputed))] * bool(len(agreement.disputed))
        warn(
            f"The chains disagree about {' and about '.join(about)}. The data may fit very different outbreaks: "
            f"give what you know of {named('found')}, {named('infectious')} and {named('detectable')}."
        )
    elif agreement.converged and (disputed := problem.ids(agreement.disputed)):
        warn(
            f"The chains agree on the whole, but not about {counted(len(disputed), 'node')}, whose figures are not "
            f"to be relied on: {some(disputed)}."
        )
    barred = setting.model.seen.outside_from == setting.period.steps
    if forced := problem.ids(np.flatnonzero(barred & (estimates.introduction >= LEAST_PROBABILITY))):
        warn(
            f"No likely chain from {named('candidates')} explains every case, so the estimate takes others as "
            f"introductions too: {some(forced)}."
        )


def _individuals(found: Estimates) -> list[Individual]:
    graph, people = found.problem.graph, np.flatnonzero(found.problem.present)
    infectors: dict[int, list[tuple[NodeId, float]]] = {}
    for infector, infected, probability in zip(*(column.tolist() for column in found.pairs), strict=True):
        infectors.setdefault(infected, []).append((graph.ids[infector], probability))
    at, first, last = map(graph.axis.values, (found.likely_at, found.likely_from, found.likely_until))
    return [
        Individual(
            id=graph.ids[i],
            case=bool(found.case[i]),
            introduction=float(found.introduction[i]),
            infected=float(found.infected[i]),
            infector=None if found.infector[i] == OUTSIDE else graph.ids[found.infector[i]],
            infector_probability=float(found.infector_probability[i]),
            infectors=infectors.get(i, []),
            likely_at=at[i] if found.dated[i] else None,
            likely_from=first[i] if found.dated[i] else None,
            likely_until=last[i] if found.dated[i] else None,
            detectable_now=None if found.detectable_now is None else float(found.detectable_now[i]),
        )
        for i in people[np.lexsort((-found.infected[people], -found.introduction[people]))].tolist()
    ]
