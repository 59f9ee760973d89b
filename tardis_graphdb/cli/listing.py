"""How ``tardis jobs`` shows jobs, schedules and workers."""

import json
import re
from contextlib import suppress
from dataclasses import asdict
from datetime import datetime
from typing import TYPE_CHECKING, Any

from ..errors import InputError, counted, warn
from . import terminal

if TYPE_CHECKING:
    from ..db.connection import Connection
    from ..db.queue.stored import Job, Schedule

_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def show_all(connection: "Connection", everything: bool, as_json: bool) -> None:
    from ..db.queue import nodes as job_nodes
    from ..db.queue import notices, workers

    schedules = job_nodes.schedules(connection)
    found = job_nodes.jobs(connection, most=None if everything or as_json else terminal.ROWS + 1)
    unsent = len(notices.waiting(connection))
    if as_json:
        terminal.print_json(
            {
                "schedules": list(map(_value, schedules)),
                "jobs": list(map(_value, found)),
                "workers": list(map(asdict, workers.heartbeats(connection))),
                "unsent_notices": unsent,
            }
        )
        return
    if not schedules and not found:
        terminal.say("There are no schedules and no jobs. `tardis jobs add` makes one.")
    columns = {
        "schedule": [each.name for each in schedules],
        "cron": [each.fields["cron"] for each in schedules],
        "next": [next_firing(each) for each in schedules],
        "options": [_options(each) for each in schedules],
    }
    terminal.print_table(columns, most=None)
    if schedules and found:
        terminal.say()
    _print_jobs(found if everything else found[: terminal.ROWS])
    if not everything and len(found) > terminal.ROWS:
        terminal.say("… and older jobs. --all lists them.")
    terminal.say()
    _print_obstacles(schedules, job_nodes.strays(connection))
    if unsent:
        terminal.say(
            f"{counted(unsent, 'notice waits', 'notices wait')} to be sent. A worker's log says why."
        )
    terminal.say(_workers(connection)[1])


def show_added(connection: "Connection", item: "Job | Schedule", as_json: bool) -> None:
    from ..db.queue.nodes import schedules

    show_one(connection, item, as_json)
    running, said = _workers(connection)
    if "query" in item.options:
        said += " Only `tardis worker --allow-query` runs a query."
    if not as_json:
        terminal.say()
        _print_obstacles(schedules(connection), [])
        terminal.say(said)
    elif not running:
        warn(said)


def _print_obstacles(schedules: list["Schedule"], strays: list["Job"]) -> None:
    for each in schedules:
        if each.fields["paused"] is True:
            reason = _text(each.fields["error"]) or "somebody paused it."
            terminal.say(
                f"Schedule {_text(each.name)} is paused: {reason} `tardis jobs resume` lets it fire again."
            )
    for job in strays:
        if job.oddity:
            terminal.say(f"Job {_text(job.name)} will not run: {job.oddity}")


def _workers(connection: "Connection") -> tuple[bool, str]:
    """Whether any worker is running, and a sentence that says so."""
    from ..db.queue.workers import heartbeats

    known = heartbeats(connection)
    if running := [_text(each.name) for each in known if each.running]:
        return True, f"{counted(len(running), 'worker is', 'workers are')} running: {', '.join(running)}."
    last = f" The last one was seen at {_text(known[0].seen)}." if known else ""
    return (
        False,
        f"No worker is running, so no job runs and no schedule fires.{last} `tardis worker` starts one.",
    )


def show_one(connection: "Connection", item: "Job | Schedule", as_json: bool) -> None:
    from ..db.queue import nodes as job_nodes
    from ..jobs.cron import in_words

    value, own_jobs = _value(item), []
    if isinstance(item, job_nodes.Job):
        value |= {"run": job_nodes.run_of(connection, item), "answer": None}
        with suppress(TypeError, ValueError, RecursionError):
            value["answer"] = json.loads(item.fields["answer"])
        title = f"Job {item.name} is {item.fields['state'] or 'queued'}."
        rows = {
            key: value[key]
            for key in ("schedule", "created", "started", "finished", "attempts", "worker", "run")
        }
    else:
        own_jobs = job_nodes.jobs(connection, schedule=item.name, most=None if as_json else terminal.ROWS)
        value["jobs"] = list(map(_value, own_jobs))
        title = f"Schedule {item.name}."
        with suppress(InputError):
            title = f"Schedule {item.name}: {in_words(item.fields['cron'])}."
        rows = {"cron": item.fields["cron"], "next": next_firing(item)}
    if as_json:
        terminal.print_json(value)
        return
    terminal.say(title)
    for key, cell in (
        rows | {"options": _options(item)} | {key: value.get(key) for key in ("warnings", "error")}
    ).items():
        if cell:
            terminal.say(f"  {key:9} {_text(cell)}")
    if value.get("summary"):
        terminal.say(f"\n{value['summary']}")
    if own_jobs:
        terminal.say()
        _print_jobs(own_jobs)


def _print_jobs(found: list["Job"]) -> None:
    outcomes = [str(job.fields["error"] or job.fields["summary"] or _options(job)) for job in found]
    columns = {
        "job": [job.name[:8] if _UUID.fullmatch(job.name) else job.name for job in found],
        **{key: [_text(job.fields[key]) for job in found] for key in ("state", "schedule", "created")},
        "result or options": [outcome.partition("\n")[0] for outcome in outcomes],
    }
    terminal.print_table(columns, most=None)


def _value(item: "Job | Schedule") -> dict[str, Any]:
    shown = {key: value for key, value in item.fields.items() if key not in ("lease", "answer")}
    return shown | {"options": item.options, "own": item.own}


def _options(item: "Job | Schedule") -> str:
    return ", ".join(f"{key}: {value}" for key, value in sorted((item.options | item.own).items()))


def next_firing(item: "Schedule") -> str:
    from ..graph.zones import zone
    from ..jobs.schedule import planned, timezone_of

    if item.fields["paused"] is True:
        return "paused"
    with suppress(InputError, OverflowError):
        if moment := planned(item):
            return f"{moment.astimezone(zone(timezone_of(item))):%Y-%m-%d %H:%M} {timezone_of(item)}"
    return "not planned yet"


def _text(cell: Any) -> str:
    if isinstance(cell, datetime):
        return f"{cell:%Y-%m-%d %H:%M:%S %Z}".strip()
    return terminal.inert(" ".join(map(str, cell)) if isinstance(cell, list) else str(cell or ""))
