"""Build commands from the options' declarations."""

from collections.abc import Callable
from typing import Any

import click

from ..options.analysis import Analysis
from ..options.database import ConnectionOptions, ModelOptions
from ..options.files import FileOptions
from ..options.jobs import WorkerOptions
from ..options.option import Group
from ..options.spelling import flag, spelt_as

Decorator = Callable[[Callable[..., Any]], Any]

READING = (FileOptions, ModelOptions, ConnectionOptions)
"""The groups of every command that reads contacts from FILE or from Neo4j."""
GROUPS: tuple[type[Group], ...] = (*Analysis.__bases__, ConnectionOptions, WorkerOptions)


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


def options(*wanted: type[Group] | str) -> Decorator:
    """Add options, by group or by name. One that is not typed arrives as None or empty."""
    names = dict.fromkeys(
        name for one in wanted for name in ([one] if isinstance(one, str) else one.options())
    )

    def decorate(function: Callable[..., Any]) -> Any:
        for name in reversed(names):
            group = next(group for group in GROUPS if name in group.options())
            declared = group.options()[name]
            if declared.python_only:
                continue
            with spelt_as("flag"):
                described = declared.described()
            function = click.option(
                flag(name) + (f"/{flag(declared.opposite)}" if declared.opposite else ""),
                name,
                cls=Flag,
                title=group.title,
                help=described,
                metavar="|".join(declared.choices) or declared.metavar or declared.kind.metavar,
                is_flag=declared.kind.switch,
                multiple=declared.kind.repeats,
                **{} if declared.kind.repeats else {"default": None},
            )(function)
        return function

    return decorate


def _table_path(context: click.Context, parameter: click.Parameter, path: str | None) -> str | None:
    if path is not None:
        from ..files.saving import require_table_path

        require_table_path(path)
    return path


file_argument: Decorator = click.argument("file", required=False)
json_option: Decorator = click.option("--json", "as_json", is_flag=True, help="Print one JSON value.")
output_option: Decorator = click.option(
    "-o", "--output", metavar="FILE", callback=_table_path, help="Save the whole table as CSV."
)


def take_connection(values: dict[str, Any]) -> ConnectionOptions:
    """Remove the connection's options from a command's keywords, leaving those of the analysis."""
    return ConnectionOptions(**{name: values.pop(name) for name in ConnectionOptions.options()})
