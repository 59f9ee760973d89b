"""What each option costs, alone and in seeded pairs, at two sizes ten times apart.

``python -m benchmarks.options [solve | reach | pairs] [NAME[+NAME] ...]`` runs a part of it.
"""

import itertools
import random
import sys
import time
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

import tardis_graphdb as tg

from .datasets import synthetic
from .measure import afresh, header, row

SIZES = (200_000, 2_000_000)
CLIFF, LIMIT, PAIRS = 20, 30, 16

OPTIONS: dict[str, dict[str, Any]] = {
    "plain": {},
    "directed": {"directed": True},
    "nonstrict": {"nonstrict": True},
    "window": {"since": 100, "until": 300},
    "resolution": {"resolution": 2},
    "where": {"where": "minutes>=15"},
    "exclude": {"exclude": "case=true"},
    "targets": {"targets": "case=true"},
    "candidates": {"candidates": "case=false", "targets": "case=false"},
    "latency": {"latency": 2},
    "infectious": {"latency": 2, "infectious": 14},
    "deadline": {"deadline": "day"},
    "earliest": {"earliest": "day"},
    "intervals": {},
    "stays": {},
    "linger": {"linger": 2},
    "groups": {"groups": "household"},
    "onset": {"onset": "onset", "incubation": "2..14"},
    "tests": {"detectable": "2..14"},
    "strains": {"detectable": "2..14"},
    "known": {"known": "first=true"},
    "cost": {"cost": "cost"},
    "budget": {"budget": 10},
    "cover": {"cover": "90%"},
    "sentinels": {"sentinels": True},
    "at_most": {"at_most": 5},
    "roles": {"roles": True},
}
OF_REACH = [
    "nonstrict",
    "latency",
    "infectious",
    "deadline",
    "earliest",
    "intervals",
    "stays",
    "tests",
    "strains",
]


@cache
def _graph(contacts: int, shape: str) -> tg.TemporalGraph:
    """The synthetic graph with made-up properties: as points, as intervals of up to a week, or as ward stays."""
    graph, rng = synthetic(contacts), np.random.default_rng(1)
    n, case = len(graph), rng.random(len(graph)) < 0.1
    day = rng.integers(1, 366, n)
    properties = {"case": case, "first": case & (day < 10), "day": day, "onset": np.where(case, day, np.nan)}
    properties |= {"cost": rng.integers(1, 10, n), "household": rng.integers(n // 3, size=n)}
    if shape == "stays":
        count, wards = 3 * n, n // 200
        start, places = rng.integers(1, 366, count), sorted(f"ward {ward}" for ward in range(wards))
        source, target = (rng.integers(size, size=count, dtype=np.int32) for size in (n, wards))
        end = start + rng.geometric(1 / 5, count) - 1
        graph = replace(graph, source=source, target=target, start=start, end=end, places=places)
    elif shape == "intervals":
        graph = replace(graph, end=graph.start + rng.integers(0, 7, contacts))
    minutes = rng.integers(1, 60, len(graph.start))
    return replace(graph, node_properties=properties, contact_properties={"minutes": minutes})


@cache
def _tests(contacts: int, strains: int) -> list[tuple[Any, ...]]:
    """Everybody is swabbed once, and one in ten is positive."""
    graph, rng = _graph(contacts, "points"), random.Random(2)
    cases, days = (np.asarray(graph.node_properties[name]).tolist() for name in ("case", "day"))
    return [
        (
            node,
            day,
            "positive" if case else "negative",
            f"ST{rng.randrange(strains)}" if case and strains else None,
        )
        for node, case, day in zip(graph.ids, cases, days, strict=True)
    ]


def _question(ask: Callable[..., Any], contacts: int, names: tuple[str, ...]) -> Callable[[], Any]:
    shape = "stays" if {"stays", "linger"} & set(names) else "intervals" if "intervals" in names else "points"
    graph, options = (
        _graph(contacts, shape),
        {key: value for name in names for key, value in OPTIONS[name].items()},
    )
    if {"tests", "strains"} & set(names):
        options["tests"] = _tests(contacts, 4 * ("strains" in names))
    if ask is tg.solve:
        options["time_limit"] = LIMIT
    return lambda: ask(afresh(graph), **options)


def _seconds(work: Callable[[], Any], runs: int) -> tuple[float, Any]:
    """The best of some runs. Those after the first two seconds are left out."""
    seconds: list[float] = []
    while len(seconds) < runs and sum(seconds) < 2:
        began, result = time.perf_counter(), work()
        seconds.append(time.perf_counter() - began)
    return min(seconds), result


def table(ask: Callable[..., Any], mixes: Iterable[tuple[str, ...]]) -> None:
    """Bold marks what costs over ``CLIFF`` times the plain question, or grows half again as fast as it."""
    header(f"`{ask.__name__}` with", *(f"{size:,} contacts" for size in SIZES), "growth")
    plain: list[float] = []
    for names in [("plain",), *(mix for mix in mixes if mix != ("plain",))]:
        _question(ask, SIZES[0], names)()  # compiles
        found = [_seconds(_question(ask, size, names), 3 if plain else 7) for size in SIZES]
        plain = plain or [seconds for seconds, _ in found]
        cells = [
            _marked(f"{seconds:.2g} s, {seconds / base:.1f}×", seconds > CLIFF * base)
            + ("" if getattr(result, "optimal", True) or result.enough is not None else ", not proven")
            for (seconds, result), base in zip(found, plain, strict=True)
        ]
        growth = found[-1][0] / found[0][0]
        row(" + ".join(names), *cells, _marked(f"{growth:.0f}×", growth > 1.5 * plain[-1] / plain[0]))


def _marked(text: str, bold: bool) -> str:
    return f"**{text}**" if bold else text


def pairs() -> list[tuple[str, ...]]:
    """Seeded pairs of options that can go together."""
    every, found = list(itertools.combinations(list(OPTIONS)[1:], 2)), []
    random.Random(0).shuffle(every)
    for names in every:
        try:
            _question(tg.solve, 2_000, names)()
        except tg.InputError:
            continue
        if len(found := [*found, names]) == PAIRS:
            break
    return found


def main(part: str | None = None, *mixes: str) -> None:
    given = [tuple(mix.split("+")) for mix in mixes]
    if part in (None, "reach"):
        table(tg.reach_sizes, given or [(name,) for name in OF_REACH])
    if part in (None, "solve"):
        table(tg.solve, given or [(name,) for name in OPTIONS])
    if part in (None, "pairs"):
        table(tg.solve, pairs())


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(*sys.argv[1:])
