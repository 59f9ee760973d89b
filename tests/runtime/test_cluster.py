"""Dask, on a real local cluster of processes."""

import os
import random
import signal

import pytest

import tardis_graphdb as tg
from tardis_graphdb.runtime import progress

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def graph():
    rng = random.Random(0)
    rows = [(rng.randrange(9000), rng.randrange(9000), rng.randrange(40)) for _ in range(22_000)]
    grids = [
        (k, x, y) for k in range(2) for x in range(12) for y in range(11)
    ]  # components that need an optimiser
    rows += [
        ((k, x, y), near, 1) for k, x, y in grids for near in ((k, x + 1, y), (k, x, y + 1)) if near in grids
    ]
    return tg.TemporalGraph.from_contacts(rows)


def test_answers_are_the_same_on_a_cluster(client, graph):
    address, plugins = client.scheduler.address, client.run(lambda dask_worker: len(dask_worker.plugins))
    assert tg.solve(graph, scheduler=address).to_json() == tg.solve(graph, threads=1).to_json()
    for rule in ({}, {"infectious": 3}):
        assert tg.reach_sizes(graph, scheduler=client, **rule) == tg.reach_sizes(graph, **rule)
    assert tg.windows(graph, 10, since=5, scheduler=client) == tg.windows(graph, 10, since=5)
    assert client.run(lambda dask_worker: len(dask_worker.plugins)) == plugins


def test_a_worker_killed_in_mid_run_changes_nothing(client, graph, monkeypatch):
    from contextlib import contextmanager

    expected, victims = tg.reach_sizes(graph, infectious=5), list(client.run(os.getpid).values())[:1]

    @contextmanager
    def kill_at_first_progress(description, total):
        assert total > 8  # more pieces than are under way at once
        yield lambda amount: victims and os.kill(victims.pop(), signal.SIGKILL)

    monkeypatch.setattr(progress, "_display", kill_at_first_progress)
    assert tg.reach_sizes(graph, infectious=5, scheduler=client) == expected
    assert not victims


def test_a_bad_address_is_named(graph):
    with pytest.raises(tg.InputError, match="No Dask scheduler answers"):
        tg.solve(graph, scheduler="nonsense://127.0.0.1:1")
