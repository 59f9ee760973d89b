"""The process in which a worker's jobs run.

An optimiser can hold Python's lock for minutes, and can be killed for the memory it takes. Kept apart from
it, the worker can always renew its lease, stop a job at once, and outlive one that crashes.
"""

import multiprocessing
import os
import signal
import threading
import warnings
from contextlib import suppress
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection as Pipe
from multiprocessing.process import BaseProcess
from typing import Literal

from ..db.connection import Connection, Unreachable, open_connection
from ..db.pages import Tx
from ..db.queue.leases import Lease, LeaseLost
from ..db.runs import last_members, news
from ..errors import TardisError, collected, warn
from ..options.analysis import Analysis
from ..options.database import ConnectionOptions
from ..options.spelling import spelt_as
from ..questions.result import Result, json_text
from .news import in_words, post_if_risen

LONGEST_ANSWER = 4_000_000
"""The most characters of JSON that a job's node keeps."""


@dataclass(frozen=True)
class Outcome:
    """How one try ended. Only ``done`` has been recorded on the node. ``broken`` is worth another try."""

    kind: Literal["done", "failed", "broken", "lost", "stopped"]
    message: str = ""


class Runner:
    """Starts its process with the first job, and again after that process has ended."""

    def __init__(self, connection: ConnectionOptions) -> None:
        self._options = connection
        self._child: tuple[BaseProcess, Pipe] | None = None

    def begin(self, analysis: Analysis, lease: Lease) -> None:
        if self._child is None or not self._child[0].is_alive():
            self.kill()
            context = multiprocessing.get_context("spawn")
            ours, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(theirs, self._options))
            process.start()
            theirs.close()
            self._child = process, ours
        with suppress(OSError):  # wait() reports a process that has died
            self._child[1].send((analysis, lease))

    def wait(self, seconds: float) -> Outcome | None:
        """The outcome of the job that was begun, if it ends within this time."""
        assert self._child is not None
        process, pipe = self._child
        try:
            return pipe.recv() if pipe.poll(seconds) else None
        except (EOFError, OSError):
            self.kill()
            return Outcome(
                "broken", f"its process ended with status {process.exitcode}. It may have run out of memory."
            )

    def kill(self) -> None:
        """End the process. Neo4j rolls back whatever it had not committed."""
        if self._child is not None:
            (process, pipe), self._child = self._child, None
            process.kill()
            process.join()
            pipe.close()


def _serve(pipe: Pipe, options: ConnectionOptions) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):  # sent to the whole group; the worker decides
        signal.signal(number, signal.SIG_IGN)
    threading.Thread(target=_end_with_the_worker, daemon=True).start()
    warnings.simplefilter("ignore")
    connection = None
    with suppress(EOFError, OSError), spelt_as("property"):
        while True:
            analysis, lease = pipe.recv()
            try:
                connection = connection or open_connection(options=options)
                outcome = Outcome("done", run(connection, analysis, lease))
            except LeaseLost:
                outcome = Outcome("lost")
            except Unreachable as error:
                if connection is not None:  # the local Neo4j may come back on another port
                    connection.close()
                connection, outcome = None, Outcome("broken", str(error))
            except TardisError as error:
                outcome = Outcome("failed", str(error))
            except MemoryError:
                outcome = Outcome("failed", "Out of memory. Narrow the window, or use a larger machine.")
            except Exception as error:
                outcome = Outcome("failed", f"Unexpected {type(error).__name__}: {error}")
            pipe.send(outcome)


def _end_with_the_worker() -> None:
    if worker := multiprocessing.parent_process():
        worker.join()
        os._exit(1)


def run(connection: Connection, analysis: Analysis, lease: Lease) -> str:
    """Pull, answer, and mark the job done in the transaction that completes the write. Returns a line to log."""
    from ..db.pull.graph import pull
    from ..db.write.update import write
    from ..questions.asking import ask

    with collected() as said:
        if analysis.write and "previous" in analysis.row.options:
            before = connection.read(last_members, analysis.written_label)
            analysis = replace(analysis, previous=tuple(before or ()))
        result: Result = ask(pull(connection, analysis), analysis)
        answer, summary = _answer(result), result.summary().splitlines()
        changed = None

        def finish(tx: Tx, run: str | None = None) -> None:
            nonlocal changed
            if run is not None and (found := news(tx, run)):
                changed = in_words(found)
                post_if_risen(tx, lease.guard(tx), run, analysis.written_label, result, found)
            lines = filter(None, [summary[0], changed, *summary[1:]])
            lease.end(tx, "done", run=run, warnings=said or None, summary="\n".join(lines), answer=answer)

        if analysis.write:
            write(connection, result, analysis, guard=lease.guard, finish=finish)
        else:
            connection.write(finish)
    return f"{summary[0]} {changed or ''}"


def _answer(result: Result) -> str | None:
    """The result's JSON, if a job's node can hold it."""
    text = json_text(result.to_json())
    fits = len(text) <= LONGEST_ANSWER
    if not fits:
        warn(
            f"The answer has more than {LONGEST_ANSWER:,} characters, so the job keeps only its summary. "
            "Read what was written back, or ask from the command line or Python."
        )
    return text if fits else None
