"""``tardis model``."""

from typing import Any

import click

from ..errors import InputError, counted
from ..options.analysis import Analysis
from ..options.database import ConnectionOptions, ModelOptions
from ..options.selection import ContactOptions
from . import terminal
from .declare import command, json_option, options, take_connection

_NONE = "No model is saved. `tardis model suggest` lists those that fit."
_NO_FIT = (
    "No model fits: a sample shows no relationship with a time, and no node with a time that joins others. "
    "Name the properties with --time-property, return the contacts from --query, or load some with "
    "`tardis import FILE`."
)


@click.group()
def model() -> None:
    """Find the data model of a database, and keep it there."""


@command("suggest", "tardis model suggest")
@options(ConnectionOptions)
@json_option
def suggest(as_json: bool, **values: object) -> None:
    """List the models that fit a sample of the database, the likeliest first."""
    from ..db.connection import open_connection
    from ..db.model import storable_options
    from ..db.pull.suggest import suggestions
    from ..db.saved import Catalogue

    with open_connection(options=take_connection(values)) as connection:
        found = connection.read(lambda tx: suggestions(tx, Catalogue.read(tx)))
    if as_json:
        listed = [
            {"pattern": str(one.model), "options": storable_options(one.options()), "flags": one.spelt()}
            | {"nodes": one.nodes, "contacts": one.rows, "notes": one.notes}
            for one in found
        ]
        return terminal.print_json(listed)
    for number, one in enumerate(found, 1):
        terminal.say("\n   ".join([f"{number}. {one.described()}", one.spelt(), *one.notes]) + "\n")
    return terminal.say(
        "Give the options to any command, or keep them: tardis model save NUMBER" if found else _NO_FIT
    )


@command("save", "tardis model save 1\ntardis model save --event-label Encounter --time-property date")
@click.argument("number", type=click.IntRange(1), required=False)
@options(
    ModelOptions, ContactOptions, "time_format", "time_unit", "directed", "skip_bad_rows", ConnectionOptions
)
@json_option
def save(number: int | None, as_json: bool, **values: Any) -> None:
    """Keep a model in the database, where commands, jobs and shipped queries find it.

    It is the suggestion of this NUMBER, or the one that the options name, or with neither the first suggestion.
    Its contacts are read once, to check it. Options given to a later command win over it.
    """
    from ..db import saved
    from ..db.connection import open_connection
    from ..db.model import Model
    from ..db.pull.graph import pull
    from ..db.pull.suggest import suggestions
    from ..db.records import prepare

    address = take_connection(values)
    given = Analysis(**values).given()
    with open_connection(options=address) as connection:
        if number or not given.keys() & {*ModelOptions.options(), "visits"}:
            found = connection.read(lambda tx: suggestions(tx, saved.Catalogue.read(tx)))
            if len(found) < (number or 1):
                raise InputError(
                    f"There is no suggestion {number}: `tardis model suggest` lists {len(found)}."
                    if found
                    else _NO_FIT
                )
            given = found[(number or 1) - 1].options() | given
        graph = pull(connection, Analysis(**given), saved=False)
        assert isinstance(graph.origin, Model)
        kept = {name: given[name] for name in saved.SAVED if name in given} | vars(graph.origin)
        kept = {name: value for name, value in kept.items() if value not in (None, ())}
        prepare(connection)
        connection.write(saved.save, kept)
    rows = counted(len(graph.start), "contact" if graph.places is None else "visit")
    _show(kept, as_json, f"Saved the model, which has {counted(len(graph), 'node')} and {rows}: ")


@command("show", "tardis model show")
@options(ConnectionOptions)
@json_option
def show(as_json: bool, **values: object) -> None:
    """Print the saved model."""
    from ..db.connection import open_connection
    from ..db.saved import Catalogue

    with open_connection(options=take_connection(values)) as connection:
        _show(connection.read(Catalogue.read).saved, as_json)


def _show(kept: dict[str, object], as_json: bool, opening: str = "") -> None:
    from ..db.model import Model, storable_options
    from ..db.pull.suggest import spelt

    if as_json:
        terminal.print_json(storable_options(kept) or None)
    elif kept:
        pattern = "a query" if "query" in kept else Model.from_options(kept)
        flags = spelt({name: value for name, value in kept.items() if value is not False})
        terminal.say(f"{opening}{pattern}\n{flags}{' --undirected' * (kept.get('directed') is False)}")
    else:
        terminal.say(_NONE)


@command("forget", "tardis model forget")
@options(ConnectionOptions)
@json_option
def forget(as_json: bool, **values: object) -> None:
    """Delete the saved model. Contacts and results stay."""
    from ..db import saved
    from ..db.connection import open_connection

    with open_connection(options=take_connection(values)) as connection:
        forgotten = connection.write(saved.forget)
    if as_json:
        terminal.print_json({"forgotten": forgotten})
    else:
        terminal.say("Forgot the saved model." if forgotten else _NONE)


for subcommand in (suggest, save, show, forget):
    model.add_command(subcommand)
