"""The model written out plainly, with dense arrays, and tiny random models to compare the sampler with it."""

from itertools import product
from typing import NamedTuple

import numpy as np

from tardis_graphdb.inference.links import Runs, network
from tardis_graphdb.inference.model import (
    LEAK,
    PROFILE_SPREAD,
    TRANSMISSION_SPREAD,
    USUAL_SHAPE,
    Model,
    Observations,
    Priors,
)


class Parameters(NamedTuple):
    """Each has a first axis of draws."""

    outside: np.ndarray
    found: np.ndarray
    transmission: np.ndarray
    shares: np.ndarray
    shape: np.ndarray


def tiny_model(rng, n, steps, strains):
    """A model, and its contact by sender, receiver, step and layer."""
    layers, rows = int(rng.integers(1, 3)), 3 * n
    sender = rng.integers(n, size=rows)
    start = rng.integers(steps, size=rows)
    stop = np.minimum(start + rng.integers(1, 4, rows), steps)
    receiver = (sender + rng.integers(1, n, rows)) % n
    runs = Runs.of(
        sender, receiver, start, stop, rng.integers(1, 9, rows) / 4, rng.integers(layers, size=rows)
    )
    contact = np.zeros((n, n, steps, layers))
    for i, j, first, end, weight, layer in zip(*runs, strict=True):
        contact[i, j, first:end, layer] += weight

    case = np.arange(n) < rng.integers(1, n)
    first = np.where(case, rng.integers(steps - 1, size=n), 0)
    end = np.where(case, np.minimum(first + rng.integers(2, 5, n), steps), steps)
    allowed = (np.arange(steps) >= first[:, None]) & (np.arange(steps) < end[:, None])
    seen = Observations(
        row=np.arange(n),
        if_found=(rng.uniform(0.1, 1, (n, steps)) * allowed).astype(np.float32),
        if_unfound=(rng.uniform(0.1, 1, (n, steps)) * allowed).astype(np.float32),
        case=case,
        start=first,
        stop=end,
        strain=np.where(case, rng.integers(-1, strains, n), -1),
        outside_from=np.where(case, 0, rng.choice([0, 0, 2, steps], n)),
        denials=np.append(np.zeros(n, np.int64), 1),
        denied=np.array([[0, 1, 3]]),
        doubt=np.array([0.2]),
    )
    phases = [[1, 2, 3, 4], [1, steps + 1], [2, 3, 5]][rng.integers(3)]
    priors = Priors(0.1, 3.0, np.full(layers, 0.4), rng.choice([0.6, np.nan]), strains, np.array(phases))
    return Model(network(n, steps, layers, runs), seen, priors), contact


def from_priors(priors, rng, draws):
    return Parameters(
        rng.gamma(priors.firmness, priors.outside / priors.firmness, draws),
        rng.beta(2, 2, draws) if np.isnan(priors.found) else np.full(draws, priors.found),
        priors.transmission * rng.lognormal(0, TRANSMISSION_SPREAD, (draws, len(priors.transmission))),
        rng.dirichlet(np.ones(priors.strains), draws),
        USUAL_SHAPE * rng.lognormal(0, PROFILE_SPREAD, (draws, 2)),
    )


def fates(model, person):
    """Each (time, strain) that a person can have."""
    seen = model.seen
    strains = range(model.priors.strains) if seen.strain[person] < 0 else [seen.strain[person]]
    infected = list(product(range(seen.start[person], seen.stop[person]), strains))
    return infected + [(model.steps, 0)] * (not seen.case[person])


def weigh(model, contact, given, outbreak):
    """An outbreak's probability for each draw, and the chance that each person had it from each (last: outside)."""
    seen, phases, n, steps = model.seen, model.priors.phases, model.people, model.steps
    middle = (np.arange(len(phases) - 1) + 0.5) / (len(phases) - 1)
    heights = middle ** (given.shape[:, :1] - 1) * (1 - middle) ** (given.shape[:, 1:] - 1)
    heights /= heights.mean(axis=1, keepdims=True)
    chance, sources = np.ones(len(given.outside)), np.zeros((n, n + 1, len(given.outside)))
    for i, (time, strain) in enumerate(outbreak):
        for t in range(min(time + 1, steps)):
            hazards = np.zeros((n + 1, len(chance)))
            hazards[n] = given.outside * (1 if t >= seen.outside_from[i] else LEAK)
            for j, (since, _) in enumerate(outbreak):
                if phases[0] <= t - since < phases[-1]:
                    phase = np.searchsorted(phases, t - since, side="right") - 1
                    hazards[j] = given.transmission @ contact[j, i, t] * heights[:, phase]
            total = hazards.sum(axis=0)
            if t < time:
                chance *= np.exp(-total)
                continue
            hazards[n] *= given.shares[:, strain]
            hazards[:n] *= np.array([[other == strain] for _, other in outbreak])
            chance *= -np.expm1(-total) * hazards.sum(axis=0) / total
            chance *= given.found * seen.if_found[i, t] + (1 - given.found) * seen.if_unfound[i, t]
            sources[i] = hazards / hazards.sum(axis=0)
            for row in range(seen.denials[i], seen.denials[i + 1]):
                denied, start, stop = seen.denied[row]
                chance *= seen.doubt[row] if denied == strain and start <= t < stop else 1
    return chance, sources


def posterior(model, contact, given, outbreaks):
    """The probabilities by person and step, and by person and source, and the mean of ``found``."""
    days, sources = np.zeros((model.people, model.steps + 1)), np.zeros((model.people, model.people + 1))
    total = found = 0
    for outbreak in outbreaks:
        chance, origins = weigh(model, contact, given, outbreak)
        days[np.arange(model.people), [time for time, _ in outbreak]] += chance.sum()
        sources += origins @ chance
        total, found = total + chance.sum(), found + chance @ given.found
    return days[:, :-1] / total, sources / total, found / total


def tallied(model, tally):
    """A tally in the form of :func:`posterior`."""
    links, visits = model.network.incoming, np.maximum(tally.visits, 1)[:, None]
    sources = np.zeros((model.people, model.people + 1))
    sources[links.owner, links.other] = tally.infector
    sources[:, -1] = tally.introduction
    return tally.days / visits, sources / visits
