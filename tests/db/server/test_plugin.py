"""Building the plugin, and installing it for a server of one's own."""

import json
import shutil
import sys
import zipfile

import pytest

from tardis_graphdb.db.server import jars, plugin

pytestmark = pytest.mark.slow


@pytest.fixture
def home(tmp_path):
    for folder in ("conf", "lib"):
        (tmp_path / folder).mkdir()
    return tmp_path


def test_a_damaged_jar_is_built_again_the_same_and_for_java_17(tmp_path, monkeypatch):
    built, compiler = plugin.build(), jars.fetch("compiler")
    monkeypatch.setenv("TARDIS_CACHE", str(tmp_path))
    shutil.copytree(compiler, tmp_path / compiler.name)
    (tmp_path / "procedures").mkdir()
    (tmp_path / "procedures" / built.name).write_bytes(built.read_bytes()[:-100])
    assert plugin.build().read_bytes() == built.read_bytes()
    with zipfile.ZipFile(built) as jar:
        assert {jar.read(name)[7] for name in jar.namelist()} == {61}


def test_install_follows_the_servers_conf_and_keeps_its_own_settings(tardis, home):
    conf = "#server.directories.plugins=no\nserver.directories.plugins = extra\n"
    (home / "conf" / "neo4j.conf").write_text(conf + "dbms.security.procedures.allowlist=apoc.*\n")
    first = tardis("plugin", "install", "--neo4j-home", home, "--solvers", 7, "--allow-query")
    assert "Restart Neo4j" in first.stdout and "Add tardis.* to" in first.stderr
    (home / "conf" / "neo4j.conf").write_text(conf + "dbms.security.procedures.allowlist=apoc.*, tardis.*\n")
    second = tardis("plugin", "install", "--neo4j-home", home, "--no-allow-query")
    assert "Restart" not in second.stdout and second.stderr == ""
    assert sorted(path.name for path in (home / "extra").iterdir()) == ["tardis.jar", "tardis.json"]
    settings = json.loads((home / "extra" / "tardis.json").read_text())
    assert (settings["solvers"], settings["allow_query"], settings["command"][0]) == (
        7,
        False,
        sys.executable,
    )


def test_install_refuses_what_is_no_server_or_an_old_one(tardis, home):
    assert "not the home" in tardis("plugin", "install", "--neo4j-home", home / "lib", status=2).stderr
    (home / "lib" / "neo4j-kernel-5.9.0.jar").touch()
    assert "5.26 or later" in tardis("plugin", "install", "--neo4j-home", home, status=2).stderr
    assert not (home / "plugins").exists()
