"""What the analysing commands share: read FILE or Neo4j, answer, write back, print."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..options.analysis import Analysis
from ..options.database import ConnectionOptions, ModelOptions
from ..options.files import FileOptions
from ..options.option import flag
from ..questions.result import Result
from ..runtime.progress import note
from . import terminal
from .declare import take_connection

if TYPE_CHECKING:
    from ..db.database import Database
    from ..graph.temporal import TemporalGraph


@contextmanager
def contacts(
    file: str | None, analysis: Analysis, connection: ConnectionOptions, *, all_columns: bool = False
) -> Iterator[tuple["TemporalGraph", "Database | None"]]:
    """The graph from FILE, or from Neo4j with the open database."""
    if analysis.reach_labels and not analysis.write:
        raise InputError("--reach-labels only applies with --write.")
    given = analysis.given() | connection.given()
    if file is None:
        if stray := [name for name in FileOptions.options() if name in given and name != "skip_bad_rows"]:
            raise InputError(f"{flag(stray[0])} is for reading a FILE, and none was given.")
        from ..db.database import open_database

        with open_database(connection) as database:
            yield database._pull(analysis), database
        return
    if analysis.write:
        raise InputError(
            "--write labels nodes in Neo4j, and FILE is not there. Load it with `tardis import FILE`, "
            "then run this command without FILE."
        )
    if stray := [name for name in ModelOptions.options() if name in given]:
        raise InputError(f"{flag(stray[0])} is for reading Neo4j, but a FILE was given. Leave one out.")
    from ..files.contacts import read_graph

    yield read_graph(file, analysis, all_columns=all_columns), None


def answer(command: str, file: str | None, as_json: bool, output: str | None, **values: Any) -> Any:
    """Run one analysis from a command's arguments, and print its result."""
    connection = take_connection(values)
    analysis = Analysis(command=command, **values)
    with contacts(file, analysis, connection) as (graph, database):
        from ..answers import answer as compute

        result = compute(graph, analysis)
        if database is not None and analysis.write:
            database._write(result, analysis)
    show(result, as_json, output)
    return result


def show(result: Result, as_json: bool, output: str | None) -> None:
    if output is not None:
        from ..files.saving import save_table

        save_table(result.to_table(), output)
        note(f"Saved the table to {output}.")
    if as_json:
        terminal.print_json(result.to_json())
        return
    terminal.say(result.summary())
    columns = result._preview()
    if any(columns.values()):
        terminal.say()
        terminal.print_table(columns)
