"""The worker: fire schedules, take over abandoned jobs, and run the queue, one job at a time."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count

from ..db.connection import Connection, Neo4jFailure
from ..db.pages import Tx
from ..db.queue import leases as job_leases
from ..db.queue import nodes as job_nodes
from ..db.queue.leases import Lease, LeaseLost
from ..db.queue.stored import Job
from ..errors import InputError
from ..options.database import ConnectionOptions
from ..options.jobs import WorkerOptions
from ..options.machines import MachineOptions
from ..options.spelling import spelt_as
from ..runtime.progress import note
from ..runtime.workers import cores
from . import schedule
from .description import analysis_of, lease_key
from .notifier import Notifier
from .presence import Presence
from .runner import Outcome, Runner

_PAGE = 20
_TICK_SECONDS = 0.1
_RENEW_SECONDS = 2
_GRACE_SECONDS = 3


class Worker:
    """Runs jobs until :meth:`stop`, or with ``once`` until none is left. Logs one line an event."""

    def __init__(
        self,
        connection: Connection,
        address: ConnectionOptions,
        options: WorkerOptions,
        machines: MachineOptions,
    ) -> None:
        self._connection = connection
        self._options = options
        self._machines = machines
        self._runner = Runner(address)
        self._presence = Presence(connection, options)
        self._notifier = Notifier(connection, options, note)
        self._stopped_at: float | None = None
        self._said: set[str] = set()
        self._first_seen: dict[str, object] = {}
        self._waiting = False
        self._failures = 0

    def stop(self) -> None:
        """Take no new job, and hand back one that does not end in a few seconds. Safe in a signal handler."""
        self._stopped_at = self._stopped_at or time.monotonic()

    def run(self) -> bool:
        """Work on the whole queue. Returns whether no job failed and nothing was refused."""
        job_nodes.ensure_schema(self._connection)
        self._presence.arrive()
        once, notifies = self._options.once, self._options.notifies
        note(f"worker {self._presence.name} started on {self._connection.address}")
        try:
            if once:
                self._fire_schedules()
            elif notifies:
                self._notifier.start()
            while self._stopped_at is None and self._step():
                pass
            if once and notifies and self._stopped_at is None:
                self._failures += not self._notifier.send()
        finally:
            self._runner.kill()
            self._notifier.close()
            self._presence.leave()
        note(f"worker {self._presence.name} stopped")
        return not self._failures

    def run_one(self, job: Job) -> Job | None:
        """Wait until this job has ended, here or on another worker. Returns it, unless it was removed."""
        job_nodes.ensure_schema(self._connection)
        try:
            while True:
                self._recover()
                current = self._connection.read(Job.read, job.element)
                if (
                    current is None
                    or self._stopped_at
                    or current.fields["state"] not in ("queued", "running")
                ):
                    return current
                if current.fields["state"] == "running" or not self._try(current):
                    self._once(f"job {job.name} waits for another worker")
                    self._sleep(self._options.poll)
        finally:
            self._runner.kill()

    def _step(self) -> bool:
        """Run one job, or wait a little. False when there is nothing left to wait for."""
        try:
            if not self._options.once:
                self._fire_schedules()
            self._recover()
            self._presence.answered()
            self._presence.stay()
            self._adopt_strays()
            held = job_leases.held(self._connection)
            self._waiting = False
            if any(self._try(job) for job in self._claimable(held)):
                return True
        except Neo4jFailure as failure:
            self._unanswered(failure)
        else:
            # A lease that has not been renewed since it was first seen may be a dead worker's.
            doubtful = [key for key, mark in held.items() if self._first_seen.get(key, mark) == mark]
            self._first_seen = {key: self._first_seen.get(key, mark) for key, mark in held.items()}
            if self._options.once and not doubtful and not self._waiting:
                return False
        self._sleep(self._options.poll)
        return True

    def _fire_schedules(self) -> None:
        for fired, outcome in schedule.fire_due(self._connection):
            if isinstance(outcome, Job):
                note(f"schedule {fired.name} queued job {outcome.name}")
            else:
                self._failures += self._once(f"schedule {fired.name} {outcome}")

    def _recover(self) -> None:
        for job, state in job_leases.recover(self._connection, self._options.attempts):
            note(f"job {job.name} {state}: its worker {job.fields['worker']} stopped answering")
            self._failures += state == "failed"

    def _adopt_strays(self) -> None:
        for job in job_nodes.strays(self._connection):
            if reason := job.refusal or job.oddity:
                self._failures += self._once(f"job {job.name} left alone: {reason}")
            else:
                self._connection.write(job_nodes.adopt, job.element)

    def _claimable(self, held: dict[str, object]) -> Iterator[Job]:
        for skip in count(0, _PAGE):
            page = job_leases.queued(self._connection, skip, _PAGE)
            for job in page:
                if job.refusal:
                    self._failures += self._once(f"job {job.name} left alone: {job.refusal}")
                    continue
                self._waiting = True
                if lease_key(job) not in held and self._stopped_at is None:
                    yield job
            if len(page) < _PAGE:
                return

    def _try(self, job: Job) -> bool:
        """Run the job, unless another worker is first."""
        claimed = self._connection.write(
            job_leases.claim, job.element, lease_key, self._presence.name, self._options.lease
        )
        if claimed is None:
            return False
        job, lease = claimed
        note(f"job {job.name} started, attempt {job.attempts}")
        began = time.monotonic()
        outcome = self._attempt(job, lease)
        if outcome.kind == "done":
            note(f"job {job.name} done in {time.monotonic() - began:.1f} s: {outcome.message}")
            return True
        while True:
            try:
                note(f"job {job.name} {self._record(job, lease, outcome)}")
                return True
            except Neo4jFailure as failure:
                self._unanswered(failure)
                if self._stopped_at is not None:
                    return True  # the lease runs out, and another worker takes over
                self._sleep(self._options.poll)

    def _attempt(self, job: Job, lease: Lease) -> Outcome:
        try:
            if type(job.fields["format"]) is not int:
                raise InputError("format is the number of the node's layout, not an option. Remove it.")
            with spelt_as("property"):
                analysis = analysis_of(job.options, allow_query=self._options.allow_query)
        except InputError as error:
            return Outcome("failed", str(error))
        limits = [threads for threads in (analysis.threads, self._machines.threads) if threads]
        threads = min(*limits, cores()) if limits else None
        self._runner.begin(replace(analysis, threads=threads, scheduler=self._machines.scheduler), lease)
        renewed = time.monotonic()
        while (outcome := self._runner.wait(_TICK_SECONDS)) is None:
            self._presence.stay()
            now = time.monotonic()
            if self._stopped_at is not None and now > self._stopped_at + _GRACE_SECONDS:
                self._runner.kill()
                return Outcome("stopped")
            if now > renewed + min(self._options.lease / 4, _RENEW_SECONDS):
                renewed = now
                if not self._renew(lease):
                    self._runner.kill()
                    return Outcome("lost")
        # A signal to the whole process group can end a runner that is still starting.
        return Outcome("stopped") if self._stopped_at and outcome.kind == "broken" else outcome

    def _renew(self, lease: Lease) -> bool:
        """False only if the lease is known to be lost. A solve goes on while the server is away."""
        try:
            alive = lease.renew(self._connection, self._options.lease)
        except Neo4jFailure as failure:
            self._presence.unanswered(failure)
            return True
        self._presence.answered()
        return alive

    def _record(self, job: Job, lease: Lease, outcome: Outcome) -> str:
        """Put an outcome other than ``done`` on the node, and describe what became of the job."""

        def record(tx: Tx) -> str:
            if outcome.kind == "failed":
                lease.end(tx, "failed", error=outcome.message)
                return "failed"
            if outcome.kind == "stopped":
                lease.end(tx, "queued", attempts=job.attempts - 1)
                return "queued"
            return job_leases.broken_off(tx, lease.guard(tx), outcome.message, self._options.attempts)

        with suppress(LeaseLost):
            state = self._connection.write(record)
            self._failures += state == "failed"
            return f"{state}: {outcome.message or 'this worker is stopping'}"
        lease.discard(self._connection)
        current = self._connection.read(Job.read, job.element)
        return f"dropped: it is now {current.fields['state'] if current else 'removed'}"

    def _unanswered(self, failure: Neo4jFailure) -> None:
        if self._stopped_at is None and not self._presence.unanswered(failure) and self._options.once:
            raise failure

    def _once(self, event: str) -> bool:
        """Log an event unless it has been logged before."""
        is_new = event not in self._said
        if is_new:
            self._said.add(event)
            note(event)
        return is_new

    def _sleep(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while self._stopped_at is None and (left := deadline - time.monotonic()) > 0:
            self._presence.stay()
            time.sleep(min(left, _TICK_SECONDS))
