"""A Gibbs sweep: each person's time and strain, drawn from their exact conditional.

A person with the hazard H in a step escapes with the chance exp(-H). They catch a strain that has the part h of it
with the chance h * phi(H), where phi(H) = (1 - exp(-H)) / H. So the weight of "infected at t with s" has a factor
that all strains share, kept as a logarithm by step, and a factor by strain. The second differs from that of an
introduction only in the few cells (s, t) that an infected neighbour touches.
"""

import math

import numpy as np

from ..runtime.compiled import kernel, part
from .model import LEAK, Links, Model, Network, Observations, Scratch, State, Tally

_REMOVE, _PROPOSE, _JUDGE, _RESTORE, _REDRAW = range(5)
_HUGE = 1e100
"""Somebody who alone explains a hundred cases gains more than a float holds. Such gains spill into a count."""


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
        if 0 <= state.time[person] < state.time[heir]:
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
    start, stop, height = seen.start[i], seen.stop[i], 0.0
    for t in range(stop):
        work.log[t], work.hazard[t], work.level[t] = 0.0, 0.0, 0.0
    for edge in range(len(phases)):  # by parts: each edge of a phase counts with the change of height there
        change = (state.heights[edge] if edge < len(state.heights) else 0.0) - height
        log, later = work.log[start:stop], reach[min(start + phases[edge], steps) : steps]
        for t in range(min(len(log), len(later))):
            log[t] += change * (later[t] - total)
        height += change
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
) -> tuple[int, int]:
    """The hazard on ``i`` from those who are infectious. Count the touched cells, and the threats."""
    threats = 0
    for pair in range(links.pairs[i], links.pairs[i + 1]):
        time, strain = state.time[links.other[pair]], state.strain[links.other[pair]]
        start, stop = max(0, time + phases[0]), min(seen.stop[i], time + phases[-1])
        run = links.runs[pair]
        while start < stop and run < links.runs[pair + 1] and links.start[run] < stop:
            for t in range(max(start, links.start[run]), min(stop, links.stop[run])):
                amount = _rate(links, run, state.transmission) * state.profile[t - time]
                cells = _touch(work, cells, strain, t)
                work.push[strain, t] += amount
                work.hazard[t] += amount
                work.threats[threats, 0], work.threats[threats, 1], work.threats[threats, 2] = pair, strain, t
                work.threat_rates[threats] = amount
                threats += 1
            run += 1
    return cells, threats


@part
def _weights(
    seen: Observations, state: State, work: Scratch, i: int, cells: int
) -> tuple[float, float, float]:
    """Fill ``anyhow`` and ``introduced``, and leave the shared factor itself in ``log``.

    Return the weight of never being infected, the total, and the logarithm of the total before it was scaled.
    """
    typed, row, found = seen.strain[i], seen.row[i], state.found[0]
    share, survival, top = 1.0 if typed < 0 else state.shares[typed], 0.0, -np.inf
    for t in range(seen.start[i]):
        survival += work.hazard[t]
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
    return never, total, math.log(total) + top


@part
def _draw(
    seen: Observations, state: State, work: Scratch, i: int, never: float, total: float
) -> tuple[int, int]:
    """A time and a strain."""
    left, time, chosen, so_far = (
        np.random.random() * total - never,
        seen.if_found.shape[1],
        seen.strain[i],
        0.0,
    )
    if left < 0:
        return time, 0
    for t in range(seen.start[i], seen.stop[i]):
        if left >= 0 and work.anyhow[t] > 0:
            time, left = t, left - work.anyhow[t]
    outside = _outside(seen, state, i, time)
    for strain in range(len(state.shares) if chosen < 0 else 0):
        if work.touched[strain, time] or work.level[time] == 0:
            weight = (outside * state.shares[strain] + work.push[strain, time]) * work.gain[strain, time]
            so_far += weight
            if np.random.random() * so_far < weight:
                chosen = strain
    return time, max(chosen, 0)


@part
def _count(seen: Observations, work: Scratch, i: int, threats: int, scale: float, tally: Tally) -> None:
    """Add the conditional to the tally. ``scale`` turns weights into probabilities."""
    anyhow = introduced = 0.0
    for t in range(seen.start[i], seen.stop[i]):
        anyhow += work.anyhow[t]
        introduced += work.introduced[t]
        tally.days[i, t] += scale * work.anyhow[t]
    tally.visits[i] += 1
    tally.infected[i] += scale * anyhow
    tally.introduction[i] += scale * introduced
    for at in range(threats):
        pair, strain, t = work.threats[at, 0], work.threats[at, 1], work.threats[at, 2]
        if t >= seen.start[i]:
            tally.infector[pair] += scale * work.log[t] * work.threat_rates[at] * work.gain[strain, t]


@part
def _move(model: Model, state: State, work: Scratch, tally: Tally, first: int, second: int) -> None:
    """Redraw ``second``, and before that ``first`` unless it is -1.

    ``first`` is proposed as if ``second`` did not exist, and accepted with ``second`` summed out. So two people in
    close contact can be infected or spared together, and can change places, with no unlikely state between.
    """
    net, seen, phases, steps = model.network, model.seen, model.priors.phases, model.seen.if_found.shape[1]
    stage, mass_before = _REDRAW if first < 0 else _REMOVE, 0.0
    old_time, old_strain = state.time[first], state.strain[first]
    while stage <= _REDRAW:
        i = first if stage in (_PROPOSE, _RESTORE) else second
        heirs = _escapes(net, seen, phases, state, work, i)
        _shift_force(state, work, heirs, i, -1.0)
        cells = _gains(seen, phases, state, work, i, heirs)
        cells, threats = _pushes(net.incoming, seen, phases, state, work, i, cells)
        never, total, mass = _weights(seen, state, work, i, cells)
        if first < 0:
            _count(seen, work, i, threats, 1 / total, tally)
        if stage == _REMOVE:
            mass_before = mass
        elif stage == _JUDGE and math.log(np.random.random()) < mass - mass_before:
            stage = _REDRAW
        if stage in (_PROPOSE, _REDRAW):
            state.time[i], state.strain[i] = _draw(seen, state, work, i, never, total)
        elif stage == _RESTORE:
            state.time[i], state.strain[i] = old_time, old_strain
        else:
            state.time[i] = -phases[-1]  # so long ago that they neither catch nor pass on anything
        t = state.time[i]
        if 0 <= t < steps:
            state.force[i], state.own_force[i] = work.hazard[t], work.push[state.strain[i], t]
            _shift_force(state, work, heirs, i, 1.0)
        for at in range(cells):
            strain, t = work.cells[at, 0], work.cells[at, 1]
            work.push[strain, t], work.gain[strain, t], work.spill[strain, t] = 0.0, 1.0, 0
            work.touched[strain, t] = False
        stage += 1


@kernel
def update_people(model: Model, state: State, moves: np.ndarray, work: Scratch, tally: Tally) -> None:
    """Make each move in turn. A row (-1, i) redraws ``i`` and tallies its conditional; (i, j) redraws a pair."""
    for at in range(len(moves)):
        _move(model, state, work, tally, moves[at, 0], moves[at, 1])
