"""``tardis plugin``: the procedures, for a server of one's own."""

import sys

import click

from . import terminal
from .declare import command


@click.group(epilog="\b\nExample:\n  tardis plugin install --neo4j-home /var/lib/neo4j")
def plugin() -> None:
    """Add the procedures, such as tardis.solve, to a Neo4j server of your own."""


@command("install", "tardis plugin install --neo4j-home /var/lib/neo4j\ntardis plugin install --solvers 2")
@click.option("--neo4j-home", metavar="DIR", help="The server's folder. Default: the local Neo4j.")
@click.option(
    "--solvers",
    type=click.IntRange(1, 256),
    metavar="N",
    help="How many calls are answered at once. At first: the number of cores, from 2 to 4.",
)
@click.option(
    "--allow-query/--no-allow-query",
    default=None,
    help="Run the Cypher in a map's query, which can load files and URLs. At first: no.",
)
def install(neo4j_home: str | None, solvers: int | None, allow_query: bool | None) -> None:
    """Build the plugin, and point it at this Python. Settings that are not given stay as they were.

    Run it on the server's machine, and again after upgrading or moving this package.
    """
    from ..db.server import plugin as jar
    from ..db.server.homes import plugins_folder
    from ..db.server.local import LocalServer

    if neo4j_home is None:
        server = LocalServer()
        server.refresh()
        folder = server.plugins
    else:
        folder = plugins_folder(neo4j_home)
    is_new = jar.install(jar.build(), folder)
    settings = jar.configure(folder, solvers=solvers, allow_query=allow_query)
    terminal.say(
        f"{'Installed' if is_new else 'Kept'} {folder / jar.JAR}, with its settings in {jar.SETTINGS}.\n"
        f"  python   {sys.executable}, which the server's user must be able to run\n"
        f"  solvers  {settings['solvers']}\n"
        f"  query    {'allowed' if settings['allow_query'] else 'refused'}"
    )
    if is_new:
        terminal.say("Restart Neo4j, then try: CALL tardis.info({})")


plugin.add_command(install)
