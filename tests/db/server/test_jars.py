"""Fetching the jars, from a repository on loopback that serves the cached ones."""

import os
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tardis_graphdb import DatabaseError
from tardis_graphdb.db.connection import open_connection
from tardis_graphdb.db.server import jars
from tardis_graphdb.db.server.classes import Archive
from tardis_graphdb.db.server.local import DEFAULT_VERSION
from tardis_graphdb.db.server.settings import java_command

VERSION = os.environ.get("TARDIS_NEO4J_VERSION") or DEFAULT_VERSION
LISTED = jars.listed(VERSION)
LATE = LISTED[150]
COMPILER = jars.listed("compiler")

pytestmark = pytest.mark.slow


class Repository(BaseHTTPRequestHandler):
    def do_GET(self):
        jar = self.server.jars.get(self.path)
        fault = self.server.faults.get(jar)
        if jar is None or fault == "missing":
            self.send_error(404)
            return
        self.server.served.append(jar)
        content = ((self.server.folder if jar in LISTED else self.server.compiler) / jar.name).read_bytes()
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write({None: content, "cut": content[:100], "altered": content[::-1]}[fault])

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def cached():
    return jars.fetch(VERSION)


@pytest.fixture(scope="module")
def compiler():
    return jars.fetch("compiler")


@pytest.fixture
def cache(cached, compiler, tmp_path, monkeypatch):
    """An empty cache folder."""
    monkeypatch.setenv("TARDIS_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("TARDIS_MAVEN_REPOSITORY", raising=False)
    yield tmp_path / "cache"
    shutil.rmtree(tmp_path / "cache", ignore_errors=True)


@pytest.fixture
def repository(cached, compiler, cache, monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Repository) as server:
        server.folder, server.compiler, server.faults, server.served = cached, compiler, {}, []
        server.jars = {
            f"/{j.group.replace('.', '/')}/{j.artifact}/{j.version}/{j.name}": j for j in LISTED + COMPILER
        }
        server.url = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setenv("TARDIS_MAVEN_REPOSITORY", server.url)
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()


def test_a_machine_with_only_python_gets_a_server(
    repository, private_server, quick_java, tmp_path, monkeypatch
):
    server = private_server(home=tmp_path / "my dätä", start=False)
    monkeypatch.setenv("TARDIS_HOME", str(server.home))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("JAVA_HOME", raising=False)
    command = [sys.executable, "-m", "tardis_graphdb", "db", "start"]
    both = [
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) for _ in "ab"
    ]
    (first, first_notes), (second, second_notes) = (process.communicate() for process in both)
    assert [process.returncode for process in both] == [0, 0], first_notes + second_notes
    assert first == second
    assert (first_notes + second_notes).count("Starting the local Neo4j") == 1
    assert len(repository.served) == len(LISTED + COMPILER)
    with open_connection() as connection:
        assert connection.rows("SHOW PROCEDURES YIELD name WHERE name = 'tardis.solve'")
        assert connection.version == tuple(map(int, VERSION.split(".")))
        assert not connection.rows("CALL db.propertyKeys()")
    check_the_archive_of_classes(jars.fetch(VERSION))


def check_the_archive_of_classes(lib):
    """Java can use it, goes on without it if it is damaged, and is not given it for other jars."""

    def java(*flags):
        command = [*java_command(lib), *Archive(lib).options(), *flags, "-version"]
        return subprocess.run(command, capture_output=True, check=False).returncode

    [archive] = (lib.parent / "classes").glob("*.jsa")
    assert java("-Xshare:on") == 0
    with archive.open("r+b") as file:
        file.seek(archive.stat().st_size // 2)
        file.write(b"damage" * 1000)
    assert java("-Xshare:on") != java() == 0
    os.utime(lib / LATE.name)
    assert (Archive(lib).options(), Archive(lib).is_wanted()) == ([], True)


def test_without_maven_the_librarys_default_repository_is_used(repository, tmp_path, monkeypatch):
    monkeypatch.setattr("jgo.maven._core.DEFAULT_REMOTE_REPOS", {"central": repository.url})
    monkeypatch.delenv("TARDIS_MAVEN_REPOSITORY")
    monkeypatch.setenv("PATH", str(tmp_path))
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(jars.fetch, [VERSION] * 2)
    assert first == second
    assert len(repository.served) == len(LISTED)


@pytest.mark.parametrize(
    ("fault", "message"),
    [("cut", "Could not download"), ("missing", "did not supply"), ("altered", "SHA-256")],
)
def test_a_bad_download_is_never_used_and_the_next_try_resumes(repository, cache, fault, message):
    repository.faults[LATE] = fault
    with pytest.raises(DatabaseError, match=message) as caught:
        jars.fetch(VERSION)
    assert LATE.name in str(caught.value)
    assert not (cache / f"neo4j-{VERSION}").exists()
    repository.faults.clear()
    repository.served.clear()
    assert LATE.is_in(jars.fetch(VERSION))
    assert not set(repository.served) & set(LISTED[:150])


def test_a_damaged_cache_is_repaired(repository, cached, cache):
    folder = shutil.copytree(cached, cache / cached.name)
    (folder / LATE.name).write_bytes(b"damaged")
    (folder / "stray.jar").write_bytes(b"")
    assert jars.fetch(VERSION) == folder
    assert repository.served == [LATE]
    assert sorted(path.name for path in folder.iterdir()) == sorted(jar.name for jar in LISTED)


def test_a_mirrors_password_is_not_repeated(repository, monkeypatch):
    monkeypatch.setenv(
        "TARDIS_MAVEN_REPOSITORY", repository.url.replace("//", "//me:hunter2@") + "/elsewhere"
    )
    with pytest.raises(DatabaseError, match="did not supply") as caught:
        jars.fetch(VERSION)
    assert "hunter2" not in str(caught.value)


@pytest.mark.skipif(not shutil.which("mvn"), reason="Maven is not installed")
@pytest.mark.parametrize("maven", ["installed", "4.0.0-rc-4"])
def test_maven_fetches_exactly_the_listed_jars(cache, tmp_path, monkeypatch, maven):
    """Left to resolve Neo4j's dependencies, Maven 4 picks other versions than Maven 3."""
    if maven != "installed":
        artifact = f"-Dartifact=org.apache.maven:apache-maven:{maven}:tar.gz:bin"
        subprocess.run(
            ["mvn", "-B", "-q", "dependency:copy", artifact, "-DoutputDirectory=."], cwd=tmp_path, check=True
        )
        shutil.unpack_archive(next(tmp_path.glob("*.tar.gz")), tmp_path)
        monkeypatch.setenv("PATH", str(tmp_path / f"apache-maven-{maven}" / "bin"), prepend=os.pathsep)
    monkeypatch.delattr(jars, "_with_python")
    assert len(list(jars.fetch(VERSION).iterdir())) == len(LISTED)


@pytest.mark.skipif(not shutil.which("mvn"), reason="Maven is not installed")
def test_mavens_failure_is_one_line(cache, tmp_path, monkeypatch):
    (tmp_path / ".mvn").mkdir()
    (tmp_path / ".mvn" / "maven.config").write_text("--offline\n")
    monkeypatch.setenv("MAVEN_OPTS", f"-Dmaven.repo.local={tmp_path / 'empty'}")
    with pytest.raises(DatabaseError, match=r"^Maven could not fetch Neo4j: .*plugin.*NEO4J_URI\.$"):
        jars.fetch(VERSION)
