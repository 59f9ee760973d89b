"""Sorting contacts and reading zones, against Python's own."""

import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from tardis_graphdb.graph.sorting import distinct_points
from tardis_graphdb.graph.timeline import build
from tardis_graphdb.graph.zones import EPOCH, MICROSECOND, to_instants, to_wall
from tardis_graphdb.reachability.components import components
from tardis_graphdb.solvers.paper.structure import surplus_edges

TIMES = {
    "few": lambda rng, m: rng.integers(-3, 3, m),
    "in order": lambda rng, m: np.sort(rng.integers(0, m // 4 + 1, m)),
    "crowded, with one far off": lambda rng, m: np.append(rng.integers(0, 50, m), 2**40)[1:],
    "too wide to pack": lambda rng, m: rng.choice(rng.integers(-(2**60), 2**60, 99), m),
}


@pytest.mark.parametrize("times", TIMES)
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("in_place", [False, True])
def test_contacts_are_sorted_and_distinct(times, directed, in_place):
    rng = np.random.default_rng(0)
    for n, m in ((1, 0), (3, 40), (300, 20_000)):
        (source, target), start = rng.integers(0, n, (2, m), np.int32), TIMES[times](rng, m)
        given = zip(start.tolist(), source.tolist(), target.tolist(), strict=True)
        rows = {(t, *((u, v) if directed else sorted((u, v)))) for t, u, v in given}
        u, v, t, distinct, active = distinct_points(n + 1, source, target, start, directed, in_place)
        assert [f(start, default=0) for f in (min, max)] == [f(rows, default=[0])[0] for f in (min, max)]
        assert list(zip(t, u, v, strict=True)) == sorted(row for row in rows if row[1] != row[2])
        assert distinct == len(rows)
        assert set(np.flatnonzero(active)) == {node for row in rows for node in row[1:]}


def test_a_cycle_is_found_even_if_the_sample_of_rows_misses_it():
    edges = [(0, 1), (1, 2), (3, 4), (4, 5)] * 50_000 + [(5, 3)]
    source, target = np.array(edges, np.int32).T
    timeline = build(6, source, target, np.arange(len(edges)))[0]
    component = components(timeline)
    assert surplus_edges(timeline, component, np.bincount(component, minlength=6))[[0, 3]].tolist() == [0, 1]


@pytest.mark.parametrize(
    "name", ["Europe/London", "America/Sao_Paulo", "Australia/Lord_Howe", "Pacific/Apia"]
)
def test_wall_clocks(name):
    rng, zone = random.Random(0), ZoneInfo(name)
    moments = [datetime(2011, 1, 1) + timedelta(minutes=50 * i) for i in range(11_000)]
    moments += [datetime(1850, 1, 1) + timedelta(seconds=rng.randrange(6 * 10**9)) for _ in range(500)]

    def micros(values):
        return np.array([(value.replace(tzinfo=None) - EPOCH) // MICROSECOND for value in values])

    instants = micros(moment.replace(tzinfo=zone).astimezone(UTC) for moment in moments)
    assert (to_instants(micros(moments), name, quiet=True) == instants).all()
    assert (
        to_wall(micros(moments), name) == micros(m.replace(tzinfo=UTC).astimezone(zone) for m in moments)
    ).all()
