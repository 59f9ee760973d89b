"""Simulate four weeks of contacts on six wards, and an infection that is brought in a few times."""

import random
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

from ..graph.temporal import TemporalGraph

LATENCY, INFECTIOUS = timedelta(days=2), timedelta(days=4)

_OPENING = datetime(2024, 3, 1, tzinfo=UTC)
_DAYS, _WARDS, _BEDS, _NURSES = 28, "ABCDEF", 10, 4
_DISCHARGE, _COVER_SHIFT = 0.1, 0.01  # chances a day: that a bed changes hands, that a nurse works elsewhere
_TRANSMISSION, _DETECTION = 0.12, 0.6  # chances: that a contact infects, that an infection is found

Contact = tuple[str, str, datetime]


@dataclass(frozen=True)
class Outbreak:
    """``people`` holds what a hospital would know. ``introductions`` is what it would not."""

    people: dict[str, dict[str, Any]]
    contacts: list[Contact]
    introductions: list[str]

    @property
    def cases(self) -> list[str]:
        return [person for person, record in self.people.items() if record.get("result") == "positive"]

    def graph(self) -> TemporalGraph:
        return TemporalGraph.from_contacts(self.contacts, self.people)


def simulate(seed: int = 0, introductions: int = 3) -> Outbreak:
    """Each person is infected once at most, and tests positive, if at all, after turning infectious."""
    rng = random.Random(seed)
    people, contacts = _hospital(rng)
    first_met = {person: time for *pair, time in reversed(contacts) for person in pair}
    early = [p for p in people if p in first_met and first_met[p] < _OPENING + timedelta(days=_DAYS // 3)]
    sources = sorted(rng.sample(early, introductions))
    exposed = {source: first_met[source] - LATENCY for source in sources}
    for first, second, time in contacts:
        for u, v in ((first, second), (second, first)):
            passing = u in exposed and LATENCY <= time - exposed[u] <= LATENCY + INFECTIOUS
            if passing and v not in exposed and rng.random() < _TRANSMISSION:
                exposed[v] = time
    for person, time in exposed.items():
        if rng.random() < _DETECTION:
            tested = time + LATENCY + timedelta(days=rng.randint(0, 2))
            people[person] |= {"result": "positive", "tested": tested.date()}
    return Outbreak(people, contacts, sources)


def _hospital(rng: random.Random) -> tuple[dict[str, dict[str, Any]], list[Contact]]:
    people: dict[str, dict[str, Any]] = {}

    def enrol(role: str, ward: str) -> str:
        person = f"{role[0].upper()}{len(people) + 1:03}"
        people[person] = {"role": role, "ward": ward}
        return person

    nurses = [enrol("nurse", ward) for ward in _WARDS for _ in range(_NURSES)]
    beds = {ward: [enrol("patient", ward) for _ in range(_BEDS)] for ward in _WARDS}
    contacts = []
    for day in range(_DAYS):
        pairs = []
        for ward, patients in beds.items():
            patients[:] = [enrol("patient", ward) if rng.random() < _DISCHARGE else p for p in patients]
            pairs += [rng.sample(patients, 2) for _ in range(_BEDS // 2)]
        for nurse in nurses:
            ward = rng.choice(_WARDS) if rng.random() < _COVER_SHIFT else people[nurse]["ward"]
            pairs += [[nurse, patient] for patient in rng.sample(beds[ward], rng.choice([0, 4, 6]))]
        contacts += [
            (u, v, _OPENING + timedelta(days=day, minutes=rng.randrange(420, 1260))) for u, v in pairs
        ]
    return people, sorted(contacts, key=lambda contact: contact[2])
