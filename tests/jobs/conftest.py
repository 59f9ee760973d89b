"""A small ward, and worker processes to run its jobs."""

import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

from tardis_graphdb.db import records

# With directed contacts, a and d are the only smallest set.
CONTACTS = [("a", "b", 1), ("b", "c", 2), ("d", "e", 1)]


def meet(connection, contacts):
    connection.rows(
        "UNWIND $rows AS row MERGE (u:Person {id: row[0]}) MERGE (v:Person {id: row[1]}) "
        "CREATE (u)-[:CONTACT {time: row[2]}]->(v)",
        {"rows": [list(contact) for contact in contacts]},
        write=True,
    )


def queue(connection, id, **properties):
    """Create a job as a user would, in Cypher."""
    properties = {"id": id, "state": "queued", "directed": True} | properties
    connection.rows("CREATE (n:TardisJob) SET n = $p", {"p": properties}, write=True)


def job(connection, id):
    return connection.rows(
        "MATCH (n:TardisJob {id: $id}) RETURN n {.*, runs: [(n)-[:PRODUCED]->(r) | r {.*}]} AS n", {"id": id}
    )[0]["n"]


def labelled(connection, label="TaRDiS"):
    return [row["id"] for row in connection.rows(f"MATCH (n:{label}) RETURN n.id AS id ORDER BY id")]


def count(connection, pattern):
    return connection.rows(f"RETURN COUNT {{ {pattern} }} AS n")[0]["n"]


def eventually(condition):
    deadline = time.monotonic() + 600
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
    return value


@contextmanager
def writes_held_up(connection, *, midway=False):
    """Make jobs wait before their write or, ``midway``, inside it. Yields a function that awaits one."""
    records.prepare(connection)
    with connection.session() as session, session.begin_transaction() as tx:
        if midway:
            tx.run("MATCH (n:Person {id: 'e'}) SET n.held = true").consume()
        else:
            records.lock(tx)
        blocked = "SHOW TRANSACTIONS YIELD status WHERE status STARTS WITH 'Blocked'"
        yield lambda: eventually(lambda: connection.rows(blocked))
        tx.rollback()


@pytest.fixture
def ward(neo4j):
    meet(neo4j, CONTACTS)
    return neo4j


@pytest.fixture
def workers(tmp_path):
    """Start ``tardis worker`` processes. Each has ``log()``, and is killed after the test."""
    started = []

    def start(*arguments):
        path = tmp_path / f"worker-{len(started)}.log"
        with path.open("w") as file:
            command = [
                sys.executable,
                "-m",
                "tardis_graphdb",
                "worker",
                "--poll",
                "0.1",
                *map(str, arguments),
            ]
            process = subprocess.Popen(command, stdout=file, stderr=file)
        process.log = path.read_text
        started.append(process)
        return process

    yield start
    for process in started:
        process.kill()
        process.wait()
        print(process.log())
