"""How the local Neo4j is configured, and the Java command that runs it."""

import os
import re
from contextlib import suppress
from pathlib import Path

from ...errors import InputError
from . import jars
from .processes import HOST

IMPORT_FOLDER = "import"

_OPENED_PACKAGES = ("java.nio", "java.io", "sun.nio.ch", "java.util.concurrent")
_SETTINGS = {
    "server.default_listen_address": HOST,
    "server.default_advertised_address": HOST,
    "server.http.enabled": "false",
    "dbms.usage_report.enabled": "false",
    "client.allow_telemetry": "false",
    # LOAD CSV reads one folder, and no address.
    "server.directories.import": IMPORT_FOLDER,
    "internal.dbms.cypher_ip_blocklist": "0.0.0.0/0,::/0",
    # A procedure learns of its time-out only when the server does.
    "db.transaction.monitor.check.interval": "250ms",
    "db.tx_log.preallocate": "false",
    "db.tx_log.rotation.retention_policy": "keep_none",
    "internal.dbms.bolt.netty_server_shutdown_quiet_period": "0",
}
# Version → its main class, and the settings that only it knows.
RELEASES: dict[str, tuple[str, dict[str, str]]] = {
    "5.26.30": ("org.neo4j.server.CommunityEntryPoint", {}),
    "2026.08.1": (
        "org.neo4j.server.Neo4jCommunity",
        {"dbms.fleet_manager.enabled": "false", "server.fleet_discovery.enabled": "false"},
    ),
}


def configuration(version: str, port: int) -> str:
    """The text of ``neo4j.conf``."""
    bolt = dict.fromkeys(("server.bolt.listen_address", "server.bolt.advertised_address"), f"{HOST}:{port}")
    lines = (f"{key}={value}\n" for key, value in (_SETTINGS | RELEASES[version][1] | bolt).items())
    return "# Written anew at every start.\n" + "".join(lines)


def java_command(lib: Path) -> list[str]:
    opens = [f"--add-opens=java.base/{package}=ALL-UNNAMED" for package in _OPENED_PACKAGES]
    # A server that is out of heap keeps its connections open and answers nothing; one that exits is restarted.
    return [str(jars.java()), "-XX:+ExitOnOutOfMemoryError", *opens, "-cp", str(lib / "*")]


def heap_options(heap: str | None) -> list[str]:
    """Java's flag for the heap. Without one it may grow to a quarter of the memory."""
    if heap is None or not heap.strip():
        return []
    size = re.fullmatch(r"([0-9]{1,6}) ?([mg])b?", heap.strip().lower())
    if size is None or int(size[1]) * (1024 if size[2] == "g" else 1) < 128:
        raise InputError(
            f"TARDIS_NEO4J_HEAP must be a size of at least 128m, such as 512m or 4g, not {heap!r}."
        )
    return [f"-Xmx{size[1]}{size[2]}"]


def write_private(path: Path, text: str) -> None:
    """Replace a file in one step with one that only its owner can read."""
    with suppress(OSError, ValueError):
        if path.read_text() == text and not path.stat().st_mode & 0o077:
            return
    draft = path.with_name(f"{path.name}.new")
    draft.unlink(missing_ok=True)
    with os.fdopen(
        os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w", encoding="utf-8"
    ) as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
