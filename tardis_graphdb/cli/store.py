"""``tardis import``, ``query`` and ``clear``."""

import json
import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import click

from ..errors import InputError
from ..options.analysis import Analysis
from ..options.commands import without
from ..options.database import ConnectionOptions, ImportOptions, ModelOptions
from ..options.evidence import LaboratoryOptions
from ..options.files import FileOptions
from ..options.selection import ContactOptions
from ..questions.result import Result, preview_of, records
from ..runtime.progress import note
from . import terminal
from .declare import command, file_argument, json_option, options, output_option, take_connection

_NAMES = [name for name in ModelOptions.options() if name != "query"]
_STORED = without(_NAMES, "standing", "event_label")
_TEXT_PARAMETERS = ("id", "job", "property", "label", *_NAMES)
_ROWS = 200


@command(
    "import",
    "tardis import contacts.csv --nodes people.csv --tests tests.csv\ntardis import stays.csv --visits --end left",
)
@file_argument
@options(
    ImportOptions, FileOptions, LaboratoryOptions, *_STORED, ConnectionOptions, ContactOptions, "directed"
)
@json_option
def import_(file: str | tuple[str, ...] | None, as_json: bool, **values: Any) -> None:
    """Load the contacts in FILE into Neo4j, with any --tests and --distances, or only those.

    Importing the same rows again changes nothing. Later commands remember --visits, --directed and ends.
    """
    from ..db.connection import open_connection
    from ..db.load.importing import load, read_for_import

    address = take_connection(values)
    analysis = Analysis(**values)
    graph, name = read_for_import(file, analysis)
    with open_connection(options=address) as connection:
        done = load(connection, graph, name, analysis)
    if as_json:
        terminal.print_json(vars(done))


@dataclass(frozen=True)
class _Records(Result):
    columns: Mapping[str, list[object]]

    def summary(self) -> str:
        return "" if any(self.columns.values()) else "No records."

    def to_json(self) -> object:
        return _finite(records(self.columns))

    def _columns(self) -> Mapping[str, list[object]]:
        return {name: [_flat(cell) for cell in cells] for name, cells in self.columns.items()}


def _finite(value: object) -> object:
    """JSON has no NaN and no infinity."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _flat(cell: object) -> object:
    """Nested values become JSON text."""
    if isinstance(cell, dict) or (isinstance(cell, list) and {dict, list} & set(map(type, cell))):
        return json.dumps(_finite(cell), default=str, ensure_ascii=False)
    return cell


def _parameters(texts: tuple[str, ...], as_text: tuple[str, ...]) -> dict[str, object]:
    """A value is JSON if it reads back as typed, so that ``007`` and ``1e3`` stay text.

    >>> _parameters(("a=17", "b=007", "c=1e3", 'd=["x", 1]', "id=17"), ("id",))
    {'a': 17, 'b': '007', 'c': '1e3', 'd': ['x', 1], 'id': '17'}
    """
    parameters: dict[str, object] = {}
    for text in texts:
        name, sign, typed = text.partition("=")
        if not (name and sign):
            raise InputError(f"--param takes NAME=VALUE, not {text!r}.")
        try:
            value = json.loads(typed)
            exact = isinstance(value, str | list | dict) or json.dumps(_finite(value)) == typed
        except (ValueError, RecursionError):
            if typed.startswith(("{", "[")) and name not in as_text:
                raise InputError(
                    f"--param {name} is not valid JSON. Put keys and text in double quotes, "
                    'as in {"last": "14d"}, or the whole value if it is text.'
                ) from None
            exact = False
        parameters[name] = value if exact and name not in as_text else typed
    return parameters


@command(
    "query", "tardis query chain --param id=p17\ntardis query 'MATCH (n:TaRDiS) RETURN n.ward, count(*)'"
)
@click.argument("text", metavar="[NAME-OR-CYPHER]", required=False)
@click.option("--param", "texts", metavar="NAME=VALUE", multiple=True, help="A value for $NAME. Repeatable.")
@click.option("--label", metavar="LABEL", help="The result that a shipped query reads. Default: TaRDiS.")
@click.option(
    "--show", is_flag=True, help="Print a shipped query, with your names in it, instead of running it."
)
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV.")
@json_option
@output_option
@options(*_NAMES)
@options(ConnectionOptions)
def query(
    text: str | None,
    texts: tuple[str, ...],
    show: bool,
    as_csv: bool,
    as_json: bool,
    output: str | None,
    **values: object,
) -> None:
    """Run a shipped query or any Cypher. With neither, list the shipped queries."""
    from ..db import library
    from ..db.connection import open_connection

    address = take_connection(values)
    if as_csv and as_json:
        raise InputError("--csv and --json both choose the form of the output. Leave one out.")
    if text is None:
        queries = library.shipped().values()
        listing: dict[str, list[object]] = {
            "name": [one.name for one in queries],
            "parameters": [one.parameters for one in queries],
            "purpose": [one.purpose for one in queries],
        }
        return _print(_Records(listing), as_csv, as_json, output)
    shipped = library.shipped_as(text)
    names = {name: value for name, value in values.items() if value not in (None, ())}
    if shipped is None and (show or names):
        raise InputError(
            "--show, --label and the graph's names apply to shipped queries. In Cypher, use --param."
        )
    parameters = _parameters(texts, _TEXT_PARAMETERS if shipped else ()) | names
    if shipped and show:
        if parameters:
            with open_connection(options=address) as connection:
                text = library.prepared(connection, shipped, parameters)[0]
        else:
            text = shipped.text
        return terminal.print_json(text) if as_json else terminal.say(text.rstrip())
    with open_connection(options=address) as connection:
        columns = library.answer(connection, text, parameters)
    return _print(_Records(columns), as_csv, as_json, output)


def _print(result: _Records, as_csv: bool, as_json: bool, output: str | None) -> None:
    if as_json:
        terminal.print_json(result.to_json())
    elif as_csv:
        from ..files.saving import csv_text

        text = csv_text(result.to_table())
        if sys.stdout.isatty():
            terminal.say(text.rstrip("\n"))
        else:
            sys.stdout.flush()
            sys.stdout.buffer.write(text.encode())  # UTF-8, as in a saved file, whatever the locale
    elif result.summary():
        note(result.summary())
    else:
        terminal.print_table(preview_of(result), _ROWS)
    terminal.save(result, output)


@command("clear", "tardis clear --label Fortnight")
@click.option("--label", metavar="LABEL", default="TaRDiS", help="The label to clear. Default: TaRDiS.")
@options(ConnectionOptions)
@json_option
def clear(label: str, as_json: bool, **values: object) -> None:
    """Remove the labels, properties and runs written under a label.

    Imported contacts, other labels' results and your own data stay.
    """
    from ..db.connection import open_connection
    from ..db.write import update

    with open_connection(options=take_connection(values)) as connection:
        changes = update.clear(connection, label)
    if as_json:
        terminal.print_json({"label": label, "changes": changes})
