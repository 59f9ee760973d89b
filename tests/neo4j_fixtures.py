"""Real Neo4j servers for the tests. ``TARDIS_NEO4J_VERSION`` chooses the version; ``NEO4J_URI`` is never used.

``TARDIS_TEST_HOME`` names a folder whose server is kept running between runs, and emptied by each test.
Under pytest-xdist each further worker keeps its own, in ``gw1`` and so on within that folder.
"""

import os
import secrets
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import pytest

from tardis_graphdb.db.connection import open_connection
from tardis_graphdb.db.server.local import DEFAULT_VERSION, LocalServer
from tardis_graphdb.options.database import ConnectionOptions


@dataclass(frozen=True)
class Server:
    uri: str
    user: str
    password: str = field(repr=False)

    @property
    def environment(self):
        """The variables that point a command at this server."""
        return {"NEO4J_URI": self.uri, "NEO4J_USERNAME": self.user, "NEO4J_PASSWORD": self.password}


def _docker_answers():
    import docker

    try:
        return docker.from_env(timeout=5).info()["OSType"] == "linux"
    except (docker.errors.DockerException, OSError):
        return False


@contextmanager
def _in_docker():
    from testcontainers.community.neo4j import Neo4jContainer

    version = os.environ.get("TARDIS_NEO4J_VERSION") or DEFAULT_VERSION
    container = Neo4jContainer(f"neo4j:{version}", username="neo4j", password=secrets.token_hex(16))
    container.ports = {"7687": ("127.0.0.1", None)}
    container.with_env("NEO4J_dbms_usage__report_enabled", "false")
    container.with_env("NEO4J_server_memory_heap_max__size", "1g")
    with container:
        yield Server(container.get_connection_url(), container.username, container.password)


@contextmanager
def _from_jars(home):
    kept = os.environ.get("TARDIS_TEST_HOME")
    worker = os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw0")
    server = LocalServer(Path(kept, worker) if kept else home, heap="1g")
    try:
        server.start()
        settings = server.settings()
        yield Server(settings["NEO4J_URI"], settings["NEO4J_USERNAME"], settings["NEO4J_PASSWORD"])
    finally:
        if not kept:
            server.kill()


@pytest.fixture(scope="session")
def neo4j_server(tmp_path_factory):
    """One server for the whole run: a container where a Docker engine answers, else one from the jars."""
    with _in_docker() if _docker_answers() else _from_jars(tmp_path_factory.mktemp("neo4j")) as server:
        yield server


@pytest.fixture
def neo4j(neo4j_server, monkeypatch):
    """A connection to the shared server, emptied of data and schema. Commands use it too.

    The schema of the package's own records stays, since each change makes the server plan every query anew.
    """
    for name, value in neo4j_server.environment.items():
        monkeypatch.setenv(name, value)
    with open_connection(options=ConnectionOptions(uri=neo4j_server.uri)) as connection:
        with connection.session() as session:
            for match, delete in (("()-[x]->()", "DELETE x"), ("(x)", "DETACH DELETE x")):
                session.run(f"MATCH {match} CALL (x) {{ {delete} }} IN TRANSACTIONS OF 20000 ROWS").consume()
            others = "YIELD name, labelsOrTypes WHERE NOT labelsOrTypes[0] STARTS WITH 'Tardis'"
            for kind in ("CONSTRAINT", "INDEX"):
                for name in session.run(f"SHOW {kind} {others}").value("name"):
                    session.run(f"DROP {kind} $name", name=name).consume()
        yield connection


def _example_connects(item):
    return isinstance(item, pytest.DoctestItem) and any(
        "connect(" in one.source for one in item.dtest.examples
    )


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if _example_connects(item) or {"neo4j_server", "private_server"} & set(item.fixturenames):
            item.add_marker("database")


@pytest.fixture(autouse=True)
def _server_for_examples(request):
    """A docstring's example that connects finds the tests' server."""
    if _example_connects(request.node):
        request.getfixturevalue("neo4j")


@pytest.fixture
def quick_java(monkeypatch):
    """For servers that are started often and do little: Java skips its costly compiler."""
    monkeypatch.setenv("JAVA_TOOL_OPTIONS", "-XX:TieredStopAtLevel=1")


@pytest.fixture
def private_server(tmp_path_factory):
    """Make local servers that a test may stop, kill and restart. Commands reach one by its ``env_file``."""
    with ExitStack() as servers:

        def make(heap="512m", *, home=None, start=True):
            server = LocalServer(home or tmp_path_factory.mktemp("private"), heap=heap)
            servers.callback(server.kill)
            if start:
                server.start()
            return server

        yield make
