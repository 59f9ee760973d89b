"""Several chains, in rounds, until they agree. Each round has its own seed, so the machine plays no part."""

import copy
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ..runtime.progress import task
from ..runtime.workers import Workers
from .convergence import Agreement, agreement
from .model import PROFILE_SPREAD, USUAL_SHAPE, Model, Scratch, State, Tally
from .people import update_people
from .rates import reseed, update_rates

CHAINS = 4
RAREST_VISIT = 8
"""Somebody who is seldom infected is redrawn only once in so many sweeps."""
_USUAL_HEIRS = 8
_OFTEN_INFECTED, _ANY_PAIR, _RAREST_PAIR, _PAIR_MOVES = 0.2, 0.1, 0.02, 3
_WARM_UP, _FEWEST, _MOST = 64, 192, 6144
_SWEEP_WORK, _ROUND_WORK = 1e4, 3e7
"""In the cells and runs that a chain reads: what any sweep costs, and a round."""
_LEAST_WORK, _PRECISION_WORK, _AGREEMENT_WORK = 3e6, 1.5e7, 2.4e9
"""How long a chain runs in any case, and how long precision and agreement are waited for."""


class Countdown(Protocol):
    @property
    def over(self) -> bool: ...


class Schedule(NamedTuple):
    """Person ``i`` is redrawn every ``period[i]`` sweeps. Each sweep also redraws some of the ``pairs`` together,
    by their ``chances``. Both are learnt in the warm-up, and fixed after it."""

    period: np.ndarray
    pairs: np.ndarray
    chances: np.ndarray

    @classmethod
    def of(cls, model: Model, tally: Tally) -> "Schedule":
        """Visit people as often as they were infected, and pairs whose sender is in doubt, or an introduction."""
        links = model.network.incoming
        rarity = _OFTEN_INFECTED * tally.visits / np.maximum(tally.infected, 1e-9)
        receiver = links.owner
        passed, pairs = tally.infector / tally.visits[receiver], np.column_stack([links.other, receiver])
        busy = (
            np.bincount(links.other, passed, model.people) / _USUAL_HEIRS
        )  # a move costs by the sender's heirs
        passed /= np.maximum(busy, 1)[links.other]
        unsure, outside = 1 - tally.infected / tally.visits, tally.introduction / tally.visits
        chances = np.append(passed * (_ANY_PAIR + unsure[links.other]), passed * outside[links.other])
        kept = chances > _RAREST_PAIR
        period = 2 ** np.log2(rarity.clip(1, RAREST_VISIT)).astype(np.int64)
        return cls(period, np.concatenate([pairs, pairs[:, ::-1]])[kept], chances[kept])

    def work(self, model: Model) -> float:
        """About how many cells and runs a sweep reads. A pair's move takes four conditionals."""
        conditionals = (1 / self.period).sum() + 4 * _PAIR_MOVES * self.chances.sum()
        return _SWEEP_WORK + float(
            conditionals * (model.steps + len(model.network.outgoing.start) / model.people)
        )

    def moves(self, sweeps: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
        """The moves of each sweep. The first visits everybody."""
        everybody, total = np.arange(len(self.period)), self.chances.sum()
        alone = np.column_stack([np.full(len(everybody), -1), everybody])
        turns = [alone[(everybody + turn) % self.period == 0] for turn in range(RAREST_VISIT)]
        each = math.ceil(_PAIR_MOVES * total)
        picks = (
            rng.choice(len(self.pairs), (sweeps, each), p=self.chances / total)
            if each
            else np.zeros((sweeps, 0), int)
        )
        for sweep in range(sweeps):
            yield np.concatenate([self.pairs[picks[sweep]], turns[sweep % RAREST_VISIT] if sweep else alone])


class Round(NamedTuple):
    """``sweeps`` of one chain, from sweep number ``first``."""

    seed: tuple[int, int]
    state: State | None
    first: int
    sweeps: int
    schedule: Schedule
    timer: Countdown


@dataclass(frozen=True, eq=False)
class Draws:
    """By chain and sweep, ``trace`` has the introductions, the infections, ``found`` and each transmission rate.

    ``tally`` is that of all chains. They are ``cut_short`` if time ran out.
    """

    trace: np.ndarray
    tally: Tally
    agreement: Agreement
    cut_short: bool


def start(model: Model, rng: np.random.Generator) -> State:
    """Only the cases are infected, each at a time that fits their tests, and the rates are scattered."""
    seen, priors, n = model.seen, model.priors, model.people
    time, rows = np.full(n, model.steps, np.int32), seen.row[seen.case]
    so_far = np.cumsum(seen.if_found[rows] + seen.if_unfound[rows], axis=1)
    time[seen.case] = (so_far < so_far[:, -1:] * (1 - rng.random((len(rows), 1), np.float32))).sum(axis=1)
    return State(
        time=time,
        strain=np.where(seen.strain < 0, rng.integers(priors.strains, size=n), seen.strain).astype(np.int32),
        force=np.zeros(n),
        own_force=np.zeros(n),
        outside=priors.outside * rng.lognormal(0, 0.5, 1),
        found=rng.beta(4, 2, 1) if math.isnan(priors.found) else np.array([priors.found]),
        transmission=priors.transmission * rng.lognormal(-0.5, 0.5, len(priors.transmission)),
        shares=np.full(priors.strains, 1 / priors.strains),
        shape=USUAL_SHAPE * rng.lognormal(0, PROFILE_SPREAD / 2, 2),
        heights=np.ones(len(priors.phases) - 1),
        profile=np.zeros(model.steps + 1),
    )


def advance(model: Model, todo: Round) -> tuple[State, np.ndarray, Tally]:
    """Run one round, or as much of it as there is time for."""
    rng = np.random.default_rng([*todo.seed, todo.first])
    reseed(int(rng.integers(2**32)))
    state = start(model, rng) if todo.state is None else copy.deepcopy(todo.state)
    update_rates(model, state, learn=False)
    work, tally, trace = Scratch.of(model), Tally.empty(model), []
    for moves in todo.schedule.moves(todo.sweeps, rng):
        update_people(model, state, moves, work, tally)
        trace.append((*update_rates(model, state), state.found[0], *state.transmission))
        if todo.timer.over:
            break
    return state, np.array(trace), tally


class _Chains:
    """The chains' states, and what they have drawn since :meth:`forget`."""

    def __init__(self, model: Model, seed: int, timer: Countdown, workers: Workers) -> None:
        self.model, self.seed, self.timer, self.workers = model, seed, timer, workers
        self.states: list[State | None] = [None] * CHAINS
        self.schedule = Schedule(np.where(model.seen.case, 1, 2), np.empty((0, 2), np.int64), np.empty(0))
        self.done = 0
        self.forget()

    def forget(self) -> None:
        self.traces: list[np.ndarray] = []
        self.tally = Tally.empty(self.model)
        self.by_chain = np.zeros((3, CHAINS, self.model.people))
        self.infectors = np.zeros((CHAINS, len(self.tally.infector)), np.float32)

    def run(self, sweeps: int) -> None:
        rounds = [
            Round((self.seed, chain), state, self.done, sweeps, self.schedule, self.timer)
            for chain, state in enumerate(self.states)
        ]
        traces = []
        for chain, (state, trace, tally) in enumerate(self.workers.map(advance, self.model, rounds)):
            self.states[chain] = state
            traces.append(trace)
            self.by_chain[:, chain] += tally[:3]
            self.infectors[chain] += tally.infector
            for total, more in zip(self.tally, tally, strict=True):
                total += more
        self.traces.append(np.stack([trace[: min(map(len, traces))] for trace in traces]))
        self.done += sweeps

    def draws(self, *, cut_short: bool = False) -> Draws:
        trace = np.concatenate(self.traces, axis=1)
        visits, receiver = self.by_chain[0], self.model.network.incoming.owner
        infectors = self.infectors / visits.astype(np.float32)[:, receiver]
        found = agreement(trace, self.by_chain[1:] / visits, infectors, receiver)
        return Draws(trace, self.tally, found, cut_short)


def sample(model: Model, seed: int, timer: Countdown, workers: Workers, fewest: int = _FEWEST) -> Draws:
    """Warm up, then draw ``fewest`` sweeps of each chain, or fewer of a huge model, and more while imprecise."""
    size = model.people * model.steps + len(model.network.outgoing.start) / 4
    length = int(np.clip(2 ** int(math.log2(_ROUND_WORK / size + 1)), RAREST_VISIT, _WARM_UP))
    chains = _Chains(model, seed, timer, workers)
    with task("Warming up", _WARM_UP) as advanced:
        while chains.done < _WARM_UP and not timer.over:
            sweeps = min(length, max(chains.done, RAREST_VISIT))
            chains.forget()
            chains.run(sweeps)
            chains.schedule = Schedule.of(model, chains.tally)
            advanced(sweeps)
    chains.forget()
    work = chains.schedule.work(model)
    most = max(_WARM_UP, min(_MOST, int(_AGREEMENT_WORK / work) // length * length))
    began, wanted = chains.done, min(fewest, most)
    while True:
        with task(
            "Sampling" if chains.done == began else "Sampling more", wanted - chains.done + began
        ) as advanced:
            while chains.done - began < wanted:
                chains.run(length)
                advanced(length)
                if timer.over:
                    return chains.draws(cut_short=True)
        draws = chains.draws()
        enough = _LEAST_WORK if draws.agreement.precise else _PRECISION_WORK
        if wanted == most or (draws.agreement.converged and wanted * work > enough):
            return draws
        wanted = min(2 * wanted, most)
