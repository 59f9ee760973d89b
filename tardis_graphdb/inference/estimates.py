"""From the chains' sums to probabilities for each person."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ..graph.problem import Problem
from .chains import Draws
from .observations import negatives_of
from .setting import Setting

OUTSIDE = -1
LEAST_PROBABILITY = 0.05
"""Infectors, days and people to swab are listed from this probability up."""
DIGITS = 4


class Pairs(NamedTuple):
    """Who may have infected whom, by the infected person and then the likeliest first."""

    infector: np.ndarray
    infected: np.ndarray
    probability: np.ndarray


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimates:
    """Arrays that line up with the graph's ids. ``infector`` is a position, or ``OUTSIDE``.

    If they were infected, that was likeliest at the tick ``likely_at``, and with 90% in the steps that start from
    ``likely_from`` to ``likely_until``. These mean something where ``dated``. ``swab`` lists positions.
    """

    problem: Problem
    case: np.ndarray
    introduction: np.ndarray
    infected: np.ndarray
    detectable_now: np.ndarray | None
    infector: np.ndarray
    infector_probability: np.ndarray
    pairs: Pairs
    dated: np.ndarray
    likely_from: np.ndarray
    likely_at: np.ndarray
    likely_until: np.ndarray
    swab: np.ndarray

    @classmethod
    def of(cls, setting: Setting, draws: Draws) -> Self:
        tally, links, period = draws.tally, setting.model.network.incoming, setting.period
        infected, introduction = tally.infected / tally.visits, tally.introduction / tally.visits
        receiver = links.owner
        chance = tally.infector / tally.visits[receiver]

        best = introduction.copy()
        np.maximum.at(best, receiver, chance)
        infector = np.full(len(infected), OUTSIDE)
        leads = np.flatnonzero((chance == best[receiver]) & (chance > introduction[receiver]))[::-1]
        infector[receiver[leads]] = links.other[leads]
        listed = np.flatnonzero(chance >= LEAST_PROBABILITY)
        listed = listed[np.lexsort((-chance[listed], receiver[listed]))]

        so_far = np.cumsum(tally.days, axis=1)
        low, high = ((so_far < share * so_far[:, -1:]).sum(axis=1) for share in (0.05, 0.95))
        likeliest, now, detectable = tally.days.argmax(axis=1), None, setting.testing.detectable
        if detectable is not None:
            age = period.steps - 1 - np.arange(period.steps)
            now = _rounded(tally.days @ ((age >= detectable[0]) & (age <= detectable[1])) / tally.visits)
        return cls(
            problem=setting.problem,
            case=setting.cases.is_case,
            introduction=_rounded(introduction),
            infected=_rounded(infected),
            detectable_now=now,
            infector=infector,
            infector_probability=_rounded(best),
            pairs=Pairs(links.other[listed], receiver[listed], _rounded(chance[listed])),
            dated=infected >= LEAST_PROBABILITY,
            likely_from=period.ticks(np.minimum(low, likeliest)),
            likely_at=period.ticks(likeliest),
            likely_until=period.ticks(np.maximum(high, likeliest)),
            swab=_to_swab(setting, infected, likeliest),
        )


def _rounded(probabilities: np.ndarray) -> np.ndarray:
    return probabilities.astype(float).clip(0, 1).round(DIGITS)


def _to_swab(setting: Setting, infected: np.ndarray, likeliest: np.ndarray) -> np.ndarray:
    """Those who are no case, and have had no test that could have shown their likeliest infection."""
    cases, (soonest, latest) = setting.cases, setting.testing.detectable or (0, np.inf)
    node, first, _, _ = negatives_of(cases, setting.problem.present).T
    lag = first - setting.period.first - likeliest[node]
    untested = ~cases.is_case & ~cases.set_aside & (infected >= LEAST_PROBABILITY)
    untested[node[(lag >= soonest) & (lag <= latest)]] = False
    people = np.flatnonzero(untested)
    return people[np.argsort(-infected[people], kind="stable")]
