"""What can be checked of docker/ without an engine."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]
COMPOSE = ROOT / "docker" / "compose.yaml"
DOCKERFILE = (ROOT / "docker" / "Dockerfile").read_text()
SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]


def test_ports_are_on_loopback_and_the_password_has_no_default():
    ports = [port for service in SERVICES.values() for port in service.get("ports", [])]
    assert ports and all(port.startswith("127.0.0.1:") for port in ports)
    assert SERVICES["neo4j"]["environment"]["NEO4J_AUTH"].startswith("neo4j/${NEO4J_PASSWORD:?")
    assert SERVICES["worker"]["environment"]["NEO4J_PASSWORD"].startswith("${NEO4J_PASSWORD:?")


def test_the_image_copies_what_is_sent_to_the_builder_and_drops_root():
    copied = {name for names in re.findall(r"^COPY (\w.*) /", DOCKERFILE, re.M) for name in names.split()}
    assert copied == set(
        re.findall(r"^!(.*)", (ROOT / "docker" / "Dockerfile.dockerignore").read_text(), re.M)
    )
    assert copied and all((ROOT / name).exists() for name in copied)
    assert int(re.findall(r"^USER (\d+)", DOCKERFILE, re.M)[-1]) > 0


def test_the_server_gets_the_plugin_and_knows_its_settings(tardis, neo4j, tmp_path):
    assert f" AS {SERVICES['neo4j']['build']['target']}\n" in DOCKERFILE
    [install] = re.findall(r"bin/tardis (plugin install .*?) /var/lib/neo4j", DOCKERFILE)
    (tmp_path / "plugins").mkdir()
    tardis(*install.split(), tmp_path)
    assert (tmp_path / "plugins" / "tardis.jar").exists()
    names = [name.removeprefix("NEO4J_") for name in SERVICES["neo4j"]["environment"] if name != "NEO4J_AUTH"]
    settings = {name.replace("_", ".").replace("..", "_") for name in names}
    assert settings <= {row["name"] for row in neo4j.rows("SHOW SETTINGS YIELD name")}


def test_the_workers_health_check_follows_the_connection(tardis, neo4j, monkeypatch):
    arguments = SERVICES["worker"]["healthcheck"]["test"][2:]
    tardis(*arguments)
    monkeypatch.setenv("NEO4J_DATABASE", "absent")
    tardis(*arguments, status=2)


def test_compose_accepts_the_file_only_with_a_password():
    def compose(*arguments, **environment):
        command = ["docker", "compose", *arguments]
        return subprocess.run(command, env=os.environ | environment, capture_output=True).returncode

    if not shutil.which("docker") or compose("version"):
        pytest.skip("docker compose is not installed")
    assert compose("-f", COMPOSE, "config", NEO4J_PASSWORD="long enough") == 0
    assert compose("-f", COMPOSE, "config", NEO4J_PASSWORD="") != 0
