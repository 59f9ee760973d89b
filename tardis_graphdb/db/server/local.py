"""The local Neo4j: a real Community server, run from its jars on loopback.

There is no pid file to go stale. The server is the user's Java process whose command line names its folder.
"""

import json
import os
import re
import secrets
import shutil
import subprocess
import time
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

import platformdirs
import psutil
from filelock import FileLock

from ...errors import DatabaseError, InputError, warn
from ...runtime.progress import note, task
from . import jars, plugin
from .classes import Archive
from .processes import HOST, ends, free_port, is_alive, listens, spawn
from .settings import IMPORT_FOLDER, RELEASES, configuration, heap_options, java_command, write_private

DEFAULT_VERSION = "5.26.30"

_START_SECONDS = 300
_LEAST_FREE_BYTES = 32 * 2**20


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
        self.imports = self.folder / IMPORT_FOLDER
        self.plugins = self.folder / "plugins"
        self._conf = self.folder / "conf" / "neo4j.conf"
        self._stopped = self.folder / "stopped"
        self._state_file = self.folder / "server.json"
        self._data, self._replaced = self.folder / "data", self.folder / "replaced"
        self._heap = heap or os.environ.get("TARDIS_NEO4J_HEAP")

    def status(self) -> dict[str, object]:
        """What ``tardis db status`` reports. It starts nothing and holds no password."""
        process, state = self.process(), self._state()
        running = bool(process and state and listens(state.port))
        return {
            "running": running,
            "uri": self.settings()["NEO4J_URI"] if running else None,
            "env_file": str(self.env_file) if self.env_file.exists() else None,
            "home": str(self.home),
            "version": state.version if state else None,
            "pid": process.pid if process else None,
            "import_folder": str(self.imports),
            "procedures": (self.plugins / plugin.JAR).exists(),
        }

    def settings(self) -> dict[str, str]:
        """The ``NEO4J_*`` settings of a server that has been started."""
        state = self._state()
        if state is None:
            raise DatabaseError("The local Neo4j has never been started. Run `tardis db start`.")
        return {
            "NEO4J_URI": f"bolt://{HOST}:{state.port}",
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

    def refresh(self) -> None:
        """As :meth:`start`, and restart a server that runs with another version's settings or procedures."""
        if self.start():
            return
        with self._lock():
            is_outdated = self._install_plugin() or not self.is_confined()
        if is_outdated:
            note("Restarting the local Neo4j, which runs with older settings or procedures.")
            self.stop()
            self.start()

    def is_confined(self) -> bool:
        """Whether it was last started with this version's settings, which confine ``LOAD CSV``."""
        state = self._state()
        with suppress(OSError, ValueError):
            return state is not None and self._conf.read_text() == configuration(state.version, state.port)
        return False

    def has_died(self) -> bool:
        """Whether it has run, and has ended without being told to."""
        return self._state_file.exists() and self.process() is None and not self._stopped.exists()

    def stop(self) -> bool:
        """Shut down cleanly, keeping the data. False if it was not running."""
        if not self.folder.exists():
            return self.kill()
        with self._lock():
            with suppress(OSError):  # a full disk must not keep it running
                self._stopped.touch()
            process = self.process()
            if process is None:
                return False
            with suppress(psutil.NoSuchProcess):
                process.terminate()
            with task("Stopping the local Neo4j"):
                return ends(process) or self.kill()

    def kill(self) -> bool:
        """End the process at once. Neo4j recovers every committed transaction at its next start."""
        process = self.process()
        if process is not None:
            with suppress(psutil.NoSuchProcess):
                process.kill()
            ends(process)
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
        write_private(self._state_file, json.dumps(asdict(state)))
        write_private(self.env_file, "".join(f"{key}={value}\n" for key, value in self.settings().items()))

    def _version(self, state: _State | None) -> str:
        """The version to run. Data stays with the version that made it, as an upgrade has no way back."""
        wanted = os.environ.get("TARDIS_NEO4J_VERSION") or (state.version if state else DEFAULT_VERSION)
        if wanted not in RELEASES:
            raise InputError(
                f"Neo4j {wanted!r} cannot be run locally. TARDIS_NEO4J_VERSION takes {' or '.join(RELEASES)}."
            )
        if state and wanted != state.version:
            raise InputError(
                f"The data in {self.home} belongs to Neo4j {state.version}, and TARDIS_NEO4J_VERSION asks for "
                f"{wanted}. Unset it, or set TARDIS_HOME to another folder."
            )
        return wanted

    def _launch(self, version: str, state: _State | None) -> None:
        heap = heap_options(self._heap)
        if shutil.disk_usage(self.folder).free < _LEAST_FREE_BYTES:
            raise DatabaseError(
                f"The disk that holds {self.home} is full. Free some space, or set TARDIS_HOME to another disk."
            )
        if self._replaced.exists() and not self._data.exists():  # a crash between the two moves of adopt()
            self._replaced.rename(self._data)
        if state is None and (self._data / "databases" / "system").exists():
            raise self._lost_password()
        self.kill()  # a process whose folder was deleted under it
        lib, loaded = jars.fetch(version), self.log.with_name("classes.txt")
        archive = Archive(lib)
        java = [*java_command(lib), *archive.options()]
        listing = [f"-XX:DumpLoadedClassList={loaded.relative_to(self.folder)}"] * archive.is_wanted()
        for folder in (self._conf.parent, self.log.parent, self.imports):
            folder.mkdir(exist_ok=True)
        self._stopped.unlink(missing_ok=True)
        self._install_plugin()
        main = [
            RELEASES[version][0],
            self._home_argument,
            f"--config-dir={self._conf.parent}",
            "--console-mode",
        ]
        note(f"Starting the local Neo4j in {self.home}. `tardis db stop` stops it.")
        with task("Starting the local Neo4j"):
            for _ in range(3):  # another program may take the port before Neo4j does
                port = free_port(state.port if state else 0)
                self._conf.write_text(configuration(version, port))
                state = (
                    replace(state, port=port) if state else _State(version, port, self._new_password(java))
                )
                self._save(state)
                child = self._spawn([*java, *heap, *listing, *main])
                is_up = self._comes_up(psutil.Process(child.pid), port)
                if is_up or "already in use" not in self.log.read_text(errors="replace"):
                    break
        if not is_up:
            raise self._failure()
        if listing:
            archive.make(java, loaded, self.settings())

    def _install_plugin(self) -> bool:
        """Returns whether the jar is another than before. Everything else works without one."""
        try:
            self.plugins.mkdir(exist_ok=True)
            return plugin.install(plugin.build(), self.plugins)
        except (DatabaseError, OSError) as error:
            warn(f"The procedures could not be built, so CALL tardis.… may not work. {error}")
            return False

    def _new_password(self, java: list[str]) -> str:
        """Set the first password, through a file, so that it is never in the process list."""
        password, arguments = secrets.token_hex(16), self.folder / "admin.args"
        write_private(arguments, f"org.neo4j.cli.AdminTool dbms set-initial-password {password}\n")
        try:
            failed = self._spawn([*java, "-XX:TieredStopAtLevel=1", f"@{arguments.name}"]).wait()
        finally:
            arguments.unlink()
        if failed:
            write_private(self.log, self.log.read_text(errors="replace").replace(password, "…"))
            raise self._failure()
        return password

    def _spawn(self, command: list[str]) -> subprocess.Popen[bytes]:
        environment = {name: value for name, value in os.environ.items() if not name.startswith("NEO4J_")}
        environment |= {"NEO4J_HOME": str(self.folder), "NEO4J_CONF": str(self._conf.parent)}
        return spawn(command, self.folder, environment, self.log)

    def _comes_up(self, process: psutil.Process, port: int) -> bool:
        """Wait until the server listens, or its process has ended."""
        deadline = time.monotonic() + _START_SECONDS
        while is_alive(process):
            if listens(port):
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
        causes = re.findall(r'(?m)^(?:Caused by:|Exception in thread "main") (.*)', "\n".join(lines))
        errors = [line.partition(" ERROR ")[2] for line in lines if " ERROR " in line]
        reason = (causes or errors or [" ".join(lines[-3:])])[-1].strip(" .")[:300]
        return DatabaseError(f"The local Neo4j did not start: {reason}. The whole log is {self.log}.")
