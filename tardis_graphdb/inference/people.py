"""A Gibbs sweep: each person's time and strain, drawn from their exact conditional.

A person with the hazard H in a step escapes with the chance exp(-H). They catch a strain that has the part h of it
with the chance h * phi(H), where phi(H) = (1 - exp(-H)) / H. So the weight of "infected at t with s" has a factor
that all strains share, kept as a logarithm by step, and a factor by strain. The second differs from that of an
introduction only in the few cells (s, t) that an infected neighbour touches.
"""

import math
from typing import NamedTuple

import numpy as np

from ..runtime.compiled import kernel, part
from .model import LEAK, Links, Model, Network, Observations, State, Tally

_HUGE = 1e100
"""Somebody who alone explains a hundred cases gains more than a float holds. Such gains spill into a count."""


class Scratch(NamedTuple):
    """Room for one person's conditional.

    By step: ``reach`` (contact with those not yet infected), ``log`` (the shared factor), ``hazard``, ``level``
    (the highest spill), and the weights of ``anyhow`` being infected and of being ``introduced``. By strain and
    step: ``push`` (the hazard), ``gain`` and ``spill`` (the factor for whom they could have infected). ``cells``
    lists those that are ``touched``. ``heirs`` are those who could have been infected, by the ``heir_rates``.
    """

    reach: np.ndarray
    log: np.ndarray
    hazard: np.ndarray
    level: np.ndarray
    anyhow: np.ndarray
    introduced: np.ndarray
    push: np.ndarray
    gain: np.ndarray
    spill: np.ndarray
    touched: np.ndarray
    cells: np.ndarray
    heirs: np.ndarray
    heir_rates: np.ndarray

    @classmethod
    def of(cls, model: Model) -> "Scratch":
        table, n = (model.priors.strains, model.steps), model.people
        reach, log, hazard, level, anyhow, introduced = np.zeros((6, model.steps + 2))
        return cls(
            reach=reach,
            log=log,
            hazard=hazard,
            level=level,
            anyhow=anyhow,
            introduced=introduced,
            push=np.zeros(table),
            gain=np.ones(table),
            spill=np.zeros(table, np.int32),
            touched=np.zeros(table, bool),
            cells=np.empty((math.prod(table), 2), np.int32),
            heirs=np.empty(n, np.int32),
            heir_rates=np.empty(n),
        )


@part
def _rate(links: Links, run: int, transmission: np.ndarray) -> float:
    rate = links.weight[run, 0] * transmission[0]
    for layer in range(1, len(transmission)):
        rate += links.weight[run, layer] * transmission[layer]
    return rate


@part
def _log_phi(hazard: float) -> float:
    if hazard > 0.5:
        return math.log(-math.expm1(-hazard) / hazard)
    square = hazard * hazard
    return square * (1 / 24 - square * (1 / 2880)) - hazard / 2


@part
def _outside(seen: Observations, state: State, person: int, step: int) -> float:
    return state.outside[0] * (1.0 if step >= seen.outside_from[person] else LEAK)


@part
def _touch(work: Scratch, cells: int, strain: int, step: int) -> int:
    if work.touched[strain, step]:
        return cells
    work.touched[strain, step] = True
    work.cells[cells, 0], work.cells[cells, 1] = strain, step
    return cells + 1


@part
def _shift_force(state: State, work: Scratch, heirs: int, person: int, sign: float) -> None:
    """Add the person's hazard to their heirs' forces, or take it away."""
    for at in range(heirs):
        heir = work.heirs[at]
        if state.time[person] < state.time[heir]:
            amount = sign * work.heir_rates[at] * state.profile[state.time[heir] - state.time[person]]
            state.force[heir] = max(state.force[heir] + amount, 0.0)
            if state.strain[heir] == state.strain[person]:
                state.own_force[heir] = max(state.own_force[heir] + amount, 0.0)


@part
def _escapes(
    net: Network, seen: Observations, phases: np.ndarray, state: State, work: Scratch, i: int
) -> int:
    """Start ``log`` with the chance that those who escaped ``i`` did so. List the heirs, and count them."""
    out, totals, reach, steps = net.outgoing, net.totals, work.reach, seen.if_found.shape[1]
    for t in range(steps + 2):
        reach[t] = 0.0
    for run in range(totals.runs[totals.pairs[i]], totals.runs[totals.pairs[i + 1]]):
        rate = _rate(totals, run, state.transmission)
        reach[totals.start[run] + 1] += rate
        reach[totals.stop[run] + 1] -= rate
    heirs = 0
    for pair in range(out.pairs[i], out.pairs[i + 1]):
        time = state.time[out.other[pair]]
        if time == steps:
            continue
        run = out.runs[pair + 1] - 1
        while run >= out.runs[pair] and out.stop[run] > time:
            rate = _rate(out, run, state.transmission)
            reach[max(out.start[run], time) + 1] -= rate
            reach[out.stop[run] + 1] += rate
            if out.start[run] <= time:
                work.heirs[heirs], work.heir_rates[heirs] = out.other[pair], rate
                heirs += 1
            run -= 1
    rate = total = 0.0
    for t in range(steps + 1):  # summed twice: from changes to rates, and to all contact before t
        rate += reach[t]
        total += rate
        reach[t] = total
    for t in range(seen.start[i], seen.stop[i]):
        escaped = 0.0
        for phase in range(len(state.heights)):
            escaped += state.heights[phase] * (
                reach[min(t + phases[phase + 1], steps)] - reach[min(t + phases[phase], steps)]
            )
        work.log[t], work.hazard[t], work.level[t] = -escaped, 0.0, 0.0
    return heirs


@part
def _gains(seen: Observations, phases: np.ndarray, state: State, work: Scratch, i: int, heirs: int) -> int:
    """How much likelier the heirs' infections are if ``i`` was infectious then. Count the touched cells."""
    cells = 0
    for at in range(heirs):
        heir = work.heirs[at]
        time, strain = state.time[heir], state.strain[heir]
        outside = _outside(seen, state, heir, time)
        force = outside + state.force[heir]
        without, per_own = _log_phi(force), 1 / (outside * state.shares[strain] + state.own_force[heir])
        for t in range(max(seen.start[i], time - phases[-1] + 1), min(seen.stop[i], time - phases[0] + 1)):
            amount = work.heir_rates[at] * state.profile[time - t]
            work.log[t] += _log_phi(force + amount) - without
            cells = _touch(work, cells, strain, t)
            work.gain[strain, t] *= 1 + amount * per_own
            if work.gain[strain, t] > _HUGE and (seen.strain[i] < 0 or seen.strain[i] == strain):
                work.gain[strain, t] /= _HUGE
                work.spill[strain, t] += 1
                work.level[t] = max(work.level[t], work.spill[strain, t])
    for row in range(seen.denials[i], seen.denials[i + 1]):
        for t in range(max(seen.start[i], seen.denied[row, 1]), min(seen.stop[i], seen.denied[row, 2])):
            cells = _touch(work, cells, seen.denied[row, 0], t)
            work.gain[seen.denied[row, 0], t] *= seen.doubt[row]
    return cells


@part
def _pushes(
    links: Links, seen: Observations, phases: np.ndarray, state: State, work: Scratch, i: int, cells: int
) -> int:
    """The hazard on ``i`` from those who are infectious. Count the touched cells."""
    for pair in range(links.pairs[i], links.pairs[i + 1]):
        time = state.time[links.other[pair]]
        start, stop = max(seen.start[i], time + phases[0]), min(seen.stop[i], time + phases[-1])
        run = links.runs[pair]
        while start < stop and run < links.runs[pair + 1] and links.start[run] < stop:
            for t in range(max(start, links.start[run]), min(stop, links.stop[run])):
                amount = _rate(links, run, state.transmission) * state.profile[t - time]
                cells = _touch(work, cells, state.strain[links.other[pair]], t)
                work.push[state.strain[links.other[pair]], t] += amount
                work.hazard[t] += amount
            run += 1
    return cells


@part
def _weights(seen: Observations, state: State, work: Scratch, i: int, cells: int) -> tuple[float, float]:
    """Fill ``anyhow`` and ``introduced``, and leave the shared factor itself in ``log``.

    Return the weight of never being infected, and the total.
    """
    typed, row, found = seen.strain[i], seen.row[i], state.found[0]
    share, survival, top = 1.0 if typed < 0 else state.shares[typed], 0.0, -np.inf
    for t in range(seen.start[i], seen.stop[i]):
        outside = _outside(seen, state, i, t)
        work.log[t] += _log_phi(outside + work.hazard[t]) - survival + work.level[t] * math.log(_HUGE)
        survival += outside + work.hazard[t]
        work.introduced[t] = outside * share if work.level[t] == 0 else 0.0
        work.anyhow[t] = 0.0
        if work.log[t] > top and seen.if_found[row, t] + seen.if_unfound[row, t] > 0:
            top = work.log[t]
    for at in range(cells):
        strain, t = work.cells[at, 0], work.cells[at, 1]
        if typed < 0 or typed == strain:
            if work.spill[strain, t] < work.level[t]:
                work.gain[strain, t] *= _HUGE ** (work.spill[strain, t] - work.level[t])
            more = work.gain[strain, t] - (work.level[t] == 0)
            work.introduced[t] += _outside(seen, state, i, t) * state.shares[strain] * more
            work.anyhow[t] += work.push[strain, t] * work.gain[strain, t]
        else:
            work.gain[strain, t] = 0.0
    top = top if seen.case[i] else max(top, -survival)
    total = never = 0.0 if seen.case[i] else math.exp(-survival - top)
    for t in range(seen.start[i], seen.stop[i]):
        likelihood = found * seen.if_found[row, t] + (1 - found) * seen.if_unfound[row, t]
        work.log[t] = likelihood * math.exp(work.log[t] - top) if likelihood > 0 else 0.0
        work.introduced[t] = max(work.introduced[t], 0.0) * work.log[t]
        work.anyhow[t] = work.anyhow[t] * work.log[t] + work.introduced[t]
        total += work.anyhow[t]
    return never, total


@part
def _draw(seen: Observations, state: State, work: Scratch, i: int, never: float, total: float) -> None:
    left = np.random.random() * total - never
    state.time[i] = seen.if_found.shape[1]
    if left < 0:
        return
    for t in range(seen.start[i], seen.stop[i]):
        if work.anyhow[t] > 0:
            state.time[i], left = t, left - work.anyhow[t]
            if left < 0:
                break
    t, so_far = state.time[i], 0.0
    outside = _outside(seen, state, i, t)
    state.strain[i] = max(seen.strain[i], 0)
    for strain in range(len(state.shares) if seen.strain[i] < 0 else 0):
        if work.touched[strain, t] or work.level[t] == 0:
            weight = (outside * state.shares[strain] + work.push[strain, t]) * work.gain[strain, t]
            so_far += weight
            if np.random.random() * so_far < weight:
                state.strain[i] = strain
    state.force[i], state.own_force[i] = work.hazard[t], work.push[state.strain[i], t]


@part
def _count(
    links: Links,
    seen: Observations,
    phases: np.ndarray,
    state: State,
    work: Scratch,
    i: int,
    scale: float,
    tally: Tally,
) -> None:
    """Add the conditional to the tally. ``scale`` turns weights into probabilities."""
    anyhow = introduced = 0.0
    for t in range(seen.start[i], seen.stop[i]):
        anyhow += work.anyhow[t]
        introduced += work.introduced[t]
    tally.visits[i] += 1
    tally.infected[i] += scale * anyhow
    tally.introduction[i] += scale * introduced
    if not len(tally.days):
        return
    for t in range(seen.start[i], seen.stop[i]):
        tally.days[i, t] += scale * work.anyhow[t]
    for pair in range(links.pairs[i], links.pairs[i + 1]):
        time = state.time[links.other[pair]]
        start, stop = max(seen.start[i], time + phases[0]), min(seen.stop[i], time + phases[-1])
        run = links.runs[pair]
        while start < stop and run < links.runs[pair + 1] and links.start[run] < stop:
            for t in range(max(start, links.start[run]), min(stop, links.stop[run])):
                amount = _rate(links, run, state.transmission) * state.profile[t - time]
                tally.infector[pair] += (
                    scale * work.log[t] * amount * work.gain[state.strain[links.other[pair]], t]
                )
            run += 1


@kernel
def update_people(model: Model, state: State, people: np.ndarray, work: Scratch, tally: Tally) -> None:
    """Redraw each of ``people`` in turn, and add their conditionals to the tally."""
    net, seen, phases = model.network, model.seen, model.priors.phases
    for i in people:
        heirs = _escapes(net, seen, phases, state, work, i)
        _shift_force(state, work, heirs, i, -1.0)
        cells = _gains(seen, phases, state, work, i, heirs)
        cells = _pushes(net.incoming, seen, phases, state, work, i, cells)
        never, total = _weights(seen, state, work, i, cells)
        _count(net.incoming, seen, phases, state, work, i, 1 / total, tally)
        _draw(seen, state, work, i, never, total)
        _shift_force(state, work, heirs, i, 1.0)
        for at in range(cells):
            strain, t = work.cells[at, 0], work.cells[at, 1]
            work.push[strain, t], work.gain[strain, t], work.spill[strain, t] = 0.0, 1.0, 0
            work.touched[strain, t] = False
