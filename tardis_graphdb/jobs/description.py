"""From a job node's properties, which are untrusted, to an analysis."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from hashlib import sha256

from ..db.queue.nodes import Job
from ..errors import InputError
from ..options.analysis import Analysis
from ..options.commands import COMMANDS
from ..options.database import ConnectionOptions

_OF_EVERY_JOB = ("command", "history", "threads")


def analysis_of(options: Mapping[str, object], *, allow_query: bool) -> Analysis:
    """The checked analysis. It writes back where its command can, unless ``write`` is false."""
    declared = {**Analysis.options(), **ConnectionOptions.options()}
    for name, value in options.items():
        if (known := declared.get(name.rstrip("_"))) and known.is_local(value):
            why = "only Python takes" if known.python_only else "is about a file or an address"
            raise InputError(f"A job cannot set {name!r}, which {why}. Remove it.")
    analysis = Analysis.from_options(options)
    if analysis.query is not None and not allow_query:
        raise InputError(
            "This job has a query, and Cypher can load files and URLs. "
            "If everyone who can queue jobs is trusted, start `tardis worker --allow-query`."
        )
    writes = bool(analysis.row.writes)
    if analysis.write and not writes:
        raise InputError(
            f"{analysis.command} writes no labels. Remove write: the answer goes on the job's node."
        )
    analysis = replace(analysis, write=writes and options.get("write") is not False)
    if analysis.reach_labels and not analysis.write:
        raise InputError(
            "reach_labels only applies to a job that writes back. Remove it, or set write to true."
        )
    _require_applicable(analysis)
    return analysis


def _require_applicable(analysis: Analysis) -> None:
    """Refuse an option that the command would ignore, such as ``from`` on a job that names no command."""
    takes = {command: {name.rstrip("_") for name in row.on_neo4j} for command, row in COMMANDS.items()}
    for name, value in analysis.given().items():
        if name not in _OF_EVERY_JOB and name not in takes[analysis.command] and value is not False:
            others = " or ".join(command for command, names in takes.items() if name in names)
            raise InputError(
                f"{analysis.command} takes no option {name!r}. Remove it"
                + (f", or set command to {others}." if others else ".")
            )


def lease_key(job: Job) -> str:
    """What no two running jobs share. Labels that differ only in case write the same properties."""
    with suppress(InputError):
        analysis = analysis_of(job.options, allow_query=True)
        if analysis.write:
            # Hashed, because an index refuses a long key.
            return "label " + sha256(analysis.written_label.lower().encode()).hexdigest()
    return f"job {job.element}"
