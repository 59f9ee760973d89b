"""Simulate five weeks on six wards: stays and shifts, a virus that is brought in a few times, and its swabs."""

import math
import random
from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from ..graph.temporal import TemporalGraph

WINDOWS = {"latency": "1d", "infectious": "6d", "detectable": "2d..10d"}
"""What an investigator could know of the virus. Every simulated infection keeps within it."""

_OPENING, _DAYS = date(2024, 3, 1), 35
_WARDS = ("Ash", "Birch", "Cedar", "Elm", "Hazel", "Oak")
_BEDS, _NURSES = 12, 4
_DISCHARGE, _TRANSFER = 0.1, 0.02  # a patient's chances a day
_COVER = 0.1  # the chance that a nurse works a run of shifts on another ward
_HAZARD = 0.035  # a day, for each infectious person on the ward: about 1.5 infections from one
_ILL, _TYPED = 0.6, 0.7  # the shares of infections that are swabbed for illness, and of cases that are typed
_STRAINS = {"A": 50, "B": 25, "C": 15, "D": 10}


class Stay(NamedTuple):
    person: str
    ward: str
    first: date
    last: date


class Swab(NamedTuple):
    person: str
    day: date
    result: str
    strain: str | None


class Infection(NamedTuple):
    """``infector`` is None for an introduction. ``infectious`` holds the days on which it can be passed on."""

    day: int
    strain: str
    infector: str | None
    infectious: range


@dataclass(frozen=True)
class Outbreak:
    """``people``, ``stays`` and ``tests`` are what a hospital would know. ``infections`` is what it would not."""

    people: dict[str, dict[str, object]]
    stays: list[Stay]
    tests: list[Swab]
    infections: dict[str, Infection]

    @property
    def cases(self) -> list[str]:
        return sorted(test.person for test in self.tests if test.result == "positive")

    @property
    def introductions(self) -> list[str]:
        return sorted(person for person, one in self.infections.items() if one.infector is None)

    def introduction_of(self, person: str) -> str:
        """Who brought in the infection that somebody had."""
        while (infector := self.infections[person].infector) is not None:
            person = infector
        return person

    def graph(self) -> TemporalGraph:
        return TemporalGraph.from_contacts(self.stays, self.people, visits=True)


def simulate(seed: int = 0, introductions: int = 5) -> Outbreak:
    """Nobody is infected twice. Ids are drawn at random, so that their order tells nothing."""
    rng = random.Random(seed)
    people, days = _hospital(rng)
    infections = _spread(days, introductions, rng)
    tests = _swabs(days, infections, rng)
    for test in tests:
        if test.result == "positive":
            people[test.person] |= {"result": "positive", "tested": test.day}
    return Outbreak(people, _stays(days), tests, infections)


def _hospital(rng: random.Random) -> tuple[dict[str, dict[str, object]], list[dict[str, str]]]:
    """The people, and for each day the ward of everybody who is in. Nurses work four days and rest for three."""
    people: dict[str, dict[str, object]] = {}
    numbers = rng.sample(range(100, 1000), 900)

    def enrol(role: str, ward: str) -> str:
        person = f"{role[0].upper()}{numbers.pop()}"
        people[person] = {"role": role, "ward": ward}
        return person

    beds = [(enrol("patient", ward), ward) for ward in _WARDS for _ in range(_BEDS)]
    nurses = [(enrol("nurse", ward), ward, rng.randrange(7)) for ward in _WARDS for _ in range(_NURSES)]
    days: list[dict[str, str]] = []
    for day in range(_DAYS):
        today = dict(beds)
        for nurse, ward, phase in nurses:
            if (day + phase) % 7 < 4:
                running = days[-1].get(nurse) if days else None
                today[nurse] = running or (rng.choice(_WARDS) if rng.random() < _COVER else ward)
        days.append(today)
        for bed, (patient, ward) in enumerate(beds):
            if rng.random() < _DISCHARGE:
                beds[bed] = enrol("patient", ward), ward
            elif rng.random() < _TRANSFER / 2:  # two patients change beds
                other = rng.randrange(len(beds))
                beds[bed], beds[other] = (beds[other][0], ward), (patient, beds[other][1])
    return {person: record for person, record in people.items() if any(person in day for day in days)}, days


def _stays(days: list[dict[str, str]]) -> list[Stay]:
    stays, since = [], dict[str, int]()
    for day, (today, tomorrow) in enumerate(zip(days, [*days[1:], {}], strict=True)):
        for person, ward in today.items():
            since.setdefault(person, day)
            if tomorrow.get(person) != ward:
                stays.append(Stay(person, ward, _date(since.pop(person)), _date(day)))
    return stays


def _spread(days: list[dict[str, str]], introductions: int, rng: random.Random) -> dict[str, Infection]:
    """It comes with a new patient, or a nurse who is back at work, in the first three weeks."""
    infections: dict[str, Infection] = {}

    def infect(person: str, day: int, strain: str, infector: str | None) -> None:
        first = day + rng.randint(1, 3)
        infections[person] = Infection(day, strain, infector, range(first, first + rng.randint(3, 5)))

    arrivals = [rng.randint(1, 21) for _ in range(introductions)]
    for day, today in enumerate(days):
        for _ in range(arrivals.count(day)):
            new = [person for person in today if person not in days[day - 1] and person not in infections]
            [strain] = rng.choices(list(_STRAINS), list(_STRAINS.values()))
            infect(rng.choice(new), day - 1, strain, None)
        shedding = defaultdict(list)
        for person, one in infections.items():
            if day in one.infectious and person in today:
                shedding[today[person]].append(person)
        for person, ward in today.items():
            if person not in infections and rng.random() > math.exp(-_HAZARD * len(shedding[ward])):
                infector = rng.choice(shedding[ward])
                infect(person, day, infections[infector].strain, infector)
    return infections


def _swabs(days: list[dict[str, str]], infections: dict[str, Infection], rng: random.Random) -> list[Swab]:
    """Each ward is screened once a week, and the ill are swabbed if they are in. Testing stops at a positive."""
    ill = {person: one.day + rng.randint(2, 6) for person, one in infections.items() if rng.random() < _ILL}
    tests, found = [], set()
    for day, today in enumerate(days):
        for person, ward in today.items():
            if person in found or (day % 7 != _WARDS.index(ward) and ill.get(person) != day):
                continue
            if person in infections and 2 <= day - infections[person].day <= 10:
                found.add(person)
                strain = infections[person].strain if rng.random() < _TYPED else None
                tests.append(Swab(person, _date(day), "positive", strain))
            else:
                tests.append(Swab(person, _date(day), "negative", None))
    return tests


def _date(day: int) -> date:
    return _OPENING + timedelta(days=day)
