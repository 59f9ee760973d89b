"""Partitions on a real local cluster of processes."""

import os
import random
import signal
import time

import pytest
from distributed import LocalCluster

import tardis_graphdb as tg
from tardis_graphdb.partitions import cluster, pieces, relation

pytestmark = pytest.mark.slow


@pytest.fixture
def path(parquet, sizes):
    sizes(2000, 1500)
    rng = random.Random(0)
    return parquet(
        [
            (f"p{rng.randrange(900)}", f"p{rng.randrange(900)}", rng.choice([20, rng.randrange(40)]))
            for _ in range(6000)
        ]
    )


def held(client):
    """The keys that each worker has."""
    return list(client.run(lambda dask_worker: list(map(str, dask_worker.data))).values())


@pytest.mark.parametrize("rule", [{}, {"strict": False, "infectious": 6}], ids=str)
def test_answers_are_those_in_memory(client, path, rule):
    graph, scan = tg.read(path), tg.scan(path)
    got, expected = tg.solve(scan, scheduler=client, **rule), tg.solve(graph, **rule)
    assert (got.size, got.optimal, got.contacts, got.warnings) == (expected.size, True, expected.contacts, [])
    assert tg.is_tardis(graph, got.members, **rule)
    assert tg.reach(scan, "p1", scheduler=client.scheduler.address, **rule) == tg.reach(graph, "p1", **rule)
    assert tg.reach_sizes(scan, scheduler=client, **rule).to_json() == tg.reach_sizes(graph, **rule).to_json()


def test_contacts_stay_spread_over_the_workers_and_go_at_the_end(client, path, monkeypatch):
    shares, trace = [], relation.PartitionedRelation.trace

    def look_then_trace(*arguments):
        shares.extend(sum("tardis-partition" in key for key in keys) for keys in held(client))
        return trace(*arguments)

    monkeypatch.setattr(relation.PartitionedRelation, "trace", look_then_trace)
    solution = tg.solve(tg.scan(path), scheduler=client)
    assert len(shares) == 2 and min(shares) >= 2 and max(shares) < sum(shares) * 0.75
    deadline = time.monotonic() + 20
    while any(held(client)):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    assert solution.to_table().height == solution.nodes
    with pytest.raises(tg.InputError, match="stayed in partitions"):
        tg.figures(solution)


def test_a_killed_worker_changes_nothing(client, path, monkeypatch):
    expected = tg.solve(tg.scan(path), scheduler=client).to_json()
    victims, reached = list(client.run(os.getpid).values())[:1], relation.PartitionedRelation.reached

    def kill_then_sweep(*arguments):
        if victims:
            os.kill(victims.pop(), signal.SIGKILL)
        return reached(*arguments)

    monkeypatch.setattr(relation.PartitionedRelation, "reached", kill_then_sweep)
    assert tg.solve(tg.scan(path), scheduler=client).to_json() == expected
    assert not victims
    client.wait_for_workers(2)


def test_a_workers_error_names_the_row_and_the_flag(client, parquet, sizes, tardis):
    path = parquet([(k, k + 1, "soon" if k == 17 else f"2024-03-{k + 1:02}") for k in range(20)])
    result = tardis("solve", path, "--scheduler", client.scheduler.address, status=2)
    assert "'soon' on row 18" in result.output and "--time-format" in result.output


def test_what_cannot_be_partitioned_is_said_and_still_answered(client, path, monkeypatch):
    graph = tg.read(path)
    with pytest.warns(tg.TardisWarning, match="tests= needs all the contacts at once"):
        got = tg.solve(tg.scan(path), scheduler=client, tests=[("p1", 30, "positive")])
    assert got.members == tg.solve(graph, tests=[("p1", 30, "positive")]).members
    assert "every worker hold them" in got.warnings[0]

    monkeypatch.setattr(pieces, "fingerprint", lambda path: (1, 2))  # only in this process
    with pytest.warns(tg.TardisWarning, match="not every worker has at that path"):
        assert tg.solve(tg.scan(path), scheduler=client).members == tg.solve(graph).members


def test_a_cluster_that_loses_every_worker_is_not_waited_for(path, monkeypatch):
    monkeypatch.setattr(cluster, "STALL_SECONDS", 0)
    settings = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "silence_logs": 50,
        "processes": False,
    }
    with LocalCluster(n_workers=1, protocol="tcp", **settings) as own:
        trace = relation.PartitionedRelation.trace

        def leave_then_trace(*arguments):
            own.sync(own.workers[0].close)
            return trace(*arguments)

        monkeypatch.setattr(relation.PartitionedRelation, "trace", leave_then_trace)
        with pytest.raises(tg.TardisError, match="no workers left"):
            tg.reach(tg.scan(path), "p1", scheduler=own.scheduler_address)
