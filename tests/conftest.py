"""Fixtures for every test. Those that need Neo4j are in ``neo4j_fixtures``."""

import json
import os
from pathlib import Path

import pytest
from click.testing import CliRunner

from tardis_graphdb.cli.main import tardis as command_line

pytest_plugins = ["tests.neo4j_fixtures"]


@pytest.fixture(scope="session", autouse=True)
def _no_server_of_the_users(tmp_path_factory):
    """No test may find the user's own server or local database."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("NEO4J_")]:
            patch.delenv(name)
        # Short-lived servers start and run sooner without Java's optimising compiler.
        patch.setenv("JAVA_TOOL_OPTIONS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC")
        patch.setenv("TARDIS_HOME", str(tmp_path_factory.mktemp("home")))
        yield


@pytest.fixture(scope="session")
def data():
    """The folder of outside data sets."""
    if not os.environ.get("TARDIS_TEST_DATA"):
        pytest.skip("TARDIS_TEST_DATA does not name the folder of outside data sets")
    return Path(os.environ["TARDIS_TEST_DATA"])


@pytest.fixture
def tardis():
    """Run the command line in this process and check its exit status. With --json, return the value."""

    def run(*arguments, status=0, stdin=None):
        result = CliRunner().invoke(
            command_line, list(map(str, arguments)), input=stdin, catch_exceptions=False
        )
        assert result.exit_code == status, result.output
        return json.loads(result.stdout) if "--json" in arguments and status != 2 else result

    return run


@pytest.fixture(scope="module")
def client():
    """Two Dask workers, each a process of this machine."""
    import dask
    from distributed import Client, LocalCluster

    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        dask.config.set(
            {"distributed.deploy.lost-worker-timeout": "10 minutes"}
        ),  # let a slow restart finish
        LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster,
        Client(cluster) as client,
    ):
        yield client
