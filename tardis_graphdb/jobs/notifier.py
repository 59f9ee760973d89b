"""Tell the operator's command or webhook about the notices in the queue."""

import os
import subprocess
import threading
import urllib.request
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from http.client import HTTPException
from urllib.error import HTTPError

import psutil

from ..db.connection import Connection, Neo4jFailure
from ..db.queue import notices
from ..options.jobs import WorkerOptions
from ..options.values import Json
from ..questions.result import json_text

_PATIENCE_SECONDS = 30
_LOOK_SECONDS = 1


class Notifier:
    """Sends on a thread of its own, so that a slow receiver holds up no job."""

    def __init__(self, connection: Connection, options: WorkerOptions, log: Callable[[str], None]) -> None:
        self._connection, self._log, self._with_ids = connection, log, options.notify_ids
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._receivers: dict[str, notices.Send] = {}
        if options.notify_command is not None:
            self._receivers["command"] = partial(self._send, partial(_run, options.notify_command))
        if options.notify_url is not None:
            self._receivers["webhook"] = partial(self._send, partial(_post, options.notify_url))

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        """A notice that is being sent gets a moment. After that it stays for the next worker."""
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join(2)

    def send(self, *, due: bool = False) -> bool:
        """Try the waiting notices, or those that are due. Returns whether all were received."""
        received = True
        for element in notices.waiting(self._connection, due=due):
            if self._closing.is_set():
                return False
            if outcome := self._connection.write(notices.deliver, element, self._receivers):
                event, faults = outcome
                received = received and not faults
                self._log(
                    f"notice {event} " + (f"kept for another try: {'; '.join(faults)}" if faults else "sent")
                )
        return received

    def _work(self) -> None:
        due = False  # a new worker may have been given a receiver that works
        while not self._closing.is_set():
            with suppress(Neo4jFailure):  # the worker says so, and waits
                self.send(due=due)
                due = True
            self._closing.wait(_LOOK_SECONDS)

    def _send(self, carry: Callable[[bytes], str | None], facts: Json, personal: Json) -> str | None:
        return carry(json_text(personal | facts if self._with_ids else facts).encode() + b"\n")


def _run(command: str, body: bytes) -> str | None:
    """The command is the operator's own text. The notice reaches it only as its standard input."""
    environment = {name: value for name, value in os.environ.items() if name != "NEO4J_PASSWORD"}
    try:
        with subprocess.Popen(
            command,
            shell=True,
            env=environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
        ) as child:
            try:
                said = child.communicate(body, _PATIENCE_SECONDS)[1].decode(errors="replace").strip()
            except subprocess.TimeoutExpired:
                with suppress(psutil.Error):
                    for process in psutil.Process(child.pid).children(recursive=True):
                        process.kill()
                child.kill()
                return f"the command did not end in {_PATIENCE_SECONDS} seconds"
    except OSError as error:
        return f"the command could not be started ({error.strerror})"
    reason = f" ({said.splitlines()[-1][:200]})" if said else ""
    return f"the command ended with status {child.returncode}{reason}" if child.returncode else None


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """A redirect would lose the body, or take it to an address that the operator never named."""

    def redirect_request(self, *_: object, **__: object) -> None:
        return None


def _post(url: str, body: bytes) -> str | None:
    """The address is never repeated: it often holds a secret."""
    try:
        request = urllib.request.Request(url, body, {"Content-Type": "application/json"})
        urllib.request.build_opener(_NoRedirects).open(request, timeout=_PATIENCE_SECONDS).close()
    except HTTPError as error:
        error.close()
        return f"the webhook answered with status {error.code}"
    except (OSError, HTTPException, ValueError) as error:
        cause = getattr(error, "reason", error)
        return f"the webhook did not answer ({getattr(cause, 'strerror', None) or type(cause).__name__})"
    return None
