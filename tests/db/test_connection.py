"""Which server is chosen, and what the user is told when it cannot be used."""

import logging
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import pytest
from neo4j import GraphDatabase

from tardis_graphdb import DatabaseError, InputError
from tardis_graphdb.db.connection import Neo4jFailure, open_connection
from tardis_graphdb.db.server.local import LocalServer
from tardis_graphdb.options.database import ConnectionOptions

SECRET = "hunter2-secret"


def connect(target=None, **options):
    return open_connection(target, options=ConnectionOptions(**options))


def refusal(kind, target=None, **options):
    with pytest.raises(kind) as caught:
        connect(target, **options)
    message = str(caught.value)
    assert "\n" not in message and SECRET not in message
    return message


@pytest.fixture
def closed_port():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{held.getsockname()[1]}"


@contextmanager
def answering(reply):
    """A port that greets one client with these bytes."""
    with socket.create_server(("127.0.0.1", 0)) as listener:

        def serve():
            with suppress(OSError), listener.accept()[0] as client:
                client.recv(1024)
                client.sendall(reply)
                client.recv(1024)

        threading.Thread(target=serve, daemon=True).start()
        yield f"127.0.0.1:{listener.getsockname()[1]}"


def test_flags_beat_the_env_file_which_beats_the_environment(
    neo4j_server, closed_port, tmp_path, monkeypatch
):
    file = tmp_path / "settings.env"
    monkeypatch.setenv("NEO4J_URI", f"bolt://{closed_port}")
    monkeypatch.setenv("NEO4J_PASSWORD", SECRET)
    file.write_text("".join(f"{key}={value}\n" for key, value in neo4j_server.environment.items()))
    with connect(env_file=file) as connection:
        assert connection.address == neo4j_server.uri
    assert closed_port in refusal(DatabaseError, env_file=file, uri=f"bolt://{closed_port}")
    assert closed_port in refusal(DatabaseError)
    assert not LocalServer().folder.exists()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_auras_file_with_an_awkward_password(neo4j, tmp_path, encoding):
    password = "a${HOME}$b=c#d"
    with neo4j.session() as session:
        session.run(
            "CREATE OR REPLACE USER a1b2c3d4 SET PASSWORD $p CHANGE NOT REQUIRED", p=password
        ).consume()
    lines = [
        f"NEO4J_URI={neo4j.address}",
        "# comment",
        "NEO4J_USERNAME=a1b2c3d4",
        f"NEO4J_PASSWORD={password}",
    ]
    lines += ["NEO4J_DATABASE=neo4j", "AURA_INSTANCEID=a1b2c3d4", "AURA_INSTANCENAME=Ward study"]
    (tmp_path / "aura.txt").write_bytes("\r\n".join(lines).encode(encoding))
    with connect(env_file=tmp_path / "aura.txt") as connection:
        assert connection.rows("SHOW CURRENT USER YIELD user") == [{"user": "a1b2c3d4"}]
        assert connection.database == "neo4j"


def test_a_half_named_server_never_becomes_the_local_one(tmp_path):
    (tmp_path / "empty.env").write_text(f"NEO4J_PASSWORD={SECRET}\n")
    assert "no line NEO4J_URI" in refusal(InputError, env_file=tmp_path / "empty.env")
    assert "Cannot read" in refusal(InputError, env_file=tmp_path / "absent.env")
    assert "no server" in refusal(InputError, user="me")
    assert "empty" in refusal(InputError, uri="")
    assert "py2neo Graph" in refusal(InputError, 7687)


@pytest.mark.parametrize(
    "uri",
    ["bolt://me:{s}@{a}", "me:{s}@{a}", "bolt://me:{s}/x@{a}", "bolt://me:{s}", "http://{a}", "{a}", "{s}",
     "bolt://[{s}", "bolt://{a}?password={s}", "neo4j://{a}?{s}", "bolt://{a}/{s}"],
)  # fmt: skip
def test_a_bad_address_is_refused_without_repeating_a_password(uri, closed_port):
    assert "address" in refusal(InputError, uri.format(s=SECRET, a=closed_port))


def test_a_driver_stays_open(neo4j_server):
    with GraphDatabase.driver(neo4j_server.uri, auth=(neo4j_server.user, neo4j_server.password)) as driver:
        with connect(driver) as connection:
            assert connection.rows("RETURN 1 AS one") == [{"one": 1}]
        assert driver.execute_query("RETURN 2").records[0][0] == 2


def test_a_py2neo_graph(neo4j, neo4j_server, monkeypatch):
    from py2neo import Graph, Node

    for name in neo4j_server.environment:
        monkeypatch.delenv(name)
    graph = Graph(neo4j_server.uri, auth=(neo4j_server.user, neo4j_server.password))
    graph.create(Node("Person", id="a"))
    with connect(graph) as connection:
        assert connection.rows("MATCH (n) RETURN n.id AS id") == [{"id": "a"}]
    assert graph.evaluate("RETURN 1") == 1
    graph.service.connector.close()


def test_a_wrong_or_missing_password(neo4j, monkeypatch):
    monkeypatch.setenv("NEO4J_PASSWORD", SECRET)
    assert "refused the user name or password" in refusal(DatabaseError)
    monkeypatch.delenv("NEO4J_PASSWORD")
    assert "NEO4J_PASSWORD" in refusal(DatabaseError)


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_a_missing_database(neo4j, scheme):
    uri = neo4j.address.replace("bolt", scheme)
    assert "has no database 'wards'" in refusal(DatabaseError, uri, database="wards")


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_a_closed_port(closed_port, scheme):
    uri = f"{scheme}://{closed_port}"
    assert refusal(DatabaseError, uri).startswith(f"Cannot reach Neo4j at {uri}. Check that it is running")


@pytest.mark.parametrize(
    ("reply", "advice"),
    [
        (b"HTTP/1.1 400 Bad Request\r\n\r\n", "HTTP port"),
        (b"\0\0\0\0", "5.26 or later"),
        (b"SSH-2.0\r\n", "is not Neo4j"),
        (b"", "Bolt port"),
    ],
)
def test_a_port_that_is_not_a_usable_neo4j(reply, advice, monkeypatch):
    monkeypatch.setattr("tardis_graphdb.db.connection._CONNECT_SECONDS", 1)
    with answering(reply) as address:
        assert advice in refusal(DatabaseError, f"bolt://{address}")


def test_encryption_that_the_server_lacks(neo4j):
    assert "leave +s" in refusal(DatabaseError, neo4j.address.replace("bolt", "bolt+s"))


def test_a_server_that_is_too_old(neo4j, monkeypatch):
    monkeypatch.setattr("tardis_graphdb.db.connection.OLDEST_SERVER", "3000.1")
    assert f"is version {neo4j.version[0]}." in refusal(DatabaseError)


def test_reads_cannot_write_and_a_raising_write_rolls_back(neo4j):
    def work(tx):
        tx.run("CREATE ()").consume()
        raise KeyError

    with pytest.raises(Neo4jFailure) as caught:
        neo4j.read(work)
    assert caught.value.code.endswith("AccessMode")
    with pytest.raises(KeyError):
        neo4j.write(work)
    assert neo4j.rows("MATCH (n) RETURN n") == []


def test_a_deadlock_is_retried(neo4j):
    neo4j.rows("CREATE (:A {n: 0}), (:B {n: 0})", write=True)
    both_hold_one, tries = threading.Barrier(2), []

    def work(tx, labels):
        tries.append(labels)
        tx.run(f"MATCH (x:{labels[0]}) SET x.n = x.n + 1").consume()
        if len(tries) <= 2:
            both_hold_one.wait(60)
        tx.run(f"MATCH (x:{labels[1]}) SET x.n = x.n + 1").consume()

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda labels: neo4j.write(work, labels), ["AB", "BA"]))
    assert len(tries) > 2
    assert neo4j.rows("MATCH (x) RETURN x.n AS n") == [{"n": 2}] * 2


def test_no_deprecation_notice_is_logged(neo4j, caplog):
    deprecated = "MATCH (n) RETURN id(n)"
    with caplog.at_level(logging.INFO):
        neo4j.rows(deprecated)
        assert caplog.text == ""
        neo4j.driver.execute_query(deprecated)
        assert "deprecated" in caplog.text


@pytest.mark.parametrize(
    "statement", ["MATCH (a:A) SET a.n = 2", "UNWIND range(1, 1000000000000) AS i RETURN sum(i % 2)"]
)
def test_a_terminated_query_fails_and_is_not_run_again(neo4j, statement):
    neo4j.rows("CREATE (:A)", write=True)
    tries = []

    def work(tx):
        tries.append(statement)
        if len(tries) == 1:
            tx.run(statement).consume()

    with ThreadPoolExecutor(1) as pool, neo4j.session() as session, session.begin_transaction() as holder:
        holder.run("MATCH (a:A) SET a.n = 1").consume()
        outcome = pool.submit(neo4j.write, work)
        running = "SHOW TRANSACTIONS YIELD transactionId AS id, currentQuery WHERE currentQuery = $text"
        while not (found := neo4j.rows(running, {"text": statement})):
            time.sleep(0.05)
        neo4j.rows("TERMINATE TRANSACTION $id", found[0])
        with pytest.raises(Neo4jFailure, match=r"was terminated .* not tried again"):
            outcome.result()
    assert len(tries) == 1
