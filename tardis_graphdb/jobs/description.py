"""From a job node's properties or a procedure's map, which are untrusted, to an analysis."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from hashlib import sha256

from ..db.queue.stored import OWN, Job
from ..errors import InputError, suggestion
from ..options.analysis import Analysis
from ..options.commands import COMMANDS
from ..options.database import ConnectionOptions
from ..options.spelling import named

_OF_EVERY_JOB = ("command", "history", "threads")


def untrusted(options: Mapping[str, object], asker: str) -> Analysis:
    """The analysis, unless an option names a file or an address, or is one that its question would ignore."""
    declared = {**Analysis.options(), **ConnectionOptions.options()}
    for name, value in options.items():
        if (known := declared.get(name.rstrip("_"))) and known.is_local(value):
            why = "only Python takes" if known.python_only else "is about a file or an address"
            stored = {"tests": ":Test", "distances": ":DISTANCE"}.get(name)
            instead = f", or name what Neo4j holds, as in {named(name, stored)}" if stored else ""
            raise InputError(f"A {asker} cannot set {name!r}, which {why}. Remove it{instead}.")
    analysis = Analysis.from_options(options)
    takes = {command: {name.rstrip("_") for name in row.on_neo4j} for command, row in COMMANDS.items()}
    for name, value in analysis.given().items():
        if name not in (*_OF_EVERY_JOB, "write", *takes[analysis.command]) and value is not False:
            others = " or ".join(command for command, names in takes.items() if name in names)
            instead = f", or set command to {others}" if asker == "job" else f", or call {others}"
            raise InputError(
                f"{analysis.command} takes no option {name!r}. Remove it{instead * bool(others)}."
            )
    return analysis


def analysis_of(options: Mapping[str, object], *, allow_query: bool) -> Analysis:
    """A job's analysis. It writes back where its command can, unless ``write`` is false."""
    known = {name.rstrip("_") for name in (*Analysis.options(), *ConnectionOptions.options(), "strict")}
    for name in options:
        if name.rstrip("_") not in known:
            raise InputError(
                f"There is no option {name!r}.{suggestion(name, known)} "
                f"A property of your own begins with {OWN}, as in {OWN + name!r}."
            )
    analysis = untrusted(options, "job")
    if analysis.query is not None and not allow_query:
        raise InputError(
            "This job has a query, and Cypher can load files and URLs. "
            "If everyone who can queue jobs is trusted, start `tardis worker --allow-query`."
        )
    writes = bool(analysis.row.writes)
    if analysis.write and not writes:
        raise InputError(
            f"{analysis.command} writes no labels. Remove {named('write', True)}, and read the answer on the job."
        )
    analysis = replace(analysis, write=writes and options.get("write") is not False)
    if analysis.reach_labels and not analysis.write:
        raise InputError(f"{named('reach_labels', True)} only applies to a job that writes back. Remove it.")
    return analysis


def lease_key(job: Job) -> str:
    """What no two running jobs share. Labels that differ only in case write the same properties."""
    with suppress(InputError):
        analysis = analysis_of(job.options, allow_query=True)
        if analysis.write:
            # Hashed, because an index refuses a long key.
            return "label " + sha256(analysis.written_label.lower().encode()).hexdigest()
    return f"job {job.element}"
