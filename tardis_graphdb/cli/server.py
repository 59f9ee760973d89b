"""``tardis db``: the local Neo4j."""

import shlex
from typing import TYPE_CHECKING

import click

from . import terminal
from .declare import json_option

if TYPE_CHECKING:
    from ..db.server.local import LocalServer


@click.group(epilog="\b\nExample:\n  tardis db start\n  tardis db status --json")
def db() -> None:
    """Start, stop or inspect the local Neo4j.

    It listens on this machine only, and keeps its data under TARDIS_HOME. TARDIS_NEO4J_HEAP sets its heap,
    as in 4g.
    """


@db.command()
@json_option
def start(as_json: bool) -> None:
    """Start the local Neo4j, fetching it the first time."""
    server = _server()
    server.start()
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
            "To connect Neo4j Desktop, Neo4j Browser or a driver:\n"
            f"  address   {state['uri']}\n"
            "  user      neo4j\n"
            f"  password  NEO4J_PASSWORD in {server.env_file}\n\n"
            "For cypher-shell and other tools that read NEO4J_* variables:\n"
            f"  set -a; . {shlex.quote(str(server.env_file))}; set +a"
        )
    elif state["pid"]:
        terminal.say(f"The local Neo4j is starting or stopping. Its log is {server.log}.")
    else:
        terminal.say(f"The local Neo4j in {server.home} is not running. `tardis db start` starts it.")
