"""Java's archive of Neo4j's classes, parsed and verified, which halves a start and the first queries after it.

The first server that runs on a set of jars lists the classes that it loads, and the archive is made from that
list. Java ignores an archive that is damaged or does not fit, so everything works without one.
"""

import hashlib
import os
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import neo4j
from filelock import FileLock

from ...runtime.progress import note, task
from . import jars

_LONGEST_LINE = 4_000  # Java writes longer ones, and then refuses to read them
_PATIENCE_SECONDS = 600
# They load the planner and the runtime, and change nothing.
_EXERCISES = (
    "CALL dbms.components()",
    "SHOW INDEXES YIELD name WHERE name STARTS WITH 'a'",
    "RETURN COLLECT { CALL db.labels() YIELD label RETURN label ORDER BY label }, COUNT { (:A)-[:B]->() }",
    "UNWIND range(0, 1) AS i MATCH (a:A)-[r:B]->(b) WHERE id(a) = i AND EXISTS { (b)--() } WITH DISTINCT a, r "
    "LIMIT 1 RETURN collect(CASE WHEN r.t IS :: DATE THEN duration.inDays(date(), r.t).days END), a {.t}",
    "EXPLAIN MERGE (a:A {t: 1}) CREATE (a)-[r:B]->(b) SET a += {t: 2}, b.t = 1, b:$('A') DETACH DELETE b",
)


class Archive:
    """The archive for one folder of jars. An empty file says that Java could not make it."""

    def __init__(self, lib: Path) -> None:
        runtime = (jars.java().parents[1] / "release").read_bytes()
        stamps = [(str(jar), jar.stat().st_mtime_ns) for jar in sorted(lib.glob("*.jar"))]
        self._kind = f"{lib.name}-{hashlib.sha256(runtime).hexdigest()[:8]}"
        name = f"{self._kind}-{hashlib.sha256(repr(stamps).encode()).hexdigest()[:8]}.jsa"
        self._file = lib.parent / "classes" / name

    def is_wanted(self) -> bool:
        return not self._file.exists() and os.access(self._file.parents[1], os.W_OK)

    def options(self) -> list[str]:
        """Java's flags to use it."""
        with suppress(OSError):
            if self._file.stat().st_size:
                return [f"-XX:SharedArchiveFile={self._file}", "-XX:+VerifySharedSpaces"]
        return []

    def make(self, java: list[str], loaded: Path, server: Mapping[str, str]) -> None:
        """From the classes that a running server lists in ``loaded``, unless another process is at it."""
        with suppress(OSError, subprocess.SubprocessError, neo4j.exceptions.GqlError):
            self._file.parent.mkdir(exist_ok=True)
            with FileLock(self._file.with_suffix(".lock"), timeout=0):
                if self.is_wanted():
                    note("Preparing Neo4j's classes for quicker starts. This happens once.")
                    with task("Preparing Neo4j's classes"):
                        _exercise(server)
                        self._dump(java, loaded)

    def _dump(self, java: list[str], loaded: Path) -> None:
        for older in self._file.parent.glob(f"{self._kind}-*.jsa*"):
            older.unlink()
        listed, draft = self._file.with_suffix(".jsa.list"), self._file.with_suffix(".jsa.new")
        whole_lines = loaded.read_bytes().split(b"\n")[:-1]
        listed.write_bytes(b"".join(line + b"\n" for line in whole_lines if len(line) < _LONGEST_LINE))
        flags = ["-Xshare:dump", f"-XX:SharedClassListFile={listed}", f"-XX:SharedArchiveFile={draft}"]
        try:
            done = subprocess.run([*java, *flags], capture_output=True, timeout=_PATIENCE_SECONDS)
            if done.returncode:
                self._file.touch()
            else:
                draft.chmod(0o644)
                draft.replace(self._file)
        finally:
            listed.unlink()
            draft.unlink(missing_ok=True)


def _exercise(server: Mapping[str, str]) -> None:
    auth = server["NEO4J_USERNAME"], server["NEO4J_PASSWORD"]
    with neo4j.GraphDatabase.driver(
        server["NEO4J_URI"], auth=auth, notifications_min_severity="OFF", telemetry_disabled=True
    ) as driver:
        for cypher in _EXERCISES:
            driver.execute_query(cypher)
