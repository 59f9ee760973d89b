"""Job and schedule nodes as people see them: add, list, cancel and remove.

Anyone who can write Cypher can make these nodes, so no property can be trusted to be there or have its type.
"""

import uuid
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, ClassVar, Self

from neo4j.graph import Node
from neo4j.time import Date, DateTime, Duration

from ...errors import InputError, suggestion
from ..connection import Connection
from ..pages import Tx
from ..records import FORMAT, create_schema

_SCHEMA = {
    "tardis_lease_key": "CONSTRAINT {} FOR (n:TardisLease) REQUIRE n.key IS UNIQUE",
    "tardis_schedule_name": "CONSTRAINT {} FOR (n:TardisSchedule) REQUIRE n.name IS UNIQUE",
    "tardis_job_state": "INDEX {} FOR (n:TardisJob) ON n.state",
    "tardis_job_id": "INDEX {} FOR (n:TardisJob) ON n.id",
    "tardis_job_schedule": "INDEX {} FOR (n:TardisJob) ON n.schedule",
}
_LONGEST_NAME = 200


@dataclass(frozen=True)
class _Stored:
    """A node's properties, split into its own ``fields`` and the ``options`` of its analysis."""

    LABEL: ClassVar[str]
    FIELDS: ClassVar[tuple[str, ...]]

    element: str
    fields: dict[str, Any]
    options: dict[str, Any]

    @classmethod
    def of(cls, node: Node) -> Self:
        return cls.from_properties(node.element_id, node)

    @classmethod
    def from_properties(cls, element: str, properties: Mapping[str, Any]) -> Self:
        options = {name: _native(value) for name, value in properties.items() if value is not None}
        return cls(element, {name: options.pop(name, None) for name in cls.FIELDS}, options)

    @classmethod
    def read(cls, tx: Tx, element: str) -> Self | None:
        found = tx.run(
            f"MATCH (n:{cls.LABEL}) WHERE elementId(n) = $element RETURN n", element=element
        ).value()
        return cls.of(found[0]) if found else None

    @classmethod
    def locked(cls, tx: Tx, element: str) -> Self | None:
        """The node as it is once this transaction holds its lock, unless it is gone."""
        tx.run(
            f"MATCH (n:{cls.LABEL}) WHERE elementId(n) = $element SET n._lock = true REMOVE n._lock",
            element=element,
        ).consume()
        return cls.read(tx, element)

    def update(self, tx: Tx, **changes: Any) -> None:
        """Set properties, or with None remove them."""
        tx.run(
            f"MATCH (n:{self.LABEL}) WHERE elementId(n) = $element SET n += $changes",
            element=self.element,
            changes=changes,
        ).consume()

    @property
    def name(self) -> str:
        name = self.fields[self.FIELDS[0]]
        return self.element if name in (None, "") else str(name)

    @property
    def refusal(self) -> str | None:
        """Why this version must leave the node alone, if it must."""
        found = self.fields["format"]
        if isinstance(found, int | float) and found > FORMAT:
            return f"it has format {found}, and this version reads format {FORMAT}. Upgrade tardis-graphdb."
        return None

    def require_known_format(self) -> None:
        if self.refusal:
            raise InputError(f"{self.name!r} was left as it is: {self.refusal}")


class Job(_Stored):
    LABEL = "TardisJob"
    FIELDS = (
        *("id", "state", "schedule", "created", "started", "finished", "attempts", "worker", "lease"),
        *("summary", "answer", "warnings", "error", "format"),
    )

    @property
    def attempts(self) -> int:
        """Tries so far. A job that ended and was queued again starts afresh."""
        count = self.fields["attempts"]
        return max(count, 0) if type(count) is int and count < 2**31 and not self.fields["finished"] else 0


class Schedule(_Stored):
    LABEL = "TardisSchedule"
    FIELDS = ("name", "cron", "cron_timezone", "paused", "next", "error", "format")


def _native(value: Any) -> Any:
    """Neo4j's dates and durations as Python's. One that Python cannot hold becomes its text."""
    try:
        if isinstance(value, Date | DateTime):
            return value.to_native()
        if isinstance(value, Duration) and not value.months:
            return timedelta(value.days, value.seconds, value.nanoseconds // 1000)
    except (OverflowError, ValueError):
        return str(value)
    return value if isinstance(value, str | int | float | list) else str(value)


def ensure_schema(connection: Connection) -> None:
    present = {row["name"] for row in connection.rows("SHOW INDEXES YIELD name")}
    for name in sorted(_SCHEMA.keys() - present):
        create_schema(connection, _SCHEMA[name].format(f"{name} IF NOT EXISTS"))


def jobs(connection: Connection, *, schedule: str | None = None, most: int | None = None) -> list[Job]:
    """The newest jobs, or a schedule's, without their answers."""
    rows = connection.rows(
        f"MATCH (n:TardisJob {'' if schedule is None else '{schedule: $schedule}'}) "
        "WITH n ORDER BY n.created DESC LIMIT $most "
        "RETURN elementId(n) AS element, n {.*, answer: null} AS properties",
        {"schedule": schedule, "most": most or 2**31 - 1},
    )
    return [Job.from_properties(row["element"], row["properties"]) for row in rows]


def schedules(connection: Connection) -> list[Schedule]:
    return [
        Schedule.of(row["n"]) for row in connection.rows("MATCH (n:TardisSchedule) RETURN n ORDER BY n.name")
    ]


def _named(tx: Tx, name: str) -> list[Job | Schedule]:
    by_id = (
        "MATCH (n:TardisJob) WHERE n.id IN [$name, toIntegerOrNull($name)] AND toString(n.id) = $name "
        "RETURN n ORDER BY n.created DESC"
    )
    found: list[Job | Schedule] = [
        *map(Schedule.of, tx.run("MATCH (n:TardisSchedule {name: $name}) RETURN n", name=name).value()),
        *map(Job.of, tx.run(by_id, name=name).value()),
    ]
    return found


def find(connection: Connection, name: str) -> Job | Schedule:
    """The schedule with this name, or the job whose id is or begins with it."""
    if found := connection.read(_named, name):
        return found[0]
    rows = connection.rows(
        "MATCH (n:TardisJob) WHERE elementId(n) = $name OR (size($name) >= 4 AND toStringOrNull(n.id) "
        "STARTS WITH $name) RETURN n LIMIT 2",
        {"name": name},
    )
    if len(rows) == 1:
        return Job.of(rows[0]["n"])
    if rows:
        raise InputError(f"Several jobs' ids begin with {name!r}. Give more of the id.")
    hint = suggestion(name, (schedule.name for schedule in schedules(connection)))
    raise InputError(f"There is no schedule or job {name!r}.{hint} `tardis jobs list` shows them.")


def run_of(connection: Connection, job: Job) -> str | None:
    """The id of the run that the job produced."""
    rows = connection.rows(
        "MATCH (n:TardisJob)-[:PRODUCED]->(run:TardisRun) WHERE elementId(n) = $element RETURN run.id AS id",
        {"element": job.element},
    )
    return rows[0]["id"] if rows else None


def _require_free(tx: Tx, name: str) -> None:
    if not name.strip() or len(name) > _LONGEST_NAME:
        raise InputError(f"A name must have from 1 to {_LONGEST_NAME} characters.")
    if _named(tx, name):
        raise InputError(f"The name {name!r} is taken. Choose another, or use `tardis jobs remove` first.")


def add_job(tx: Tx, options: Mapping[str, Any], name: str | None = None) -> Job:
    if name is not None:
        _require_free(tx, name)
    record = tx.run(
        "CREATE (n:TardisJob) SET n = $options, n.id = $id, n.state = 'queued', n.created = datetime(), "
        "n.format = $format RETURN n",
        options=dict(options),
        id=name or str(uuid.uuid4()),
        format=FORMAT,
    ).single(strict=True)
    return Job.of(record[0])


def add_schedule(tx: Tx, name: str, properties: Mapping[str, Any]) -> None:
    _require_free(tx, name)
    tx.run(
        "CREATE (n:TardisSchedule) SET n = $properties",
        properties={**properties, "name": name, "paused": False, "format": FORMAT},
    ).consume()


def queue_firing(tx: Tx, schedule: Schedule, keep: int | None) -> tuple[Job, bool]:
    """The locked schedule's queued job, and whether it is new. Only ``keep`` of its ended jobs stay."""
    mine = "MATCH (n:TardisJob {schedule: $name}) WHERE NOT coalesce(n.format > $format, false) AND"
    parameters = {"name": schedule.name, "format": FORMAT, "keep": keep}
    if waiting := tx.run(f"{mine} n.state = 'queued' RETURN n LIMIT 1", parameters).value():
        return Job.of(waiting[0]), False
    if keep is not None:
        tx.run(
            f"{mine} n.state IN ['done', 'failed', 'cancelled'] "
            "WITH n ORDER BY n.created DESC SKIP $keep DETACH DELETE n",
            parameters,
        ).consume()
    return add_job(tx, schedule.options | {"schedule": schedule.name}), True


def requeue(tx: Tx, element: str) -> None:
    """Queue a job that has ended again."""
    if job := Job.locked(tx, element):
        job.require_known_format()
        if job.fields["state"] not in ("queued", "running"):
            job.update(tx, state="queued", attempts=None)


def cancel(tx: Tx, element: str) -> bool:
    """Cancel a job unless it has ended. From now on it writes nothing."""
    job = Job.locked(tx, element)
    if job is None or job.fields["state"] not in ("queued", "running"):
        return False
    job.require_known_format()
    end(tx, job, "cancelled")
    return True


def end(tx: Tx, job: Job, state: str, **changes: Any) -> None:
    """Take the locked job out of the state ``running``, and free its lease."""
    tx.run(
        "MATCH (n:TardisJob) WHERE elementId(n) = $element "
        "OPTIONAL MATCH (lease:TardisLease {token: n.lease}) DELETE lease "
        "SET n += $changes, n.state = $state, n.lease = null, "
        "n.finished = CASE WHEN $state <> 'queued' THEN datetime() END",
        element=job.element,
        state=state,
        changes=changes,
    ).consume()


def remove(tx: Tx, item: Job | Schedule) -> int:
    """Delete a job, or a schedule with its jobs. Returns the number of jobs. Runs and labels stay."""
    type(item).locked(tx, item.element)
    doomed = [item]
    if isinstance(item, Schedule):
        doomed += map(
            Job.of, tx.run("MATCH (n:TardisJob {schedule: $name}) RETURN n", name=item.name).value()
        )
    for each in doomed:
        each.require_known_format()
        cancel(tx, each.element)
        tx.run("MATCH (n) WHERE elementId(n) = $element DETACH DELETE n", element=each.element).consume()
    return sum(isinstance(each, Job) for each in doomed)


def now(tx: Tx) -> datetime:
    """The server's clock, which is the only one that workers go by."""
    return tx.run("RETURN datetime()").single(strict=True)[0].to_native()
