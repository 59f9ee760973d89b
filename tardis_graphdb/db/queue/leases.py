"""Who may run a job.

A running job has a ``(:TardisLease {key, token, expires})`` with the token that the job holds in ``lease``.
The key is unique and names the label that the job writes, so two jobs never write one label at once.

The job node's lock orders everything: it is taken to claim, to write, to end and to take over. A renewal
touches the lease alone, so a long write never holds it up. Times are the server's.
"""

import uuid
from collections.abc import Callable
from dataclasses import asdict, dataclass

from ...errors import TardisError, counted
from ..connection import Connection, Neo4jFailure
from ..pages import Tx
from ..records import FORMAT
from .nodes import end
from .stored import Job

_EXPIRY = "datetime.realtime() + duration({milliseconds: toInteger($seconds * 1000)})"
_LOCK_WAIT_SECONDS = 3


class LeaseLost(TardisError):
    """The job was cancelled, removed or taken over."""


@dataclass(frozen=True)
class Lease:
    """One worker's right to run one job, and to write its answer."""

    element: str
    token: str
    worker: str

    def guard(self, tx: Tx) -> Job:
        """Hold the job for the rest of the transaction, or raise :class:`LeaseLost`."""
        job = Job.locked(tx, self.element)
        if job is None or (job.fields["state"], job.fields["lease"]) != ("running", self.token):
            raise LeaseLost("it was cancelled, removed or taken over")
        return job

    def renew(self, connection: Connection, seconds: float) -> bool:
        """Extend the lease. False if the job is no longer this worker's to run or to wind up."""
        return bool(
            connection.rows(
                "MATCH (n:TardisJob) WHERE elementId(n) = $element "
                "AND (n.state = 'running' AND n.lease = $token OR n.state = 'done' AND n.worker = $worker) "
                f"OPTIONAL MATCH (lease:TardisLease {{token: $token}}) SET lease.expires = {_EXPIRY} RETURN 1",
                asdict(self) | {"seconds": seconds},
                write=True,
            )
        )

    def end(self, tx: Tx, state: str, *, run: str | None = None, **changes: object) -> None:
        """Give the job its last state, or ``queued`` to hand it back, and link it to its run."""
        end(tx, self.guard(tx), state, **changes)
        if run is not None:
            tx.run(
                "MATCH (n:TardisJob) WHERE elementId(n) = $element "
                "MATCH (run:TardisRun {id: $run}) CREATE (n)-[:PRODUCED]->(run)",
                element=self.element,
                run=run,
            ).consume()

    def discard(self, connection: Connection) -> None:
        """Free the label of a job that was edited or deleted in Cypher while it ran."""
        connection.rows(
            "MATCH (lease:TardisLease {token: $token}) DELETE lease", {"token": self.token}, write=True
        )


def queued(connection: Connection, skip: int, most: int) -> list[Job]:
    """A page of the queue, oldest first. Jobs that do not say when they were made come last."""
    rows = connection.rows(
        "MATCH (n:TardisJob {state: 'queued'}) "
        "RETURN n ORDER BY n.created, size(elementId(n)), elementId(n) SKIP $skip LIMIT $most",
        {"skip": skip, "most": most},
    )
    return [Job.of(row["n"]) for row in rows]


def held(connection: Connection) -> dict[str, object]:
    """Each lease's key, with a value that changes whenever it is renewed."""
    rows = connection.rows("MATCH (lease:TardisLease) RETURN lease.key AS key, lease.expires AS expires")
    return {row["key"]: row["expires"] for row in rows}


def claim(
    tx: Tx, element: str, key_of: Callable[[Job], str], worker: str, seconds: float
) -> tuple[Job, Lease] | None:
    """Start the job, if it is still queued and nobody holds its key."""
    job = Job.locked(tx, element)
    if job is None or job.fields["state"] != "queued" or job.refusal:
        return None
    token = str(uuid.uuid4())
    record = tx.run(
        "MERGE (lease:TardisLease {key: $key}) "
        f"ON CREATE SET lease.token = $token, lease.expires = {_EXPIRY} "
        "WITH lease WHERE lease.token = $token "
        "MATCH (n:TardisJob) WHERE elementId(n) = $element "
        "SET n += {state: 'running', lease: $token, worker: $worker, attempts: $attempts, "
        "started: datetime.realtime(), id: coalesce(n.id, randomUUID()), created: coalesce(n.created, datetime()), "
        "format: coalesce(n.format, $format), "
        "finished: null, summary: null, answer: null, warnings: null, error: null} "
        "FOREACH (link IN [(n)-[old:PRODUCED]->() | old] | DELETE link) "
        "RETURN n",
        key=key_of(job),
        token=token,
        seconds=seconds,
        element=element,
        worker=worker,
        attempts=job.attempts + 1,
        format=FORMAT,
    ).single()
    return None if record is None else (Job.of(record[0]), Lease(element, token, worker))


def broken_off(tx: Tx, job: Job, why: str, most_attempts: int) -> str:
    """Queue the locked job again, or fail it if its tries are used up. Returns its new state."""
    if job.attempts < most_attempts:
        end(tx, job, "queued")
        return "queued"
    end(tx, job, "failed", error=f"Gave up after {counted(job.attempts, 'attempt')}. The last: {why}")
    return "failed"


def recover(connection: Connection, most_attempts: int) -> list[tuple[Job, str]]:
    """Take jobs away from workers that fell silent. Returns each with its new state."""
    orphans = (
        "MATCH (lease:TardisLease) WHERE NOT coalesce(lease.expires > datetime.realtime(), false) "
        "AND NOT EXISTS { (:TardisJob {state: 'running', lease: lease.token}) } DELETE lease"
    )
    abandoned = (
        "MATCH (n:TardisJob {state: 'running'}) WHERE NOT coalesce(n.format > $format, false) AND NOT EXISTS { "
        "(lease:TardisLease {token: n.lease}) WHERE lease.expires > datetime.realtime() } RETURN elementId(n)"
    )

    def look(tx: Tx) -> list[str]:
        tx.run(orphans).consume()
        return tx.run(abandoned, format=FORMAT).value()

    def take(tx: Tx, element: str) -> tuple[Job, str] | None:
        job = Job.locked(tx, element)
        if job is None or element not in tx.run(abandoned, format=FORMAT).value():
            return None
        why = "its worker stopped answering. It may have been killed, or have run out of memory."
        return job, broken_off(tx, job, why, most_attempts)

    taken = []
    for element in connection.write(look):
        try:
            with connection.session() as session, session.begin_transaction(timeout=_LOCK_WAIT_SECONDS) as tx:
                outcome = take(tx, element)
        except Neo4jFailure as failure:
            # A frozen worker may hold the lock until the server drops it. Other jobs must not wait for that.
            if ".Transaction." not in failure.code:
                raise
        else:
            taken += [outcome] if outcome else []
    return taken
