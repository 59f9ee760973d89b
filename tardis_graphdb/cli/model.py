"""``tardis model``."""

import click


@click.group()
def model() -> None:
    """Find the data model of a database, and keep it there."""
