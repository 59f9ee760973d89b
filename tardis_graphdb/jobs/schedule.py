"""Schedules: nodes that queue a job whenever their cron expression fires."""

from collections.abc import Iterator, Mapping
from datetime import datetime

from neo4j import Transaction

from ..db.connection import Connection
from ..db.queue import nodes as job_nodes
from ..db.queue import notices
from ..db.queue.stored import Job, Schedule
from ..db.records import FORMAT
from ..errors import InputError
from ..options.spelling import spelt_as
from .cron import next_firing
from .description import analysis_of


def add(tx: Transaction, name: str, cron: str, timezone: str | None, options: Mapping[str, object]) -> None:
    first = next_firing(cron, timezone or options.get("timezone"), job_nodes.now(tx))
    job_nodes.add_schedule(tx, name, {**options, "cron": cron, "cron_timezone": timezone, "next": first})


def timezone_of(schedule: Schedule) -> str:
    """The zone of its cron expression."""
    return str(schedule.fields["cron_timezone"] or schedule.options.get("timezone") or "UTC")


def set_paused(tx: Transaction, element: str, paused: bool) -> Schedule:
    """Pause or resume. Firings that fall in a pause are not made up."""
    schedule = _current(tx, element)
    if paused:
        schedule.update(tx, paused=True, next=None)
    elif schedule.fields["paused"] is True or planned(schedule) is None:
        with spelt_as("property"):
            analysis_of(schedule.options, allow_query=True)
        schedule.update(tx, paused=False, error=None, next=_next(schedule, job_nodes.now(tx)))
    return _current(tx, element)


def fire_now(tx: Transaction, element: str) -> Job:
    """Queue the schedule's job out of turn."""
    return _queue(tx, _current(tx, element))[0]


def fire_due(connection: Connection) -> Iterator[tuple[Schedule, Job | str]]:
    """Queue one job for each schedule that is due, however many firings it missed.

    Yields each new job, or the reason why a schedule cannot fire.
    """
    schedules = job_nodes.schedules(connection)
    now = connection.read(job_nodes.now) if schedules else datetime.min
    for schedule in schedules:
        if not _needs_attention(schedule, now):
            continue
        if schedule.refusal:
            yield schedule, f"left alone: {schedule.refusal}"
        elif outcome := connection.write(_fire, schedule.element):
            yield schedule, outcome


def _fire(tx: Transaction, element: str) -> Job | str | None:
    schedule, now = Schedule.locked(tx, element), job_nodes.now(tx)
    if schedule is None or schedule.refusal or not _needs_attention(schedule, now):
        return None
    try:
        if not isinstance(schedule.fields["name"], str):
            raise InputError("A schedule needs a name, as text.")
        with spelt_as("property"):
            analysis_of(schedule.options, allow_query=True)
            schedule.update(tx, next=_next(schedule, now), error=None, format=FORMAT)
    except InputError as error:
        schedule.update(tx, paused=True, next=None, error=str(error))
        text = f"Schedule {schedule.name} cannot run, and was paused. `tardis jobs list` has the reason."
        facts = {"job": None, "schedule": schedule.name, "text": text}
        notices.post(tx, "schedule_paused", facts, {"error": str(error), "own": schedule.own})
        return f"paused: {error}"
    if planned(schedule) is None:  # made in Cypher: it first fires at its next time
        return None
    job, is_new = _queue(tx, schedule)
    return job if is_new else None


def _queue(tx: Transaction, schedule: Schedule) -> tuple[Job, bool]:
    with spelt_as("property"):
        return job_nodes.queue_firing(tx, schedule, analysis_of(schedule.options, allow_query=True).history)


def _current(tx: Transaction, element: str) -> Schedule:
    schedule = Schedule.locked(tx, element)
    if schedule is None:
        raise InputError("The schedule has just been removed. `tardis jobs list` shows what is left.")
    schedule.require_known_format()
    return schedule


def planned(schedule: Schedule) -> datetime | None:
    """Its next firing, unless none has been worked out."""
    moment = schedule.fields["next"]
    return moment if isinstance(moment, datetime) and moment.tzinfo else None


def _needs_attention(schedule: Schedule, now: datetime) -> bool:
    return schedule.fields["paused"] is not True and (planned(schedule) or now) <= now


def _next(schedule: Schedule, after: datetime) -> datetime:
    return next_firing(schedule.fields["cron"], timezone_of(schedule), after)
