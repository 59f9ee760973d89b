"""A worker's hold on the database: its heartbeat, and what it does while the server is away."""

import os
import socket
import time
from contextlib import suppress

from ..db.connection import Connection, Neo4jFailure, Unreachable
from ..db.queue import workers
from ..db.server.local import LocalServer
from ..errors import TardisError
from ..options.jobs import WorkerOptions
from ..runtime.progress import note

_BEAT_SECONDS = 5
_RESTART_PAUSE_SECONDS = 30


class Presence:
    def __init__(self, connection: Connection, options: WorkerOptions) -> None:
        self._connection, self._options = connection, options
        self.name = f"{socket.gethostname()}:{os.getpid()}"
        self._next_beat: float | None = None
        self._next_restart = 0.0
        self._trouble: str | None = None

    def arrive(self) -> None:
        self._beat(self._options.lease)
        workers.forget_the_gone(self._connection, socket.gethostname(), notifies=self._options.notifies)

    def stay(self) -> None:
        """Beat, if this worker has arrived and it is time."""
        if self._next_beat is not None and self._trouble is None and time.monotonic() > self._next_beat:
            with suppress(Neo4jFailure):  # the next step meets the same failure
                self._beat(self._options.lease)

    def leave(self) -> None:
        if self._trouble is None:
            with suppress(Neo4jFailure):
                self._beat(0)

    def _beat(self, seconds: float) -> None:
        self._next_beat = time.monotonic() + min(seconds / 4, _BEAT_SECONDS)
        workers.beat(self._connection, self.name, seconds, notifies=self._options.notifies)

    def unanswered(self, failure: Neo4jFailure) -> bool:
        """Log a failure once. Returns whether the local Neo4j had died, and has been started again."""
        if self._trouble != str(failure):
            self._trouble = str(failure)
            note(f"waiting for Neo4j: {self._trouble.partition('. ')[0]}")
        if not (self._connection.local and isinstance(failure, Unreachable)):
            return False
        self._connection.forget_bookmarks()  # an import may be swapping its store
        try:
            server = LocalServer()
            if server.has_died() and time.monotonic() > self._next_restart:
                note("the local Neo4j has died")
                self._connection.reconnect()
                return True
            if server.status()["uri"] not in (None, self._connection.address):
                self._connection.reconnect()
        except (TardisError, OSError) as error:
            self._next_restart = time.monotonic() + _RESTART_PAUSE_SECONDS
            note(f"could not restart the local Neo4j: {error}")
        return False

    def answered(self) -> None:
        if self._trouble is not None:
            self._trouble = None
            note("Neo4j answers again")
