"""Jobs and schedules as people see them: add, list, cancel and remove."""

import uuid
from collections.abc import Mapping
from datetime import datetime

from ...errors import InputError, suggestion
from ..connection import Connection
from ..pages import Tx
from ..records import FORMAT, create_schema
from . import notices
from .stored import STATES, Job, Schedule

_SCHEMA = {
    "tardis_lease_key": "CONSTRAINT {} FOR (n:TardisLease) REQUIRE n.key IS UNIQUE",
    "tardis_schedule_name": "CONSTRAINT {} FOR (n:TardisSchedule) REQUIRE n.name IS UNIQUE",
    "tardis_job_state": "INDEX {} FOR (n:TardisJob) ON n.state",
    "tardis_job_id": "INDEX {} FOR (n:TardisJob) ON n.id",
    "tardis_job_schedule": "INDEX {} FOR (n:TardisJob) ON n.schedule",
}
_LONGEST_NAME = 200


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


def strays(connection: Connection) -> list[Job]:
    """The jobs whose state is none of :data:`STATES`."""
    rows = connection.rows(
        "MATCH (n:TardisJob) WHERE NOT coalesce(n.state IN $states, false) RETURN n", {"states": list(STATES)}
    )
    return [Job.of(row["n"]) for row in rows]


def adopt(tx: Tx, element: str) -> None:
    """Give a job that is meant to be queued the state that the queue looks for."""
    job = Job.locked(tx, element)
    if job is not None and job.awaits_a_worker and not job.refusal:
        job.update(tx, state="queued")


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


def add_job(tx: Tx, options: Mapping[str, object], name: str | None = None) -> Job:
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


def add_schedule(tx: Tx, name: str, properties: Mapping[str, object]) -> None:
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
    return add_job(tx, schedule.options | schedule.own | {"schedule": schedule.name}), True


def requeue(tx: Tx, element: str) -> None:
    """Queue a job that has ended again."""
    if job := Job.locked(tx, element):
        job.require_known_format()
        if job.fields["state"] not in ("queued", "running"):
            job.update(tx, state="queued", attempts=None)


def cancel(tx: Tx, element: str) -> bool:
    """Cancel a job unless it has ended. From now on it writes nothing."""
    job = Job.locked(tx, element)
    if job is None or not (job.awaits_a_worker or job.fields["state"] == "running"):
        return False
    job.require_known_format()
    end(tx, job, "cancelled")
    return True


def end(tx: Tx, job: Job, state: str, **changes: object) -> None:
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
    if state == "failed":
        text = f"Job {job.name} failed. `tardis jobs show` has the reason."
        personal = {"error": changes.get("error"), "own": job.own}
        notices.post(tx, "job_failed", job.identity() | {"text": text}, personal)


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
