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
from ..options.evidence import LaboratoryOptions
from ..options.inference import InferenceOptions
from ..options.machines import MachineOptions
from ..options.spelling import flag
from ..options.variation import Variation
from . import terminal
from .declare import READING, Flag, command, file_argument, json_option, options, take_connection
from .questions import answered, contacts

if TYPE_CHECKING:
    from ..db.connection import Connection
    from ..graph.temporal import TemporalGraph
    from ..report.subject import Properties, Subject

_SOLVING = (*COMMANDS["solve"].options, *COMMANDS["solve"].writes)
_BESIDE = ("window", "step", "over", *InferenceOptions.options())
"""The options of the questions that the page shows beside the answer."""
_WITH_A_RUN = {"label", "time_limit", "tests", "distances", *MachineOptions.options()}
_WITH_A_RUN |= {name for name, declared in LaboratoryOptions.options().items() if declared.local}
_NUMBER_OR_ID = re.compile(r"[0-9]+|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")

_own = partial(click.option, cls=Flag, title="The page")


@command(
    "report",
    "tardis report stays.csv --visits --tests tests.csv --detectable 2d..10d --over latency=1d,2d -o page.html\n"
    "tardis report --run TaRDiS --pseudonyms -o shared.html",
)
@file_argument
@_own(
    "-o", "--output", metavar="PAGE", default="report.html", help="The file to write. Default: report.html."
)
@_own("--pseudonyms", is_flag=True, help="Replace ids and drop properties, for sharing.")
@_own("--noun", metavar="WORD", help="What a node is: farm, or ox,oxen. Default: by its label, else person.")
@_own("--infer", is_flag=True, help="Add what `tardis infer` makes probable.")
@_own(
    "--run", metavar="RUN", help="A stored run instead of solving: a label, an id, or a number under --label."
)
@options(*_BESIDE, *_SOLVING, *READING)
@json_option
def report(
    file: str | tuple[str, ...] | None,
    output: str,
    pseudonyms: bool,
    noun: str | None,
    infer: bool,
    run: str | None,
    as_json: bool,
    **values: Any,
) -> None:
    """Write the answer of solve as a web page that works offline.

    The contacts come from FILE, or without it from Neo4j. --window adds the minimum over sliding windows, and
    --over how it depends on a guess.
    """
    from ..report.nouns import noun_given
    from ..report.page import destination, save
    from ..report.wording import finding

    address, target = take_connection(values), destination(output)
    beside = Analysis(**{name: values.pop(name) for name in _BESIDE}).given()
    analysis = Analysis(**values)
    if noun is not None:
        noun_given(noun)
    if "step" in beside and "window" not in beside:
        raise InputError("--step only applies with --window.")
    if not infer and (stray := [name for name in InferenceOptions.options() if name in beside]):
        raise InputError(f"{flag(stray[0])} only applies with --infer.")
    if run is not None and file is not None:
        raise InputError("--run reads a run from Neo4j, but a FILE was given. Leave one out.")
    source = partial(_solved, file) if run is None else partial(_stored, run)
    with source(analysis, beside, infer, address) as found:
        subject = replace(found, pseudonyms=pseudonyms, noun=noun, asked=beside)
        save(subject, target)
    if as_json:
        stored = {} if run is None else {"changed": subject.stale}
        others = {"vary": subject.vary, "infer": subject.infer}
        added = {name: result.to_json() for name, result in others.items() if result is not None}
        terminal.print_json(subject.solution.to_json() | added | stored | {"report": str(target)})
    else:
        said = finding(subject)
        terminal.say(f"{said.headline} {said.status}.\nOpen the report: {target}")


@contextmanager
def _solved(
    file: str | tuple[str, ...] | None,
    analysis: Analysis,
    beside: dict[str, Any],
    infer: bool,
    address: ConnectionOptions,
) -> Iterator["Subject"]:
    from ..report.subject import Subject

    reading = _reading(analysis, beside)
    with contacts(file, reading, address, all_columns=analysis.nodes is not None) as (graph, connection):
        others = _others(graph, analysis, beside, infer)
        yield Subject(
            solution=answered(graph, analysis, connection),
            files=(file,) if isinstance(file, str) else file or (),
            properties=None if connection is None else _properties(connection, graph),
            **others,
        )


@contextmanager
def _stored(
    run: str, asked: Analysis, beside: dict[str, Any], infer: bool, address: ConnectionOptions
) -> Iterator["Subject"]:
    from ..db.connection import open_connection
    from ..db.model import Model
    from ..db.pull.graph import pull
    from ..db.runs import stored_run
    from ..report.stored import restored, stored_analysis
    from ..report.subject import Subject

    if stray := [name for name in asked.given() if name not in _WITH_A_RUN]:
        raise InputError(f"A stored run has its own settings, so {flag(stray[0])} does not go with --run.")
    label, which = (asked.label, run) if asked.label or _NUMBER_OR_ID.fullmatch(run) else (run, None)
    with open_connection(options=address) as connection:
        record = connection.read(stored_run, label, which)
        analysis = stored_analysis(record, asked.given())
        graph = pull(connection, _reading(analysis, beside), model=Model.stored(record))
        others = _others(graph, analysis, beside, infer)
        solution, stored = restored(record, graph, analysis)
        if stored.changes:
            warn(f"The data is not as the run found it. {' '.join(stored.changes)}")
        yield Subject(solution=solution, run=stored, properties=_properties(connection, graph), **others)


def _properties(connection: "Connection", graph: "TemporalGraph") -> "Properties":
    from ..db.nodes import described

    return partial(connection.read, described, graph.origin)


def _reading(analysis: Analysis, beside: dict[str, Any]) -> Analysis:
    """The data is read once, for the page's own value of each varied option too."""
    if "over" not in beside:
        return replace(analysis, **beside)
    given = analysis.given()
    over: Any = [
        Variation(one.name, tuple(dict.fromkeys((*one.values, given.get(one.name)))))
        for one in beside["over"]
    ]
    return replace(analysis, command="vary", **beside | {"over": over})


def _others(
    graph: "TemporalGraph", analysis: Analysis, beside: dict[str, Any], infer: bool
) -> dict[str, Any]:
    """The answer to each other question that was asked for, under those of the options that it takes."""
    from ..questions.asking import ask

    wanted, found = {"windows": "window" in beside, "vary": "over" in beside, "infer": infer}, {}
    for name in filter(wanted.get, wanted):
        taken = COMMANDS[name].options
        dropped: dict[str, Any] = dict.fromkeys(
            option for option in _SOLVING if option not in taken or option == "at_most"
        )
        own = {option: value for option, value in beside.items() if option in taken}
        found[name] = ask(graph, replace(analysis, command=name, **dropped | own))
    return found
