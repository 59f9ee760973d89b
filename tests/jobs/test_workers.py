"""Worker processes that compete, die, stall and are stopped."""

import re
import signal
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from urllib.parse import urlsplit

import psutil
import pytest

from tardis_graphdb.db import records
from tardis_graphdb.db.connection import open_connection
from tardis_graphdb.db.queue import leases as job_leases
from tardis_graphdb.db.queue import nodes as job_nodes
from tardis_graphdb.db.queue.leases import LeaseLost
from tardis_graphdb.jobs.description import lease_key

from .conftest import CONTACTS, count, eventually, has_ended, job, labelled, meet, queue, writes_held_up

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def claim(connection, id):
    return connection.write(job_leases.claim, job_nodes.find(connection, id).element, lease_key, "test", 60)


def expire(connection):
    connection.rows("MATCH (n:TardisLease) SET n.expires = datetime() - duration('PT1S')", write=True)


def runner_of(worker):
    return next(
        child for child in psutil.Process(worker.pid).children() if "spawn_main" in str(child.cmdline())
    )


def test_three_workers_run_thirty_jobs_once_each(ward, workers):
    three = [workers("--threads", 1) for _ in range(3)]
    eventually(lambda: all("started on" in worker.log() for worker in three))
    with writes_held_up(ward):  # until each has a job
        ward.rows(
            "UNWIND range(0, 29) AS i "
            "CREATE (:TardisJob {state: 'queued', id: toString(i), directed: true, label: 'Set' + i % 5})",
            write=True,
        )
        eventually(lambda: count(ward, "(:TardisJob {state: 'running'})") == 3)
    eventually(lambda: count(ward, "(n:TardisJob WHERE n.finished IS NOT NULL)") == 30)
    starts = [re.findall(r"job (\d+) started", worker.log()) for worker in three]
    assert sorted(int(id) for ids in starts for id in ids) == list(range(30))
    assert all(starts)
    assert count(ward, "(:TardisJob {state: 'done', attempts: 1})-[:PRODUCED]->(:TardisRun)") == 30
    assert count(ward, "(:TardisRun)") == 30
    overlaps = (
        "(a:TardisJob), (b:TardisJob {label: a.label}) WHERE a <> b AND a.started <= b.started < a.finished"
    )
    assert count(ward, overlaps) == 0
    assert [labelled(ward, f"Set{i}") for i in range(5)] == [["a", "d"]] * 5


def test_a_label_has_one_lease_whatever_its_case(neo4j):
    job_nodes.ensure_schema(neo4j)
    for number in range(8):
        queue(neo4j, str(number), label=["Ward", "WARD"][number % 2])
    with ThreadPoolExecutor(8) as pool:
        assert sum(map(bool, pool.map(lambda id: claim(neo4j, id), "01234567" * 2))) == 1
    queue(neo4j, "reads", label="Ward", write=False)
    assert claim(neo4j, "reads")


def test_attempts_are_capped_and_a_requeued_job_starts_afresh(neo4j):
    queue(neo4j, "doomed")
    for state in ("queued", "failed"):
        _, lease = claim(neo4j, "doomed")
        assert job_leases.recover(neo4j, 2) == []
        expire(neo4j)
        assert [new for _, new in job_leases.recover(neo4j, 2)] == [state]
        assert not lease.renew(neo4j, 60)
        with pytest.raises(LeaseLost):
            neo4j.write(lease.guard)
    assert "Gave up after 2 attempts" in job(neo4j, "doomed")["error"]
    neo4j.rows("MATCH (n:TardisJob) SET n.state = 'queued'", write=True)
    again, _ = claim(neo4j, "doomed")
    assert (again.attempts, again.fields["error"]) == (1, None)


def test_a_deleted_jobs_label_comes_free(neo4j):
    queue(neo4j, "deleted")
    claim(neo4j, "deleted")
    neo4j.rows("MATCH (n:TardisJob) DELETE n", write=True)
    queue(neo4j, "next")
    assert not claim(neo4j, "next")
    expire(neo4j)
    job_leases.recover(neo4j, 3)
    assert claim(neo4j, "next")


def test_a_frozen_writer_does_not_hold_up_other_workers(neo4j, monkeypatch):
    monkeypatch.setattr(job_leases, "_LOCK_WAIT_SECONDS", 0.2)
    queue(neo4j, "frozen")
    _, lease = claim(neo4j, "frozen")
    with neo4j.session() as session, session.begin_transaction() as tx:
        lease.guard(tx)
        assert lease.renew(neo4j, 60)
        expire(neo4j)
        assert job_leases.recover(neo4j, 3) == []
    assert len(job_leases.recover(neo4j, 3)) == 1


def test_a_worker_killed_in_mid_write_is_taken_over(tardis, ward, workers):
    queue(ward, "j")
    with writes_held_up(ward, midway=True) as blocked:
        worker = workers("--lease", 2)
        blocked()
        first = job_leases.held(ward)
        eventually(lambda: job_leases.held(ward) != first)
        runner = runner_of(worker)
        worker.kill()
        eventually(lambda: has_ended(runner))
    assert (job(ward, "j")["state"], labelled(ward)) == ("running", [])
    assert "stopped answering" in tardis("worker", "--once", "--poll", 0.1).stderr
    done = job(ward, "j")
    assert (done["state"], done["attempts"], len(done["runs"])) == ("done", 2, 1)
    assert (labelled(ward), count(ward, "(:TardisRun)")) == (["a", "d"], 1)


@posix
def test_a_worker_that_lost_its_lease_cannot_write(ward, workers):
    queue(ward, "j")
    with writes_held_up(ward) as blocked:
        worker = workers("--once", "--lease", 600)
        blocked()
        worker.send_signal(signal.SIGSTOP)  # its runner goes on, and nothing tells it to stop
        ward.rows("MATCH (n:TardisJob) SET n.lease = 'of another worker'", write=True)
    ward.write(records.lock)  # granted once the runner has had its turn
    worker.send_signal(signal.SIGCONT)
    eventually(lambda: "dropped" in worker.log())
    assert (labelled(ward), count(ward, "(:TardisRun)")) == ([], 0)


@posix
def test_a_worker_outlives_a_crash_and_a_cancel_and_hands_back_on_sigterm(tardis, ward, workers):
    queue(ward, "j")
    with writes_held_up(ward) as blocked:
        worker = workers()
        blocked()
        runner_of(worker).kill()
        eventually(lambda: "attempt 2" in worker.log())
        tardis("jobs", "cancel", "j")
        eventually(lambda: "dropped: it is now cancelled" in worker.log())
        queue(ward, "k")
        eventually(lambda: "job k started" in worker.log())
        worker.terminate()
        assert worker.wait(60) == 0
    handed_back = job(ward, "k")
    assert (handed_back["state"], handed_back["attempts"]) == ("queued", 0)
    assert (job(ward, "j")["state"], labelled(ward), count(ward, "(:TardisLease)")) == ("cancelled", [], 0)
    assert "Traceback" not in worker.log()


def test_a_worker_restarts_a_local_server_that_died_and_waits_for_one_that_was_stopped(
    tardis, private_server, workers, monkeypatch
):
    server = private_server(start=False)
    monkeypatch.setenv("TARDIS_HOME", str(server.home))
    monkeypatch.setenv("TARDIS_NEO4J_HEAP", "512m")
    worker = workers()
    eventually(lambda: "started on" in worker.log())
    with open_connection() as connection:
        meet(connection, CONTACTS)
        queue(connection, "before", label="Before")
        eventually(lambda: "before done" in worker.log())
    worker_process = psutil.Process(worker.pid)
    worker_process.suspend()
    server.kill()
    with socket.socket() as squatter:  # so that it comes back on another port
        squatter.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        squatter.bind(("127.0.0.1", urlsplit(connection.address).port))
        squatter.listen()
        squatter.settimeout(0.1)
        worker_process.resume()

        def turn_away():
            with suppress(TimeoutError):
                squatter.accept()[0].close()

        eventually(lambda: turn_away() or "Neo4j answers again" in worker.log())
    with open_connection() as connection:
        queue(connection, "after")
        eventually(lambda: "after done" in worker.log())
        assert labelled(connection) == ["a", "d"]
    waits = worker.log().count("waiting for Neo4j")
    tardis("db", "stop")
    assert "Stopped." in server.log.read_text()
    eventually(lambda: worker.log().count("waiting for Neo4j") > waits)
    worker.terminate()
    assert (worker.wait(60), server.process(), worker.log().count("has died")) == (0, None, 1)
    assert all(re.match(r"\d{4}-\d\d-\d\dT\S+Z \w", line) for line in worker.log().splitlines())
    assert server.settings()["NEO4J_PASSWORD"] not in worker.log()


def test_a_heartbeat_tells_whether_a_worker_is_running(tardis, neo4j, workers):
    assert "No worker is running" in tardis("jobs", "add", "first", "--cron", "@yearly").stdout
    worker = workers("--lease", 600)
    eventually(lambda: "started on" in worker.log())
    assert f":{worker.pid}." in tardis("jobs", "add", "second", "--cron", "@yearly").stdout
    [first] = tardis("jobs", "list", "--json")["workers"]
    assert first["running"] and "1 worker is running" in tardis("jobs", "list").stdout
    eventually(lambda: tardis("jobs", "list", "--json")["workers"][0]["seen"] != first["seen"])
    worker.kill()
    worker.wait()
    neo4j.rows("MATCH (n:TardisWorker) SET n.expires = datetime() - duration('PT1S')", write=True)
    assert "No worker is running" in tardis("jobs", "list").stdout
    tardis("worker", "--once")
    [last] = tardis("jobs", "list", "--json")["workers"]
    assert not last["running"] and last["name"] != first["name"]
