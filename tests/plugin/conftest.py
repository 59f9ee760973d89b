"""A server with the procedures, and a view of its solvers."""

from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from tardis_graphdb.db.connection import Neo4jFailure
from tardis_graphdb.db.server.local import LocalServer

from ..jobs.conftest import CONTACTS, meet

# No solver answers this within a minute: a dominating set of a random graph.
HARD = (
    "UNWIND range(0, 1499) AS i CREATE (n:Hard {id: i}) WITH collect(n) AS nodes "
    "UNWIND range(0, 5999) AS j WITH nodes[j % 1500] AS a, nodes[(j * j * 31 + j * 7919) % 6007 % 1500] AS b "
    "CREATE (a)-[:KNOWS {time: 1}]->(b)"
)
SOLVE_HARD = "CALL tardis.solve.stats({node_label: 'Hard', relationship: 'KNOWS', time_limit: 120})"


@pytest.fixture
def server(neo4j):
    """The shared server, as the local Neo4j that it is."""
    [row] = neo4j.rows("SHOW SETTINGS 'server.directories.neo4j_home' YIELD value")
    found = LocalServer(Path(row["value"]).parent)
    if found.process() is None:
        pytest.skip("the tests' server is a container, which has no Python")
    return found


@pytest.fixture
def db(neo4j, server):
    """A procedure cannot create the writers' constraint, and must do without."""
    neo4j.rows("DROP CONSTRAINT tardis_lock IF EXISTS", write=True)
    return neo4j


@pytest.fixture
def ward(db):
    meet(db, CONTACTS)
    return db


def solvers(server):
    found = []
    for child in server.process().children():
        with suppress(psutil.Error):
            found += [child] * ("tardis_graphdb.plugin.solver" in child.cmdline())
    return found


def refusal(connection, cypher, **parameters):
    with pytest.raises(Neo4jFailure) as caught:
        connection.rows(cypher, parameters, write=True)
    return str(caught.value)
