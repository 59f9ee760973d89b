"""The local Neo4j: a real Community server, run from its jars on loopback.

There is no pid file to go stale. The server is the user's Java process whose command line names its folder.
"""

import json
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

import platformdirs
import psutil
from filelock import FileLock

from ...errors import DatabaseError, InputError
from ...runtime.progress import note, task
from . import jars

DEFAULT_VERSION = "5.26.30"

_HOST = "127.0.0.1"
_START_SECONDS, _STOP_SECONDS = 300, 30
_LEAST_FREE_BYTES = 32 * 2**20
_OPENED_PACKAGES = ("java.nio", "java.io", "sun.nio.ch", "java.util.concurrent")
_SETTINGS = {
    "server.default_listen_address": _HOST,
    "server.default_advertised_address": _HOST,
    "server.http.enabled": "false",
    "dbms.usage_report.enabled": "false",
    "client.allow_telemetry": "false",
    "db.tx_log.preallocate": "false",
    "db.tx_log.rotation.retention_policy": "keep_none",
    "internal.dbms.bolt.netty_server_shutdown_quiet_period": "0",
}
# Version → its main class, and the settings that only it knows.
_RELEASES: dict[str, tuple[str, dict[str, str]]] = {
    "5.26.30": ("org.neo4j.server.CommunityEntryPoint", {}),
    "2026.08.1": (
        "org.neo4j.server.Neo4jCommunity",
        {"dbms.fleet_manager.enabled": "false", "server.fleet_discovery.enabled": "false"},
    ),
}

# Servers outlive this process on purpose. Python warns about a running child that nothing refers to.
_children: list[subprocess.Popen[bytes]] = []


@dataclass(frozen=True)
class _State:
    """What a server keeps from one start to the next."""

    version: str
    port: int
    password: str = field(repr=False)


class LocalServer:
    """The server whose files are under ``home``, by default ``$TARDIS_HOME``."""

    def __init__(self, home: str | Path | None = None, *, heap: str | None = None) -> None:
        home = home or os.environ.get("TARDIS_HOME") or platformdirs.user_data_dir("tardis-graphdb")
        self.home = Path(home).expanduser().resolve()
        self.folder = self.home / "neo4j"
        self.env_file = self.home / "neo4j.env"
        self.log = self.folder / "logs" / "console.log"
        self._state_file = self.folder / "server.json"
        self._data, self._replaced = self.folder / "data", self.folder / "replaced"
        self._heap = heap or os.environ.get("TARDIS_NEO4J_HEAP")

    def status(self) -> dict[str, object]:
        """What ``tardis db status`` reports. It starts nothing and holds no password."""
        process, state = self.process(), self._state()
        running = bool(process and state and _listens(state.port))
        return {
            "running": running,
            "uri": self.settings()["NEO4J_URI"] if running else None,
            "env_file": str(self.env_file) if self.env_file.exists() else None,
            "home": str(self.home),
            "version": state.version if state else None,
            "pid": process.pid if process else None,
        }

    def settings(self) -> dict[str, str]:
        """The ``NEO4J_*`` settings of a server that has been started."""
        state = self._state()
        if state is None:
            raise DatabaseError("The local Neo4j has never been started. Run `tardis db start`.")
        return {
            "NEO4J_URI": f"bolt://{_HOST}:{state.port}",
            "NEO4J_USERNAME": "neo4j",
            "NEO4J_PASSWORD": state.password,
            "NEO4J_DATABASE": "neo4j",
        }

    def process(self) -> psutil.Process | None:
        """The server's process, if there is one. It may still be starting."""
        user = psutil.Process().username()
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                named = process.name().startswith("java") and self._home_argument in process.cmdline()
                if named and process.username() == user:
                    return process
        return None

    def start(self) -> bool:
        """Return once the server takes connections. False if it was running already."""
        self.home.mkdir(parents=True, exist_ok=True)
        self.folder.mkdir(mode=0o700, exist_ok=True)
        with self._lock():
            state = self._state()
            version = self._version(state)
            process = self.process()
            if process is None or state is None:
                self._launch(version, state)
                return True
            self._save(state)
            if not self._comes_up(process, state.port):
                self._launch(version, state)  # it was on its way down
                return True
            return False

    def stop(self) -> bool:
        """Shut down cleanly, keeping the data. False if it was not running."""
        if not self.folder.exists():
            return self.kill()
        with self._lock():
            process = self.process()
            if process is None:
                return False
            with suppress(psutil.NoSuchProcess):
                process.terminate()
            with task("Stopping the local Neo4j"):
                return _ends(process) or self.kill()

    def kill(self) -> bool:
        """End the process at once. Neo4j recovers every committed transaction at its next start."""
        process = self.process()
        if process is not None:
            with suppress(psutil.NoSuchProcess):
                process.kill()
            _ends(process)
        return process is not None

    def adopt(self, new: Path) -> bool:
        """Restart with the user database of the data folder ``new``, unless another command starts it first."""
        note("Restarting the local Neo4j with the imported data.")
        self.stop()
        with self._lock():
            if stopped := self.process() is None:
                shutil.copytree(self._data, new, ignore=shutil.ignore_patterns("neo4j"), dirs_exist_ok=True)
                # The old store is kept, in case something was written to it as the server stopped.
                shutil.rmtree(self._replaced, ignore_errors=True)
                self._data.rename(self._replaced)
                new.rename(self._data)
        self.start()
        return stopped

    @property
    def _home_argument(self) -> str:
        return f"--home-dir={self.folder}"

    def _lock(self) -> FileLock:
        return FileLock(self.folder / "server.lock")

    def _state(self) -> _State | None:
        try:
            saved = json.loads(self._state_file.read_text())
            return _State(str(saved["version"]), int(saved["port"]), str(saved["password"]))
        except FileNotFoundError:
            return None
        except (ValueError, TypeError, KeyError):
            raise self._lost_password() from None

    def _lost_password(self) -> DatabaseError:
        return DatabaseError(
            f"{self._state_file}, which holds the local Neo4j's password, is missing or damaged. Restore it, "
            f"or move {self.folder} away to begin with an empty database."
        )

    def _save(self, state: _State) -> None:
        _write_private(self._state_file, json.dumps(asdict(state)))
        _write_private(self.env_file, "".join(f"{key}={value}\n" for key, value in self.settings().items()))

    def _version(self, state: _State | None) -> str:
        """The version to run. Data stays with the version that made it, as an upgrade has no way back."""
        wanted = os.environ.get("TARDIS_NEO4J_VERSION") or (state.version if state else DEFAULT_VERSION)
        if wanted not in _RELEASES:
            raise InputError(
                f"Neo4j {wanted!r} cannot be run locally. TARDIS_NEO4J_VERSION takes {' or '.join(_RELEASES)}."
            )
        if state and wanted != state.version:
            raise InputError(
                f"The data in {self.home} belongs to Neo4j {state.version}, and TARDIS_NEO4J_VERSION asks for "
                f"{wanted}. Unset it, or set TARDIS_HOME to another folder."
            )
        return wanted

    def _launch(self, version: str, state: _State | None) -> None:
        heap = _heap_options(self._heap)
        if shutil.disk_usage(self.folder).free < _LEAST_FREE_BYTES:
            raise DatabaseError(
                f"The disk that holds {self.home} is full. Free some space, or set TARDIS_HOME to another disk."
            )
        if self._replaced.exists() and not self._data.exists():  # a crash between the two moves of adopt()
            self._replaced.rename(self._data)
        if state is None and (self._data / "databases" / "system").exists():
            raise self._lost_password()
        self.kill()  # a process whose folder was deleted under it
        java = java_command(jars.fetch(version))
        main, own_settings = _RELEASES[version]
        conf = self.folder / "conf"
        conf.mkdir(exist_ok=True)
        self.log.parent.mkdir(exist_ok=True)
        note(f"Starting the local Neo4j in {self.home}. `tardis db stop` stops it.")
        with task("Starting the local Neo4j"):
            for _ in range(3):  # another program may take the port before Neo4j does
                port = _free_port(state.port if state else 0)
                address = f"{_HOST}:{port}"
                bolt = {"server.bolt.listen_address": address, "server.bolt.advertised_address": address}
                lines = (f"{key}={value}\n" for key, value in (_SETTINGS | own_settings | bolt).items())
                (conf / "neo4j.conf").write_text("# Written anew at every start.\n" + "".join(lines))
                state = (
                    replace(state, port=port) if state else _State(version, port, self._new_password(java))
                )
                self._save(state)
                child = self._spawn(
                    [*java, *heap, main, self._home_argument, f"--config-dir={conf}", "--console-mode"]
                )
                if self._comes_up(psutil.Process(child.pid), port):
                    return
                if "already in use" not in self.log.read_text(errors="replace"):
                    break
        raise self._failure()

    def _new_password(self, java: list[str]) -> str:
        """Set the first password, through a file, so that it is never in the process list."""
        password, arguments = secrets.token_hex(16), self.folder / "admin.args"
        _write_private(arguments, f"org.neo4j.cli.AdminTool dbms set-initial-password {password}\n")
        try:
            failed = self._spawn([*java, "-XX:TieredStopAtLevel=1", f"@{arguments.name}"]).wait()
        finally:
            arguments.unlink()
        if failed:
            _write_private(self.log, self.log.read_text(errors="replace").replace(password, "…"))
            raise self._failure()
        return password

    def _spawn(self, command: list[str]) -> subprocess.Popen[bytes]:
        environment = {name: value for name, value in os.environ.items() if not name.startswith("NEO4J_")}
        environment |= {"NEO4J_HOME": str(self.folder), "NEO4J_CONF": str(self.folder / "conf")}
        flags = 0
        if sys.platform == "win32":
            flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
        with self.log.open("wb") as log:
            child = subprocess.Popen(
                command,
                cwd=self.folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                creationflags=flags,
            )
        _children.append(child)
        return child

    def _comes_up(self, process: psutil.Process, port: int) -> bool:
        """Wait until the server listens, or its process has ended."""
        deadline = time.monotonic() + _START_SECONDS
        while _is_alive(process):
            if _listens(port):
                return True
            if time.monotonic() > deadline:
                raise DatabaseError(
                    f"The local Neo4j has not started in {_START_SECONDS} seconds. See {self.log}, "
                    "and wait, or run `tardis db stop`."
                )
            time.sleep(0.1)
        return False

    def _failure(self) -> DatabaseError:
        lines = self.log.read_text(errors="replace").strip().splitlines() or ["it gave no reason"]
        causes = [line.removeprefix("Caused by: ") for line in lines if line.startswith("Caused by: ")]
        errors = [line.partition(" ERROR ")[2] for line in lines if " ERROR " in line]
        reason = (causes or errors or [" ".join(lines[-3:])])[-1].strip(" .")[:300]
        return DatabaseError(f"The local Neo4j did not start: {reason}. The whole log is {self.log}.")


def java_command(lib: Path) -> list[str]:
    opens = [f"--add-opens=java.base/{package}=ALL-UNNAMED" for package in _OPENED_PACKAGES]
    # A server that is out of heap keeps its connections open and answers nothing; one that exits is restarted.
    return [str(jars.java()), "-XX:+ExitOnOutOfMemoryError", *opens, "-cp", str(lib / "*")]


def _heap_options(heap: str | None) -> list[str]:
    """Java's flag for the heap. Without one it may grow to a quarter of the memory."""
    if heap is None or not heap.strip():
        return []
    size = re.fullmatch(r"([0-9]{1,6}) ?([mg])b?", heap.strip().lower())
    if size is None or int(size[1]) * (1024 if size[2] == "g" else 1) < 128:
        raise InputError(
            f"TARDIS_NEO4J_HEAP must be a size of at least 128m, such as 512m or 4g, not {heap!r}."
        )
    return [f"-Xmx{size[1]}{size[2]}"]


def _free_port(preferred: int) -> int:
    """The port of the last start, so that other tools' settings stay valid, or else any."""
    try:
        probe = socket.create_server((_HOST, preferred))
    except OSError:
        probe = socket.create_server((_HOST, 0))
    with probe:
        return int(probe.getsockname()[1])


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        probe.settimeout(2)
        return probe.connect_ex((_HOST, port)) == 0


def _is_alive(process: psutil.Process) -> bool:
    """Whether any thread is left. An ended process stays listed until its parent collects it."""
    try:
        return process.is_running() and (
            process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1
        )
    except psutil.NoSuchProcess:
        return False


def _ends(process: psutil.Process) -> bool:
    deadline = time.monotonic() + _STOP_SECONDS
    while _is_alive(process) and time.monotonic() < deadline:
        time.sleep(0.05)
    _children[:] = [child for child in _children if child.poll() is None]
    return not _is_alive(process)


def _write_private(path: Path, text: str) -> None:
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
