"""A command for each row of the table of questions: read FILE or Neo4j, answer, write back, print."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError, warn
from ..options.analysis import Analysis
from ..options.commands import COMMANDS
from ..options.database import ConnectionOptions, ModelOptions
from ..options.files import FileOptions
from ..options.spelling import flag
from ..partitions.scan import Scan, expanded, is_parquet
from ..questions.result import Result, preview_of
from . import terminal
from .declare import (
    READING,
    REPEATED,
    command,
    file_argument,
    json_option,
    options,
    output_option,
    take_connection,
)

if TYPE_CHECKING:
    from ..db.connection import Connection
    from ..graph.temporal import TemporalGraph


def question(name: str) -> click.Command:
    """The command that asks one question."""
    row = COMMANDS[name]

    def run(
        file: str | tuple[str, ...] | None, as_json: bool, output: str | None = None, **values: Any
    ) -> None:
        address = take_connection(values)
        analysis = Analysis(command=name, **values)
        if scanned := _scanned(file, analysis, address):
            result = answered(scanned, analysis, None)
        else:
            with contacts(file, analysis, address) as (graph, connection):
                spent = replace(graph, expendable=row.partitioned and connection is None)
                result = answered(spent, analysis, connection)
        _show(result, as_json, output)
        if row.verdict and not result:
            click.get_current_context().exit(1)

    run.__doc__ = row.help
    made: Any = output_option(run) if row.table else run
    made = options(*row.options, *row.writes, *READING)(json_option(made))
    built: click.Command = command(name, row.example)(file_argument(made))
    return built


@contextmanager
def contacts(
    file: str | tuple[str, ...] | None,
    analysis: Analysis,
    address: ConnectionOptions,
    *,
    all_columns: bool = False,
) -> Iterator[tuple["TemporalGraph", "Connection | None"]]:
    """The graph from FILE, or from Neo4j with the open connection."""
    _check_writing(analysis)
    if file is None:
        given = analysis.given()
        beside = ("time_format", "encoding", "decimal") if analysis.tests or analysis.distances else ()
        if stray := [
            name
            for name in FileOptions.options()
            if name in given and name not in (*analysis.row.on_neo4j, *beside)
        ]:
            raise InputError(f"{flag(stray[0])} is for reading a FILE, and none was given.")
        from ..db.connection import open_connection
        from ..db.pull.graph import pull

        with open_connection(options=address) as connection:
            yield pull(connection, analysis), connection
        return
    _check_file_options(analysis, address)
    from ..files.contacts import read_graph

    yield read_graph(_paths(file), analysis, all_columns=all_columns), None


def _scanned(
    file: str | tuple[str, ...] | None, analysis: Analysis, address: ConnectionOptions
) -> Scan | None:
    """Parquet files, unread, for a question that can leave them in partitions."""
    if file is None or not analysis.row.partitioned or not all(map(is_parquet, paths := _paths(file))):
        return None
    _check_writing(analysis)
    _check_file_options(analysis, address)
    return Scan(paths)


def _paths(file: str | tuple[str, ...]) -> tuple[str, ...]:
    return expanded((file,) if isinstance(file, str) else file)


def _check_writing(analysis: Analysis) -> None:
    if analysis.reach_labels and not analysis.write:
        raise InputError("--reach-labels only applies with --write.")
    if "history" in analysis.given() and not analysis.write:  # on a schedule it also counts jobs
        warn("--history does nothing without --write, and is ignored.")


def _check_file_options(analysis: Analysis, address: ConnectionOptions) -> None:
    if analysis.write:
        raise InputError(
            "--write labels nodes in Neo4j, and FILE is not there. Load it with `tardis import FILE`, "
            "then run this command without FILE."
        )
    model, given = ModelOptions.options().items(), analysis.given()
    if stray := [name for name, declared in model if given.get(name) not in (None, declared.fallback)]:
        raise InputError(f"{flag(stray[0])} is for reading Neo4j, but a FILE was given. Leave one out.")
    for name in address.given():
        warn(f"{flag(name)} is ignored: the contacts come from FILE, not from Neo4j.")


def answered(graph: "TemporalGraph | Scan", analysis: Analysis, connection: "Connection | None") -> Any:
    """The analysis's result, written back if it says so."""
    from ..questions.asking import ask

    context = click.get_current_context(silent=True)
    if context and REPEATED in context.meta:
        graph = replace(graph, warnings=(*context.meta[REPEATED], *graph.warnings))
    result = ask(graph, analysis)
    if connection is not None and analysis.write:
        from ..db.write.update import write

        write(connection, result, analysis)
    return result


def _show(result: Result, as_json: bool, output: str | None) -> None:
    if as_json:
        terminal.print_json(result.to_json())
    else:
        terminal.say(result.summary())
        if any((columns := preview_of(result)).values()):
            terminal.say()
            terminal.print_table(columns)
    terminal.save(result, output)
