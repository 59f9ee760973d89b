"""The arrays that the sampler reads and writes. People are ``0..n-1``, and steps ``0..steps-1``.

A range is ``start`` to ``stop``, without ``stop``. Somebody who is never infected has the time ``steps``.
"""

import math
from typing import NamedTuple

import numpy as np

LEAK = 1e-6
"""The rate from outside, as a share of the usual one, for those who may not be introductions. It is not zero,
so that a chain can start anywhere, and a case that nothing else explains can be named."""
PROFILE_SPREAD = 0.5
"""The prior deviation of the logarithms of the profile's two shape parameters."""
USUAL_SHAPE = 2.0
TRANSMISSION_SPREAD = 1.5
"""The prior deviation of the logarithm of a transmission rate."""


class Links(NamedTuple):
    """Contact, by person, then by the other person, then in time order.

    Person ``i`` has the pairs ``pairs[i]..pairs[i + 1]``. Pair ``p`` is with ``other[p]``, and has the disjoint
    runs ``runs[p]..runs[p + 1]``. Run ``r`` has ``weight[r, layer]`` in each step of its range. A layer is a kind
    of contact with a transmission rate of its own.
    """

    pairs: np.ndarray
    other: np.ndarray
    runs: np.ndarray
    start: np.ndarray
    stop: np.ndarray
    weight: np.ndarray

    @property
    def owner(self) -> np.ndarray:
        """Whose each pair is."""
        return np.repeat(np.arange(len(self.pairs) - 1), np.diff(self.pairs))


class Network(NamedTuple):
    """Links by who passes on, and by who receives. ``totals`` sums each person's outgoing links in one pair."""

    outgoing: Links
    incoming: Links
    totals: Links


class Observations(NamedTuple):
    """What was seen of each person.

    If ``i`` was infected at ``t``, that has the likelihood ``if_found[row[i], t]`` if illness leads to a test, and
    else ``if_unfound[row[i], t]``, against 1 for never being infected. A ``case`` was infected for certain,
    between ``start`` and ``stop``, and with ``strain`` unless that is -1. An introduction comes from
    ``outside_from`` on. The rows ``denials[i]..denials[i + 1]`` of ``denied`` are (strain, start, stop):
    what was seen is less likely, by the row's ``doubt``, if they caught that strain in that range.
    """

    row: np.ndarray
    if_found: np.ndarray
    if_unfound: np.ndarray
    case: np.ndarray
    start: np.ndarray
    stop: np.ndarray
    strain: np.ndarray
    outside_from: np.ndarray
    denials: np.ndarray
    denied: np.ndarray
    doubt: np.ndarray


class Priors(NamedTuple):
    """The rate from outside is Gamma, with mean ``outside`` and shape ``firmness``. Each layer's transmission
    rate is log-normal about ``transmission``. ``found`` is Beta(2, 2) if it is NaN. The strains' shares are
    uniform. The infectious period is cut into phases: phase ``b`` is the lags ``phases[b]..phases[b + 1]``."""

    outside: float
    firmness: float
    transmission: np.ndarray
    found: float
    strains: int
    phases: np.ndarray


class Model(NamedTuple):
    network: Network
    seen: Observations
    priors: Priors

    @property
    def people(self) -> int:
        return len(self.seen.row)

    @property
    def steps(self) -> int:
        return int(self.seen.if_found.shape[1])


class State(NamedTuple):
    """One draw. ``outside`` and ``found`` hold one number each.

    ``shape`` gives the ``heights`` of the phases, and ``profile`` has the same by lag. ``force`` is the hazard from
    contacts on an infected person at their time, and ``own_force`` the part of it that has their strain.
    """

    time: np.ndarray
    strain: np.ndarray
    force: np.ndarray
    own_force: np.ndarray
    outside: np.ndarray
    found: np.ndarray
    transmission: np.ndarray
    shares: np.ndarray
    shape: np.ndarray
    heights: np.ndarray
    profile: np.ndarray


class Tally(NamedTuple):
    """Sums of conditional probabilities over the ``visits`` to each person: of being infected, of being an
    introduction, by step, and by incoming pair."""

    visits: np.ndarray
    infected: np.ndarray
    introduction: np.ndarray
    days: np.ndarray
    infector: np.ndarray

    @classmethod
    def empty(cls, model: Model) -> "Tally":
        n, pairs = model.people, len(model.network.incoming.other)
        days = np.zeros((n, model.steps), np.float32)
        return cls(np.zeros(n), np.zeros(n), np.zeros(n), days, np.zeros(pairs, np.float32))


class Scratch(NamedTuple):
    """Room for one person's conditional.

    By step: ``reach`` (contact with those not yet infected), ``log`` (the shared factor), ``hazard``, ``level``
    (the highest spill), and the weights of ``anyhow`` being infected and of being ``introduced``. By strain and
    step: ``push`` (the hazard), ``gain`` and ``spill`` (the factor for whom they could have infected). ``cells``
    lists those that are ``touched``. ``heirs`` are those who could have been infected, by the ``heir_rates``.
    ``threats`` are the (pair, strain, step) from which the person could have been, by the ``threat_rates``.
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
    threats: np.ndarray
    threat_rates: np.ndarray

    @classmethod
    def of(cls, model: Model) -> "Scratch":
        table, n = (model.priors.strains, model.steps), model.people
        lags = min(model.steps, int(np.ptp(model.priors.phases)))
        threats = lags * int(np.diff(model.network.incoming.pairs).max())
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
            threats=np.empty((threats, 3), np.int64),
            threat_rates=np.empty(threats),
        )
