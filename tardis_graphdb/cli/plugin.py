"""``tardis plugin``."""

import click


@click.group()
def plugin() -> None:
    """Add the procedures to a Neo4j server of your own."""
