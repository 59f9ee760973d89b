"""The arrays that the sampler reads and writes. People are ``0..n-1``, and steps ``0..steps-1``.

A range is ``start`` to ``stop``, without ``stop``. Somebody who is never infected has the time ``steps``.
"""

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
    introduction, by step, and by incoming pair. With no rows in ``days``, the last two are not kept."""

    visits: np.ndarray
    infected: np.ndarray
    introduction: np.ndarray
    days: np.ndarray
    infector: np.ndarray

    @classmethod
    def empty(cls, model: Model, *, detailed: bool = True) -> "Tally":
        n, pairs = model.people, len(model.network.incoming.other)
        days = np.zeros((n * detailed, model.steps), np.float32)
        return cls(np.zeros(n), np.zeros(n), np.zeros(n), days, np.zeros(pairs * detailed, np.float32))
