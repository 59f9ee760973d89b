"""``tardis db``: the local Neo4j."""

import shlex
from contextlib import suppress
from typing import TYPE_CHECKING

import click

from ..errors import warn
from . import terminal
from .declare import json_option

if TYPE_CHECKING:
    from ..db.server.local import LocalServer


@click.group(epilog="\b\nExample:\n  tardis db start\n  tardis db status --json")
def db() -> None:
    """Start, stop, inspect or browse the local Neo4j.

    It listens on this machine only, and keeps its data under TARDIS_HOME. TARDIS_NEO4J_HEAP sets its heap,
    as in 4g.
    """


@db.command()
@json_option
def start(as_json: bool) -> None:
    """Start the local Neo4j, fetching it the first time.

    One that runs with an earlier version's settings or procedures is restarted.
    """
    server = _server()
    server.refresh()
    _report(server, as_json)


@db.command()
@json_option
def stop(as_json: bool) -> None:
    """Stop the local Neo4j. Its data stays."""
    server = _server()
    stopped = server.stop()
    if as_json:
        terminal.print_json(server.status())
    elif stopped:
        terminal.say(f"Stopped the local Neo4j. Its data stays in {server.home}.")
    else:
        terminal.say("The local Neo4j was not running.")


@db.command()
@json_option
def status(as_json: bool) -> None:
    """Say whether it runs, and how to connect other tools."""
    _report(_server(), as_json)


@db.command()
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=0,
    metavar="N",
    help="The page's port. Default: a free one.",
)
@click.option("--no-open", is_flag=True, help="Only print the page's address.")
def browser(port: int, no_open: bool) -> None:
    """Look at the data in Neo4j Browser, until Ctrl-C.

    The page is served on this machine only, and can reach nothing but the local Neo4j.
    """
    import threading
    import webbrowser

    from ..db.browser import BrowserServer, Drawing
    from ..db.connection import open_connection

    server = _server()
    server.refresh()
    with open_connection(local=True) as connection:
        drawing = Drawing.of(connection)
    with BrowserServer(connection.address, drawing, port) as pages, suppress(KeyboardInterrupt):
        terminal.say(
            f"Neo4j Browser is at {pages.address}\n"
            "  user      neo4j\n"
            f"  password  NEO4J_PASSWORD in {server.env_file}\n\n"
            f"This draws the chains:\n\n{drawing.query}\n\n"
            "Ctrl-C stops serving the page. Neo4j keeps running."
        )
        if not no_open:  # some browsers return only when they are closed
            threading.Thread(target=webbrowser.open, args=[pages.address], daemon=True).start()
        pages.serve_forever()


def _server() -> "LocalServer":
    from ..db.server.local import LocalServer

    return LocalServer()


def _report(server: "LocalServer", as_json: bool) -> None:
    state = server.status()
    if as_json:
        terminal.print_json(state)
    elif state["running"]:
        terminal.say(
            f"The local Neo4j {state['version']} is running, with its data in {server.home}.\n\n"
            "To connect Neo4j Desktop or a driver:\n"
            f"  address   {state['uri']}\n"
            "  user      neo4j\n"
            f"  password  NEO4J_PASSWORD in {server.env_file}\n\n"
            "For cypher-shell and other tools that read NEO4J_* variables:\n"
            f"  set -a; . {shlex.quote(str(server.env_file))}; set +a\n\n"
            f"`tardis db browser` shows the data. LOAD CSV reads files from {server.imports}."
        )
        if not server.is_confined():
            warn(
                "It runs with an earlier version's settings, so LOAD CSV may read any file. Run `tardis db start`."
            )
    elif state["pid"]:
        terminal.say(f"The local Neo4j is starting or stopping. Its log is {server.log}.")
    else:
        terminal.say(f"The local Neo4j in {server.home} is not running. `tardis db start` starts it.")
