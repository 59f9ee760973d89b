"""``report``."""

from dataclasses import replace
from functools import partial
from typing import Any

import click

from ..analysis import Analysis
from ..analysis.database import WriteOptions
from ..analysis.engine import CaseOptions, MachineOptions, QuestionOptions, SubjectOptions
from ..errors import InputError
from ..progress import note
from . import terminal
from .answering import contacts
from .declare import PATHS, Flag, command, file_argument, json_option, options, take_connection

_own = partial(click.option, cls=Flag, title="The page")


@command(
    "report",
    "tardis report contacts.csv --nodes people.csv --targets result=positive --deadline tested -o page.html\n"
    "tardis report --run TaRDiS --pseudonyms -o page.html",
)
@file_argument
@_own(
    "-o", "--output", metavar="PAGE", default="report.html", help="The file to write. Default: report.html."
)
@_own("--pseudonyms", is_flag=True, help="Replace ids and drop properties, for sharing.")
@options(SubjectOptions, only=["window", "step"])
@options(QuestionOptions, CaseOptions, *PATHS, WriteOptions, MachineOptions)
@json_option
def report(file: str | None, output: str, pseudonyms: bool, as_json: bool, **values: Any) -> None:
    """Write the answer of solve as a web page that works offline.

    The contacts come from FILE, or without it from Neo4j.
    """
    from ..answers import answer
    from ..answers.windows import answer_windows
    from ..report.page import destination, save
    from ..report.subject import Subject

    connection, target = take_connection(values), destination(output)
    analysis = Analysis(**values)
    if analysis.step is not None and analysis.window is None:
        raise InputError("--step only applies with --window.")
    with contacts(file, analysis, connection) as (graph, database):
        series = None if analysis.window is None else answer_windows(graph, replace(analysis, at_most=None))
        solution: Any = answer(graph, analysis)
        properties = None if database is None else partial(database._node_properties, graph)
        save(Subject(solution, pseudonyms, series, file, None, properties), target)
    terminal.say(solution.summary())
    note(f"Saved the report to {target}.")
