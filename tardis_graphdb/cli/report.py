"""``report``."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError, warn
from ..options.analysis import Analysis
from ..options.commands import COMMANDS
from ..options.database import ConnectionOptions
from ..options.machines import MachineOptions
from ..options.spelling import flag
from . import terminal
from .declare import READING, Flag, command, file_argument, json_option, options, take_connection
from .questions import answered, contacts

if TYPE_CHECKING:
    from ..db.connection import Connection
    from ..graph.temporal import TemporalGraph
    from ..questions.windows import Series
    from ..report.subject import Properties, Subject

_WITH_A_RUN = {"label", "window", "step", "time_limit", *MachineOptions.options()}
_NUMBER_OR_ID = re.compile(r"[0-9]+|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")

_own = partial(click.option, cls=Flag, title="The page")


@command(
    "report",
    "tardis report contacts.csv --nodes people.csv --targets result=positive --deadline tested -o page.html\n"
    "tardis report --run TaRDiS --pseudonyms -o shared.html",
)
@file_argument
@_own(
    "-o", "--output", metavar="PAGE", default="report.html", help="The file to write. Default: report.html."
)
@_own("--pseudonyms", is_flag=True, help="Replace ids and drop properties, for sharing.")
@_own(
    "--run", metavar="RUN", help="A stored run instead of solving: a label, an id, or a number under --label."
)
@options("window", "step", *COMMANDS["solve"].options, *COMMANDS["solve"].writes, *READING)
@json_option
def report(
    file: str | None, output: str, pseudonyms: bool, run: str | None, as_json: bool, **values: Any
) -> None:
    """Write the answer of solve as a web page that works offline.

    The contacts come from FILE, or without it from Neo4j. --window adds the minimum over sliding windows.
    """
    from ..report.page import destination, save
    from ..report.wording import finding

    address, target = take_connection(values), destination(output)
    analysis = Analysis(**values)
    if analysis.step is not None and analysis.window is None:
        raise InputError("--step only applies with --window.")
    if run is not None and file is not None:
        raise InputError("--run reads a run from Neo4j, but a FILE was given. Leave one out.")
    with _solved(file, analysis, address) if run is None else _stored(run, analysis, address) as found:
        subject = replace(found, pseudonyms=pseudonyms)
        save(subject, target)
    if as_json:
        stored = {} if run is None else {"changed": subject.stale}
        terminal.print_json(subject.solution.to_json() | stored | {"report": str(target)})
    else:
        said = finding(subject)
        terminal.say(f"{said.headline} {said.status}.\nOpen the report: {target}")


@contextmanager
def _solved(file: str | None, analysis: Analysis, address: ConnectionOptions) -> Iterator["Subject"]:
    from ..report.subject import Subject

    with contacts(file, analysis, address, all_columns=analysis.nodes is not None) as (graph, connection):
        windows = _windows(graph, analysis)
        solution = answered(graph, analysis, connection)
        properties = None if connection is None else _properties(connection, graph)
        yield Subject(solution, windows=windows, file=file, properties=properties)


def _properties(connection: "Connection", graph: "TemporalGraph") -> "Properties":
    from ..db.nodes import described

    return partial(connection.read, described, graph.origin)


@contextmanager
def _stored(run: str, asked: Analysis, address: ConnectionOptions) -> Iterator["Subject"]:
    from ..db.connection import open_connection
    from ..db.pull.graph import pull
    from ..db.runs import stored_run
    from ..db.write.digest import digest
    from ..graph.problem import Problem
    from ..report.stored import restored, stored_analysis
    from ..report.subject import Subject

    if stray := [name for name in asked.given() if name not in _WITH_A_RUN]:
        raise InputError(f"A stored run has its own settings, so {flag(stray[0])} does not go with --run.")
    label, which = (asked.label, run) if asked.label or _NUMBER_OR_ID.fullmatch(run) else (run, None)
    with open_connection(options=address) as connection:
        record = connection.read(stored_run, label, which)
        analysis = stored_analysis(record, asked.given())
        graph = pull(connection, analysis)
        windows = _windows(graph, analysis)
        problem = Problem.of(graph, analysis)
        solution, stored = restored(record, problem, digest(problem))
        if stored.changes:
            warn(f"The data is not as the run found it. {' '.join(stored.changes)}")
        yield Subject(solution, windows=windows, run=stored, properties=_properties(connection, graph))


def _windows(graph: "TemporalGraph", analysis: Analysis) -> "Series | None":
    from ..questions.asking import ask

    return None if analysis.window is None else ask(graph, replace(analysis, command="windows", at_most=None))
