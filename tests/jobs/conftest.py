"""A small ward, and worker processes to run its jobs."""

import subprocess
import sys
import time
from contextlib import contextmanager

import psutil
import pytest

from tardis_graphdb.db import records
from tardis_graphdb.options.commands import COMMANDS

# With directed contacts, a and d are the only smallest set.
CONTACTS = [("a", "b", 1), ("b", "c", 2), ("d", "e", 1)]
QUERY = "MATCH (u)-[r:CONTACT]->(v) RETURN u.id AS source, v.id AS target, r.time AS time"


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


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def questions(connection):
    """Options for each question that the ward can answer."""
    connection.rows("MATCH (n:Person) WHERE n.id IN ['a', 'c', 'e'] SET n.onset = 3", write=True)
    asked = {
        "solve": {"directed": True, "cover": 3},
        "verify": {"directed": True, "members": "a,d"},
        "reach": {"directed": True, "from": "b"},
        "path": {"directed": True, "from": "a", "to": "c"},
        "maxmin": {"lifetime": 2},
        "windows": {"directed": True, "window": 1},
        "vary": {"over": "latency=0,2"},
        "infer": {"onset": "onset", "incubation": "0..3", "infectious": 3},
    }
    return {command: asked.get(command, {"directed": True}) for command in COMMANDS}


def flags(options):
    return [
        f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}")
        for name, value in options.items()
    ]


def unworded(answer):
    """An answer without its sentences, which spell options in their caller's way."""
    if isinstance(answer, dict):
        return {key: unworded(value) for key, value in answer.items()}
    if isinstance(answer, list):
        return list(map(unworded, answer))
    return "…" if isinstance(answer, str) and answer.count(" ") > 2 else answer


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
