"""Given everybody's time and strain: draw who infected whom, and from that the rates, the profile and the shares."""

import math
from typing import NamedTuple

import numpy as np

from ..runtime.compiled import kernel, part
from .model import LEAK, PROFILE_SPREAD, TRANSMISSION_SPREAD, USUAL_SHAPE, Links, Model, Observations, State

_PROPOSALS = 2
_STRIDE = 2.4
"""The best width of a Metropolis step, in deviations of the posterior."""


class Tree(NamedTuple):
    """All that the rates depend on. ``infected`` is in time order, and ``parent`` is -1 for an introduction.

    Somebody is ``pinned`` if a test speaks of their strain, or of that of anybody down their chains.
    By layer and phase: the contact that each infected person ``met`` at their time, all contact that was
    ``escaped``, and how many infections were ``passed`` on. The rows of ``ties`` are (receiver, sender, run).
    """

    infected: np.ndarray
    parent: np.ndarray
    pinned: np.ndarray
    met: np.ndarray
    escaped: np.ndarray
    passed: np.ndarray
    ties: np.ndarray


@kernel
def reseed(seed: int) -> None:
    """Each thread has a generator of its own."""
    np.random.seed(seed)


@part
def _phase(phases: np.ndarray, lag: int) -> int:
    phase = 0
    while phases[phase + 1] <= lag:
        phase += 1
    return phase


@part
def _openness(seen: Observations, state: State, person: int) -> float:
    return 1.0 if state.time[person] >= seen.outside_from[person] else LEAK


@part
def _draw_parents(links: Links, seen: Observations, phases: np.ndarray, state: State, tree: Tree) -> int:
    """Fill the tree, the latest infection first, and count the ties.

    Whoever is not pinned may take a parent of any strain, and their chains follow. One person at a time, a
    chain could only change its strain by falling apart first.
    """
    ties = 0
    for at in range(len(tree.infected) - 1, -1, -1):
        i = tree.infected[at]
        time, by_layer, by_phase = state.time[i], 0, 0
        tree.pinned[i] |= seen.strain[i] >= 0 or seen.denials[i] < seen.denials[i + 1]
        share = state.shares[state.strain[i]] if tree.pinned[i] else 1.0
        so_far = state.outside[0] * _openness(seen, state, i) * share
        tree.parent[i] = -1
        for pair in range(links.pairs[i], links.pairs[i + 1]):
            j, run = links.other[pair], links.runs[pair]
            if not phases[0] <= time - state.time[j] < phases[-1]:
                continue
            while run < links.runs[pair + 1] and links.stop[run] <= time:
                run += 1
            if run == links.runs[pair + 1] or links.start[run] > time:
                continue
            tree.ties[ties, 0], tree.ties[ties, 1], tree.ties[ties, 2] = i, j, run
            ties, phase = ties + 1, _phase(phases, time - state.time[j])
            for layer in range(len(state.transmission)):
                tree.met[at, layer, phase] += links.weight[run, layer]
                if state.strain[j] == state.strain[i] or not tree.pinned[i]:
                    weight = links.weight[run, layer] * state.transmission[layer] * state.heights[phase]
                    so_far += weight
                    if np.random.random() * so_far < weight:
                        tree.parent[i], by_layer, by_phase = j, layer, phase
        if tree.parent[i] >= 0:
            tree.passed[by_layer, by_phase] += 1
            tree.pinned[tree.parent[i]] |= tree.pinned[i]
    return ties


@part
def _sum_escapes(links: Links, phases: np.ndarray, state: State, tree: Tree) -> None:
    for at in range(len(tree.infected)):
        i = tree.infected[at]
        time = state.time[i]
        for pair in range(links.pairs[i], links.pairs[i + 1]):
            stop, phase = min(time + phases[-1], state.time[links.other[pair]]), 0
            for run in range(links.runs[pair], links.runs[pair + 1]):
                t = max(links.start[run], time + phases[0])
                if t >= stop:
                    break
                while t < min(stop, links.stop[run]):
                    while time + phases[phase + 1] <= t:
                        phase += 1
                    end = min(stop, links.stop[run], time + phases[phase + 1])
                    for layer in range(len(state.transmission)):
                        tree.escaped[layer, phase] += links.weight[run, layer] * (end - t)
                    t = end


@part
def _shape_heights(state: State) -> None:
    """A beta density at the middles of the phases, with a mean of 1."""
    count, total = len(state.heights), 0.0
    for phase in range(count):
        middle = (phase + 0.5) / count
        state.heights[phase] = middle ** (state.shape[0] - 1) * (1 - middle) ** (state.shape[1] - 1)
        total += state.heights[phase]
    for phase in range(count):
        state.heights[phase] *= count / total


@part
def _log_posterior(model: Model, state: State, tree: Tree, introductions: int, at_risk: float) -> float:
    """The density of the logarithms of the rates and of the shape. ``at_risk`` counts steps open to outside."""
    priors, outside = model.priors, state.outside[0]
    _shape_heights(state)
    total = (introductions + priors.firmness) * math.log(outside)
    total -= outside * (at_risk + priors.firmness / priors.outside)
    for which in range(2):
        total -= (math.log(state.shape[which] / USUAL_SHAPE) / PROFILE_SPREAD) ** 2 / 2
    for layer in range(len(state.transmission)):
        total -= (
            math.log(state.transmission[layer] / priors.transmission[layer]) / TRANSMISSION_SPREAD
        ) ** 2 / 2
        for phase in range(len(state.heights)):
            rate = state.transmission[layer] * state.heights[phase]
            total += tree.passed[layer, phase] * math.log(rate) - tree.escaped[layer, phase] * rate
    for at in range(len(tree.infected)):
        hazard = outside * _openness(model.seen, state, tree.infected[at])
        for layer in range(len(state.transmission)):
            for phase in range(len(state.heights)):
                hazard += tree.met[at, layer, phase] * state.transmission[layer] * state.heights[phase]
        total += math.log(-math.expm1(-hazard) / hazard)
    return total


@part
def _draw_rates(model: Model, state: State, tree: Tree, introductions: int) -> None:
    """Metropolis steps on the logarithm of each rate, and of each shape parameter."""
    layers, at_risk = len(state.transmission), 0.0
    for i in range(len(state.time)):
        closed = min(state.time[i], model.seen.outside_from[i])
        at_risk += state.time[i] - closed * (1 - LEAK)
    current = _log_posterior(model, state, tree, introductions, at_risk)
    for step in range(_PROPOSALS * (layers + 3)):
        which = step % (layers + 3)
        if which < layers:
            values, at, precision = state.transmission, which, TRANSMISSION_SPREAD**-2
            for phase in range(len(state.heights)):
                precision += tree.passed[which, phase]
        elif which == layers:
            values, at, precision = state.outside, 0, introductions + model.priors.firmness
        else:
            values, at, precision = state.shape, which - layers - 1, len(tree.infected) + PROFILE_SPREAD**-2
        before = values[at]
        values[at] *= math.exp(_STRIDE * np.random.standard_normal() / math.sqrt(precision))
        proposed = _log_posterior(model, state, tree, introductions, at_risk)
        if math.log(np.random.random()) < proposed - current:
            current = proposed
        else:
            values[at] = before
    _shape_heights(state)


@part
def _draw_found(seen: Observations, state: State, tree: Tree) -> None:
    """Draw whose illness would have led to a test, and from that the share."""
    yes = 0
    for at in range(len(tree.infected)):
        row, time = seen.row[tree.infected[at]], state.time[tree.infected[at]]
        found, unfound = (
            state.found[0] * seen.if_found[row, time],
            (1 - state.found[0]) * seen.if_unfound[row, time],
        )
        yes += np.random.random() * (found + unfound) < found
    state.found[0] = np.random.beta(2.0 + yes, 2.0 + len(tree.infected) - yes)


@part
def _draw_strains(state: State, tree: Tree) -> None:
    """Hand the strains down the tree, with a new one for each introduction that is not pinned. Draw the shares."""
    for at in range(len(tree.infected)):
        i = tree.infected[at]
        if tree.parent[i] >= 0:
            state.strain[i] = state.strain[tree.parent[i]]
        elif not tree.pinned[i]:
            left, strain = np.random.random() - state.shares[0], 0
            while left >= 0 and strain + 1 < len(state.shares):
                strain += 1
                left -= state.shares[strain]
            state.strain[i] = strain
    total = 0.0
    for strain in range(len(state.shares)):
        state.shares[strain] = np.random.standard_exponential()
        total += state.shares[strain]
    for at in range(len(tree.infected)):  # a Dirichlet draw, as sums of exponentials
        if tree.parent[tree.infected[at]] < 0:
            more = np.random.standard_exponential()
            state.shares[state.strain[tree.infected[at]]] += more
            total += more
    for strain in range(len(state.shares)):
        state.shares[strain] /= total


@part
def _set_forces(links: Links, phases: np.ndarray, state: State, tree: Tree, ties: int) -> None:
    for lag in range(phases[0], min(phases[-1], len(state.profile))):
        state.profile[lag] = state.heights[_phase(phases, lag)]
    for at in range(len(tree.infected)):
        state.force[tree.infected[at]] = state.own_force[tree.infected[at]] = 0.0
    for at in range(ties):
        i, j, run = tree.ties[at, 0], tree.ties[at, 1], tree.ties[at, 2]
        for layer in range(len(state.transmission)):
            amount = (
                links.weight[run, layer]
                * state.transmission[layer]
                * state.profile[state.time[i] - state.time[j]]
            )
            state.force[i] += amount
            state.own_force[i] += amount * (state.strain[i] == state.strain[j])


@kernel
def _update(model: Model, state: State, tree: Tree, learn: bool) -> int:
    net, seen, phases = model.network, model.seen, model.priors.phases
    _shape_heights(state)
    ties = _draw_parents(net.incoming, seen, phases, state, tree)
    introductions = 0
    for i in tree.infected:
        introductions += tree.parent[i] < 0
    if learn:
        _sum_escapes(net.outgoing, phases, state, tree)
        _draw_rates(model, state, tree, introductions)
        _draw_strains(state, tree)
        if math.isnan(model.priors.found):
            _draw_found(seen, state, tree)
    _set_forces(net.incoming, phases, state, tree, ties)
    return introductions


def update_rates(model: Model, state: State, *, learn: bool = True) -> tuple[int, int]:
    """Bring the forces up to date, with new parameters if it may ``learn``. Count introductions and infections."""
    infected = np.flatnonzero(state.time < model.steps)
    table = (len(state.transmission), len(state.heights))
    tree = Tree(
        infected=infected[np.argsort(state.time[infected], kind="stable")],
        parent=np.empty(model.people, np.int32),
        pinned=np.zeros(model.people, bool),
        met=np.zeros((len(infected), *table)),
        escaped=np.zeros(table),
        passed=np.zeros(table),
        ties=np.empty((len(model.network.incoming.other), 3), np.int32),
    )
    return _update(model, state, tree, learn), len(infected)
