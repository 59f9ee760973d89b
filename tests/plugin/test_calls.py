"""A call belongs to its caller's transaction, and its solver to the server."""

import json
import os
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest

from tardis_graphdb.db.connection import Neo4jFailure, open_connection
from tardis_graphdb.db.server import plugin
from tardis_graphdb.db.server.local import DEFAULT_VERSION
from tardis_graphdb.db.server.settings import RELEASES
from tardis_graphdb.options.database import ConnectionOptions

from ..jobs.conftest import CONTACTS, count, eventually, has_ended, labelled, meet
from .conftest import HARD, SOLVE_HARD, refusal, solvers

SIZE = "CALL tardis.solve.stats({directed: true}) YIELD size"
WRITE = "CALL tardis.solve.write({directed: true}) YIELD size"


@contextmanager
def set_to(server, **settings):
    file = server.plugins / plugin.SETTINGS
    before = file.read_text()
    file.write_text(json.dumps(json.loads(before) | settings))
    try:
        yield
    finally:
        file.write_text(before)


def busy_solver(server):
    """Wait until a solver has computed for a while."""
    before = {each: each.cpu_times().user for each in solvers(server)}
    return eventually(
        lambda: next((each for each in before if each.cpu_times().user > before[each] + 1), None)
    )


@pytest.mark.parametrize("commit", [True, False])
def test_it_sees_and_writes_in_the_callers_transaction(ward, commit):
    with ward.session() as session, session.begin_transaction() as tx:
        tx.run("MATCH (n:Person) SET n.locked = true").consume()
        tx.run("MATCH (d {id: 'd'}) CREATE (:Person {id: 'z'})-[:CONTACT {time: 0}]->(d)").consume()
        assert [tx.run(WRITE).value() for _ in "ab"] == [[2], [2]]
        assert tx.run("MATCH (n:TaRDiS) RETURN n.id ORDER BY n.id").value() == ["a", "z"]
        assert (labelled(ward), ward.rows(SIZE)) == ([], [{"size": 2}])
        tx.commit() if commit else tx.rollback()
    assert (labelled(ward), count(ward, "(:TardisRun)")) == ((["a", "z"], 2) if commit else ([], 0))


def test_it_sees_all_that_its_own_statement_wrote(db):
    cypher = (
        "UNWIND range(1, 3) AS i CREATE (:Person {id: i})-[:CONTACT {time: i}]->(:Person {id: -i}) "
        "WITH i CALL tardis.info({}) YIELD contacts RETURN collect(contacts) AS seen"
    )
    assert db.rows(cypher, write=True) == [{"seen": [3, 3, 3]}]


def test_a_read_session_cannot_write(ward):
    with pytest.raises(Neo4jFailure) as caught:
        ward.rows(WRITE)
    assert caught.value.code.endswith(("AccessMode", "Forbidden"))
    assert (count(ward, "(:TardisRun)"), ward.rows(SIZE)) == (0, [{"size": 2}])


def test_eight_calls_at_once_share_a_few_solvers(db, server):
    for people in range(1, 9):
        db.rows(
            f"UNWIND range(1, {people}) AS i CREATE (:W{people} {{id: i}})-[:CONTACT {{time: 1}}]->(:W{people} "
            f"{{id: -i}})",
            write=True,
        )
    cypher = "CALL tardis.solve.write({node_label: 'W' + $n, label: 'Set' + $n}) YIELD size"
    most = json.loads((server.plugins / plugin.SETTINGS).read_text())["solvers"]
    seen = set()
    with ThreadPoolExecutor(8) as pool:
        calls = [
            pool.submit(db.rows, cypher.replace(".write", ".stats"), {"n": n}) for n in [*range(1, 9)] * 3
        ]
        eventually(lambda: seen.update(solvers(server)) or all(call.done() for call in calls))
        assert [call.result() for call in calls] == [[{"size": n}] for n in range(1, 9)] * 3
        assert 0 < len(seen) <= most <= 4
        list(pool.map(lambda n: db.rows(cypher, {"n": 3}, write=True), range(8)))
    runs = db.rows("MATCH (r:TardisRun) RETURN r.number AS number, r.current AS current ORDER BY number")
    assert runs == [{"number": number, "current": number == 8} for number in range(1, 9)]


def test_a_call_gets_a_solver_while_all_of_them_wait_for_its_locks(ward, server):
    with set_to(server, solvers=1), ThreadPoolExecutor(1) as pool:
        with ward.session() as session, session.begin_transaction() as tx:
            tx.run("MATCH (n:Person) SET n.locked = true").consume()
            waiting = pool.submit(ward.rows, WRITE, write=True)
            eventually(lambda: ward.rows("SHOW TRANSACTIONS YIELD status WHERE status STARTS WITH 'Blocked'"))
            assert tx.run(SIZE).value() == [2]
        assert waiting.result() == [{"size": 2}]
        assert len(solvers(server)) == 1


@pytest.mark.parametrize("ending", ["terminated", "timed out", "killed"])
def test_a_call_ends_with_its_solver_and_the_next_works(ward, server, ending):
    ward.rows(HARD, write=True)
    ward.rows(SIZE)

    def call():
        timeout = 2 if ending == "timed out" else None
        with ward.session() as session, session.begin_transaction(timeout=timeout) as tx:
            tx.run(SOLVE_HARD).consume()

    before = solvers(server)
    with ThreadPoolExecutor(1) as pool:
        outcome = pool.submit(call)
        if ending == "killed":
            busy_solver(server).kill()
        elif ending == "terminated":
            busy_solver(server)
            running = "SHOW TRANSACTIONS YIELD transactionId AS id, currentQuery AS q WHERE NOT q STARTS WITH 'SHOW'"
            ward.rows("TERMINATE TRANSACTIONS $ids", {"ids": [row["id"] for row in ward.rows(running)]})
        message = {
            "killed": "solver ended with status 137",
            "terminated": "was terminated",
            "timed out": "timeout",
        }
        with pytest.raises(Neo4jFailure, match=message[ending]):
            outcome.result()
    assert sum(map(has_ended, before)) == 1
    assert ward.rows(SIZE) == [{"size": 2}]


def test_a_solver_that_died_between_calls_costs_no_call(ward, server):
    ward.rows(SIZE)
    for each in solvers(server):
        assert each.net_connections("inet") == []
        each.kill()
    assert ward.rows(SIZE) == [{"size": 2}]


def test_an_upgrade_retires_the_solvers_and_a_jar_that_differs_is_named(ward, server, tmp_path):
    package = shutil.copytree(Path(plugin.__file__).parents[2], tmp_path / "tardis_graphdb")
    with set_to(server, environment={"PYTHONPATH": str(tmp_path)}):
        assert "no option" in refusal(ward, "CALL tardis.solve({x: 1})")
        declarations = package / "options" / "procedures.py"
        declarations.write_text(declarations.read_text().replace("details=", "more="))
        assert "another version" in refusal(ward, "CALL tardis.solve({x: 1})")


def test_a_broken_installation_says_what_to_do(ward, server):
    python, *arguments = json.loads((server.plugins / plugin.SETTINGS).read_text())["command"]
    for settings, message in (
        ({"command": [python + "-moved", *arguments]}, "could not be started"),
        ({"command": [python, "-m", "absent"]}, "No module named absent"),
        ({"solvers": 0}, "missing or damaged"),
    ):
        with set_to(server, **settings):
            said = refusal(ward, SIZE)
        assert message in said and "tardis plugin install" in said


def test_the_same_jar_serves_the_other_version_and_its_solver_dies_with_it(
    server, private_server, monkeypatch
):
    [other] = set(RELEASES) - {os.environ.get("TARDIS_NEO4J_VERSION") or DEFAULT_VERSION}
    monkeypatch.setenv("TARDIS_NEO4J_VERSION", other)
    own = private_server()
    assert (own.plugins / plugin.JAR).read_bytes() == (server.plugins / plugin.JAR).read_bytes()
    with (
        open_connection(options=ConnectionOptions(env_file=own.env_file)) as connection,
        ThreadPoolExecutor(1) as pool,
    ):
        assert connection.version == tuple(map(int, other.split(".")))
        meet(connection, CONTACTS)
        chain = (
            "MATCH (a {id: 'a'}) CALL tardis.path({from: a, to: 'c'}) YIELD nodes RETURN nodes[1].id AS via"
        )
        for language in ("5", "25") if connection.version > (2025,) else ("5",):
            assert connection.rows(f"CYPHER {language} {chain}") == [{"via": "b"}]
        assert (connection.rows(WRITE, write=True), labelled(connection)) == ([{"size": 2}], ["a", "d"])
        assert "time_limit: must be" in refusal(
            connection, "CALL tardis.solve({time_limit: duration('PT1S')})"
        )
        connection.rows(HARD, write=True)
        pool.submit(connection.rows, SOLVE_HARD)
        solver = busy_solver(own)
        own.kill()
        deadline = time.monotonic() + 60  # half of its time limit
        eventually(lambda: has_ended(solver) or time.monotonic() > deadline)
        assert has_ended(solver)
