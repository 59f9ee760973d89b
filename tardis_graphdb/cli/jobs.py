"""``tardis jobs`` and ``tardis worker``."""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError, counted
from ..options.analysis import Analysis
from ..options.commands import COMMANDS
from ..options.database import ConnectionOptions
from ..options.jobs import WorkerOptions
from ..options.machines import MachineOptions
from . import listing, terminal
from .declare import command, json_option, options, take_connection

if TYPE_CHECKING:
    from ..db.connection import Connection
    from ..db.queue.stored import Schedule
    from ..jobs.worker import Worker

JOB_FAILED = 1

_name_argument = click.argument("name")


@contextmanager
def _connected(values: dict[str, object]) -> Iterator["Connection"]:
    from ..db.connection import open_connection

    with open_connection(options=take_connection(values)) as connection:
        yield connection


@contextmanager
def _working(values: dict[str, Any]) -> Iterator[tuple["Worker", "Connection"]]:
    """A worker that SIGTERM and Ctrl-C stop cleanly."""
    from ..db.connection import open_connection
    from ..jobs.log import timestamped
    from ..jobs.worker import Worker

    address = take_connection(values)
    machines = MachineOptions(**{name: values.pop(name) for name in MachineOptions.options()})
    settings = WorkerOptions(**values)
    with timestamped(), open_connection(options=address) as connection:
        made = Worker(connection, address, settings, machines)
        before = {
            each: signal.signal(each, lambda *_: made.stop()) for each in (signal.SIGINT, signal.SIGTERM)
        }
        try:
            yield made, connection
        finally:
            for each, handler in before.items():
                signal.signal(each, handler)


@command("worker", "tardis worker\ntardis worker --once --env-file aura.txt")
@options(WorkerOptions, ConnectionOptions, MachineOptions)
def worker(**values: object) -> None:
    """Run the jobs and schedules that are stored in Neo4j."""
    if values["notify_url"] is None:
        values["notify_url"] = os.environ.get("TARDIS_NOTIFY_URL") or None
    with _working(values) as (made, _):
        succeeded = made.run()
    if values["once"] and not succeeded:
        raise click.exceptions.Exit(JOB_FAILED)


@click.group(
    epilog="\b\nExample:\n  tardis jobs add nightly --cron '0 2 * * *' --last 14d\n  tardis jobs list"
)
def jobs() -> None:
    """Queue and schedule analyses for `tardis worker`.

    NAME is a schedule's name, or a job's id or its first characters.
    """


@command(
    "add",
    "tardis jobs add --nonstrict\ntardis jobs add nightly --cron '0 2 * * *' --last 14d --label Fortnight",
)
@click.argument("name", required=False)
@click.option("--cron", metavar="EXPRESSION", help="Repeat: minute, hour, day, month and weekday.")
@click.option("--cron-timezone", metavar="ZONE", help="The zone of --cron. Default: --timezone, else UTC.")
@click.option("--command", metavar="NAME", help=f"The analysis: {', '.join(COMMANDS)}. Default: solve.")
@click.option("--no-write", is_flag=True, help="Write no labels: only keep the answer on the job.")
@json_option
@options(*(name for row in COMMANDS.values() for name in row.on_neo4j), ConnectionOptions)
def add(
    name: str | None,
    cron: str | None,
    cron_timezone: str | None,
    no_write: bool,
    as_json: bool,
    **values: Any,
) -> None:
    """Queue a job, or with --cron store a schedule."""
    from ..db.queue import nodes as job_nodes
    from ..jobs import schedule
    from ..jobs.description import analysis_of

    address = {key: values.pop(key) for key in ConnectionOptions.options()}
    if no_write and values["write"]:
        raise InputError("--write and --no-write contradict each other. Leave one out.")
    if cron is None and cron_timezone is not None:
        raise InputError("--cron-timezone only applies with --cron.")
    if cron is not None and name is None:
        raise InputError("A schedule needs a name, as in: tardis jobs add nightly --cron '0 2 * * *'")
    stored = Analysis(**values).record() | ({"write": False} if no_write else {})
    analysis_of(stored, allow_query=True)
    with _connected(address) as connection:
        job_nodes.ensure_schema(connection)
        if cron is None or name is None:
            name = connection.write(job_nodes.add_job, stored, name).name
        else:
            connection.write(schedule.add, name, cron, cron_timezone, stored)
        listing.show_added(connection, job_nodes.find(connection, name), as_json)


@command("list", "tardis jobs list\ntardis jobs list --json")
@click.option("--all", "everything", is_flag=True, help=f"Every job, not only the newest {terminal.ROWS}.")
@json_option
@options(ConnectionOptions)
def list_(everything: bool, as_json: bool, **values: object) -> None:
    """List the schedules, the newest jobs and the workers. With --json, all jobs."""
    with _connected(values) as connection:
        listing.show_all(connection, everything, as_json)


@command("show", "tardis jobs show nightly\ntardis jobs show 3f2a --json")
@_name_argument
@json_option
@options(ConnectionOptions)
def show(name: str, as_json: bool, **values: object) -> None:
    """Show a job with its answer, or a schedule with its jobs."""
    from ..db.queue import nodes as job_nodes

    with _connected(values) as connection:
        listing.show_one(connection, job_nodes.find(connection, name), as_json)


@command("run", "tardis jobs run nightly")
@_name_argument
@json_option
@options("allow_query")
@options(ConnectionOptions, MachineOptions)
def run(name: str, as_json: bool, **values: object) -> None:
    """Run a schedule or a job now, and wait for it. Exit 1 unless it ends done."""
    from ..db.queue import nodes as job_nodes
    from ..jobs import schedule

    with _working(values | {"once": True}) as (made, connection):
        job = job_nodes.find(connection, name)
        if isinstance(job, job_nodes.Schedule):
            job = connection.write(schedule.fire_now, job.element)
        else:
            connection.write(job_nodes.requeue, job.element)
        ended = made.run_one(job)
        if ended is None:
            raise InputError(f"Job {job.name} was removed before it ended.")
        listing.show_one(connection, ended, as_json)
    if ended.fields["state"] != "done":
        raise click.exceptions.Exit(JOB_FAILED)


@command("pause", "tardis jobs pause nightly")
@_name_argument
@options(ConnectionOptions)
def pause(name: str, **values: object) -> None:
    """Stop a schedule from firing, until it is resumed."""
    _set_paused(name, True, values)
    terminal.say(f"Paused {name}. `tardis jobs resume` lets it fire again.")


@command("resume", "tardis jobs resume nightly")
@_name_argument
@options(ConnectionOptions)
def resume(name: str, **values: object) -> None:
    """Let a paused schedule fire again, from its next time on."""
    terminal.say(f"{name} next fires at {listing.next_firing(_set_paused(name, False, values))}.")


@command("cancel", "tardis jobs cancel 3f2a")
@_name_argument
@options(ConnectionOptions)
def cancel(name: str, **values: object) -> None:
    """Cancel a queued or running job, or those of a schedule."""
    from ..db.queue import nodes as job_nodes

    with _connected(values) as connection:
        item = job_nodes.find(connection, name)
        chosen = [item] if isinstance(item, job_nodes.Job) else job_nodes.jobs(connection, schedule=item.name)
        total = sum(connection.write(job_nodes.cancel, job.element) for job in chosen)
    terminal.say(
        f"Cancelled {counted(total, 'job')}." if total else f"Nothing of {name} is queued or running."
    )


@command("remove", "tardis jobs remove nightly")
@_name_argument
@options(ConnectionOptions)
def remove(name: str, **values: object) -> None:
    """Delete a job, or a schedule and its jobs. Labels and runs stay."""
    from ..db.queue import nodes as job_nodes

    with _connected(values) as connection:
        item = job_nodes.find(connection, name)
        total = connection.write(job_nodes.remove, item)
    if isinstance(item, job_nodes.Job):
        terminal.say(f"Removed job {item.name}.")
    else:
        terminal.say(f"Removed schedule {item.name} and its {counted(total, 'job')}.")


for _subcommand in (add, list_, show, run, pause, resume, cancel, remove):
    jobs.add_command(_subcommand)


def _set_paused(name: str, paused: bool, values: dict[str, object]) -> "Schedule":
    from ..db.queue import nodes as job_nodes
    from ..jobs import schedule

    with _connected(values) as connection:
        item = job_nodes.find(connection, name)
        if isinstance(item, job_nodes.Job):
            raise InputError(
                f"{name!r} is a job, and only schedules pause. `tardis jobs cancel` stops a job."
            )
        return connection.write(schedule.set_paused, item.element, paused)
