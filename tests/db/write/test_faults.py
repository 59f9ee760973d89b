"""Kills, races and a small heap, on real servers."""

import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from unittest.mock import patch

import pytest

import tardis_graphdb as tg
from tardis_graphdb.db.load import importing
from tardis_graphdb.db.runs import last_members
from tardis_graphdb.db.write import batches, update
from tardis_graphdb.options.analysis import Analysis
from tests.cases import SCALE
from tests.db.reading import labelled, one, rows

PAIRS = 300
OWN = "CREATE (:Cow {id: 's0', note: 'mine'})-[:KNOWS {since: 1}]->(:Pet {id: 's1'})"
OWN_INTACT = "MATCH (:Cow {id: 's0', note: 'mine'})-[:KNOWS {since: 1}]->(:Pet {id: 's1'}) RETURN count(*)"


def pairs():
    return tg.TemporalGraph.from_contacts([(f"s{i}", f"t{i}", i) for i in range(PAIRS)])


def answers(db):
    """Two answers that differ at every node."""
    graph = db.pull()
    return [tg.solve(graph, candidates=[f"{end}{i}" for i in range(PAIRS)]) for end in "st"]


def whole_answer(db):
    """Which of the two answers stands. It must be all of one, and its run must agree."""
    members = labelled(db)
    end = members[0][0]
    assert members == sorted(f"{end}{i}" for i in range(PAIRS))
    sources = one(db, "MATCH (n) WHERE n.tardis_source IS NOT NULL RETURN collect(n.tardis_source)")
    assert sorted(sources) == members
    assert one(db, "MATCH (r:TardisRun {current: true}) RETURN [r.complete, r.members]") == [True, members]
    return end


def killed_midway(db, kill):
    """Call ``kill`` when an import has committed half of its contacts, and a write-back has done all but commit."""
    db.query(OWN)
    db.load(pairs())
    old, new = answers(db)
    db.write(old)
    whole = importing.batches

    def interrupted(steps):
        yield from islice(whole(steps), 5)
        update.write(db._connection, new, Analysis(), finish=lambda *_: kill())

    with patch.multiple(importing, BATCH=PAIRS // 2, batches=interrupted), patch.object(batches, "BATCH", 50):
        db.load(pairs(), node_label="Cow")


def check_recovery(db):
    assert one(db, OWN_INTACT) == 1
    assert whole_answer(db) == "s"
    with pytest.raises(tg.InputError, match="has not finished"):
        db.pull(node_label="Cow")
    assert db.load(pairs(), node_label="Cow").contacts_created == PAIRS // 2
    graph = db.pull(node_label="Cow")
    assert (rows(graph), len(graph.start), len(graph)) == (rows(pairs()), PAIRS, 2 * PAIRS)
    db.write(answers(db)[1])
    assert whole_answer(db) == "t"


def client():
    killed_midway(tg.connect(), lambda: os.kill(os.getpid(), signal.SIGKILL))


def test_killing_the_client_loses_nothing(db):
    command = [sys.executable, "-c", f"import {__name__} as tests; tests.client()"]
    assert subprocess.run(command, check=False).returncode == -signal.SIGKILL
    check_recovery(db)


def test_killing_the_server_loses_nothing(private_server):
    server = private_server()
    with tg.connect(env_file=server.env_file) as db, pytest.raises(tg.DatabaseError, match=r"went away|Lost"):
        killed_midway(db, server.kill)
    server.start()
    with tg.connect(env_file=server.env_file) as db:
        check_recovery(db)


def test_two_importers_and_two_writers_end_with_one_whole_answer(db, monkeypatch):
    monkeypatch.setattr(importing, "BATCH", 100)
    monkeypatch.setattr(batches, "BATCH", 100)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(db.load, [pairs(), pairs()]))
        assert one(db, "RETURN [COUNT { (:Person) }, COUNT { ()-->() }]") == [2 * PAIRS, PAIRS]
        list(pool.map(db.write, answers(db) * 3))
    whole_answer(db)
    assert [row["run"] for row in db.query("history")] == [6, 5, 4, 3, 2, 1]


def test_readers_see_the_old_answer_until_the_new_one_is_whole(ward):
    graph = ward.pull(directed=True)
    ward.write(tg.solve(graph))
    seen = []

    def look(tx, run):
        reader = threading.Thread(target=lambda: seen.append(labelled(ward)))
        reader.start()
        reader.join()

    update.write(ward._connection, tg.solve(graph, exclude="a"), Analysis(), finish=look)
    assert (seen, labelled(ward)) == ([["a", "x", "z"]], ["b", "x", "z"])


def test_a_result_too_large_for_one_transaction_goes_in_batches(private_server):
    """TARDIS_TEST_SCALE above 1 makes it 1,000,000 members on a heap of 512 MB."""
    size, heap = (1_000_000, "512m") if SCALE > 1 else (125_000, "160m")
    server = private_server(heap)
    with tg.connect(env_file=server.env_file) as db:
        db.query(
            "UNWIND range(1, $size) AS i CALL (i) { CREATE (:Person {id: 'p' + i}) } IN TRANSACTIONS",
            size=size,
        )
        db.query("MATCH (a:Person {id: 'p1'}) CREATE (a)-[:CONTACT {time: 1}]->(:Person {id: 'q'})")
        graph = db.pull(directed=True)
        db.write(small := tg.solve(graph, active_only=True))
        result, transactions = tg.solve(graph), []

        def crash_in_the_fifth(tx):
            transactions.append(tx)
            if len(transactions) == 5:
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            update.write(db._connection, result, Analysis(), guard=crash_in_the_fifth)
        assert 1 < one(db, "MATCH (n:TaRDiS) RETURN count(n)") < size
        with pytest.warns(tg.TardisWarning, match="incomplete"):
            assert [(row["size"], row["complete"]) for row in db.query("history")] == [
                (size, False),
                (1, True),
            ]
            assert db.query("members_by", property="ward")[0]["complete"] is False
        assert db._connection.read(last_members, "TaRDiS") == small.members

        db.write(result)
        assert one(db, "MATCH (n:TaRDiS) RETURN count(n)") == size
        assert [(row["size"], row["complete"]) for row in db.query("history")] == [(size, True), (1, True)]
        db.clear()
        assert one(db, "RETURN COUNT { (:TaRDiS) } + COUNT { (:TardisRun) }") == 0
