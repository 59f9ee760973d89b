"""Build commands from the option groups of :mod:`tardis_graphdb.analysis`."""

from collections.abc import Callable, Iterable
from dataclasses import fields
from typing import Any

import click

from ..options.database import ConnectionOptions, ModelOptions
from ..options.engine import ContactOptions, RuleOptions
from ..options.files import FileOptions
from ..options.option import Group, flag

Decorator = Callable[[Callable[..., Any]], Any]

READING = (FileOptions, ModelOptions, ConnectionOptions, ContactOptions)
"""The groups of every command that reads contacts from FILE or from Neo4j."""
PATHS = (RuleOptions, *READING)


class Flag(click.Option):
    """An option that ``--help`` lists under a title."""

    def __init__(self, *args: Any, title: str = "Options", **settings: Any) -> None:
        super().__init__(*args, **settings)
        self.title = title


class Command(click.Command):
    """A command whose ``--help`` groups its options and ends with an example."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections.setdefault(getattr(parameter, "title", "Options"), []).append(record)
        for title, rows in sections.items():
            with formatter.section(title):
                formatter.write_dl(rows, col_max=26)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Example"):
            for line in (self.epilog or "").splitlines():
                formatter.write(f"  {line}\n")


def command(name: str, example: str) -> Decorator:
    return click.command(name, cls=Command, epilog=example)


def options(*groups: type[Group], only: Iterable[str] | None = None) -> Decorator:
    """Add the groups' options, or ``only`` some. One that is not typed arrives as None, false or empty."""

    def decorate(function: Callable[..., Any]) -> Any:
        for group in reversed(groups):
            for item in reversed(fields(group)):
                if only is not None and item.name not in only:
                    continue
                declared = item.metadata["option"]
                default = f"{item.default:g}" if isinstance(item.default, float) else item.default
                function = click.option(
                    flag(item.name),
                    item.name,
                    cls=Flag,
                    title=group.title,
                    help=declared.help + (f" Default: {default}." if default else ""),
                    metavar="|".join(declared.choices) or declared.metavar,
                    is_flag=declared.kind == "flag",
                    multiple=declared.kind == "texts",
                )(function)
        return function

    return decorate


file_argument: Decorator = click.argument("file", required=False)
json_option: Decorator = click.option("--json", "as_json", is_flag=True, help="Print one JSON value.")
output_option: Decorator = click.option("-o", "--output", metavar="FILE", help="Save the whole table as CSV.")


def take_connection(values: dict[str, Any]) -> ConnectionOptions:
    """Remove the connection's options from a command's keywords, leaving those of the analysis."""
    return ConnectionOptions(**{name: values.pop(name) for name in ConnectionOptions.options()})
