"""Simulated outbreaks, with swabs and strains, on the real contacts of a hospital, a workplace and a school.

docs/accuracy.md describes the model.
"""

import gzip
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations, count, islice

import numpy as np

import tardis_graphdb as tg

from .datasets import data_folder

SETTINGS = {
    "hospital": "hospital_lyon_contacts.dat.gz",
    "workplace": "workplace_InVS15_tij.dat.gz",
    "school": "primaryschool.csv.gz",
}
DAYS = 28
EACH, SEED = 100, 3
"""The outbreaks of each setting that the docs report. Defaults were chosen on other seeds."""
WINDOWS = {"latency": 1, "infectious": 6, "detectable": "2..10"}
"""The options that always hold."""

_SHARES = (0.5, 0.25, 0.15, 0.1)
_MINUTES_PER_RECORD = 1 / 3
_STRAINS_APART = 20
NEVER = OUTSIDE = -1


@dataclass(frozen=True)
class Contacts:
    """A row for each pair and day, among the people ``0..people-1``."""

    people: int
    first: np.ndarray
    second: np.ndarray
    day: np.ndarray
    minutes: np.ndarray

    def only(self, rows: np.ndarray) -> "Contacts":
        return Contacts(self.people, self.first[rows], self.second[rows], self.day[rows], self.minutes[rows])


@dataclass(frozen=True)
class Outbreak:
    """The truth by person, and what an investigator would have: ``tests`` and ``distances``, by id."""

    contacts: Contacts
    ids: list[str]
    exposed: np.ndarray
    infector: np.ndarray
    first_positive: np.ndarray
    tests: list[tuple[str, int, str, str | None]]
    distances: list[tuple[str, str, int]]

    @property
    def introduced(self) -> np.ndarray:
        return (self.exposed != NEVER) & (self.infector == OUTSIDE)

    @property
    def cases(self) -> np.ndarray:
        return self.first_positive != NEVER

    @property
    def traced(self) -> int:
        """How many introductions led to a case that was found. No lower bound could count the others."""
        roots = np.flatnonzero(self.cases)
        while (inside := self.infector[roots] != OUTSIDE).any():
            roots[inside] = self.infector[roots[inside]]
        return len(np.unique(roots))

    def graph(self) -> tg.TemporalGraph:
        rows = self.contacts
        return tg.TemporalGraph(
            ids=self.ids,
            source=rows.first,
            target=rows.second,
            start=rows.day,
            contact_properties={"minutes": rows.minutes},
        )

    def missing(self, share: float) -> "Outbreak":
        """The same outbreak with a share of the rows unrecorded."""
        rng = np.random.default_rng(len(self.tests))
        return replace(self, contacts=self.contacts.only(rng.random(len(self.contacts.day)) >= share))


@cache
def recorded(setting: str) -> Contacts:
    """The recording in minutes for each pair and day, repeated to fill four weeks."""
    with gzip.open(data_folder() / SETTINGS[setting], "rt") as file:
        records = np.loadtxt(file, np.int64, usecols=(0, 1, 2))
    ids, ends = np.unique(records[:, 1:], return_inverse=True)
    day = records[:, 0] // 86_400 - records[:, 0].min() // 86_400
    rows, seen = np.unique(np.column_stack([day, np.sort(ends.reshape(-1, 2))]), axis=0, return_counts=True)
    starts = np.arange(0, DAYS, day.max() + 1)
    days = (starts[:, None] + rows[:, 0]).ravel()
    first, second = (np.tile(rows[:, end], len(starts)).astype(np.int32) for end in (1, 2))
    minutes = np.tile(seen * _MINUTES_PER_RECORD, len(starts))
    return Contacts(len(ids), first, second, days, minutes).only(days < DAYS)


@cache
def outbreaks(setting: str, number: int = EACH, seed: int = SEED, sensitivity: float = 1) -> list[Outbreak]:
    """The first outbreaks of a seed that have at least five cases."""
    place = list(SETTINGS).index(setting)
    tries = (
        simulate(recorded(setting), np.random.default_rng([seed, place, i]), sensitivity) for i in count()
    )
    return list(islice((outbreak for outbreak in tries if outbreak.cases.sum() >= 5), number))


def simulate(
    contacts: Contacts, rng: np.random.Generator, sensitivity: float = 1, introductions: int | None = None
) -> Outbreak:
    """One outbreak, with the people shuffled. There are one to five introductions unless it says."""
    shuffled = rng.permutation(contacts.people).astype(np.int32)
    contacts = replace(contacts, first=shuffled[contacts.first], second=shuffled[contacts.second])
    days = int(contacts.day.max()) + 1
    exposed, infector = _spread(contacts, days, introductions or int(rng.integers(1, 6)), rng)
    strain, mutations = _genomes(exposed, infector, rng)
    tested, positive = _swabs(exposed, days, sensitivity, rng)
    first_positive = np.where(positive.any(axis=1), positive.argmax(axis=1), NEVER)
    typed = (first_positive != NEVER) & (rng.random(contacts.people) < 0.7)
    ids = [f"p{person:06}" for person in range(contacts.people)]
    tests = [
        (ids[i], day, "positive", "ABCD"[strain[i]] if typed[i] else None)
        if positive[i, day]
        else (ids[i], day, "negative", None)
        for i, day in np.argwhere(tested).tolist()
    ]
    sequenced = np.flatnonzero(typed).tolist() if introductions is None else []
    distances = [
        (ids[i], ids[j], len(mutations[i] ^ mutations[j]) + _STRAINS_APART * int(strain[i] != strain[j]))
        for i, j in combinations(sequenced, 2)
    ]
    return Outbreak(contacts, ids, exposed, infector, first_positive, tests, distances)


def _spread(
    contacts: Contacts, days: int, introductions: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Each person's day of exposure and infector."""
    n = contacts.people
    hazard = 1.5 / (4 * 2 * contacts.minutes.sum() / (n * days))  # infectious for four days on average
    arrives = np.full(n, NEVER)
    arrives[rng.choice(n, introductions, replace=False)] = rng.integers(0, days - 7, introductions)
    latency, period = rng.integers(1, 4, n), rng.integers(3, 6, n)
    exposed, infector = np.full(n, NEVER), np.full(n, OUTSIDE)
    for day in range(days):
        exposed[(arrives == day) & (exposed == NEVER)] = day
        age = day - exposed - latency
        infectious = (exposed != NEVER) & (age >= 0) & (age < period)
        today = contacts.only(contacts.day == day)
        sender, receiver = np.append(today.first, today.second), np.append(today.second, today.first)
        risky = np.flatnonzero(infectious[sender] & (exposed[receiver] == NEVER))
        wait = rng.exponential(size=len(risky)) / (hazard * np.tile(today.minutes, 2)[risky])
        for row in risky[np.argsort(wait)[: (wait < 1).sum()]]:
            if exposed[receiver[row]] == NEVER:
                exposed[receiver[row]], infector[receiver[row]] = day, sender[row]
    return exposed, infector


def _genomes(
    exposed: np.ndarray, infector: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, dict[int, set[int]]]:
    """Each infected person's strain, and their mutations from its ancestor."""
    strain, mutations, fresh = rng.choice(len(_SHARES), len(exposed), p=_SHARES), {}, count()
    for person in sorted(np.flatnonzero(exposed != NEVER).tolist(), key=exposed.__getitem__):
        if (parent := infector[person]) == OUTSIDE:
            mutations[person] = set(islice(fresh, rng.poisson(4)))
        else:
            strain[person] = strain[parent]
            mutations[person] = mutations[parent] | set(islice(fresh, rng.poisson(0.7)))
    return strain, mutations


def _swabs(
    exposed: np.ndarray, days: int, sensitivity: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Masks by person and day of the tests, and of the positive ones. Testing stops at the first."""
    n = len(exposed)
    age = np.where(exposed[:, None] == NEVER, -1, np.arange(days) - exposed[:, None])
    ill = (rng.random(n) < 0.6)[:, None] & (age == rng.integers(2, 7, n)[:, None])
    tested = ill | (rng.random((n, days)) < 0.1)
    positive = tested & (age >= 2) & (age <= 10) & (rng.random((n, days)) < sensitivity)
    tested &= np.cumsum(positive, axis=1) - positive == 0
    return tested, positive & tested
