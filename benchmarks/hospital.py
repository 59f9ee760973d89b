"""A hospital's year of stays and screening tests, and how long its minimum takes."""

import time
import warnings
from datetime import date, timedelta
from typing import Any

import numpy as np

import tardis_graphdb as tg

from .measure import header, isolated, row

PATIENTS, STAYS_EACH, TESTS, STRAINS, WARDS, DAYS = 50_000, 3, 200_000, 200, 100, 365
_IMPORTED, _CAUGHT_A_DAY, _TYPED = 0.02, 0.003, 0.7
_NEW_YEAR = date(2025, 1, 1)

QUESTIONS: dict[str, dict[str, Any]] = {
    "positives and strains": {},
    "`--detectable 2d..`": {"detectable": "2d.."},
    "`--detectable 2d..30d --latency 1d --infectious 30d`": {
        "detectable": "2d..30d",
        "latency": "1d",
        "infectious": "30d",
    },
}


def hospital_year(seed: int = 0) -> tuple[tg.TemporalGraph, list[tuple[Any, ...]], int]:
    """The stays, the tests, and the true number of introductions.

    A patient has three stays of about five days in random wards: a third of them after some weeks at home. One in
    fifty arrives carrying a strain, for good, and each carrier on a ward is a small daily risk to the others.
    Swabs fall on random days of stays, and are positive from the second day of carriage.
    """
    rng, shape = np.random.default_rng(seed), (PATIENTS, STAYS_EACH)
    length = rng.geometric(1 / 5, shape) - 1
    home = 1 + rng.geometric(1 / 30, shape) * (rng.random(shape) < 1 / 3)
    end = rng.integers(0, DAYS, (PATIENTS, 1)) + np.cumsum(length + home, axis=1) - home[:, :1]
    start, end = (end - length).ravel(), end.ravel()
    patient, ward = np.repeat(np.arange(PATIENTS), STAYS_EACH), rng.integers(WARDS, size=len(start))
    imported = rng.random(PATIENTS) < _IMPORTED
    since = np.where(imported, start[::STAYS_EACH] - 2, 10**6)
    strain = rng.integers(STRAINS, size=PATIENTS)
    for day in range(end.max()):
        here = np.flatnonzero((start <= day) & (day <= end))
        for source in here[since[patient[here]] < day]:
            others = patient[here[ward[here] == ward[source]]]
            caught = others[(since[others] > day) & (rng.random(len(others)) < _CAUGHT_A_DAY)]
            since[caught], strain[caught] = day, strain[patient[source]]
    swabbed = rng.integers(len(start), size=TESTS)
    who, when = patient[swabbed], rng.integers(start[swabbed], end[swabbed] + 1)
    positive, typed = when >= since[who] + 2, rng.random(PATIENTS) < _TYPED
    ids = [f"P{number}" for number in rng.permutation(PATIENTS)]
    days = [_NEW_YEAR + timedelta(day) for day in range(end.max() + 1)]
    stays = [
        (ids[p], f"W{w}", days[a], days[b]) for p, w, a, b in zip(patient, ward, start, end, strict=True)
    ]
    tests = [
        (
            ids[p],
            days[t],
            "positive" if found else "negative",
            f"ST{strain[p]}" if found and typed[p] else None,
        )
        for p, t, found in zip(who, when, positive, strict=True)
    ]
    return tg.TemporalGraph.from_contacts(stays, visits=True), tests, int(imported.sum())


def _timed(options: dict[str, Any]) -> tuple[float, int, int, bool, int]:
    warnings.simplefilter("ignore")
    graph, tests, truth = hospital_year()
    began = time.perf_counter()
    result = tg.solve(graph, tests=tests, **options)
    return time.perf_counter() - began, result.targets, result.size, result.optimal, truth


def main() -> None:
    """Each question is asked once in a new process, which loads its kernels, or the first time compiles them."""
    header("a hospital year with", "time", "cases", "minimum", "proven", "true introductions", "peak memory")
    for name, options in QUESTIONS.items():
        (seconds, cases, size, optimal, truth), peak = isolated(_timed, options)
        row(name, seconds, f"{cases:,}", f"{size:,}", "yes" if optimal else "no", f"{truth:,}", peak)
